// A study's page: its progress until it ends, and then its charts.

import { poll } from "../console/poll.js";
import { pageData } from "../lib/api.js";
import { drawSteps, line } from "./steps.js";

async function followProgress() {
  const response = await fetch(location.href).catch(() => null);
  if (!response?.ok) return;
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const now = page.getElementById("progress-now");
  if (now) document.getElementById("progress-now").replaceChildren(...now.childNodes);
  else location.reload();
}

function drawRuns(id, curve, x, y) {
  const element = document.getElementById(id);
  const lines = [line("As recorded", "muted", { dashed: true }), line("What if", "accent")];
  const options = { height: 230, x: { unit: 1, space: 90, ...x }, y, lines };
  if (element) drawSteps(element, options, [curve.ms, curve.baseline, curve.what_if]);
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
  drawRuns("contracts-by-time", traded, { label: "New York time", describe }, "Contracts");
  const wait = { label: "Time since the trigger", describe: (ms) => `${ms / 1000} s` };
  drawRuns("opened-by-wait", opened, wait, "Series open");
}
