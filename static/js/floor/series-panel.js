// The chosen series: its depth, its time and sales, and a chart of its trades.

import { html, useEffect, useRef } from "../../vendor/preact.js";
import { axis, chart, colour, uPlot } from "../lib/chart.js";
import { DASH, clock, count } from "../lib/format.js";
import { useStream } from "../lib/hooks.js";
import { Empty, LiveTable } from "./widgets.js";
import { CONDITIONS } from "./words.js";

const FEWEST_LEVELS = 5;
const TRADES_KEPT = 500;
const TRADES_LISTED = 60;
const TRADE_MARKS = [
  [/^opening/, "Opening"],
  [/^aim/, "AIM"],
  [/^sam/, "SAM"],
  [/cross/, "Cross"],
  [/outcry|crowd/, "Floor"],
  [/^compression/, "Compression"],
];

export function Depth({ symbol, series, onChoose }) {
  const { bids = [], asks = [] } = useStream({ stream: "depth", class: symbol, series }) ?? {};
  const largest = Math.max(...[...bids, ...asks].map(([, size]) => size));
  const levels = Math.max(FEWEST_LEVELS, bids.length, asks.length);
  const size = (level, name) =>
    html`<td class="size ${name}" style=${{ "--share": `${level ? (100 * level[1]) / largest : 0}%` }}>
      ${level && count(level[1])}
    </td>`;
  const price = (level, name, side) =>
    html`<td class="c-${name}">
      ${
        level &&
        html`<button type="button" class=${name} aria-label="${side} at ${level[0]}"
        onClick=${() => onChoose(series, { side, price: level[0] })}>${level[0]}</button>`
      }
    </td>`;
  return html`<div class="card flush depth">
    <div class="table-wrap live-data" role="region" aria-label="Depth" tabindex="0">
      <table>
        <thead>
          <tr>${["Bid size", "Bid", "Ask", "Ask size"].map((h) => html`<th scope="col">${h}</th>`)}</tr>
        </thead>
        <tbody>
          ${Array.from(
            { length: levels },
            (_, at) => html`<tr>
              ${size(bids[at], "bids")}${price(bids[at], "bid", "sell")}
              ${price(asks[at], "ask", "buy")}${size(asks[at], "asks")}
            </tr>`,
          )}
        </tbody>
      </table>
    </div>
  </div>`;
}

export function ExpectedOpening({ top, opening }) {
  const market = (low, high) => `${low ?? DASH} × ${high ?? DASH}`;
  return html`<section class="card opening live-data" aria-label="Expected opening">
    <div class="row">
      <h2>Expected opening</h2>
      <span class="badge warn push">
        ${top.halted ? "Halted" : (CONDITIONS[opening?.condition] ?? "Queuing")}
      </span>
    </div>
    ${
      opening
        ? html`<dl class="facts small">
          <dt>Price</dt>
          <dd>
            ${
              opening.price
                ? `${opening.price}, with ${count(opening.buy_contracts)} to buy and ${count(opening.sell_contracts)} to sell`
                : "No trade inside the collar"
            }
          </dd>
          <dt>Composite</dt>
          <dd>
            ${market(opening.composite_bid, opening.composite_ask)}
            ${opening.max_width && `, may be ${opening.max_width} wide`}
          </dd>
          <dt>Collar</dt>
          <dd>${market(opening.collar_low, opening.collar_high)}</dd>
        </dl>`
        : html`<p class="help">Orders queue until the series opens. No update has come yet.</p>`
    }
  </section>`;
}

function PriceChart({ trades }) {
  const element = useRef();
  const plot = useRef();
  useEffect(() => {
    const around = (least) => (_, low, high) => {
      const margin = Math.max((high - low) * 0.1, least);
      return [Math.max(0, low - margin), high + margin];
    };
    plot.current = chart(
      element.current,
      {
        legend: { show: false },
        cursor: { show: false },
        padding: [8, 0, 0, 12],
        scales: { x: { range: around(5) }, y: { range: around(0.05) } },
        axes: [
          axis({ size: 22, space: 80, values: (_, times) => times.map((t) => clock(t * 1000)) }),
          axis({
            side: 1,
            size: 54,
            space: 22,
            incrs: [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 500, 1000, 5000],
            values: (_, prices) => prices.map((price) => price.toFixed(2)),
          }),
        ],
        series: [
          {},
          {
            stroke: colour("accent"),
            width: 1.5,
            paths: uPlot.paths.stepped({ align: 1 }),
            points: { size: 4, fill: colour("accent"), space: 2 },
          },
        ],
      },
      [[], []],
    );
    return () => plot.current.destroy();
  }, []);
  const prices = trades.map((trade) => Number(trade.price));
  useEffect(() => {
    plot.current.setData([trades.map((trade) => trade.at_ms / 1000), prices]);
  }, [trades.at(-1).trade_id, trades.length]);
  const range = `${Math.min(...prices).toFixed(2)} to ${Math.max(...prices).toFixed(2)}`;
  return html`<div class="price-chart live-data" ref=${element} role="img"
    aria-label="Price chart: recent trades ran from ${range}"></div>`;
}

const TAPE_COLUMNS = [
  { head: "Time", class: "muted", cell: (trade) => clock(trade.at_ms) },
  { head: "Price", class: "num", cell: (trade) => trade.price },
  { head: "Size", class: "num", cell: (trade) => count(trade.quantity) },
  {
    head: "Kind",
    class: "muted",
    cell: ({ reason }) => TRADE_MARKS.find(([pattern]) => pattern.test(reason))?.[1] ?? "Book",
  },
];

export function Tape({ symbol, series }) {
  const append = (held, fresh) => [...held, ...fresh].slice(-TRADES_KEPT);
  const trades = useStream({ stream: "trades", class: symbol, series }, append) ?? [];
  // Compression trades are on the tape, but are no market price.
  const priced = trades.filter((trade) => trade.reason !== "compression");
  return html`<div class="card flush tape">
    ${priced.length > 0 && html`<${PriceChart} trades=${priced} />`}
    <${LiveTable} label="Time and sales" columns=${TAPE_COLUMNS} keyOf=${(t) => t.trade_id}
      rows=${trades.slice(-TRADES_LISTED).reverse()}
      empty=${html`<${Empty} title="No trades in this series yet">
        Its price chart and time and sales start with the first one.
      <//>`} />
  </div>`;
}
