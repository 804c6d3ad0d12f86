// Editing a firm's risk limits in a class, as rows.

import { html, useEffect, useState } from "../../vendor/preact.js";
import { count } from "../lib/format.js";
import { useSender } from "./sender.js";
import { Input, Outcome, Select, Send, submitting, wholeNumber } from "./widgets.js";

const MOST_LIMITS = 12;
const DAY_MS = 86_400_000;

export const MEASURES = { contracts: "Contracts", notional: "Notional", executions: "Executions" };

export const periodName = (intervalMs) =>
  intervalMs ? `Any ${count(intervalMs / 1000)} s` : "The trading day";

const asRow = ({ measure, limit, interval_ms }) => ({
  measure,
  limit: String(limit),
  seconds: interval_ms ? String(interval_ms / 1000) : "",
});

function readRow({ measure, limit, seconds }) {
  const value = { measure, limit: wholeNumber(limit) };
  const faults = {};
  if (!value.limit) faults.limit = "Enter a whole number above zero.";
  if (seconds.trim()) {
    value.interval_ms = /^\d*\.?\d{1,3}$/.test(seconds.trim()) && Math.round(seconds * 1000);
    if (!value.interval_ms || value.interval_ms > DAY_MS) {
      faults.seconds = "Enter 0.001 to 86400, or nothing for the day.";
    }
  }
  return { value, faults };
}

export function LimitsForm({ symbol, efid, limits }) {
  // The rows follow the exchange, except from an edit until it is in force.
  const [edited, setEdited] = useState(null);
  const [isChecked, setChecked] = useState(false);
  const sender = useSender(symbol);
  const inForce = limits.map(asRow);
  const rows = edited ?? inForce;
  const read = rows.map(readRow);
  useEffect(() => {
    if (JSON.stringify(read.map((row) => asRow(row.value))) === JSON.stringify(inForce)) {
      setEdited(null);
    }
  }, [JSON.stringify(inForce)]);

  function edit(next) {
    setEdited(next);
    sender.setOutcome(null);
  }

  async function save() {
    const isFaulty = read.some(({ faults }) => Object.keys(faults).length);
    setChecked(isFaulty);
    if (isFaulty) return;
    await sender.send(
      () => ({ type: "risk_limits", class: symbol, efid, limits: read.map((row) => row.value) }),
      () => ({ text: rows.length ? "The limits are in force." : "There are now no limits." }),
    );
  }

  const bind = (at, name) => ({
    value: rows[at][name],
    error: isChecked && read[at].faults[name],
    onChange: (value) => edit(rows.with(at, { ...rows[at], [name]: value })),
  });

  return html`<form class="card stack" aria-labelledby="limits-title" novalidate
    onSubmit=${submitting(save)}>
    <h2 id="limits-title">Set limits</h2>
    <p class="muted">
      When a count goes above its limit, the order that took it there finishes. Then all of
      ${" "}${efid}'s orders and quotes in ${symbol} are cancelled, and new ones are rejected until a
      reset. Notional is premium in dollars.
    </p>
    ${rows.map(
      (_, at) => html`<div class="limit-row" role="group" aria-label="Limit ${at + 1}">
        <${Select} label="Measure" options=${MEASURES} ...${bind(at, "measure")} />
        <${Input} label="At most" inputmode="numeric" ...${bind(at, "limit")} />
        <${Input} label="In any (seconds)" inputmode="decimal" placeholder="The trading day"
          ...${bind(at, "seconds")} />
        <button type="button" class="quiet" onClick=${() => edit(rows.toSpliced(at, 1))}>
          Remove
        </button>
      </div>`,
    )}
    <div class="row">
      <button type="button" disabled=${rows.length >= MOST_LIMITS}
        onClick=${() => edit([...rows, { measure: "contracts", limit: "", seconds: "" }])}>
        Add a limit
      </button>
      <${Send} busy=${sender.busy} disabled=${!edited}>Save limits<//>
    </div>
    <${Outcome} outcome=${sender.outcome} />
  </form>`;
}
