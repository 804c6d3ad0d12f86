// The chosen series: its market, depth, expected opening, and time and sales.

import { html } from "../../vendor/preact.js";
import { DASH, clock, count, price } from "../lib/format.js";
import { useStream } from "../lib/hooks.js";
import { nbbo } from "./market.js";
import { PriceChart } from "./price-chart.js";
import { Empty, LiveTable } from "./widgets.js";
import { CONDITIONS } from "./words.js";

const TRADES_KEPT = 500;
const TRADES_LISTED = 60;
const TRADE_MARKS = [
  [/^opening/, "Opening"],
  [/^aim/, "AIM"],
  [/^sam/, "SAM"],
  [/cross/, "Cross"],
  [/outcry/, "Floor"],
  [/^compression/, "Compression"],
  [/^auction/, "Auction"],
];

export function Depth({ symbol, series, onChoose }) {
  const depth = useStream({ stream: "depth", class: symbol, series });
  const { bids = [], asks = [] } = depth ?? {};
  const largest = Math.max(...[...bids, ...asks].map(([, size]) => size));
  const levels = Math.max(bids.length, asks.length);
  const size = (level, name) =>
    html`<td class="size ${name}" style=${{ "--share": `${level ? (100 * level[1]) / largest : 0}%` }}>
      ${level && count(level[1])}
    </td>`;
  const priceCell = (level, name, side) =>
    html`<td class="c-${name}">
      ${
        level &&
        html`<button type="button" class=${name} aria-label="${side} at ${level[0]}"
        onClick=${() => onChoose(series, { side, price: level[0] })}>${level[0]}</button>`
      }
    </td>`;
  return html`<div class="depth">
    <div class="table-wrap live-data" role="region" aria-label="Depth" tabindex="0">
      <table>
        <thead>
          <tr>${["Bid size", "Bid", "Ask", "Ask size"].map((h) => html`<th scope="col">${h}</th>`)}</tr>
        </thead>
        <tbody>
          ${Array.from(
            { length: levels },
            (_, at) => html`<tr>
              ${size(bids[at], "bids")}${priceCell(bids[at], "bid", "sell")}
              ${priceCell(asks[at], "ask", "buy")}${size(asks[at], "asks")}
            </tr>`,
          )}
        </tbody>
      </table>
      ${depth && !levels && html`<p class="empty">Nothing is bid or offered on this exchange.</p>`}
    </div>
  </div>`;
}

export function ExpectedOpening({ top, opening }) {
  const market = (low, high) => `${low ?? DASH} × ${high ?? DASH}`;
  return html`<section class="opening live-data" aria-label="Expected opening">
    <div class="row">
      <h3>Expected opening</h3>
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

export function Tape({ symbol, series, top }) {
  const append = (held, fresh) => [...held, ...fresh].slice(-TRADES_KEPT);
  const trades = useStream({ stream: "trades", class: symbol, series }, append) ?? [];
  // Compression trades are on the tape, but are no market price.
  const priced = trades.filter((trade) => trade.reason !== "compression");
  return html`<div class="card flush tape">
    <${PriceChart} trades=${priced} top=${top} />
    <${LiveTable} label="Time and sales" columns=${TAPE_COLUMNS} keyOf=${(t) => t.trade_id}
      rows=${trades.slice(-TRADES_LISTED).reverse()}
      empty=${html`<${Empty} title="No trades in this series yet">
        Time and sales start with the first one.
      <//>`} />
  </div>`;
}

export function MarketLine({ top }) {
  const { bid, ask } = nbbo(top);
  return html`<p class="market-line live-data">
    <span>NBBO <b>${price(bid)} × ${price(ask)}</b></span>
    <span>Last <b>${top?.last ?? DASH}</b></span>
    <span>Volume <b>${count(top?.volume)}</b></span>
  </p>`;
}
