// A firm's business in one class: the live stream, joined to what the records hold from before.

import { useEffect, useMemo, useRef, useState } from "../../vendor/preact.js";
import { get } from "../lib/api.js";
import { seriesLabel } from "../lib/format.js";
import { useLoaded } from "../lib/hooks.js";
import { subscribe } from "../lib/socket.js";
import { setup } from "./desk.js";
import { applyEvent } from "./orders.js";
import { seriesSent } from "./sender.js";
import { sentence } from "./words.js";

export const ROWS_LISTED = 200;

export const placeOf = (event) => `${event.entry}/${event.index}/${event.side ?? ""}`;

/** The latest rows of the lists, newest first, each once. */
function latest(...lists) {
  const rows = new Map(lists.flat().map((row) => [placeOf(row), row]));
  return [...rows.values()]
    .sort((a, b) => b.entry - a.entry || b.index - a.index)
    .slice(0, ROWS_LISTED);
}

/** Calls `onEvents(events)` for the firm's events, and `onEvents(null, snapshot)` after a gap. */
export function useFirmEvents(symbol, efid, onEvents) {
  const listener = useRef();
  listener.current = onEvents;
  useEffect(() => {
    if (!efid) return;
    return subscribe(
      { stream: "firm", class: symbol, efid },
      {
        snapshot: (data) => listener.current(null, data),
        update: (events) => listener.current(events),
      },
    );
  }, [symbol, efid]);
}

/** The firm's working orders by id. `onEvents(events, ordersBefore)` hears the events too. */
export function useOrders(symbol, efid, onEvents) {
  const orders = useRef(new Map());
  const [, redraw] = useState();
  useFirmEvents(symbol, efid, (events, snapshot) => {
    const before = orders.current;
    orders.current = new Map(events ? before : snapshot.orders.map((order) => [order.id, order]));
    events?.forEach((event) => applyEvent(orders.current, event));
    onEvents(events, before);
    redraw({});
  });
  return orders.current;
}

/** A cancelled order's record, as the event that cancelled it. */
export const asCancellation = (order) => ({
  ...order,
  type: "canceled",
  at_ms: order.updated_at_ms,
  quantity: order.quantity - order.filled_quantity,
});

async function loadHistory(query) {
  const recent = { ...query, order: "newest", limit: ROWS_LISTED };
  const [fills, canceled] = await Promise.all([
    get("/api/v1/fills/", recent),
    get("/api/v1/orders/", { ...recent, status: "canceled" }),
  ]);
  return { fills: fills.results, notices: canceled.results.map(asCancellation) };
}

async function loadPositions(query) {
  let page = await get("/api/v1/positions/", { ...query, limit: 5000 });
  const positions = page.results;
  while (page.next) {
    const { pathname, search } = new URL(page.next);
    page = await get(pathname + search);
    positions.push(...page.results);
  }
  return positions;
}

/** The records keep no rejections, so this tab does, to show them again after a reload. */
function useRejections(key) {
  const name = `${setup.user}:rejections:${key}`;
  const [rejections, setRejections] = useState(
    () => JSON.parse(sessionStorage.getItem(name)) ?? [],
  );
  useEffect(() => sessionStorage.setItem(name, JSON.stringify(rejections)), [rejections]);
  return [rejections, (fresh) => setRejections((held) => latest(held, fresh))];
}

/**
 * What the blotter shows. `notices` are rejections, cancellations and lockouts; `positions` is
 * undefined until loaded. The component must be keyed by class and EFID.
 */
export function useFirm(symbol, efid) {
  const key = efid ? `${symbol}:${efid}` : null;
  const query = { class: symbol, efid };
  const history = useLoaded(key, () => loadHistory(query));
  const positions = useLoaded(key, () => loadPositions(query));
  const risk = useLoaded(key, () => loadRisk(symbol, efid));
  const [rejections, addRejections] = useRejections(key);
  const [hasOrders, setHasOrders] = useState(false);
  const [heard, setHeard] = useState({ fills: [], notices: [] });

  const orders = useOrders(symbol, efid, (events, before) => {
    setHasOrders(true);
    if (!events) return [history, positions, risk].forEach((loaded) => loaded.refresh());
    const ofType = (...types) => events.filter((event) => types.includes(event.type));
    // Neither a cancellation nor a rejection repeats its order's terms.
    const entered = new Map(ofType("accepted").map((order) => [order.id, order]));
    const withTerms = (event) => {
      const { series, side } = entered.get(event.id) ?? before.get(event.id) ?? {};
      return { series: series ?? seriesSent.get(event.id), side, ...event };
    };
    const fills = ofType("trade");
    const notices = ofType("canceled", "locked_out").map(withTerms);
    if (fills.length || notices.length) {
      setHeard((old) => ({
        fills: latest(old.fills, fills),
        notices: latest(old.notices, notices),
      }));
    }
    const rejected = ofType("rejected").map(withTerms);
    if (rejected.length) addRejections(rejected);
    if (fills.length) positions.refresh();
    if (ofType("locked_out", "risk_was_reset").length) risk.refresh();
  });

  const past = history.value;
  return {
    orders,
    hasOrders,
    hasHistory: Boolean(past),
    fills: useMemo(() => latest(past?.fills ?? [], heard.fills), [past, heard]),
    notices: useMemo(
      () => latest(past?.notices ?? [], heard.notices, rejections),
      [past, heard, rejections],
    ),
    positions: positions.value,
    lockout: lockoutSentence(risk.value),
    error: history.error ?? positions.error,
  };
}

/** Why the firm is locked out, or null. */
export function lockoutSentence(risk) {
  if (risk?.locked_out) return sentence({ type: "locked_out", message: risk.message });
  const series = risk?.locked_series ?? [];
  return series.length ? `Locked out of ${series.map(seriesLabel).join(", ")}.` : null;
}

/** The firm's limits, use of them and lockout in a class. */
export async function loadRisk(symbol, efid) {
  const { results } = await get(`/api/v1/classes/${encodeURIComponent(symbol)}/risk/`, { efid });
  return results[0];
}
