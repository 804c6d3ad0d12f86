// Keeps each `data-refresh` region of a page current, by fetching the page again and patching the
// region in place. One with `data-refresh="hold"` has rows that move, and waits while it is used.

import { poll } from "./poll.js";

const regions = () => [...document.querySelectorAll("[data-refresh]")];
const badge = document.getElementById("refresh-state");
const hasSocket = document.getElementById("class-state") !== null;

function patch(old, fresh) {
  if (old.nodeName !== fresh.nodeName) return old.replaceWith(fresh);
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  if (old.name === "csrfmiddlewaretoken" || old.isEqualNode(fresh)) return;
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  const [olds, freshes] = [[...old.childNodes], [...fresh.childNodes]];
  olds.forEach((child, index) => (freshes[index] ? patch(child, freshes[index]) : child.remove()));
  old.append(...freshes.slice(olds.length));
}

function show(label, tone) {
  if (badge.textContent !== label) badge.textContent = label;
  badge.className = `badge dot ${tone}`;
  badge.hidden = hasSocket && tone === "good";
  if (!hasSocket) document.body.dataset.feed = tone === "bad" ? "stale" : "live";
}

const inUse = (region) =>
  region.dataset.refresh === "hold" &&
  (region.querySelector("tbody :focus-visible") ||
    (matchMedia("(hover: hover)").matches && region.querySelector("tbody:hover")));

async function refresh() {
  let page;
  try {
    const response = await fetch(location.href, {
      signal: AbortSignal.timeout(10_000),
    });
    if (response.ok) page = new DOMParser().parseFromString(await response.text(), "text/html");
  } catch {
    // Shown as stale below, like any other answer that is not the page.
  }
  if (!regions().every((region) => page?.getElementById(region.id))) return show("Stale", "bad");
  const idle = regions().filter((region) => !inUse(region));
  for (const region of idle) patch(region, page.getElementById(region.id));
  if (idle.length < regions().length) show("Paused while you point", "warn");
  else show("Live", "good");
}

if (regions().length) {
  show("Live", "good");
  poll(refresh, { periodMs: 2_000, atOnce: false });
}
