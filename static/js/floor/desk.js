// What every floor page shares: the chosen class and EFID, and the session state in the top bar.

import { html, render, useEffect, useState } from "../../vendor/preact.js";
import { pageData } from "../lib/api.js";
import { SESSIONS, clock, count } from "../lib/format.js";
import { useStream } from "../lib/hooks.js";
import { setExchangeClock } from "../lib/socket.js";
import { Empty, Select } from "./widgets.js";

export const setup = pageData("desk-setup");
const [arrival] = performance.getEntriesByType("navigation");
setExchangeClock(setup.now_ms + performance.now() - arrival.responseStart);

const storageKey = (name) => `${setup.user}:${name}`;

/** State that outlasts the page, for this user in this browser. */
export function useRemembered(name, fallback) {
  const [value, setValue] = useState(() => localStorage.getItem(storageKey(name)) ?? fallback);
  const remember = (next) => {
    localStorage.setItem(storageKey(name), next);
    setValue(next);
  };
  return [value, remember];
}

export const fromAddress = (name) => new URLSearchParams(location.search).get(name);

/** Keeps a choice in the address, so that a reload or a link shows the same thing. */
export function useInAddress(name, value) {
  useEffect(() => {
    const url = new URL(location);
    if (value) url.searchParams.set(name, value);
    else url.searchParams.delete(name);
    // Safari refuses more than a hundred of these in ten seconds, as from a held arrow key.
    const timer = setTimeout(() => history.replaceState(null, "", url), 150);
    return () => clearTimeout(timer);
  }, [value]);
}

function useChoice(name, choices, fallback) {
  const [value, setValue] = useState(() =>
    [fromAddress(name), localStorage.getItem(storageKey(name))].find((v) => choices.includes(v)),
  );
  const chosen = value ?? fallback;
  useInAddress(name, chosen);
  useEffect(() => localStorage.setItem(storageKey(name), chosen), [chosen]);
  return [chosen, setValue];
}

const HALTS = {
  staff: "Halted by the exchange's staff",
  outage: "Halted after an outage, until staff reopen it",
  fault: "Halted after a fault, until staff reopen it",
};

function Session({ symbol, status }) {
  if (!status) return null;
  const { session, halted, queuing_count: queuing, closes_at_ms: closesAtMs } = status;
  const isTrading = ["gth", "rth", "curb"].includes(session);
  const tone = halted ? "bad" : isTrading ? "good" : session === "closed" ? "" : "warn";
  const closes = closesAtMs ? `Closes at ${clock(closesAtMs)}` : null;
  const title = halted ? HALTS[status.halt_reason] : closes;
  return html`
    <span class="badge ${tone}" title=${title}>
      ${symbol} · ${halted ? "Halted" : SESSIONS[session]}
    </span>
    ${
      isTrading &&
      !halted &&
      queuing > 0 &&
      html`<span class="badge warn roomy">${count(queuing)} queuing</span>`
    }
  `;
}

function Desk({ Page }) {
  const efids = setup.firms.map((firm) => firm.efid);
  const [symbol, setSymbol] = useChoice("class", setup.classes, setup.classes[0]);
  const [efid, setEfid] = useChoice("efid", efids, setup.own_efids[0] ?? "");
  const status = useStream({ stream: "status", class: symbol });
  useEffect(() => {
    const slot = document.getElementById("session-state");
    render(html`<${Session} symbol=${symbol} status=${status} />`, slot);
  }, [symbol, status]);

  const firms = setup.firms.map(({ efid, name }) => [
    efid,
    name && name !== efid ? `${efid} · ${name}` : efid,
  ]);
  const choosers = {
    optionClass: html`<${Select} inline label="Class" value=${symbol} onChange=${setSymbol}
      options=${setup.classes.map((each) => [each, each])} />`,
    firm:
      firms.length > 0 &&
      html`<${Select} inline label="EFID" value=${efid} onChange=${setEfid}
        options=${setup.own_efids.length ? firms : [["", "Watch only"], ...firms]} />`,
  };
  // Keyed, so that nothing typed or heard for one class or firm is ever shown for another.
  return html`<${Page} key="${symbol}:${efid}" symbol=${symbol} efid=${efid} status=${status} choosers=${choosers}
    onClass=${setSymbol} />`;
}

/** Staff may look at any firm's orders and cancel them, but trade only for their own. */
export const tradesFor = (efid) => setup.own_efids.includes(efid);

function adviceWithoutFirm(efid) {
  if (efid) return `You may see and cancel the orders of ${efid}. Only its own users trade for it.`;
  if (setup.is_staff) {
    return html`<span>Choose an EFID above to see a firm's orders, or go to the${" "}
      <a href="/console/">console</a>.</span>`;
  }
  if (setup.works_par) return html`<span>Orders for you are on <a href="/par/">PAR</a>.</span>`;
  return "Ask the exchange's staff to add you to a firm.";
}

export const NoFirm = ({ efid }) =>
  html`<${Empty} title="You are watching only">${adviceWithoutFirm(efid)}<//>`;

/** Draws `Page` with `symbol`, `efid`, `status` (undefined at first), `choosers` and `onClass`. */
export function mount(Page) {
  render(html`<${Desk} Page=${Page} />`, document.getElementById("desk"));
}
