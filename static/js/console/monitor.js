// The opening monitor. Counts come from the class's status stream. The queuing series are asked
// for a page at a time, so the browser's work does not grow with the class.

import { html, render, useEffect, useRef, useState } from "../../vendor/preact.js";
import { get, pageData, post } from "../lib/api.js";
import { count, expiryLabel } from "../lib/format.js";
import { setExchangeClock, subscribe } from "../lib/socket.js";
import { symbol } from "./class-state.js";
import { CONDITIONS, QueueTable } from "./monitor-queue.js";
import { Summary } from "./monitor-summary.js";
import { followSettings, onSaved } from "./monitor-tables.js";
import { poll } from "./poll.js";

const { urls, pageSize } = pageData("monitor-data");
const OUTCOME_SHOWN_MS = 15_000;
const NO_FILTER = { condition: "", expiry: "", search: "", offset: 0 };

/** The page of queuing series that `filter` picks, kept current, and a way to ask again now. */
function useQueue(filter) {
  const [queue, setQueue] = useState(null);
  const [fault, setFault] = useState(null);
  const latest = useRef();
  latest.current = filter;
  const [askNow] = useState(() =>
    poll(
      async () => {
        const asked = latest.current;
        try {
          const answer = await get(urls.queue, asked);
          setExchangeClock(answer.now_ms);
          if (asked === latest.current) setQueue({ ...answer, filter: asked });
          setFault(null);
        } catch (error) {
          setFault(error.message);
        }
      },
      { periodMs: 1_000, atOnce: false },
    ),
  );
  useEffect(() => void askNow(), [filter]);
  return { queue, fault, askNow };
}

function Filters({ filter, counts, expiries, onChange }) {
  const all = Object.values(counts).reduce((sum, number) => sum + number, 0);
  const choices = [["", "All"], ...Object.entries(CONDITIONS).map(([name, c]) => [name, c.label])];
  const set = (name) => (event) => onChange({ ...filter, [name]: event.target.value, offset: 0 });
  return html`
    <div class="segmented" role="radiogroup" aria-label="Why it is queuing">
      ${choices.map(
        ([value, label]) => html`
          <label>
            <input type="radio" name="condition" value=${value}
              checked=${filter.condition === value} onChange=${set("condition")} />
            ${label} <span class="tally">${count(value ? (counts[value] ?? 0) : all)}</span>
          </label>`,
      )}
    </div>
    <select class="push" aria-label="Expiry" value=${filter.expiry} onChange=${set("expiry")}>
      <option value="">Every expiry</option>
      ${expiries.map((expiry) => html`<option value=${expiry}>${expiryLabel(expiry)}</option>`)}
    </select>
    <input type="search" aria-label="Strike or symbol" placeholder="Strike or symbol" size="14"
      maxlength="40" value=${filter.search} onInput=${set("search")} />`;
}

function Pager({ queue, filter, onChange }) {
  const { offset, total, rows } = queue;
  const go = (to) => () => onChange({ ...filter, offset: to });
  return html`
    <div class="pager">
      <span class="muted">${count(offset + 1)} to ${count(offset + rows.length)} of ${count(total)}</span>
      <button class="small push" disabled=${!offset} onClick=${go(Math.max(0, offset - pageSize))}>Previous</button>
      <button class="small" disabled=${offset + pageSize >= total} onClick=${go(offset + pageSize)}>Next</button>
    </div>`;
}

function Nothing({ status, filtered, onClear }) {
  if (!status) return html`<div class="empty">Asking the book…</div>`;
  const say = (title, next) => html`<div class="empty"><strong>${title}</strong>${next}</div>`;
  if (!status.series_count) {
    return say("No series are listed", html`<a href=${urls.list}>List series</a> to open.`);
  }
  if (status.session === "closed") {
    return say("The class is closed", html`Series appear here once its <a href=${urls.session}>session</a> is queuing.`);
  }
  if (filtered && status.queuing_count) {
    return say("No queuing series matches", html`<button class="small" onClick=${onClear}>Show all</button>`);
  }
  if (status.queuing_count) return html`<div class="empty">Asking the book…</div>`;
  return say("Every series is open", "One that is halted, or listed too wide to open, will appear here.");
}

function Monitor() {
  const [status, setStatus] = useState(null);
  const [filter, setFilter] = useState(NO_FILTER);
  const [outcome, setOutcome] = useState(null);
  const { queue, fault, askNow } = useQueue(filter);

  useEffect(() => {
    const receive = (next) => {
      setStatus(next);
      followSettings(next);
    };
    onSaved(askNow);
    return subscribe({ stream: "status", class: symbol }, { snapshot: receive, update: receive });
  }, []);

  // A long queue is polled slowly, and would still be on show well after the trigger emptied it.
  useEffect(() => void (status && askNow()), [status?.session, status?.halted]);

  useEffect(() => {
    const timer = setTimeout(() => setOutcome(null), OUTCOME_SHOWN_MS);
    return () => clearTimeout(timer);
  }, [outcome]);

  async function act(url, fields, question) {
    if (question && !confirm(question)) return;
    const body = new FormData();
    for (const [name, value] of Object.entries(fields)) body.set(name, value);
    try {
      const { done, message } = await post(url, body);
      setOutcome({ tone: done ? "muted" : "bad", message });
    } catch (error) {
      const unknown = error.outcomeUnknown ? " It may have taken effect: check the figures." : "";
      setOutcome({ tone: "bad", message: error.message + unknown });
    }
    askNow();
  }

  const filtered = Boolean(filter.condition || filter.expiry || filter.search);
  const nothing = html`<${Nothing} status=${status} filtered=${filtered} onClear=${() => setFilter(NO_FILTER)} />`;
  return html`
    <${Summary} status=${status} urls=${urls} act=${act} outcome=${outcome} />
    <section class="card flush queue" aria-label="Series still queuing">
      <div class="card-head">
        <${Filters} filter=${filter} counts=${queue?.counts ?? {}} expiries=${status?.expiries ?? []} onChange=${setFilter} />
      </div>
      ${fault && html`<div class="notice bad" role="alert">These figures are stale. ${fault}</div>`}
      <${QueueTable} queue=${queue} status=${status} urls=${urls} act=${act} nothing=${nothing} />
      ${queue?.total > pageSize && html`<${Pager} queue=${queue} filter=${filter} onChange=${setFilter} />`}
    </section>`;
}

render(html`<${Monitor} />`, document.getElementById("monitor"));
