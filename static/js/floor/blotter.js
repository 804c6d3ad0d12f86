// A firm's working orders, fills, positions, and rejections and cancellations.

import { html, useState } from "../../vendor/preact.js";
import { cents, clock, count, money } from "../lib/format.js";
import { placeOf } from "./history.js";
import { MULTIPLIER } from "./market.js";
import { Positions, Profit, useProfit } from "./positions.js";
import { Empty, LiveTable, More, Tabs, Why } from "./widgets.js";
import { sentence, stepName, tradedName } from "./words.js";
import { SeriesLink, Working } from "./working.js";

const NOTICES = {
  rejected: ["Rejected", "bad"],
  canceled: ["Cancelled", ""],
  locked_out: ["Locked out", "bad"],
};

const TIME = { head: "Time", class: "muted w-time", cell: (row) => clock(row.at_ms) };
const WHY = {
  head: "Explanation",
  unseen: true,
  class: "actions w-side",
  cell: (row) => html`<${Why} of=${row} />`,
};
const seriesColumn = (onChoose) => ({
  head: "Series",
  class: "w-series",
  cell: ({ series }) => html`<${SeriesLink} series=${series} onChoose=${onChoose} />`,
});

function Fills({ fills, onChoose }) {
  const columns = [
    TIME,
    {
      head: "Side",
      class: "w-side",
      cell: ({ side }) => html`<span class="side ${side}">${tradedName(side)}</span>`,
    },
    seriesColumn(onChoose),
    { head: "Quantity", class: "num", cell: (fill) => count(fill.quantity) },
    { head: "Price", class: "num", cell: (fill) => fill.price },
    {
      head: "Premium",
      class: "num",
      cell: (fill) => money(cents(fill.price) * fill.quantity * MULTIPLIER),
    },
    { head: "Allocated by", class: "words spaced", cell: (fill) => stepName(fill.reason) },
    WHY,
  ];
  return html`<${LiveTable} stacked label="Fills" columns=${columns} rows=${fills} keyOf=${placeOf}
    empty=${html`<${Empty} title="No fills yet">
      Buy at the ask or sell at the bid to trade at once.
    <//>`} />`;
}

function Notices({ notices, onChoose }) {
  const badge = ({ type }) =>
    html`<span class="badge ${NOTICES[type][1]}">${NOTICES[type][0]}</span>`;
  const columns = [
    TIME,
    { head: "Outcome", class: "w-outcome", cell: badge },
    seriesColumn(onChoose),
    { head: "Contracts", class: "num w-time", cell: (row) => row.quantity && count(row.quantity) },
    { head: "Reason", class: "words wraps", cell: sentence },
    WHY,
  ];
  return html`<${LiveTable} stacked label="Rejections and cancellations" columns=${columns}
    rows=${notices} keyOf=${placeOf}
    empty=${html`<${Empty} title="Nothing rejected or cancelled">
      When something is, the reason and the rule appear here.
    <//>`} />`;
}

export function Blotter({ symbol, settings, firm, onChoose, onOutcome }) {
  const [tab, setTab] = useState("working");
  const profit = useProfit(symbol, firm.positions);
  const { listed } = firm;
  const more = (rows) => html`<${More} rows=${rows} listed=${listed} onMore=${firm.listMore} />`;
  const title = (words, number, most = Infinity) =>
    html`${words} <span class="badge">${count(Math.min(number, most))}${number > most && "+"}</span>`;
  const tabs = [
    ["working", title("Working", firm.orders.size)],
    ["fills", title("Fills", firm.fills.length, listed)],
    ["positions", title("Positions", profit.openCount)],
    ["notices", title("Rejected and cancelled", firm.notices.length, listed)],
  ];
  // "No working orders" must never be said of a firm whose orders have yet to arrive.
  const isLoaded =
    { working: firm.hasOrders, positions: Boolean(firm.positions) }[tab] ?? firm.hasHistory;
  const panels = {
    working: () => html`<${Working} symbol=${symbol} settings=${settings} orders=${firm.orders}
      onChoose=${onChoose} onOutcome=${onOutcome} />`,
    fills: () => html`<${Fills} fills=${firm.fills.slice(0, listed)} onChoose=${onChoose} />
      ${more(firm.fills)}`,
    positions: () => html`<${Positions} profit=${profit} onChoose=${onChoose} />`,
    notices: () => html`<${Notices} notices=${firm.notices.slice(0, listed)} onChoose=${onChoose} />
      ${more(firm.notices)}`,
  };
  return html`
    <div class="tab-row">
      <${Tabs} label="Blotter" tabs=${tabs} value=${tab} onChange=${setTab} />
      <p class="aside live-data">
        Profit and loss <b><${Profit} amount=${firm.positions && profit.unrealized + profit.realized} /></b>
      </p>
    </div>
    ${
      firm.error &&
      html`<p class="notice warn" role="alert">
      Earlier fills and positions could not be loaded. ${firm.error.message}
    </p>`
    }
    ${isLoaded ? panels[tab]() : html`<div class="empty">Loading…</div>`}
  `;
}
