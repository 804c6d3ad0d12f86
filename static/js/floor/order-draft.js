// What the ticket's fields say, as an order command or as the faults in them.

import { cents, price } from "../lib/format.js";
import { stepPrice } from "./market.js";
import { wholeNumber } from "./widgets.js";

export const ORDER_TYPES = {
  limit: "Limit",
  market: "Market",
  stop: "Stop",
  stop_limit: "Stop limit",
};

/** The folded-away fields, each with the value that means "not set". */
export const INSTRUCTIONS = {
  sessions: "rth",
  display_quantity: "",
  preferred: "",
  self_trade: "",
  on_forced_open: "keep",
  iso: false,
  post_only: false,
  cancel_back: false,
  par: false,
};

export const BLANK_DRAFT = {
  side: "buy",
  quantity: "1",
  type: "limit",
  price: "",
  stop_price: "",
  tif: "day",
  expires: "",
  ...INSTRUCTIONS,
};

export const hasLimit = (draft) => draft.type.endsWith("limit");
export const hasStop = (draft) => draft.type.startsWith("stop");

/** Reads a form's text into a command's values, and gathers a fault for each field that has one. */
export class FieldReader {
  faults = {};

  constructor(draft) {
    this.draft = draft;
  }

  get isValid() {
    return Object.keys(this.faults).length === 0;
  }

  quantity(name) {
    const quantity = wholeNumber(this.draft[name]);
    if (quantity === null) this.faults[name] = "Enter a whole number above zero.";
    return quantity;
  }

  price(name, tickAt) {
    const amount = cents(this.draft[name]);
    if (!(amount > 0)) {
      this.faults[name] = "Enter a price such as 1.05.";
    } else if (amount % tickAt(amount)) {
      const nearest = new Set([-1, 1].map((way) => price(stepPrice(amount, way, tickAt))));
      this.faults[name] = `Not a valid tick. Try ${[...nearest].join(" or ")}.`;
    }
    return price(amount);
  }

  efid(name) {
    const efid = this.draft[name].trim();
    if (!/^[A-Za-z0-9]{1,8}$/.test(efid)) this.faults[name] = "Enter 1 to 8 letters or digits.";
    return efid;
  }
}

/** `{terms, faults}`. The terms are null if any field is at fault. */
export function readOrder(draft, tickAt) {
  const read = new FieldReader(draft);
  const terms = { side: draft.side, quantity: read.quantity("quantity"), tif: draft.tif };
  if (hasLimit(draft)) terms.price = read.price("price", tickAt);
  if (hasStop(draft)) terms.stop_price = read.price("stop_price", tickAt);
  if (draft.tif === "gtd") {
    terms.expires_at_ms = new Date(draft.expires).getTime();
    if (!(terms.expires_at_ms > 0)) read.faults.expires = "Enter a date and a time.";
  }
  for (const name of instructionsSet(draft)) terms[name] = draft[name];
  if (terms.display_quantity) terms.display_quantity = read.quantity("display_quantity");
  if (terms.preferred) terms.preferred = read.efid("preferred");
  return { terms: read.isValid ? terms : null, faults: read.faults };
}

export const instructionsSet = (draft) =>
  Object.keys(INSTRUCTIONS).filter((name) => draft[name] !== INSTRUCTIONS[name]);
