// A study's page: its progress until it ends, and then its charts.

import { poll } from "../console/poll.js";
import { pageData } from "../lib/api.js";
import { axis, chart, colour, uPlot } from "../lib/chart.js";
import { count } from "../lib/format.js";

async function followProgress() {
  const response = await fetch(location.href).catch(() => null);
  if (!response?.ok) return;
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const now = page.getElementById("progress-now");
  if (now) document.getElementById("progress-now").replaceChildren(...now.childNodes);
  else location.reload();
}

const run = (label, token, options) => ({
  label,
  stroke: colour(token),
  paths: uPlot.paths.stepped({ align: 1 }),
  points: { show: false },
  value: (_, total) => (total === null ? "–" : count(total)),
  ...options,
});

/** Both runs' running totals. `describe` puts a time into words. */
function draw(id, curve, { x, y, describe }) {
  const element = document.getElementById(id);
  if (!element) return;
  const whole = (_, ticks) => ticks.map((tick) => (Number.isInteger(tick) ? count(tick) : ""));
  chart(
    element,
    {
      height: 220,
      padding: [8, 28, 0, 0],
      cursor: { drag: { x: false, y: false }, y: false },
      scales: { x: { time: false }, y: { range: (_, __, most) => [0, Math.max(most, 1) * 1.05] } },
      axes: [
        axis({ label: x, space: 90, values: (_, ticks) => ticks.map(describe) }),
        axis({ label: y, size: 60, values: whole }),
      ],
      series: [
        { label: "At", value: (_, ms) => (ms === null ? "–" : describe(ms)) },
        run("As recorded", "muted", { width: 2, dash: [5, 4] }),
        run("What if", "accent", { width: 2 }),
      ],
    },
    [curve.ms, curve.baseline, curve.what_if],
  );
}

function clock(spanMs) {
  const hasDays = spanMs > 86_400_000;
  const format = new Intl.DateTimeFormat("en-GB", {
    timeZone: "America/New_York",
    hour: "2-digit",
    minute: "2-digit",
    ...(hasDays ? { day: "numeric", month: "short" } : { second: "2-digit" }),
    ...(spanMs < 10_000 && { fractionalSecondDigits: 3 }),
  });
  return (ms) => format.format(ms);
}

if (document.getElementById("progress")) poll(followProgress, { periodMs: 500, atOnce: false });

if (document.getElementById("curves-data")) {
  const { contracts_by_time: traded, opened_by_wait: opened } = pageData("curves-data");
  const describe = clock(traded.ms.at(-1) - traded.ms[0]);
  draw("contracts-by-time", traded, { x: "New York time", y: "Contracts", describe });
  draw("opened-by-wait", opened, {
    x: "Time since the trigger",
    y: "Series open",
    describe: (ms) => `${Number((ms / 1000).toFixed(3))} s`,
  });
}
