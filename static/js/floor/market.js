// A class's public market: top-of-book rows, the NBBO and valid prices.

import { cents } from "../lib/format.js";
import { useStream } from "../lib/hooks.js";

export const MULTIPLIER = 100;
const TICK_BREAK = 300;
const TICKS = { standard: [5, 10], penny: [1, 5], penny_all: [1, 1] };

/** The national best bid and offer of a top-of-book row, in cents. A missing side is null. */
export function nbbo(top) {
  const best = (pick, ...sides) => {
    const prices = sides.map(cents).filter(Boolean);
    return prices.length ? pick(...prices) : null;
  };
  return {
    bid: best(Math.max, top?.bid, top?.away_bid),
    ask: best(Math.min, top?.ask, top?.away_ask),
  };
}

/** The NBBO midpoint in cents, or null. A zero bid with an offer is a market. */
export function midpoint(top) {
  const { bid, ask } = nbbo(top);
  return ask === null || bid > ask ? null : ((bid ?? 0) + ask) / 2;
}

/** The class's tick at each price. */
export const classTick = (scheme) => (price) => TICKS[scheme][price < TICK_BREAK ? 0 : 1];

/** The next valid price above (`direction` 1) or below (-1), and never under the lowest. */
export function stepPrice(price, direction, tickAt) {
  const tick = tickAt(direction > 0 ? price : price - 1);
  const steps = direction > 0 ? Math.floor(price / tick) + 1 : Math.ceil(price / tick) - 1;
  return Math.max(steps * tick, tickAt(0));
}

const withRows = (held, rows) => new Map([...held, ...rows.map((row) => [row.series, row])]);

/** Top of book by series, for `{expiry}` or `{series}`. */
export const useTops = (symbol, narrowing) =>
  useStream(narrowing && { stream: "top", class: symbol, ...narrowing }, withRows, (rows) =>
    withRows([], rows),
  );

export const useTop = (symbol, series) => useTops(symbol, series ? { series } : null)?.get(series);

function withOpeningEvents(held, events) {
  const updates = new Map(held);
  for (const event of events) {
    if (event.type === "opened") updates.delete(event.series);
    else if (event.condition) updates.set(event.series, event);
  }
  return updates;
}

/** The last opening update of each queuing series in an expiry. */
export const useOpenings = (symbol, expiry) =>
  useStream(
    expiry ? { stream: "opening", class: symbol, expiry } : null,
    withOpeningEvents,
    (events) => withOpeningEvents([], events),
  );
