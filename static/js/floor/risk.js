// A firm's risk limits and its kill switch.

import { html, useEffect, useState } from "../../vendor/preact.js";
import { post } from "../lib/api.js";
import { count } from "../lib/format.js";
import { useLoaded } from "../lib/hooks.js";
import { NoFirm, mount, setup } from "./desk.js";
import { loadRisk, lockoutSentence, useFirmEvents } from "./firm.js";
import { LimitsForm, MEASURES, periodName } from "./risk-limits.js";
import { Dialog, Empty, Outcome, Send } from "./widgets.js";
import { sentence } from "./words.js";

// Use over a rolling interval falls with no event to say so.
const REFRESH_MS = { chosen: 2_000, others: 15_000 };

function useRefreshed(key, load, periodMs) {
  const loaded = useLoaded(key, load);
  useEffect(() => {
    const timer = setInterval(() => document.hidden || loaded.refresh(), periodMs);
    return () => clearInterval(timer);
  }, []);
  return loaded;
}

function State({ risk }) {
  if (!risk) return html`<span class="badge">Unknown</span>`;
  if (risk.locked_out) return html`<span class="badge bad">Locked out</span>`;
  if (lockoutSentence(risk)) return html`<span class="badge warn">Locked out of some series</span>`;
  return html`<span class="badge good">Trading</span>`;
}

function Usage({ limits, isLockedOut }) {
  if (!limits.length) {
    return html`<${Empty} title="No limits in this class">Add one below.<//>`;
  }
  return html`<div class="table-wrap live-data" role="region" aria-label="Use of limits" tabindex="0">
    <table class="stacked">
      <thead>
        <tr>
          <th scope="col">Measure</th><th scope="col">Over</th>
          <th scope="col" class="num">Used</th><th scope="col" class="num">Limit</th>
          <th scope="col">Share used</th>
        </tr>
      </thead>
      <tbody>
        ${limits.map(({ measure, limit, interval_ms, used }) => {
          const unit = measure === "notional" ? "$" : "";
          return html`<tr>
            <th scope="row">${MEASURES[measure]}</th>
            <td>${periodName(interval_ms)}</td>
            <td class="num" data-head="Used">${unit}${count(used)}</td>
            <td class="num" data-head="Limit">${unit}${count(limit)}</td>
            <td class="nowrap">
              <progress class=${used >= 0.8 * limit ? "near" : null} max=${limit} value=${used}
                aria-label="Share used"></progress>
              ${Math.floor((100 * used) / limit)}%
              ${used > limit && !isLockedOut && html` <span class="bad">Trips at the next fill</span>`}
            </td>
          </tr>`;
        })}
      </tbody>
    </table>
  </div>`;
}

const classesIn = (events) => [...new Set(events.map((event) => event.class))].join(", ");

/** Sends to one class, or with no `symbol` to all. Neither route minds being sent twice. */
async function sendToClasses(route, efid, symbol, describe) {
  try {
    const { events } = await post(`/api/v1/${route}/`, { efid, class: symbol });
    const rejected = events.find((event) => event.type === "rejected");
    return rejected ? { tone: "bad", text: sentence(rejected) } : describe(events);
  } catch (error) {
    return { tone: "bad", text: `Not confirmed: ${error.message}` };
  }
}

const kill = (efid, symbol) =>
  sendToClasses("kill-switch", efid, symbol, (events) => {
    const ends = events.filter((event) => event.type === "mass_canceled");
    const cancelled = count(ends.reduce((sum, event) => sum + event.count, 0));
    const text = `${efid} is locked out of ${classesIn(ends)}. Orders and quote sides cancelled: ${cancelled}.`;
    return { tone: "warn", text };
  });

const reset = (efid, symbol) =>
  sendToClasses("risk-reset", efid, symbol, (events) => {
    const resets = events.filter((event) => event.type === "risk_was_reset");
    return {
      tone: "good",
      text: `${efid} may trade ${classesIn(resets)}, with its counts at zero.`,
    };
  });

