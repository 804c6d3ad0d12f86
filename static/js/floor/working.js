// The blotter's working orders, with modify and cancel.

import { html, useState } from "../../vendor/preact.js";
import { sendCommands } from "../lib/api.js";
import { cents, count, seriesLabel } from "../lib/format.js";
import { useNow } from "../lib/hooks.js";
import { tradesFor } from "./desk.js";
import { useForm } from "./form.js";
import { classTick } from "./market.js";
import { FieldReader } from "./order-draft.js";
import { openQuantity, whereabouts } from "./orders.js";
import { failure, useSender } from "./sender.js";
import { Dialog, Empty, LiveTable, Outcome, PriceInput, QuantityInput } from "./widgets.js";
import { More, Send, Side, useListed } from "./widgets.js";
import { orderName, sentence } from "./words.js";

export const SeriesLink = ({ series, onChoose }) =>
  series &&
  html`<button type="button" class="link" onClick=${() => onChoose(series)}>
    ${seriesLabel(series)}
  </button>`;

function NextStep({ order }) {
  const seconds = Math.max(0, order.next_at_ms - useNow(100)) / 1000;
  return html`<span class="muted">, next ${order.next_price} in ${seconds.toFixed(1)} s</span>`;
}

function Modify({ symbol, settings, order, isDone, onClose }) {
  const form = useForm({ quantity: String(order.quantity), price: order.price ?? "" });
  const sender = useSender(symbol);
  const increment = () => cents(settings.auction_increment);
  const tickAt = order.kind === "response" ? increment : classTick(settings.ticks);

  async function send() {
    const read = new FieldReader(form.draft);
    const changes = { quantity: read.quantity("quantity") };
    if (order.price || form.draft.price) changes.price = read.price("price", tickAt);
    form.report(read.faults);
    if (!read.isValid) return;
    // The exchange takes an unchanged order as a new arrival, which would cost it its place.
    if (changes.price === order.price) delete changes.price;
    if (!changes.price && changes.quantity === order.quantity) return onClose();
    const { efid, id } = order;
    const outcome = await sender.send(
      (request_id) => ({ type: "modify", class: symbol, efid, id, request_id, ...changes }),
      () => ({ text: "Modified." }),
    );
    if (outcome?.tone === "good") onClose();
  }

  return html`<${Dialog} title="Modify: ${orderName(order)}" onSubmit=${send} onClose=${onClose}>
    <div class="pairs">
      <${QuantityInput} label="Total quantity" autofocus ...${form.bind("quantity")} />
      <${PriceInput} label="Limit price" placeholder="Market" tickAt=${tickAt}
        near=${cents(order.resting_price)} ...${form.bind("price")} />
    </div>
    <p class="help">
      The total includes the ${count(order.filled_quantity)} already filled. Only lowering the
      quantity keeps the order's place in the queue.
    </p>
    ${isDone && html`<p class="notice warn">This order is no longer working.</p>`}
    <${Outcome} outcome=${sender.outcome} />
    <div class="row">
      <button type="button" class="push" onClick=${onClose}>Leave as it is</button>
      <${Send} busy=${sender.busy} disabled=${isDone}>Modify order<//>
    </div>
  <//>`;
}

export function Working({ symbol, settings, orders, onChoose, onOutcome }) {
  const [modifying, setModifying] = useState(null);
  const [listed, listMore] = useListed();

  // Not through a sender: one cancel must never wait for another, and a repeat does no harm.
  async function cancel({ efid, id }) {
    try {
      const events = await sendCommands(symbol, { type: "cancel", class: symbol, efid, id });
      const event = events.find((each) => each.type === "rejected");
      if (event) onOutcome({ tone: "bad", text: sentence(event), event });
    } catch (error) {
      onOutcome(failure(error));
    }
  }

  const status = (order) =>
    order.gone
      ? "No longer working"
      : html`<span class=${order.next_price ? "warn" : null}>${whereabouts(order)}</span>${
          order.next_price && html`<${NextStep} order=${order} />`
        }`;
  const actions = (order) => {
    const disabled = order.gone || ["agency", "contra"].includes(order.kind);
    return html`
      <button type="button" class="small" disabled=${disabled || !tradesFor(order.efid)}
        onClick=${() => setModifying(order)}>Modify</button>
      <button type="button" class="small danger" disabled=${disabled}
        onClick=${(click) => click.detail < 2 && cancel(order)}>Cancel</button>
    `;
  };
  const columns = [
    { head: "Side", class: "w-brief", cell: (order) => html`<${Side} side=${order.side} />` },
    {
      head: "Series",
      class: "w-series",
      cell: ({ series }) => html`<${SeriesLink} series=${series} onChoose=${onChoose} />`,
    },
    { head: "Open", class: "num w-count", cell: (order) => count(openQuantity(order)) },
    { head: "Filled", class: "num w-count", cell: (order) => count(order.filled_quantity) },
    { head: "Price", class: "num w-price", cell: (order) => order.price ?? "Market" },
    { head: "TIF", class: "muted w-brief", cell: (order) => (order.tif ?? "day").toUpperCase() },
    { head: "Status", class: "words", cell: status },
    { head: "Actions", unseen: true, class: "actions", cell: actions },
  ];
  const rows = [...orders.values()].reverse();

  return html`
    <${LiveTable} stacked label="Working orders" columns=${columns} rows=${rows.slice(0, listed)}
      keyOf=${(order) => order.id}
      empty=${html`<${Empty} title="No working orders">
        Click an ask in the chain to buy, or a bid to sell.
      <//>`} />
    <${More} total rows=${rows} listed=${listed} onMore=${listMore} />
    ${
      modifying &&
      html`<${Modify} symbol=${symbol} settings=${settings} isDone=${!orders.has(modifying.id)}
      order=${orders.get(modifying.id) ?? modifying} onClose=${() => setModifying(null)} />`
    }
  `;
}
