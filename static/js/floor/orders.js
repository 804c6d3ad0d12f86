// A firm's working orders, kept from its events.

import { count } from "../lib/format.js";
import { fillsByPrice, sentence, tradedName } from "./words.js";

const NOT_DRILLING = { next_price: null, next_at_ms: null, held_back: false };

const WAITING = {
  opening: "Queued for the opening",
  close: "Held for the close",
  session: "Waiting for its session",
  par: "With a floor broker on PAR",
  auction: "In an auction",
};

export const openQuantity = (order) => order.quantity - order.filled_quantity;

/** What each event changes in the order that it names. */
const CHANGES = {
  modified: (_, { quantity, price }) => ({ quantity, price }),
  rested: (_, { price, held_back, next_price, next_at_ms }) => ({
    ...{ place: "book", resting_price: price },
    ...{ held_back, next_price, next_at_ms },
  }),
  held: (_, { until }) => ({ place: until, ...NOT_DRILLING }),
  elected: () => ({ place: "book" }),
  routed_to_par: () => ({ place: "par", ...NOT_DRILLING }),
  trade: (order, { quantity }) => ({ filled_quantity: order.filled_quantity + quantity }),
  canceled: (order) => ({ quantity: order.filled_quantity }),
};

/** Brings `orders`, a map by id, up to date. Quotes are not orders, though they may share an id. */
export function applyEvent(orders, event) {
  if (event.quote || event.kind === "quote") return;
  if (event.type === "accepted") {
    const place = event.kind ? "auction" : "book";
    orders.set(event.id, { ...event, filled_quantity: 0, place });
  } else if (orders.has(event.id) && event.type in CHANGES) {
    const order = orders.get(event.id);
    const changed = { ...order, ...CHANGES[event.type](order, event) };
    if (openQuantity(changed) > 0) orders.set(event.id, changed);
    else orders.delete(event.id);
  }
}

/** Where a working order is, in a few words. */
export function whereabouts(order) {
  if (order.place === "stop") return `Waiting for its stop at ${order.stop_price}`;
  if (order.place in WAITING) return WAITING[order.place];
  if (order.next_price) return `Drill-through at ${order.resting_price}`;
  if (order.held_back) return `Held back at ${order.resting_price} by the away market`;
  return order.resting_price ? `Working at ${order.resting_price}` : "Working";
}

// Staff are answered with whole trades, and a firm with its own side.
export const isFillOf = (event, { efid, id, side }) =>
  event.type === "trade" && event[`${side}_efid`] === efid && event[`${side}_id`] === id;

/** Words the answer to a new order: `{text, tone?, event?}`. */
export function describeOutcome(events, command) {
  const { efid, id, side } = command;
  const own = events.filter((event) => event.efid === efid && event.id === id);
  const repeat = own.find((event) => event.type === "order_state");
  if (repeat) {
    const filled = `${count(repeat.filled_quantity)} of ${count(repeat.quantity)} filled`;
    return { text: `The exchange already had this order: ${filled}.` };
  }
  const fills = events.filter((event) => isFillOf(event, command));
  const orders = new Map();
  for (const event of events) {
    if (fills.includes(event) || (own.includes(event) && event.type !== "trade")) {
      applyEvent(orders, { ...event, id });
    }
  }
  const [left, canceled] = [orders.get(id), own.find((event) => event.type === "canceled")];
  const parts = [
    fills.length && `${tradedName(side)} ${fillsByPrice(fills)}.`,
    left && `${whereabouts(left)}: ${side} ${count(openQuantity(left))}.`,
    canceled && `${count(canceled.quantity)} not filled. ${sentence(canceled)}`,
  ];
  return {
    text: parts.filter(Boolean).join(" "),
    tone: canceled ? "warn" : "good",
    event: canceled ?? fills[0],
  };
}
