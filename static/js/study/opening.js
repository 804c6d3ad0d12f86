// An opening's supply and demand curves, over the collar.

import { pageData } from "../lib/api.js";
import { colour } from "../lib/chart.js";
import { count } from "../lib/format.js";
import { drawSteps, line } from "./steps.js";

const curves = pageData("curves-data");
const least = curves.at_least ? ", at least" : "";
const column = (name) => curves.points.map((point) => Number(point[name]));

function write(plot, text, x, y, token) {
  const { ctx, bbox } = plot;
  ctx.font = `600 ${12 * devicePixelRatio}px ${getComputedStyle(document.body).fontFamily}`;
  const half = ctx.measureText(text).width / 2;
  Object.assign(ctx, { textAlign: "center", textBaseline: "bottom", fillStyle: colour(token)() });
  const inside = Math.min(Math.max(x, bbox.left + half), bbox.left + bbox.width - half);
  // An outline keeps it legible where a curve runs behind it.
  Object.assign(ctx, { lineWidth: 4 * devicePixelRatio, lineJoin: "round" });
  ctx.strokeStyle = colour("surface")();
  ctx.setLineDash([]);
  ctx.strokeText(text, inside, y);
  ctx.fillText(text, inside, y);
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

drawSteps(
  document.getElementById("curves"),
  {
    height: 280,
    x: { label: "Price", unit: 0.01, describe: (price) => price.toFixed(2) },
    y: "Contracts",
    lines: [
      // Demand holds up to a limit price, and supply from it.
      line(`To buy${least}`, "buy", { align: -1, dashed: curves.at_least }),
      line(`To sell${least}`, "sell", { dashed: curves.at_least }),
    ],
    hooks: { drawClear: [drawCollar], draw: [drawOpening] },
  },
  [column("price"), column("demand"), column("supply")],
);
