// One expiry's series, paired by strike, with what their prices imply.

import { parseSeries } from "../lib/format.js";
import { midpoint, nbbo } from "./market.js";
import { delta, impliedForward, impliedVolatility } from "./volatility.js";

/** A map from each root to its rows, `{strike, call, put}`, ascending. The sides are symbols. */
export function pairByStrike(symbols) {
  const roots = new Map();
  for (const symbol of [...symbols].sort()) {
    const { root, strike, isPut } = parseSeries(symbol);
    if (!roots.has(root)) roots.set(root, new Map());
    const rows = roots.get(root);
    rows.set(strike, { strike, ...rows.get(strike), [isPut ? "put" : "call"]: symbol });
  }
  const ascending = (rows) => [...rows.values()].sort((a, b) => a.strike - b.strike);
  return new Map([...roots].map(([root, rows]) => [root, ascending(rows)]));
}

/** The midpoint in dollars of a market with both sides. */
function twoSided(top) {
  const middle = nbbo(top).bid && midpoint(top);
  return middle ? middle / 100 : null;
}

export function fitForward(rows, tops, years) {
  const pairs = rows.map(({ strike, call, put }) => ({
    strike,
    call: twoSided(tops.get(call)),
    put: twoSided(tops.get(put)),
  }));
  const quoted = pairs.filter(({ call, put }) => call && put);
  return impliedForward(quoted, years);
}

/** The place of the strike nearest the forward; with none, the middle row. */
export function atTheMoney(rows, model) {
  if (!model) return rows.length >> 1;
  const distances = rows.map(({ strike }) => Math.abs(strike - model.forward));
  return distances.indexOf(Math.min(...distances));
}

/** `{volatility, delta}`, or `{}`. A price that implies nothing borrows from the strike's other side. */
export function greeks(model, strike, isPut, top, otherTop) {
  if (!model || !top) return {};
  const implied = (row, put) =>
    twoSided(row) && impliedVolatility(model, strike, put, twoSided(row));
  const volatility = implied(top, isPut) ?? implied(otherTop, !isPut);
  return volatility ? { volatility, delta: delta(model, strike, isPut, volatility) } : {};
}
