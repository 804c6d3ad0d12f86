// What a floor broker can do with the order in hand.

import { html, useState } from "../../vendor/preact.js";
import { get } from "../lib/api.js";
import { count, plural, seriesLabel } from "../lib/format.js";
import { useForm } from "./form.js";
import { classTick, midpoint, useTop } from "./market.js";
import { FieldReader } from "./order-draft.js";
import { isFillOf } from "./orders.js";
import { useSender } from "./sender.js";
import { MarketLine } from "./series-panel.js";
import { Input, PriceInput, Send, Side, submitting } from "./widgets.js";
import { fillsByPrice, orderName, sentence, stepName, tradedName } from "./words.js";

const MOST_IN_THE_CROWD = 100;

const fillsOf = (events, order) => events.filter((event) => isFillOf(event, order));

function Outcry({ order, prices, isRth, busy, send }) {
  const form = useForm({ price: "", efid0: "", quantity0: "" });
  const [size, setSize] = useState(1);
  const places = Array.from({ length: size }, (_, at) => at);

  function addFirm() {
    form.change({ [`efid${size}`]: "", [`quantity${size}`]: "" });
    setSize(size + 1);
  }

  function describe(events) {
    const fills = fillsOf(events, order);
    if (!fills.length) return { tone: "warn", text: "Nothing more was traded." };
    const steps = fills.map((fill) => `${stepName(fill.reason)} ${count(fill.quantity)}`);
    const left = order.quantity - fills.reduce((sum, fill) => sum + fill.quantity, 0);
    const rest = left ? ` ${plural(left, "contract")} left on PAR.` : "";
    return {
      text: `${tradedName(order.side)} ${fillsByPrice(fills)}: ${steps.join(", ")}.${rest}`,
    };
  }

  async function faultsInCrowd(crowd) {
    try {
      const { unknown } = await get("/par/crowd/", { efids: crowd.map(({ efid }) => efid).join() });
      const typed = places.map((at) => [`efid${at}`, form.draft[`efid${at}`].trim()]);
      const wrong = typed.filter(([, efid]) => efid && unknown.includes(efid));
      return Object.fromEntries(wrong.map(([name, efid]) => [name, `There is no firm ${efid}.`]));
    } catch (error) {
      return { efid0: `Nothing was sent. ${error.message}` };
    }
  }

  async function record() {
    const read = new FieldReader(form.draft);
    const price = read.price("price", prices.tickAt);
    const crowd = places
      .filter((at) => form.draft[`efid${at}`] || form.draft[`quantity${at}`])
      .map((at) => ({ efid: read.efid(`efid${at}`), quantity: read.quantity(`quantity${at}`) }));
    const faults = read.isValid ? await faultsInCrowd(crowd) : read.faults;
    form.report(faults);
    if (Object.keys(faults).length) return;
    const build = (request_id) => ({ type: "par_trade", price, crowd, request_id });
    if ((await send(build, describe))?.tone !== "good") return;
    form.change({ efid0: "", quantity0: "" });
    setSize(1);
  }

  return html`<form class="ticket" aria-label="Open outcry" novalidate ref=${form.ref}
    onSubmit=${submitting(record)}>
    <h3>Trade in open outcry</h3>
    <p class="help">
      ${
        isRth
          ? "List the crowd in the order they answered. Priority Customers in the Book at the price go first, then a DPM or LMM in the crowd."
          : "Open outcry trades only during RTH."
      }
    </p>
    <div class="pairs"><${PriceInput} label="Trade price" ...${prices} ...${form.bind("price")} /></div>
    ${places.map(
      (at) => html`<div class="pairs">
        <${Input} label="Firm ${at + 1}" placeholder="EFID" ...${form.bind(`efid${at}`)} />
        <${Input} label="Size ${at + 1}" inputmode="numeric" ...${form.bind(`quantity${at}`)} />
      </div>`,
    )}
    <div class="pairs">
      <button type="button" disabled=${size >= MOST_IN_THE_CROWD} onClick=${addFirm}>
        Add a firm
      </button>
      <${Send} busy=${busy} disabled=${!isRth}>Record trade<//>
    </div>
  </form>`;
}

function Booking({ order, prices, busy, send }) {
  const form = useForm({ price: "" });

  function book() {
    const read = new FieldReader(form.draft);
    const price = read.price("price", prices.tickAt);
    form.report(read.faults);
    if (!read.isValid) return;
    send(
      () => ({ type: "par_book", price }),
      (events) => {
        const fills = fillsOf(events, order);
        const canceled = events.find(({ type, id }) => type === "canceled" && id === order.id);
        const parts = [
          `Booked at ${price}: ${orderName(order)}.`,
          fills.length && `${tradedName(order.side)} ${fillsByPrice(fills)}.`,
          canceled && sentence(canceled),
        ];
        return { text: parts.filter(Boolean).join(" ") };
      },
    );
  }

  return html`<form class="ticket" aria-label="Book" novalidate ref=${form.ref}
    onSubmit=${submitting(book)}>
    <h3>Send to the Book</h3>
    <div class="pairs">
      <${PriceInput} label="Limit price" ...${prices} ...${form.bind("price")} />
      <button class="beside-field" aria-disabled=${busy}>Book order</button>
    </div>
  </form>`;
}

export function Handling({ symbol, status, order, onOutcome }) {
  const top = useTop(symbol, order.series);
  const sender = useSender(symbol);
  const { efid, id } = order;

  async function send(build, describe) {
    const command = (requestId) => ({ ...build(requestId), class: symbol, efid, id });
    const outcome = await sender.send(command, describe);
    // The explanation is the firm's to read, and a broker need not act for that firm.
    if (outcome) onOutcome({ ...outcome, event: null });
    return outcome;
  }
  const cancel = () =>
    send(
      () => ({ type: "par_cancel" }),
      () => ({ text: `Cancelled: ${orderName(order)}.` }),
    );

  const prices = { tickAt: classTick(status.settings.ticks), near: midpoint(top) };
  const shared = { order, prices, send, busy: sender.busy };
  return html`<section class="card in-hand" aria-label="Order in hand">
    <div>
      <h2><${Side} side=${order.side} /> ${count(order.quantity)} ${seriesLabel(order.series)}</h2>
      <${MarketLine} top=${top} />
    </div>
    <${Outcry} ...${shared} isRth=${status.session === "rth"} />
    <${Booking} ...${shared} />
    <div class="row">
      <span class="muted">${efid}'s order ${id}</span>
      <button type="button" class="danger push" aria-disabled=${sender.busy} onClick=${cancel}>
        Cancel order
      </button>
    </div>
  </section>`;
}
