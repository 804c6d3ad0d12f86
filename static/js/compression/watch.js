// Shows the page afresh when a round moves on. Each `data-watch` sums up what it depends on, so a
// chosen file or a list of faults stays put until something has really changed.

import { poll } from "../console/poll.js";
import "./countdown.js";

const summary = (page) =>
  [...page.querySelectorAll("[data-watch]")].map((element) => element.dataset.watch).join("|");
const shown = summary(document);
const badge = document.getElementById("feed-state");

function setLive(isLive) {
  badge.hidden = false;
  badge.className = `badge dot ${isLive ? "good" : "bad"}`;
  const label = isLive ? "Live" : "Stale";
  if (badge.textContent !== label) badge.textContent = label;
  document.body.dataset.feed = label.toLowerCase();
}

// A form on its way out must not be cut off by a reload.
let isLeaving = false;
addEventListener("submit", (event) => (isLeaving = !event.defaultPrevented));
addEventListener("pageshow", () => (isLeaving = false));

async function check() {
  if (isLeaving) return;
  try {
    const response = await fetch(location.href, { signal: AbortSignal.timeout(10_000) });
    setLive(response.ok && !response.redirected);
    if (!response.ok || response.redirected) return;
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    // Not reload(), which would post a refused file again.
    if (summary(page) !== shown && !isLeaving) location.replace(location.pathname + location.search);
  } catch {
    setLive(false);
  }
}

if (shown) {
  setLive(true);
  poll(check, { periodMs: 1_000, atOnce: false });
}
