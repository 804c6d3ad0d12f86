// The paired-order ticket: AIM (Rule 5.37), SAM (Rule 5.39) and customer crosses.

import { html, useLayoutEffect } from "../../vendor/preact.js";
import { cents, count, expiryLabel, parseSeries } from "../lib/format.js";
import { setup } from "./desk.js";
import { useExpiry } from "./expiry.js";
import { useForm } from "./form.js";
import { classTick, midpoint } from "./market.js";
import { FieldReader } from "./order-draft.js";
import { isFillOf } from "./orders.js";
import { useSender } from "./sender.js";
import { MarketLine } from "./series-panel.js";
import { atTheMoney } from "./strikes.js";
import { Premium } from "./ticket.js";
import { Check, Outcome, PriceInput, QuantityInput, Segmented, Select } from "./widgets.js";
import { Send, SideChoice, submitting, wholeNumber } from "./widgets.js";
import { CAPACITIES, MECHANISMS, fillsByPrice, opposite, sideName, tradedName } from "./words.js";

const MATCHING = {
  single: "Single price",
  auto_match: "Auto-match",
  last_priority: "Single price, last priority",
};
const CONTRA_NAMES = {
  aim: "Initiating Order",
  sam: "Solicited Order",
  customer_cross: "Other customer",
};

function SeriesChoice({ view }) {
  const { rows, series, expiries, expiry, roots, root } = view;
  const chosen = parseSeries(series);
  const right = chosen?.isPut ? "put" : "call";
  const row = rows?.find((each) => each[right] === series);
  const choose = (to, side = right) => view.choose(to[side] ?? to.call ?? to.put);
  // A new expiry or root keeps the strike if it has it.
  useLayoutEffect(() => {
    if (!rows || !series || row) return;
    const same = rows.find((each) => each.strike === chosen.strike);
    choose(same ?? rows[atTheMoney(rows, view.model)]);
  }, [rows]);
  return html`<div class="pairs series-choice">
    <${Select} label="Expiry" value=${expiry} onChange=${view.showExpiry}
      options=${expiries.map((each) => [each, expiryLabel(each)])} />
    <${Select} label="Strike" value=${row?.strike}
      options=${(rows ?? []).map(({ strike }) => [strike, strike])}
      onChange=${(strike) => choose(rows.find((each) => each.strike === Number(strike)))} />
    <${Select} label="Right" value=${right} options=${{ call: "Call", put: "Put" }}
      onChange=${(side) => row && choose(row, side)} />
    ${
      roots.length > 1 &&
      html`<${Select} label="Root" value=${root} onChange=${view.showRoot}
      options=${roots.map((each) => [each, each])} />`
    }
  </div>`;
}

function readCross(draft, tickAt) {
  const read = new FieldReader(draft);
  const { mechanism, side, matching } = draft;
  const terms = { mechanism, side, quantity: read.quantity("quantity") };
  terms.price = read.price("price", tickAt);
  if (mechanism !== "customer_cross") {
    if (draft.limit) terms.limit = read.price("limit", tickAt);
    if (draft.iso) terms.iso = true;
  }
  if (mechanism === "aim") {
    if (draft.sweep) terms.sweep = true;
    if (matching !== "single") terms[matching] = true;
    if (terms.auto_match && draft.auto_match_limit) {
      terms.auto_match_limit = read.price("auto_match_limit", tickAt);
    }
  }
  return { terms: read.isValid ? terms : null, faults: read.faults };
}

function describeCross(events, command) {
  const started = events.findLast((event) => event.type === "auction_started");
  const fills = events.filter((event) => isFillOf(event, command));
  const [event] = fills;
  if (!started && !event) return { text: "The exchange already had this pair." };
  if (command.mechanism === "customer_cross") {
    return { text: `Crossed ${fillsByPrice(fills)}.`, event };
  }
  const start = started && `${MECHANISMS[started.mechanism]} ${started.auction_id} has started`;
  if (!event) return { text: `${start}.` };
  const swept = `The sweep ${tradedName(command.side).toLowerCase()} ${fillsByPrice(fills)}.`;
  const rest = started
    ? `${start}, for the other ${count(started.quantity)}.`
    : "Nothing was left for an auction.";
  return { text: `${swept} ${rest}`, event };
}

function guidance(mechanism, settings) {
  if (mechanism === "customer_cross")
    return "Two Priority Customers trade at once, with no auction.";
  const name = MECHANISMS[mechanism];
  if (!settings[`${mechanism}_enabled`]) return `${name} is switched off in this class.`;
  const period = `Exposed for ${settings[`${mechanism}_period_ms`] / 1000} s.`;
  return mechanism === "aim"
    ? `${period} Filled at the stop or better.`
    : `${period} All or none, for at least ${count(settings.sam_min_size)} contracts.`;
}

