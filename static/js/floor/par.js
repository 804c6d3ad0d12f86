// The floor broker's PAR queue: book an order, cancel it, or trade it in open outcry.

import { html, useEffect, useState } from "../../vendor/preact.js";
import { count, price, seriesLabel } from "../lib/format.js";
import { useNow, useStream } from "../lib/hooks.js";
import { subscribe } from "../lib/socket.js";
import { mount, setup } from "./desk.js";
import { nbbo, useTop } from "./market.js";
import { Handling } from "./par-order.js";
import { Empty, LiveTable, Outcome, Side } from "./widgets.js";
import { CAPACITIES } from "./words.js";

// With the queues of every class, this keeps within a socket's 200 subscriptions.
const MOST_CLASSES_WATCHED = 60;
const MOST_MARKETS_FOLLOWED = 100;

const keyOf = (order) => `${order.efid}/${order.id}`;

function Waiting({ order }) {
  const seconds = Math.max(0, Math.floor((useNow(1000) - order.since_ms) / 1000));
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
}

function Market({ symbol, order }) {
  const top = useTop(symbol, order.isFollowed && order.series);
  const { bid, ask } = nbbo(top ?? { bid: order.nbb, ask: order.nbo });
  return `${price(bid)} × ${price(ask)}`;
}

/** Buttons for the other classes that have orders waiting. */
function Elsewhere({ symbol, onClass }) {
  const [counts, setCounts] = useState({});
  useEffect(() => {
    const others = setup.classes.filter((each) => each !== symbol).slice(0, MOST_CLASSES_WATCHED);
    const stops = others.map((each) => {
      const take = (queue) => setCounts((held) => ({ ...held, [each]: queue.length }));
      return subscribe({ stream: "par", class: each }, { snapshot: take, update: take });
    });
    return () => stops.forEach((stop) => stop());
  }, []);
  return setup.classes
    .filter((each) => counts[each])
    .map(
      (each) => html`<button type="button" key=${each} onClick=${() => onClass(each)}>
        ${each} <span class="badge warn">${count(counts[each])} waiting</span>
      </button>`,
    );
}

function Par({ symbol, status, choosers, onClass }) {
  const queue = useStream({ stream: "par", class: symbol }) ?? [];
  const [chosenKey, setChosenKey] = useState(null);
  const [outcome, setOutcome] = useState(null);
  const chosen = queue.find((order) => keyOf(order) === chosenKey);

  const handle = (order) =>
    html`<button type="button" class="small" disabled=${order.gone}
      aria-pressed=${keyOf(order) === chosenKey}
      onClick=${() => {
        setChosenKey(keyOf(order));
        setOutcome(null);
      }}>Handle</button>`;
  const columns = [
    { head: "Waiting", class: "muted w-count", cell: (o) => html`<${Waiting} order=${o} />` },
    { head: "Side", class: "w-side", cell: (order) => html`<${Side} side=${order.side} />` },
    { head: "Open", class: "num w-count", cell: (order) => count(order.quantity) },
    { head: "Series", class: "w-series", cell: (order) => seriesLabel(order.series) },
    { head: "Firm", class: "w-outcome", cell: (order) => order.efid },
    { head: "Capacity", cell: (order) => CAPACITIES[order.capacity] },
    { head: "NBBO", class: "num", cell: (o) => html`<${Market} symbol=${symbol} order=${o} />` },
    { head: "Actions", unseen: true, class: "actions w-outcome", cell: handle },
  ];
  const rows = queue.map((order, at) => ({ ...order, isFollowed: at < MOST_MARKETS_FOLLOWED }));

  return html`
    <div class="toolbar">
      ${choosers.optionClass} <${Elsewhere} symbol=${symbol} onClass=${onClass} />
    </div>
    <div class="with-aside">
      <section class="card flush" aria-labelledby="queue-title">
        <div class="card-head">
          <h2 id="queue-title">Orders on PAR</h2>
          <span class="badge">${count(queue.length)}</span>
        </div>
        <${LiveTable} stacked label="PAR queue" columns=${columns} rows=${rows} keyOf=${keyOf}
          empty=${html`<${Empty} title="No orders are waiting in ${symbol}">
            A market order to sell comes here when it may route to PAR and its series has no bid.
          <//>`} />
      </section>
      <div class="stack">
        ${
          chosen && status
            ? html`<${Handling} key=${chosenKey} symbol=${symbol} status=${status} order=${chosen}
              onOutcome=${setOutcome} />`
            : html`<div class="card">
              <${Empty} title="No order in hand">
                Press Handle on an order to book it, cancel it or trade it in open outcry.
              <//>
            </div>`
        }
        <${Outcome} outcome=${outcome} />
      </div>
    </div>
  `;
}

mount(Par);
