// Running auctions, each with a countdown and one-click responses.

import { html, useEffect, useRef, useState } from "../../vendor/preact.js";
import { DASH, cents, count, price, seriesLabel } from "../lib/format.js";
import { useNow } from "../lib/hooks.js";
import { exchangeNow, setExchangeClock, subscribe } from "../lib/socket.js";
import { useRemembered } from "./desk.js";
import { useSender } from "./sender.js";
import { Empty, Input, Outcome, Select, Side, wholeNumber } from "./widgets.js";
import { CAPACITIES, MECHANISMS, opposite, sideName } from "./words.js";

const PRICES_OFFERED = 4;
const MOST_SLOTS = 40;
// An ended auction keeps its slot this long, so that a late click lands on nothing.
const LINGER_MS = 2_000;

/**
 * Auctions in fixed slots: a new one takes the first slot long since ended, but never the one
 * under the pointer, and no other moves.
 */
function useSlots(symbol, pointedAt) {
  const [slots, setSlots] = useState([]);
  useEffect(() => {
    const end = (held, hasEnded) =>
      held.map((one) => (!one.endedAt && hasEnded(one) ? { ...one, endedAt: Date.now() } : one));
    const start = (held, auction) => {
      if (held.some((one) => one.auction_id === auction.auction_id)) return held;
      const lingerMs = held.length < MOST_SLOTS ? LINGER_MS : 0;
      const free = held.findIndex(
        (one, at) => at !== pointedAt.current && Date.now() - one.endedAt >= lingerMs,
      );
      return free < 0 ? [...held, auction] : held.with(free, auction);
    };
    const take = (held, event) =>
      event.type === "auction_ended"
        ? end(held, (one) => one.auction_id === event.auction_id)
        : start(held, event);
    const isAmong = (running, one) => running.some((each) => each.auction_id === one.auction_id);
    return subscribe(
      { stream: "auctions", class: symbol },
      {
        snapshot: (running) =>
          setSlots((held) =>
            running.reduce(
              start,
              end(held, (one) => !isAmong(running, one)),
            ),
          ),
        update: (events) => {
          events.forEach((event) => setExchangeClock(event.at_ms));
          setSlots((held) => events.reduce(take, held));
        },
      },
    );
  }, [symbol]);
  return slots;
}

function Countdown({ auction }) {
  const leftMs = Math.max(0, auction.ends_at_ms - useNow(100));
  return html`<progress aria-label="Time left" max=${auction.ends_at_ms - auction.at_ms}
      value=${leftMs}></progress>
    <span role="timer">${(leftMs / 1000).toFixed(1)} s</span>`;
}

/** From the stop (or the NBBO, where the stop is not shown) to better for the Agency Order. */
function responsePrices(auction, increment) {
  const [far, way] = auction.side === "buy" ? [auction.nbo, -1] : [auction.nbb, 1];
  const first = cents(auction.price ?? far) ?? cents(auction.nbb ?? auction.nbo);
  if (first === null) return [];
  const prices = Array.from({ length: PRICES_OFFERED }, (_, at) => first + way * at * increment);
  return prices.filter((each) => each > 0).map(price);
}

