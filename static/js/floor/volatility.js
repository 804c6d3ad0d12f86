// Implied volatility and delta by Black-76, on the forward that put-call parity gives.
// Prices and strikes are in dollars. Early exercise is ignored.

const YEAR_MS = 365 * 86_400_000;
const HIGHEST_RATE = 0.1;
const VOLATILITIES = { lowest: 0.005, highest: 10 };
const STRIKES_FOR_FORWARD = 7;
const STRIKES_FOR_DISCOUNT = 40;
const NEW_YORK_HOUR = new Intl.DateTimeFormat("en-GB", {
  timeZone: "America/New_York",
  hour: "numeric",
});

/** Years from `nowMs` to 16:00 in New York on the expiry date. */
export function yearsTo(expiry, nowMs) {
  const guessMs = Date.parse(`${expiry}T20:00:00Z`);
  const closeMs = guessMs + (16 - Number(NEW_YORK_HOUR.format(guessMs))) * 3_600_000;
  return (closeMs - nowMs) / YEAR_MS;
}

/**
 * Parity says call − put = discount × (forward − strike). `pairs` are `{strike, call, put}`.
 * Medians near the money keep one bad quote from moving the result. Null with no pair.
 */
export function impliedForward(pairs, years) {
  if (!pairs.length) return null;
  const nearest = pairs
    .map(({ strike, call, put }) => ({ strike, gap: call - put }))
    .sort((a, b) => Math.abs(a.gap) - Math.abs(b.gap));
  const line = nearest.slice(0, STRIKES_FOR_DISCOUNT).sort((a, b) => a.strike - b.strike);
  const half = Math.ceil(line.length / 2);
  const slopes = line
    .slice(half)
    .map((high, at) => (line[at].gap - high.gap) / (high.strike - line[at].strike));
  const lowest = Math.exp(-HIGHEST_RATE * Math.max(years, 0));
  const discount = slopes.length ? Math.min(1, Math.max(lowest, median(slopes))) : 1;
  const forward = median(
    nearest.slice(0, STRIKES_FOR_FORWARD).map(({ strike, gap }) => strike + gap / discount),
  );
  return forward > 0 ? { forward, discount, years } : null;
}

/** Null where no volatility gives that price, as at or under intrinsic value. */
export function impliedVolatility(model, strike, isPut, price) {
  let { lowest, highest } = VOLATILITIES;
  const excess = (volatility) => value(model, strike, isPut, volatility) - price;
  if (model.years <= 0 || excess(lowest) > -1e-6 || excess(highest) < 0) return null;
  while (highest - lowest > 1e-5) {
    const middle = (lowest + highest) / 2;
    if (excess(middle) > 0) highest = middle;
    else lowest = middle;
  }
  return (lowest + highest) / 2;
}

/** The change in the option's price for a dollar on the forward. */
export const delta = (model, strike, isPut, volatility) =>
  model.discount * (normal(d1(model, strike, volatility)) - (isPut ? 1 : 0));

function value(model, strike, isPut, volatility) {
  const sign = isPut ? -1 : 1;
  const upper = d1(model, strike, volatility);
  const lower = upper - volatility * Math.sqrt(model.years);
  const payoff = model.forward * normal(sign * upper) - strike * normal(sign * lower);
  return model.discount * sign * payoff;
}

function d1({ forward, years }, strike, volatility) {
  const spread = volatility * Math.sqrt(years);
  return Math.log(forward / strike) / spread + spread / 2;
}

/** The normal distribution function, within 1e-7 (Abramowitz and Stegun 26.2.17). */
function normal(x) {
  const t = 1 / (1 + 0.2316419 * Math.abs(x));
  const terms = [1.330274429, -1.821255978, 1.781477937, -0.356563782, 0.31938153];
  const series = terms.reduce((sum, term) => (sum + term) * t, 0);
  const tail = (series * Math.exp((-x * x) / 2)) / Math.sqrt(2 * Math.PI);
  return x > 0 ? 1 - tail : tail;
}

function median(numbers) {
  const sorted = [...numbers].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
