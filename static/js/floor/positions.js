// Positions, marked to the NBBO midpoint, with profit and loss.

import { html, useEffect, useRef, useState } from "../../vendor/preact.js";
import { DASH, cents, count, money, parseSeries, price } from "../lib/format.js";
import { subscribe } from "../lib/socket.js";
import { MULTIPLIER, midpoint } from "./market.js";
import { Empty, LiveTable, More, useListed } from "./widgets.js";
import { SeriesLink } from "./working.js";

// Past this many series, whole expiries are followed instead: a socket has 200 subscriptions.
const MOST_FOLLOWED = 100;
const REMARK_MS = 500;

/** Top of book for each of `series`, redrawn a couple of times a second at most. */
function useMarks(symbol, series) {
  const tops = useRef(new Map()).current;
  const stops = useRef(new Map()).current;
  const timer = useRef(null);
  const [, redraw] = useState();
  const name = series.length > MOST_FOLLOWED ? "expiry" : "series";
  const wanted = new Set(name === "series" ? series : series.map((s) => parseSeries(s).expiry));

  function take(rows) {
    rows.forEach((row) => tops.set(row.series, row));
    timer.current ??= setTimeout(() => {
      timer.current = null;
      redraw({});
    }, REMARK_MS);
  }

  useEffect(() => {
    for (const [value, stop] of stops) {
      if (!wanted.has(value)) stops.delete(value) && stop();
    }
    for (const value of wanted) {
      if (stops.has(value)) continue;
      const request = { stream: "top", class: symbol, [name]: value };
      stops.set(value, subscribe(request, { snapshot: take, update: take }));
    }
  }, [[...wanted].join()]);
  useEffect(() => () => stops.forEach((stop) => stop()), []);
  return tops;
}

/** Each position with its `mark`, `unrealized` and `realized` in cents, and their totals. */
export function useProfit(symbol, positions = []) {
  const open = positions.filter((position) => position.quantity);
  const tops = useMarks(
    symbol,
    open.map((position) => position.series),
  );
  const rows = positions.map(({ series, quantity, cost, realized }) => {
    const top = tops.get(series);
    const mark = quantity ? (midpoint(top) ?? cents(top?.last)) : null;
    return {
      ...{ series, quantity, mark, realized: cents(realized) },
      average: quantity ? cents(cost) / quantity / MULTIPLIER : null,
      unrealized: mark === null ? null : mark * quantity * MULTIPLIER - cents(cost),
    };
  });
  const total = (name) => rows.reduce((sum, row) => sum + (row[name] ?? 0), 0);
  rows.sort((a, b) => !a.quantity - !b.quantity || (a.series < b.series ? -1 : 1));
  return {
    rows,
    openCount: open.length,
    unrealized: total("unrealized"),
    realized: total("realized"),
  };
}

export const Profit = ({ amount }) =>
  html`<span class=${amount >= 0.5 ? "good" : amount <= -0.5 ? "bad" : null}>
    ${money(amount, { signed: true })}
  </span>`;

// A midpoint or an average can fall between cents.
const finePrice = (amount) =>
  amount === null || Number.isInteger(amount) ? price(amount) : (amount / 100).toFixed(3);

const holding = ({ quantity }) =>
  quantity ? `${quantity > 0 ? "Long" : "Short"} ${count(Math.abs(quantity))}` : "Flat";

export function Positions({ profit, onChoose }) {
  const [listed, listMore] = useListed();
  const gain = (amount) => html`<${Profit} amount=${amount} />`;
  const columns = [
    {
      head: "Series",
      class: "w-series",
      cell: ({ series }) => html`<${SeriesLink} series=${series} onChoose=${onChoose} />`,
    },
    { head: "Position", class: "num", cell: holding },
    { head: "Average price", class: "num", cell: (row) => finePrice(row.average) },
    { head: "Mark", class: "num", cell: (row) => finePrice(row.mark) },
    {
      head: "Unrealised",
      class: "num",
      cell: (row) => (row.quantity ? gain(row.unrealized) : DASH),
    },
    { head: "Realised", class: "num", cell: (row) => gain(row.realized) },
    { head: "Total", class: "num", cell: (row) => gain(row.unrealized + row.realized) },
  ];
  const { rows, unrealized, realized } = profit;
  const foot = html`<tfoot>
    <tr>
      <th scope="row" colspan="4">All ${count(rows.length)} series</th>
      <td class="num" data-head="Unrealised">${gain(unrealized)}</td>
      <td class="num" data-head="Realised">${gain(realized)}</td>
      <td class="num" data-head="Total">${gain(unrealized + realized)}</td>
    </tr>
  </tfoot>`;
  return html`<${LiveTable} stacked label="Positions" columns=${columns} keyOf=${(row) => row.series}
    rows=${rows.slice(0, listed)} foot=${rows.length > 1 && foot}
    empty=${html`<${Empty} title="No positions in this class">
      Trade a series, and its profit and loss is kept here.
    <//>`} />
    <${More} total which="first" rows=${rows} listed=${listed} onMore=${listMore} />`;
}
