// How much of the class is open, and what staff can do to all of it.

import { html } from "../../vendor/preact.js";
import { count } from "../lib/format.js";
import { isTrading, symbol } from "./class-state.js";

/** What the class is waiting for, and so what staff should expect next. */
function standing(status) {
  if (!status) return "";
  if (status.halt_reason === "outage") return "Halted after an outage. Resume it once market makers are quoting again.";
  if (status.halted) return "Halted. Orders queue until the class is resumed.";
  if (status.session === "closed") return "The class is closed.";
  if (status.session.endsWith("queuing")) return "Queuing Period: nothing opens until the trigger.";
  if (status.queuing_count <= status.halted_count) return "";
  return "Each queuing series opens as soon as it passes the width check.";
}

export function Summary({ status, urls, act, outcome }) {
  const { series_count: all, open_count: open, queuing_count: queuing, halted_count: halted } = status ?? {};
  const send = (action, question) => () => act(urls.act, { action }, question);
  const compel = `Open all ${count(queuing)} queuing ${symbol} series${halted ? ", halted ones too," : ""} without a trade, whatever their markets?`;
  return html`
    <section class="card summary" aria-label="Progress of the opening">
      <dl class="live-data">
        <div>
          <dt>Open</dt>
          <dd><span id="open-count">${count(open)}</span> <small>of ${count(all)}</small></dd>
        </div>
        <div><dt>Queuing</dt><dd id="queuing-count" class=${queuing ? "warn" : ""}>${count(queuing)}</dd></div>
        <div><dt>Halted</dt><dd id="halted-count" class=${halted ? "bad" : ""}>${count(halted)}</dd></div>
      </dl>
      <div class="row push">
        ${urls.replay && html`<button class="primary" onClick=${() => act(urls.replay, {})}>Replay the opening</button>`}
        <button disabled=${!isTrading(status) || !queuing} onClick=${send("compel_open", compel)}>Compel all</button>
        <button disabled=${!status?.halted && !halted} onClick=${send("resume")}>Resume all</button>
        <button class="danger" disabled=${!status || status.halted}
          onClick=${send("halt", `Halt every ${symbol} series?`)}>Halt all</button>
      </div>
      <progress aria-label="Series open" max=${all || 1} value=${open ?? 0}></progress>
      <p class="outcome ${outcome?.tone ?? "muted"}" role="status">${outcome?.message ?? standing(status)}</p>
    </section>`;
}
