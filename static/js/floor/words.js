// The protocol's codes in a trader's words.

import { capital, count, seriesLabel } from "../lib/format.js";

export const CAPACITIES = {
  C: "Priority Customer",
  U: "Professional",
  F: "Firm",
  B: "Broker-dealer",
  M: "Market maker",
  N: "Away market maker",
};

export const TIMES_IN_FORCE = {
  day: "Day",
  gtc: "Good till cancelled",
  gtd: "Good till date",
  ioc: "Immediate or cancel",
  fok: "Fill or kill",
  opg: "At the opening",
  cls: "At the close",
};

export const MECHANISMS = { aim: "AIM", sam: "SAM", customer_cross: "Customer cross" };

export const CONDITIONS = {
  would_open: "Would open",
  no_composite: "No composite",
  crossed: "Crossed",
  too_wide: "Too wide",
};

const STEPS = {
  price_time: "Price-time",
  pro_rata: "Pro-rata",
  priority_customer: "Priority Customer",
  pmm: "PMM entitlement",
  dpm: "DPM entitlement",
  lmm: "LMM entitlement",
  small_order: "Small order",
  aim_pro_rata: "AIM pro-rata",
  aim_auto_match: "AIM auto-match",
  sam_pro_rata: "SAM pro-rata",
  sam_solicited: "SAM Solicited Order",
};

/** An allocation step, algorithm or overlay. */
export const stepName = (code) =>
  STEPS[code] ??
  capital(code.replaceAll("_", " ").replace(/\b(aim|sam|par)\b/g, (word) => word.toUpperCase()));

export const sideName = (side) => (side === "buy" ? "Buy" : "Sell");
export const tradedName = (side) => (side === "buy" ? "Bought" : "Sold");
export const opposite = (side) => (side === "buy" ? "sell" : "buy");

// The exchange gives no message for a cancellation that the firm asked for.
const ASKED_FOR = { user: "at your firm's request", mass_cancel: "by your firm's cancel-all" };

/** A rejection, cancellation or lockout as one sentence. The exchange's message cites its rule. */
export function sentence({ type, message, code }) {
  const said = message ?? `Cancelled ${ASKED_FOR[code] ?? `(${code.replaceAll("_", " ")})`}`;
  return `${type === "locked_out" ? `Locked out: ${said}` : capital(said)}.`;
}

export const orderName = (order) =>
  `${order.side} ${count(order.quantity)} ${seriesLabel(order.series)}`;

/** "1 at 1.05, 4 at 1.10", from fills. */
export function fillsByPrice(fills) {
  const totals = new Map();
  for (const fill of fills) totals.set(fill.price, (totals.get(fill.price) ?? 0) + fill.quantity);
  return [...totals].map(([price, quantity]) => `${count(quantity)} at ${price}`).join(", ");
}
