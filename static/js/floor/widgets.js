// Small parts that the floor's pages are built from.

import { html, useId, useLayoutEffect, useRef, useState } from "../../vendor/preact.js";
import { cents, clock, count, price } from "../lib/format.js";
import { useSteadyRows } from "../lib/hooks.js";
import { stepPrice } from "./market.js";
import { sideName } from "./words.js";

const ROWS_A_STEP = 200;

export const Empty = ({ title, children }) =>
  html`<div class="empty"><strong>${title}</strong>${children}</div>`;

export const Side = ({ side }) => html`<span class="side ${side}">${sideName(side)}</span>`;

/** The link to the rule's arithmetic for an event or a record. */
export const Why = ({ of }) =>
  of.entry != null &&
  html`<a class="why" href="/explain/${of.class}/${of.entry}/${of.index}/" target="_blank">Why?</a>`;

/** What became of the last thing sent: `{tone, text, event?}`. `timed` says when, too. */
export const Outcome = ({ outcome, timed }) =>
  html`<div class="outcome" role="status">
    ${
      outcome &&
      html`<div class="notice ${outcome.tone}">
      ${timed && html`<span class="muted">${clock(outcome.at_ms)} </span>`}
      ${outcome.text} ${outcome.event && html`<${Why} of=${outcome.event} />`}
    </div>`
    }
  </div>`;

/** `children` is a function of the attributes that tie the control to its label and error. */
export function Field({ label, error, inline, children }) {
  const id = useId();
  const faulty = error && { "aria-invalid": "true", "aria-describedby": `${id}-error` };
  return html`<div class=${inline ? "field inline" : "field"}>
    <label for=${id}>${label}</label>
    ${children({ id, ...faulty })} ${error && html`<p class="error" id="${id}-error">${error}</p>`}
  </div>`;
}

/** `options` is an object or a list of pairs, from value to words. */
export function Select({ options, value, onChange, disabled, ...field }) {
  const pairs = Array.isArray(options) ? options : Object.entries(options);
  return html`<${Field} ...${field}>${(control) => html`
    <select ...${control} value=${value} disabled=${disabled}
      onChange=${(event) => onChange(event.target.value)}>
      ${pairs.map(([key, words]) => html`<option key=${key} value=${key}>${words}</option>`)}
    </select>`}<//>`;
}

export const Input = ({ label, error, inline, onChange, ...input }) =>
  html`<${Field} label=${label} error=${error} inline=${inline}>${(control) => html`
    <input ...${control} autocomplete="off" ...${input}
      onInput=${(event) => onChange(event.target.value)} />`}<//>`;

export const Check = ({ label, value, onChange, disabled }) =>
  html`<label class="check">
    <input type="checkbox" checked=${value} disabled=${disabled}
      onChange=${(event) => onChange(event.target.checked)} />
    ${label}
  </label>`;

export function Segmented({ label, options, value, onChange }) {
  const name = useId();
  return html`<div class="segmented" role="radiogroup" aria-label=${label}>
    ${Object.entries(options).map(
      ([key, words]) => html`<label class=${["buy", "sell"].includes(key) ? key : null}>
        <input type="radio" name=${name} checked=${key === value} onChange=${() => onChange(key)} />
        ${words}
      </label>`,
    )}
  </div>`;
}

export const SideChoice = (props) =>
  html`<${Segmented} label="Side" options=${{ buy: "Buy", sell: "Sell" }} ...${props} />`;

/** A text field with − and +. The up and down arrows do the same. */
function Stepper({ label, error, value, onChange, step, inputRef, ...input }) {
  const onKeyDown = (event) => {
    const direction = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!direction) return;
    event.preventDefault();
    onChange(step(direction));
  };
  const button = (direction, sign, verb) =>
    html`<button type="button" tabindex="-1" aria-label="${verb} ${label.toLowerCase()}"
      disabled=${input.disabled} onClick=${() => onChange(step(direction))}>${sign}</button>`;
  return html`<${Field} label=${label} error=${error}>${(control) => html`
    <div class="stepper">
      ${button(-1, "−", "Lower")}
      <input ...${control} ...${input} ref=${inputRef} value=${value} autocomplete="off"
        maxlength="12" onKeyDown=${onKeyDown} onInput=${(event) => onChange(event.target.value)} />
      ${button(1, "+", "Raise")}
    </div>`}<//>`;
}

/** Steps by `tickAt(price)`, starting from `near` (cents) when it is empty. */
export function PriceInput({ tickAt, near, ...props }) {
  const step = (direction) =>
    price(stepPrice(cents(props.value) ?? Math.round(near ?? 0), direction, tickAt));
  return html`<${Stepper} inputmode="decimal" step=${step} ...${props} />`;
}

