// A series' recent trades, against its NBBO midpoint since it was chosen.

import { html, useEffect, useRef } from "../../vendor/preact.js";
import { axis, chart, colour, uPlot } from "../lib/chart.js";
import { clock } from "../lib/format.js";
import { useFeedState, useNow } from "../lib/hooks.js";
import { midpoint } from "./market.js";

const SAMPLE_MS = 1_000;
const MIDPOINTS_KEPT = 1_800;
const SHORTEST_SPAN_S = 60;
const PRICE_STEPS = [0.01, 0.1, 1, 10, 100, 1000].flatMap((unit) => [unit, 2 * unit, 5 * unit]);

function timeRange({ data: [times] }) {
  const last = times.at(-1) ?? 0;
  const span = Math.max(SHORTEST_SPAN_S, last - (times[0] ?? 0));
  return [last - span * 1.02, last + span * 0.02];
}

function priceRange(_, low, high) {
  const margin = Math.max((high - low) * 0.15, 0.02);
  return [Math.max(0, low - margin), high + margin];
}

const options = () => ({
  legend: { show: false },
  cursor: { show: false },
  padding: [8, 0, 0, 24],
  scales: { x: { range: timeRange }, y: { range: priceRange } },
  axes: [
    axis({ size: 22, space: 70, values: (_, times) => times.map((at) => clock(at * 1000)) }),
    axis({
      ...{ side: 1, size: 54, space: 20, incrs: PRICE_STEPS },
      values: (_, prices) => prices.map((price) => price.toFixed(2)),
    }),
  ],
  series: [
    {},
    { stroke: colour("muted"), paths: uPlot.paths.stepped({ align: 1 }), points: { show: false } },
    {
      stroke: colour("accent"),
      paths: () => null,
      points: { show: true, size: 5, fill: colour("accent") },
    },
  ],
});

/** uPlot wants one point for each time. The last trade in a millisecond stands for the rest. */
function columns(points) {
  const byTime = new Map(points);
  return [[...byTime.keys()], [...byTime.values()]];
}

export function PriceChart({ trades, top }) {
  const element = useRef();
  const plot = useRef();
  const midpoints = useRef([]).current;
  const isLive = useFeedState() === "live";
  const second = Math.floor(useNow(SAMPLE_MS) / 1000);
  useEffect(() => {
    plot.current = chart(element.current, options(), [[], [], []]);
    return () => plot.current.destroy();
  }, []);
  useEffect(() => {
    const middle = isLive ? midpoint(top) : null;
    if (top && !(midpoints.at(-1)?.[0] > second)) midpoints.push([second, middle && middle / 100]);
    midpoints.splice(0, midpoints.length - MIDPOINTS_KEPT);
    const traded = trades.map((trade) => [trade.at_ms / 1000, Number(trade.price)]);
    plot.current.setData(uPlot.join([columns(midpoints), columns(traded)]));
  }, [second, trades.at(-1)?.trade_id, Boolean(top)]);
  return html`<p class="chart-key">
      <b>Price</b> <span class="trades">Trades</span> <span class="middle">NBBO midpoint</span>
    </p>
    <div class="price-chart live-data" ref=${element} role="img"
      aria-label="Price chart of the trades listed below"></div>`;
}
