// One expiry's volatility smile: the good quotes as a line, and the modelled series as marks on it.

import { pageData } from "../lib/api.js";
import { axis, chart, colour } from "../lib/chart.js";

const { quoted, modelled } = pageData("smile-data");
const strikes = [...new Set([...quoted, ...modelled].map(([strike]) => strike))].sort((a, b) => a - b);
const column = (points) => {
  const byStrike = new Map(points);
  return strikes.map((strike) => byStrike.get(strike) ?? null);
};
const value = (_, volatility) => (volatility == null ? "–" : `${volatility.toFixed(2)}%`);

chart(
  document.getElementById("smile"),
  {
    height: 300,
    scales: { x: { time: false } },
    axes: [
      axis({ size: 30 }),
      axis({ values: (_, ticks) => ticks.map((tick) => `${tick}%`) }),
    ],
    series: [
      { label: "Strike" },
      {
        label: "Good quotes",
        value,
        stroke: colour("accent"),
        width: 1.5,
        spanGaps: true,
        points: { show: true, size: 4, fill: colour("accent") },
      },
      {
        label: "Modelled",
        value,
        stroke: colour("warn"),
        paths: () => null,
        points: { show: true, size: 11, width: 2, fill: colour("warn-soft") },
      },
    ],
  },
  [strikes, column(quoted), column(modelled)],
);