export function CrossTicket({ symbol, efid, status }) {
  const { settings } = status;
  const view = useExpiry(symbol, status);
  const { series } = view;
  const top = view.tops?.get(series);
  const form = useForm({
    ...{ mechanism: "aim", side: "buy", quantity: "50", price: "", limit: "", capacity: "C" },
    ...{ contra_efid: efid, contra_capacity: "F", matching: "single", auto_match_limit: "" },
    ...{ iso: false, sweep: false },
  });
  const { draft } = form;
  const sender = useSender(symbol);
  useLayoutEffect(() => form.change({ price: "", limit: "", auto_match_limit: "" }), [series]);

  const isAuction = draft.mechanism !== "customer_cross";
  const tickAt = isAuction ? () => cents(settings.auction_increment) : classTick(settings.ticks);
  const prices = { tickAt, near: midpoint(top) };
  const capacityOf = (name) => (isAuction ? draft[name] : "C");
  const capacityChoice = (label, name) =>
    html`<${Select} label=${label} options=${CAPACITIES} ...${form.bind(name)}
      value=${capacityOf(name)} disabled=${!isAuction} />`;
  const contras = new Set([...setup.own_efids, ...(setup.contras[efid] ?? [])]);

  function send() {
    const { terms, faults } = readCross(draft, tickAt);
    form.report(faults);
    if (!terms || !top) return;
    const contra = { efid: draft.contra_efid, capacity: capacityOf("contra_capacity") };
    const agency = { type: "cross", efid, series, capacity: capacityOf("capacity"), ...terms };
    sender.send((id) => ({ ...agency, id, contra: { ...contra, id: `${id}-c` } }), describeCross);
  }

  return html`<form class="ticket" aria-label="Paired-order ticket" novalidate ref=${form.ref}
    onSubmit=${submitting(send)}>
    <h2>Paired order</h2>
    <${Segmented} label="Mechanism" options=${MECHANISMS} ...${form.bind("mechanism")} />
    <p class="help">${guidance(draft.mechanism, settings)}</p>
    <${SeriesChoice} view=${view} />
    <${MarketLine} top=${top} />
    <fieldset>
      <legend>${isAuction ? "Agency Order" : "Customer"}</legend>
      <${SideChoice} ...${form.bind("side")} />
      <div class="pairs">
        <${QuantityInput} label="Quantity" ...${form.bind("quantity")} />
        <${PriceInput} label=${isAuction ? "Stop price" : "Price"} ...${prices}
          ...${form.bind("price")} />
        ${capacityChoice("Capacity", "capacity")}
        ${
          isAuction &&
          html`<${PriceInput} label="Limit" placeholder="None" ...${prices} ...${form.bind("limit")} />`
        }
      </div>
    </fieldset>
    <fieldset>
      <legend>${CONTRA_NAMES[draft.mechanism]}, to ${opposite(draft.side)}</legend>
      <div class="pairs">
        <${Select} label="Contra EFID" options=${[...contras].map((each) => [each, each])}
          ...${form.bind("contra_efid")} />
        ${capacityChoice("Contra capacity", "contra_capacity")}
        ${
          draft.mechanism === "aim" &&
          html`<${Select} label="Matching" options=${MATCHING} ...${form.bind("matching")} />
          ${
            draft.matching === "auto_match" &&
            html`<${PriceInput} label="Auto-match limit" placeholder="Any" ...${prices}
            ...${form.bind("auto_match_limit")} />`
          }`
        }
      </div>
    </fieldset>
    ${
      isAuction &&
      html`<div class="pairs checks">
      <${Check} label="Intermarket sweep" ...${form.bind("iso")} />
      ${
        draft.mechanism === "aim" &&
        html`<${Check} label="Sweep the Book first" ...${form.bind("sweep")} />`
      }
    </div>`
    }
    <${Premium} side=${draft.side} quantity=${wholeNumber(draft.quantity)}
      each=${cents(draft.price)} />
    <${Send} busy=${sender.busy || !top} tone=${draft.side}>
      ${
        isAuction
          ? `Start ${MECHANISMS[draft.mechanism]} to ${draft.side}`
          : `${sideName(draft.side)} and cross`
      }
    <//>
    <${Outcome} outcome=${sender.outcome} />
  </form>`;
}
