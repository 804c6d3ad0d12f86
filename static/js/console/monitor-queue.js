// The table of series still queuing.

import { html, useEffect, useRef, useState } from "../../vendor/preact.js";
import { DASH, cents, count, seriesLabel } from "../lib/format.js";
import { exchangeNow } from "../lib/socket.js";
import { isTrading } from "./class-state.js";
import { pointAtBid } from "./monitor-tables.js";

const MOST_ROWS = 200;

export const CONDITIONS = {
  too_wide: { label: "Too wide", tone: "warn", why: "Wider than permitted, with orders queued that could suffer by it." },
  no_composite: { label: "No offer", tone: "", why: "No quote or away offer, so there is no Composite Market." },
  crossed: { label: "Crossed", tone: "bad", why: "The Composite Bid is above the Composite Offer." },
  would_open: { label: "Ready", tone: "good", why: "Passes the width check, and opens at the trigger." },
};

function Width({ row }) {
  if (row.width == null) return "no Composite Market";
  if (row.condition === "crossed") return `crossed by ${row.width.replace("-", "")}`;
  const isOver = cents(row.width) > cents(row.max_width);
  if (isOver && row.condition === "would_open") {
    return html`<span title="Wider than permitted, but no queued order could suffer by it.">${row.width} wide, over ${row.max_width}</span>`;
  }
  return html`<span class=${isOver ? "warn" : ""}>${row.width} wide</span>, limit ${row.max_width}`;
}

function Imbalance({ contracts }) {
  if (!contracts) return DASH;
  const side = contracts > 0 ? "buy" : "sell";
  return html`<span class=${side}>${count(Math.abs(contracts))} ${side}</span>`;
}

function ForcedOpening({ row, status }) {
  const [, tick] = useState();
  const leftMs = row.forced_open_at_ms - exchangeNow();
  useEffect(() => {
    if (!(leftMs > 0)) return;
    const timer = setTimeout(() => tick({}), leftMs % 1_000 || 1_000);
    return () => clearTimeout(timer);
  });
  const note = (text, why) => html`<span class="muted" title=${why}>${text}</span>`;
  if (status?.settings.kind === "index") return note("Never", "An index class has no forced opening.");
  if (row.forced_open_at_ms == null) return note(DASH, "The period starts at the trigger.");
  if (leftMs <= 0) {
    return row.condition === "crossed"
      ? note("On uncrossing", "The period has passed. It opens once its market is not crossed.")
      : note("On away offer", "The period has passed. It opens once there is an away offer.");
  }
  const seconds = Math.ceil(leftMs / 1_000);
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
}

function Row({ row, status, urls, act }) {
  const label = seriesLabel(row.series);
  const name = html`<th scope="row"><a href=${urls.books + row.series + "/"} title=${row.series}>${label}</a></th>`;
  if (row.gone) {
    return html`<tr class="gone">${name}<td colspan="6">No longer in this list</td></tr>`;
  }
  const { label: condition, tone, why } = CONDITIONS[row.condition];
  const button = (action, text, disabled) => html`
    <button class="small" aria-label="${text} ${label}" disabled=${disabled}
      onClick=${() => act(urls.act, { action, series: row.series })}>${text}</button>`;
  return html`
    <tr data-series=${row.series} onPointerEnter=${() => pointAtBid(row.composite_ask && (row.composite_bid ?? "0"))}>
      ${name}
      <td>
        ${row.halted
          ? html`<span class="badge bad" title="Halted. Otherwise: ${condition}.">Halted</span>`
          : html`<span class="badge ${tone}" title=${why}>${condition}</span>`}
      </td>
      <td class="num" data-label="Composite">
        ${row.composite_bid || row.composite_ask ? `${row.composite_bid ?? DASH} × ${row.composite_ask ?? DASH}` : DASH}
        <div class="detail"><${Width} row=${row} /></div>
      </td>
      <td class="num" data-label="Expected" title="Without the collar: ${row.uncollared_price ?? "no trade"}">
        ${row.price ?? html`<span class="muted">${row.uncollared_price ? `${row.uncollared_price} uncollared` : "No trade"}</span>`}
        <div class="detail">${row.collar_high ? `collar ${row.collar_low} – ${row.collar_high}` : "no collar"}</div>
      </td>
      <td class="num" data-label="Imbalance" title="${count(row.buy_contracts)} to buy, ${count(row.sell_contracts)} to sell">
        <${Imbalance} contracts=${row.imbalance} />
      </td>
      <td class="num" data-label="Forced in"><${ForcedOpening} row=${row} status=${status} /></td>
      <td class="actions">
        ${button("compel_open", "Compel", !isTrading(status))}
        ${row.halted ? button("resume", "Resume") : button("halt", "Halt")}
      </td>
    </tr>`;
}

/** Under the pointer, rows keep their places: a button must not become another series' button. */
function useSteadyRows(queue, pointing) {
  const shown = useRef({ rows: [] });
  let rows = queue?.rows ?? [];
  if (pointing && queue?.filter === shown.current.filter) {
    const fresh = new Map(rows.map((row) => [row.series, row]));
    const kept = shown.current.rows.map((row) => fresh.get(row.series) ?? { ...row, gone: true });
    for (const row of kept) fresh.delete(row.series);
    rows = [...kept, ...fresh.values()].slice(0, MOST_ROWS);
  }
  shown.current = { filter: queue?.filter, rows };
  return rows;
}

export function QueueTable({ queue, nothing, ...shared }) {
  const [pointing, setPointing] = useState(false);
  const rows = useSteadyRows(queue, pointing);
  const scroller = useRef();
  useEffect(() => void scroller.current?.scrollTo({ top: 0 }), [queue?.filter]);
  // A table that has gone sends no pointerleave.
  useEffect(() => void (rows.length || setPointing(false)), [rows.length]);
  if (!rows.length) return nothing;
  const leave = () => {
    setPointing(false);
    pointAtBid(null);
  };
  return html`
    <div ref=${scroller} class="table-wrap live-data" tabindex="0" role="region" aria-label="Queuing series"
      onPointerEnter=${() => setPointing(true)} onPointerLeave=${leave}>
      <table class="dense">
        <thead>
          <tr>
            <th>Series</th>
            <th>Why</th>
            <th class="num">Composite Market</th>
            <th class="num">Expected price</th>
            <th class="num">Imbalance</th>
            <th class="num">Forced in</th>
            <th><span class="visually-hidden">Actions</span></th>
          </tr>
        </thead>
        <tbody>
          ${rows.map((row) => html`<${Row} key=${row.series} row=${row} ...${shared} />`)}
        </tbody>
      </table>
    </div>`;
}
