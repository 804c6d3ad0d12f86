// Prices, money, times and series symbols as people read them. Arithmetic is in whole cents.

export const DASH = "–";
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const OSI = /^([A-Z][A-Z0-9]{0,5})(\d\d)(\d\d)(\d\d)([CP])(\d{8})$/;
const WHOLE = new Intl.NumberFormat("en-US");
const MONEY = new Intl.NumberFormat("en-US", { style: "currency", currency: "USD" });
const CLOCK = new Intl.DateTimeFormat("en-GB", { timeStyle: "medium" });

/** "1.05" is 105. Anything that is not a whole number of cents is null. */
export function cents(text) {
  const match = /^(-?)(?=\.?\d)(\d{0,13})(?:\.(\d{0,2})0*)?$/.exec(String(text ?? "").trim());
  if (!match) return null;
  return (match[1] ? -1 : 1) * (Number(match[2]) * 100 + Number((match[3] ?? "").padEnd(2, "0")));
}

/** 105 is "1.05". */
export const price = (amount) => (amount == null ? DASH : (amount / 100).toFixed(2));

export const count = (number) => (number == null ? DASH : WHOLE.format(number));

/** 105000 cents is "$1,050.00". With `signed`, a gain has its plus. */
export function money(amount, { signed = false } = {}) {
  if (amount == null) return DASH;
  const whole = Math.round(Math.abs(amount));
  const sign = !whole ? "" : amount < 0 ? "−" : signed ? "+" : "";
  return sign + MONEY.format(whole / 100);
}

export const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** The time of day where the browser is. */
export const clock = (atMs) => (atMs == null ? DASH : CLOCK.format(atMs));

/** "2027-01-15" is "15 Jan 27". */
export function expiryLabel(expiry) {
  const [year, month, day] = expiry.split("-");
  return `${Number(day)} ${MONTHS[month - 1]} ${year.slice(2)}`;
}

/** What an OSI symbol says, or null. The strike is in dollars. */
export function parseSeries(symbol) {
  const match = OSI.exec(symbol ?? "");
  if (!match) return null;
  const [, root, year, month, day, right, strike] = match;
  return { root, expiry: `20${year}-${month}-${day}`, isPut: right === "P", strike: strike / 1000 };
}

/** "SPXW270115C06000000" is "SPXW 15 Jan 27 6000 Call". */
export function seriesLabel(symbol) {
  const series = parseSeries(symbol);
  if (!series) return symbol ?? DASH;
  const right = series.isPut ? "Put" : "Call";
  return `${series.root} ${expiryLabel(series.expiry)} ${series.strike} ${right}`;
}

export const SESSIONS = {
  closed: "Closed",
  gth_queuing: "GTH queuing",
  gth: "GTH open",
  rth_queuing: "RTH queuing",
  rth: "RTH open",
  curb: "Curb open",
};