export function QuantityInput(props) {
  const step = (direction) => String(Math.max(1, (wholeNumber(props.value) ?? 0) + direction));
  return html`<${Stepper} inputmode="numeric" step=${step} ...${props} />`;
}

/** A count above zero as people type it, "1,000" included; or null. */
export function wholeNumber(text) {
  const digits = /^(\d+|\d{1,3}(,\d{3})+)$/.exec(String(text).trim())?.[0].replaceAll(",", "");
  return Number(digits) > 0 && Number.isSafeInteger(Number(digits)) ? Number(digits) : null;
}

/** The button that sends a form. It keeps the focus while `busy`, where a disabled one would not. */
export const Send = ({ busy, tone = "", children, ...button }) =>
  html`<button class="primary send ${tone}" aria-disabled=${busy} ...${button}>${children}</button>`;

/** `tabs` is a list of `[key, content]`. The left and right arrows move between them. */
export function Tabs({ label, tabs, value, onChange }) {
  const list = useRef();
  useLayoutEffect(() => {
    const strip = list.current;
    const reveal = () => {
      const tab = strip.querySelector("[aria-selected=true]");
      if (!tab) return;
      const rightmost = tab.offsetLeft + tab.offsetWidth - strip.clientWidth;
      strip.scrollLeft = Math.min(Math.max(strip.scrollLeft, rightmost), tab.offsetLeft);
    };
    reveal();
    // Controls that appear beside the strip narrow it after the tab has been chosen.
    const watcher = new ResizeObserver(reveal);
    watcher.observe(strip);
    return () => watcher.disconnect();
  }, [value]);
  const onKeyDown = (event) => {
    const direction = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    const at = tabs.findIndex(([key]) => key === value) + direction;
    if (!tabs[at]) return;
    onChange(tabs[at][0]);
    list.current.children[at].focus();
  };
  return html`<div class="tabs" role="tablist" aria-label=${label} ref=${list}
    onKeyDown=${onKeyDown}>
    ${tabs.map(
      ([key, content]) => html`<button key=${key} type="button" role="tab"
        aria-selected=${key === value} tabindex=${key === value ? 0 : -1}
        onClick=${() => onChange(key)}>${content}</button>`,
    )}
  </div>`;
}

/**
 * A table whose rows hold still under the pointer. A column is `{head, cell(row), class?}`.
 * On a phone a `stacked` table's rows become small cards.
 */
export function LiveTable({ label, columns, rows, keyOf, empty, foot, stacked }) {
  const [steady, handlers] = useSteadyRows(rows, keyOf);
  const head = (column) =>
    column.unseen ? html`<span class="visually-hidden">${column.head}</span>` : column.head;
  return html`<div class="table-wrap live-table live-data" role="region" aria-label=${label}
    tabindex="0" ...${handlers}>
    ${
      steady.length === 0
        ? empty
        : html`<table class=${stacked ? "dense stacked" : "dense"}>
          <thead>
            <tr>${columns.map((c) => html`<th scope="col" class=${c.class}>${head(c)}</th>`)}</tr>
          </thead>
          <tbody>
            ${steady.map(
              (row) => html`<tr key=${keyOf(row)} class=${row.gone ? "gone" : null}>
                ${columns.map(
                  (c) => html`<td class=${c.class} data-head=${c.head}>${c.cell(row)}</td>`,
                )}
              </tr>`,
            )}
          </tbody>
          ${foot}
        </table>`
    }
  </div>`;
}

/** `[listed, listMore]`: how many rows of a long list to show, a step at a time. */
export function useListed(step = ROWS_A_STEP) {
  const [listed, setListed] = useState(step);
  return [listed, () => setListed(listed + step)];
}

/** Under a list that stops short of `rows`. `total` says that `rows` is all there are. */
export const More = ({ rows, listed, total, which = "latest", onMore }) =>
  rows.length > listed &&
  html`<p class="more">
    Showing the ${which} ${count(listed)}${total && ` of ${count(rows.length)}`}.
    <button type="button" class="link" onClick=${onMore}>Show more</button>
  </p>`;

/** A modal form. Escape, or `onClose`, dismisses it. */
export function Dialog({ title, onSubmit, onClose, children }) {
  const dialog = useRef();
  const id = useId();
  useLayoutEffect(() => {
    const [element, opener] = [dialog.current, document.activeElement];
    element.showModal();
    return () => {
      element.close();
      opener?.focus({ preventScroll: true });
    };
  }, []);
  return html`<dialog ref=${dialog} aria-labelledby=${id} onCancel=${onClose}>
    <form class="stack" novalidate onSubmit=${submitting(onSubmit)}>
      <h2 id=${id}>${title}</h2>
      ${children}
    </form>
  </dialog>`;
}

export const submitting = (action) => (event) => {
  event.preventDefault();
  action();
};
