// The monitor's width and collar form: a preview while staff type, and a save without leaving the
// page. The server draws the form, as it does on the settings page.

import { get, pageData, post } from "../lib/api.js";
import { cents, count } from "../lib/format.js";
import { poll } from "./poll.js";
import { numberRows } from "./rows.js";

const TABLES = ["max_composite_width", "opening_collar"];
const TYPING_PAUSE_MS = 250;
const { urls } = pageData("monitor-data");
const form = document.getElementById("opening-tables");
const part = (name) => form.querySelector(`[data-part=${name}]`);

let edited = false;
let saving = false;
let keystrokes = 0;
let typingTimer = null;
let published = null;
let beforeTrigger = false;
let afterSave = () => {};

export function onSaved(listener) {
  afterSave = listener;
}

/** Shows a colleague's change at once, unless that would take away something being typed. */
export async function followSettings({ settings, session }) {
  beforeTrigger = session.endsWith("queuing");
  const tables = JSON.stringify(TABLES.map((name) => settings[name]));
  if (tables === published) return;
  published = tables;
  if (tables === JSON.stringify(pageData("saved-tables")) || saving) return;
  if (edited) part("overtaken").hidden = false;
  else await reload();
}

/** Marks the row of each table that applies to a Composite Bid, or none for null. */
export function pointAtBid(bid) {
  for (const table of form.querySelectorAll("[data-rows] ol")) {
    const rows = [...table.children];
    const starts = (row) => cents(row.querySelector("input").value) ?? Infinity;
    const applies = bid && rows.findLast((row) => starts(row) <= cents(bid));
    for (const row of rows) row.classList.toggle("applies", row === applies);
  }
}

function draw(answer) {
  // The server's own template, in which everything that was typed is escaped.
  form.innerHTML = answer.html;
  edited = answer.edited;
  keystrokes += 1;
  numberRows(form);
  previewNow();
}

function say(tone, text) {
  part("preview").className = `notice ${tone}`;
  if (part("preview").textContent !== text) part("preview").textContent = text;
}

async function reload() {
  const asked = keystrokes;
  try {
    const answer = await get(urls.tables);
    if (asked === keystrokes) draw(answer);
  } catch (error) {
    say("bad", error.message);
  }
}

function showFaults(faults) {
  for (const name of TABLES) {
    const field = form.querySelectorAll(".table-pair > .field")[TABLES.indexOf(name)];
    field.querySelector(".errorlist")?.remove();
    if (!faults[name]) continue;
    const fault = Object.assign(document.createElement("p"), { className: "errorlist" });
    fault.textContent = faults[name];
    field.append(fault);
  }
  numberRows(form);
}

// The market moves while staff think, so the preview is asked for again until they save.
const previewNow = poll(
  async () => {
    if (!edited || saving) return;
    const asked = keystrokes;
    try {
      const { faults, changed, queuing, would_open } = await post(urls.preview, new FormData(form));
      if (asked !== keystrokes) return;
      showFaults(faults);
      if (Object.keys(faults).length) say("bad", faults.__all__ ?? "This cannot be saved as it stands.");
      else if (!changed) say("", "These are the tables in force.");
      else if (!queuing) say("", "No series is queuing, so this edit would open none now.");
      else {
        const opens = `${count(would_open)} of ${count(queuing)} queuing series`;
        say(would_open ? "good" : "warn", `This edit would open ${opens}${beforeTrigger ? " at the trigger" : ""}.`);
      }
    } catch (error) {
      say("bad", `No preview. ${error.message}`);
    }
  },
  { periodMs: 3_000, atOnce: false },
);

form.addEventListener("input", ({ target }) => {
  edited = true;
  if (target.name === "reason") return;
  keystrokes += 1;
  clearTimeout(typingTimer);
  typingTimer = setTimeout(previewNow, TYPING_PAUSE_MS);
});

form.addEventListener("reset", (event) => {
  event.preventDefault();
  reload();
});

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (saving) return;
  saving = true;
  try {
    const answer = await post(urls.tables, new FormData(form));
    saving = false;
    draw(answer);
    (form.querySelector("[aria-invalid=true], [role=alert]") ?? part("save")).focus();
    afterSave();
  } catch (error) {
    saving = false;
    say("bad", `${error.message} What you typed is kept: save again.`);
  }
});