function KillSwitch({ symbol, efid, onOutcome }) {
  const [asked, setAsked] = useState(null);
  async function confirm() {
    setAsked(null);
    onOutcome(await kill(efid, asked.symbol));
  }
  return html`<section class="card stack kill-switch" aria-labelledby="kill-title">
    <h2 id="kill-title">Kill switch</h2>
    <p class="muted">
      Cancels all of ${efid}'s orders and quotes, and rejects new ones until you reset the class.
    </p>
    <div class="row">
      <button type="button" class="danger" onClick=${() => setAsked({ symbol })}>
        Kill in ${symbol}
      </button>
      <button type="button" class="primary danger" onClick=${() => setAsked({})}>
        Kill in all classes
      </button>
    </div>
    ${
      asked &&
      html`<${Dialog} title="Stop ${efid} trading in ${asked.symbol ?? "every class"}?"
      onSubmit=${confirm} onClose=${() => setAsked(null)}>
      <p>Every order and quote is cancelled at once. A reset does not bring them back.</p>
      <div class="row">
        <button type="button" class="push" onClick=${() => setAsked(null)}>Keep trading</button>
        <${Send} tone="danger">Cancel all and lock out<//>
      </div>
    <//>`
    }
  </section>`;
}

function Classes({ symbol, risks, onClass, onReset }) {
  return html`<section class="card flush" aria-labelledby="classes-title">
    <div class="card-head">
      <h2 id="classes-title">Every class</h2>
      <button type="button" class="small push" onClick=${onReset}>Reset all</button>
    </div>
    <table>
      <thead>
        <tr><th scope="col">Class</th><th scope="col">State</th><th scope="col" class="num">Limits</th></tr>
      </thead>
      <tbody>
        ${setup.classes.map(
          (each) => html`<tr>
            <th scope="row">
              <button type="button" class="link" aria-current=${each === symbol}
                onClick=${() => onClass(each)}>${each}</button>
            </th>
            <td><${State} risk=${risks[each]} /></td>
            <td class="num">${count(risks[each]?.limits.length)}</td>
          </tr>`,
        )}
      </tbody>
    </table>
  </section>`;
}

/** One at a time: a browser has few connections, and the kill switch must never wait for one. */
async function loadEveryClass(efid) {
  const risks = {};
  for (const each of setup.classes) risks[each] = await loadRisk(each, efid).catch(() => null);
  return risks;
}

function FirmRisk({ symbol, efid, onClass }) {
  const chosen = useRefreshed(symbol, () => loadRisk(symbol, efid), REFRESH_MS.chosen);
  const others = useRefreshed(efid, () => loadEveryClass(efid), REFRESH_MS.others);
  useFirmEvents(symbol, efid, chosen.refresh);
  const [outcome, setOutcome] = useState(null);
  const risk = chosen.value;
  const lockout = lockoutSentence(risk);

  function onOutcome(next) {
    setOutcome(next);
    chosen.refresh();
    others.refresh();
  }
  const resetIn = (where) => async () => onOutcome(await reset(efid, where));

  return html`<div class="with-aside">
    <div class="stack">
      <${Outcome} outcome=${outcome} />
      <section class="card flush" aria-labelledby="state-title">
        <div class="card-head">
          <h2 id="state-title">${efid} in ${symbol}</h2>
          <${State} risk=${risk} />
          <button type="button" class="push ${lockout ? "primary" : ""}"
            onClick=${resetIn(symbol)}>Reset ${symbol}</button>
        </div>
        ${chosen.error && html`<p class="notice bad" role="alert">${chosen.error.message}</p>`}
        ${lockout && html`<p class="notice bad">${lockout}</p>`}
        ${risk && html`<${Usage} limits=${risk.limits} isLockedOut=${risk.locked_out} />`}
      </section>
      ${risk && html`<${LimitsForm} symbol=${symbol} efid=${efid} limits=${risk.limits} />`}
    </div>
    <div class="stack">
      <${KillSwitch} symbol=${symbol} efid=${efid} onOutcome=${onOutcome} />
      <${Classes} symbol=${symbol} risks=${{ ...others.value, [symbol]: risk }} onClass=${onClass}
        onReset=${resetIn()} />
    </div>
  </div>`;
}

mount(
  ({ choosers, ...desk }) => html`
    <div class="toolbar">${choosers.optionClass} ${choosers.firm}</div>
    ${desk.efid ? html`<${FirmRisk} ...${desk} />` : html`<div class="card"><${NoFirm} /></div>`}
  `,
);
