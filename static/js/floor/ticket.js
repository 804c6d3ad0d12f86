// The order ticket. Only the user's own clicks and keys write in its fields, never the market.

import { html, useLayoutEffect, useRef } from "../../vendor/preact.js";
import { DASH, cents, count, money, price } from "../lib/format.js";
import { useRemembered } from "./desk.js";
import { useForm } from "./form.js";
import { MULTIPLIER, classTick, midpoint, nbbo } from "./market.js";
import { BLANK_DRAFT, ORDER_TYPES, hasLimit, hasStop } from "./order-draft.js";
import { instructionsSet, readOrder } from "./order-draft.js";
import { describeOutcome } from "./orders.js";
import { useSender } from "./sender.js";
import { Check, Input, Outcome, PriceInput, QuantityInput, Select } from "./widgets.js";
import { Send, SideChoice, submitting, wholeNumber } from "./widgets.js";
import { CAPACITIES, TIMES_IN_FORCE, sideName } from "./words.js";

const SESSIONS = { rth: "RTH only", rth_curb: "RTH and Curb", all: "All sessions" };
const SELF_TRADE = { "": "Allow", cancel_newest: "Cancel newest", cancel_oldest: "Cancel oldest" };
const FORCED_OPEN = { keep: "Keep", cancel_market: "Cancel if market", cancel_all: "Cancel" };

/** What `quantity` contracts cost or bring in at `each` cents. */
export function Premium({ side, quantity, each, isEstimate }) {
  const total = quantity && each > 0 ? money(quantity * each * MULTIPLIER) : null;
  return html`<p class="premium">
    <span class="muted">Premium to ${side === "buy" ? "pay" : "receive"}</span>
    <b>${total ? `${isEstimate ? "about " : ""}${total}` : DASH}</b>
  </p>`;
}

function Instructions({ form }) {
  const set = instructionsSet(form.draft).length;
  return html`<details>
    <summary>More instructions ${set > 0 && html`<span class="badge warn">${set} set</span>`}</summary>
    <div class="pairs">
      <${Select} label="Sessions" options=${SESSIONS} ...${form.bind("sessions")} />
      <${Input} label="Display size" inputmode="numeric" placeholder="All"
        ...${form.bind("display_quantity")} />
      <${Input} label="Preferred market maker" placeholder="EFID" ...${form.bind("preferred")} />
      <${Select} label="Self-trade" options=${SELF_TRADE} ...${form.bind("self_trade")} />
      <${Select} label="On a forced opening" options=${FORCED_OPEN}
        ...${form.bind("on_forced_open")} />
    </div>
    <div class="pairs checks">
      <${Check} label="Post only" ...${form.bind("post_only")} />
      <${Check} label="Intermarket sweep" ...${form.bind("iso")} />
      <${Check} label="Cancel back" ...${form.bind("cancel_back")} />
      <${Check} label="May route to PAR" ...${form.bind("par")} />
    </div>
  </details>`;
}

/** Each new `picked`, `{side, price}`, fills the ticket in and puts the cursor in its quantity. */
export function Ticket({ symbol, efid, settings, series, top, picked, onEscape }) {
  const form = useForm(BLANK_DRAFT);
  const { draft } = form;
  const [capacity, setCapacity] = useRemembered(`capacity:${efid}`, "C");
  const sender = useSender(symbol);
  const quantityInput = useRef();
  const tickAt = classTick(settings.ticks);

  // A price meant for one series must not go out in another.
  useLayoutEffect(() => {
    form.change({ price: "", stop_price: "" });
    sender.setOutcome(null);
  }, [series]);
  useLayoutEffect(() => {
    if (sender.outcome) form.ref.current.scrollIntoView({ block: "nearest" });
  }, [sender.outcome]);
  const seen = useRef(picked);
  useLayoutEffect(() => {
    if (!picked || picked === seen.current) return;
    form.change({ side: picked.side, price: picked.price ?? "", type: "limit" });
    if (matchMedia("(pointer: fine)").matches) {
      quantityInput.current.focus({ preventScroll: true });
      quantityInput.current.select();
    }
    form.ref.current.scrollIntoView({ block: "nearest" });
  }, [picked]);

  function send() {
    const { terms, faults } = readOrder(draft, tickAt);
    form.report(faults);
    if (!terms) return;
    sender.send((id) => ({ type: "order", id, efid, capacity, series, ...terms }), describeOutcome);
  }

  const quantity = wholeNumber(draft.quantity);
  const marketPrice = hasStop(draft)
    ? cents(draft.stop_price)
    : nbbo(top)[draft.side === "buy" ? "ask" : "bid"];
  const each = hasLimit(draft) ? cents(draft.price) : marketPrice;
  const at = hasLimit(draft) ? (each > 0 ? `at ${price(each)}` : "") : "at market";
  const prices = { tickAt, near: midpoint(top) };

  return html`<form class="ticket" aria-label="Order ticket" novalidate ref=${form.ref}
    onSubmit=${submitting(send)}
    onKeyDown=${(event) => {
      if (event.key === "Escape") onEscape();
      // A key held down would send an order for each repeat.
      if (event.key === "Enter" && event.repeat) event.preventDefault();
    }}>
    <${SideChoice} ...${form.bind("side")} />
    <div class="pairs">
      <${QuantityInput} label="Quantity" inputRef=${quantityInput} ...${form.bind("quantity")} />
      <${PriceInput} label="Limit price" ...${prices} ...${form.bind("price")}
        ...${!hasLimit(draft) && { disabled: true, value: "", error: null, placeholder: "Market" }} />
    </div>
    <div class="pairs">
      <${Select} label="Type" options=${ORDER_TYPES} ...${form.bind("type")} />
      <${Select} label="Time in force" options=${TIMES_IN_FORCE} ...${form.bind("tif")} />
      ${
        hasStop(draft) &&
        html`<${PriceInput} label="Stop price" ...${prices} ...${form.bind("stop_price")} />`
      }
    </div>
    ${
      draft.tif === "gtd" &&
      html`<${Input} label="Expires (your time)" type="datetime-local" ...${form.bind("expires")} />`
    }
    <${Select} inline label="Capacity" options=${CAPACITIES} value=${capacity}
      onChange=${setCapacity} />
    <${Instructions} form=${form} />
    <${Premium} side=${draft.side} quantity=${quantity} each=${each}
      isEstimate=${!hasLimit(draft)} />
    <${Send} busy=${sender.busy} tone=${draft.side}>
      ${sideName(draft.side)} ${quantity && count(quantity)} ${at}
    <//>
    <${Outcome} timed outcome=${sender.outcome} />
  </form>`;
}