function Slot({ symbol, efid, settings, auction, terms, response, isOwn, onOutcome, ...pointer }) {
  const sender = useSender(symbol, { restMs: 250 });
  const sentId = useRef(null);
  const { auction_id, series, mechanism, endedAt } = auction;
  const side = opposite(auction.side);
  const quantity = Math.min(terms.most ?? 0, auction.quantity);
  const isOver = Boolean(endedAt) || auction.ends_at_ms <= exchangeNow();

  async function send(build, text) {
    const outcome = await sender.send(build, (_, command) => {
      sentId.current = command.type === "cancel" ? null : command.id;
      return { text };
    });
    if (outcome) onOutcome(outcome);
  }
  // A second click moves the response that is there. It never adds another.
  const respond = (at) =>
    send(
      (id) =>
        sentId.current
          ? { type: "modify", class: symbol, efid, id: sentId.current, quantity, price: at }
          : {
              ...{ type: "respond", id, efid, capacity: terms.capacity },
              ...{ series, auction_id, side, quantity, price: at },
            },
      `Responded to ${MECHANISMS[mechanism]} ${auction_id}: ${side} ${count(quantity)} at ${at ?? "market"}.`,
    );
  const withdraw = () =>
    send(
      () => ({ type: "cancel", class: symbol, efid, id: response.id }),
      `Withdrew the response to ${MECHANISMS[mechanism]} ${auction_id}.`,
    );

  const prices = responsePrices(auction, cents(settings.auction_increment));
  if (mechanism === "sam") prices.push(undefined);
  const button = (at) =>
    html`<button type="button" class=${side} aria-pressed=${Boolean(response) && response.price == at}
      aria-label="${sideName(side)} ${quantity} at ${at ?? "market"}"
      disabled=${isOver || !quantity || (!at && Boolean(response))}
      onClick=${(click) => click.detail < 2 && respond(at)}>${at ?? "Market"}</button>`;

  return html`<li class=${isOver ? "auction over" : "auction"} ...${pointer}>
    <div class="what">
      <${Side} side=${auction.side} /> <b>${count(auction.quantity)}</b> ${seriesLabel(series)}
      <div class="muted small">
        <span class="badge info">${MECHANISMS[mechanism]} ${auction_id}</span>${" "}
        Stop ${auction.price ?? "not shown"} · NBBO ${auction.nbb ?? DASH} × ${auction.nbo ?? DASH}
      </div>
    </div>
    <div class="countdown">${isOver ? "Ended" : html`<${Countdown} auction=${auction} />`}</div>
    <div class="responses">
      ${
        isOwn
          ? html`<span class="muted">Your firm's auction</span>`
          : efid &&
            html`<span class="muted">${sideName(side)} ${count(quantity)} at</span>
            ${prices.map(button)}
            <button type="button" class="quiet small" disabled=${isOver || !response}
              onClick=${withdraw}>Withdraw</button>`
      }
    </div>
  </li>`;
}

export function LiveAuctions({ symbol, efid, settings, orders }) {
  const pointedAt = useRef(null);
  const slots = useSlots(symbol, pointedAt);
  const [size, setSize] = useRemembered("response-size", "10");
  const [capacity, setCapacity] = useRemembered(`response-capacity:${efid}`, "F");
  const [outcome, setOutcome] = useState(null);
  const terms = { most: wholeNumber(size), capacity };
  const own = (auction, kind) =>
    [...orders.values()].find((one) => one.auction_id === auction.auction_id && one.kind === kind);
  // The one EFID that each mechanism bars from responding.
  const barred = { aim: "contra", sam: "agency" };

  return html`
    <div class="card-head">
      <h2>Live auctions</h2>
      ${
        efid &&
        html`<div class="row push">
        <${Input} inline label="Respond with up to" inputmode="numeric" size="5" value=${size}
          aria-invalid=${!terms.most} onChange=${setSize} />
        <${Select} inline label="Respond as" options=${CAPACITIES} value=${capacity}
          onChange=${setCapacity} />
      </div>`
      }
    </div>
    <div class="slots live-data" role="region" aria-label="Live auctions" tabindex="0">
      ${
        slots.length === 0
          ? html`<${Empty} title="No auction is running in ${symbol}">
            One appears here the moment it starts, and one click on a price responds to it.
          <//>`
          : html`<ul>
            ${slots.map(
              (auction, at) => html`<${Slot} key=${auction.auction_id} symbol=${symbol} efid=${efid}
                settings=${settings} auction=${auction} terms=${terms} onOutcome=${setOutcome}
                response=${own(auction, "response")}
                isOwn=${Boolean(own(auction, barred[auction.mechanism]))}
                onPointerEnter=${() => (pointedAt.current = at)}
                onPointerLeave=${() => (pointedAt.current = null)} />`,
            )}
          </ul>`
      }
    </div>
    <${Outcome} outcome=${outcome} />
  `;
}
