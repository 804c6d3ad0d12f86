// What the exchange's records hold of a firm, from before the page was opened.

import { get } from "../lib/api.js";

const LARGEST_PAGE = 5_000;

export const placeOf = (event) => `${event.entry}/${event.index}/${event.side ?? ""}`;

/** The `most` latest rows of the lists, newest first, each once. */
export function latest(most, ...lists) {
  const rows = new Map(lists.flat().map((row) => [placeOf(row), row]));
  return [...rows.values()].sort((a, b) => b.entry - a.entry || b.index - a.index).slice(0, most);
}

/** At least the first `most` rows of a list, or all that it has. */
export async function loadRows(url, query, most = Infinity) {
  let page = await get(url, { ...query, limit: Math.min(most, LARGEST_PAGE) });
  const rows = page.results;
  while (page.next && rows.length < most) {
    const { pathname, search } = new URL(page.next);
    page = await get(pathname + search);
    rows.push(...page.results);
  }
  return rows;
}

/** A cancelled order's record, as the event that cancelled it. */
export const asCancellation = (order) => ({
  ...order,
  type: "canceled",
  at_ms: order.updated_at_ms,
  quantity: order.quantity - order.filled_quantity,
});

export async function loadHistory(query, most) {
  const recent = { ...query, order: "newest" };
  const [fills, canceled] = await Promise.all([
    loadRows("/api/v1/fills/", recent, most),
    loadRows("/api/v1/orders/", { ...recent, status: "canceled" }, most),
  ]);
  return { fills, notices: canceled.map(asCancellation) };
}
