// A firm's business in one class: the live stream, joined to what the records hold from before.

import { useEffect, useMemo, useRef, useState } from "../../vendor/preact.js";
import { get } from "../lib/api.js";
import { seriesLabel } from "../lib/format.js";
import { useLoaded } from "../lib/hooks.js";
import { subscribe } from "../lib/socket.js";
import { latest, loadHistory, loadRows } from "./history.js";
import { applyEvent } from "./orders.js";
import { useRejections } from "./rejections.js";
import { seriesSent } from "./sender.js";
import { useListed } from "./widgets.js";
import { sentence } from "./words.js";

const ofType = (events, ...types) => events?.filter((event) => types.includes(event.type)) ?? [];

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

/**
 * The firm's working `orders` by id, and its `rejections`. `onEvents(events, withTerms)` hears the
 * events too; `withTerms(event)` adds the series, side and auction of the order that one names.
 */
export function useOrders(symbol, efid, onEvents) {
  const orders = useRef(new Map());
  const [rejections, addRejections] = useRejections(symbol, efid);
  const [, redraw] = useState();
  useFirmEvents(symbol, efid, (events, snapshot) => {
    const before = orders.current;
    orders.current = new Map(events ? before : snapshot.orders.map((order) => [order.id, order]));
    events?.forEach((event) => applyEvent(orders.current, event));
    // Neither a cancellation nor a rejection repeats its order's terms.
    const entered = new Map(ofType(events, "accepted").map((order) => [order.id, order]));
    const withTerms = (event) => {
      const { series, side, auction_id } = entered.get(event.id) ?? before.get(event.id) ?? {};
      return { series: series ?? seriesSent.get(event.id), side, auction_id, ...event };
    };
    const rejected = ofType(events, "rejected").map(withTerms);
    if (rejected.length) addRejections(rejected);
    onEvents(events, withTerms);
    redraw({});
  });
  return { orders: orders.current, rejections };
}

/**
 * What the blotter shows. `notices` are rejections, cancellations and lockouts; `positions` is
 * undefined until loaded. `fills` and `notices` hold one row more than `listed` if there are more,
 * which `listMore()` fetches. The component must be keyed by class and EFID.
 */
export function useFirm(symbol, efid) {
  const key = efid ? `${symbol}:${efid}` : null;
  const query = { class: symbol, efid };
  const [listed, listMore] = useListed();
  const held = listed + 1;
  const history = useLoaded(key, () => loadHistory(query, held), { more: listed });
  const positions = useLoaded(key, () => loadRows("/api/v1/positions/", query));
  const risk = useLoaded(key, () => loadRisk(symbol, efid));
  const [hasOrders, setHasOrders] = useState(false);
  const [heard, setHeard] = useState({ fills: [], notices: [] });

  const { orders, rejections } = useOrders(symbol, efid, (events, withTerms) => {
    setHasOrders(true);
    if (!events) return [history, positions, risk].forEach((loaded) => loaded.refresh());
    const fills = ofType(events, "trade");
    const notices = ofType(events, "canceled", "locked_out").map(withTerms);
    if (fills.length || notices.length) {
      setHeard((old) => ({
        fills: latest(held, old.fills, fills),
        notices: latest(held, old.notices, notices),
      }));
    }
    if (fills.length) positions.refresh();
    if (ofType(events, "locked_out", "risk_was_reset").length) risk.refresh();
  });

  const past = history.value;
  return {
    ...{ orders, hasOrders, listed, listMore },
    hasHistory: Boolean(past),
    fills: useMemo(() => latest(held, past?.fills ?? [], heard.fills), [past, heard]),
    notices: useMemo(
      () => latest(held, past?.notices ?? [], heard.notices, rejections),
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
