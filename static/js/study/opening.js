// An opening's supply and demand curves, over the collar.

import { pageData } from "../lib/api.js";
import { axis, chart, colour, uPlot } from "../lib/chart.js";
import { count } from "../lib/format.js";

const curves = pageData("curves-data");
const least = curves.at_least ? ", at least" : "";
const column = (name) => curves.points.map((point) => Number(point[name]));

// Demand holds up to a limit price and supply from it, so their steps turn on opposite sides.
const curve = (label, token, align) => ({
  label: label + least,
  stroke: colour(token),
  width: 2,
  dash: curves.at_least ? [7, 5] : undefined,
  paths: uPlot.paths.stepped({ align }),
  points: { show: false },
  value: (_, contracts) => (contracts === null ? "–" : count(contracts)),
});

function write(plot, text, x, y, token) {
  const { ctx, bbox } = plot;
  ctx.font = `600 ${12 * devicePixelRatio}px ${getComputedStyle(document.body).fontFamily}`;
  const half = ctx.measureText(text).width / 2;
  Object.assign(ctx, { textAlign: "center", textBaseline: "bottom", fillStyle: colour(token)() });
  ctx.fillText(text, Math.min(Math.max(x, bbox.left + half), bbox.left + bbox.width - half), y);
}

function drawCollar(plot) {
  const { ctx, bbox } = plot;
  const [low, high] = [curves.collar_low, curves.collar_high].map((price) =>
    plot.valToPos(Number(price), "x", true),
  );
  ctx.save();
  ctx.fillStyle = colour("accent-soft")();
  ctx.fillRect(low - 1, bbox.top, high - low + 2, bbox.height);
  const label = `Collar ${curves.collar_low} to ${curves.collar_high}`;
  write(plot, label, (low + high) / 2, bbox.top - 4 * devicePixelRatio, "accent");
  ctx.restore();
}

function drawOpening(plot) {
  if (curves.price === null) return;
  const { ctx } = plot;
  const x = plot.valToPos(Number(curves.price), "x", true);
  const y = plot.valToPos(curves.quantity, "y", true);
  ctx.save();
  write(plot, `${count(curves.quantity)} at ${curves.price}`, x, y - 9 * devicePixelRatio, "text");
  ctx.beginPath();
  ctx.arc(x, y, 4.5 * devicePixelRatio, 0, 2 * Math.PI);
  ctx.fill();
  ctx.restore();
}

const price = (value) => value.toFixed(2);
const wholeSteps = (unit) =>
  [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8].flatMap((n) => [n, 2 * n, 5 * n]).map((n) => n / unit);

chart(
  document.getElementById("curves"),
  {
    height: 280,
    padding: [22, 20, 0, 0],
    cursor: { drag: { x: false, y: false }, y: false },
    scales: { x: { time: false }, y: { range: (_, __, most) => [0, Math.max(most, 1) * 1.2] } },
    axes: [
      axis({ label: "Price", incrs: wholeSteps(100), values: (_, ticks) => ticks.map(price) }),
      axis({ label: "Contracts", incrs: wholeSteps(1) }),
    ],
    series: [
      { label: "Price", value: (_, value) => (value === null ? "–" : price(value)) },
      curve("To buy", "buy", -1),
      curve("To sell", "sell", 1),
    ],
    hooks: { drawClear: [drawCollar], draw: [drawOpening] },
  },
  [column("price"), column("demand"), column("supply")],
);
