// A firm's own result in each auction that it took part in.

import { html } from "../../vendor/preact.js";
import { DASH, cents, clock, count, money, seriesLabel } from "../lib/format.js";
import { useSteadyRows } from "../lib/hooks.js";
import { asCancellation, placeOf } from "./history.js";
import { openQuantity } from "./orders.js";
import { Empty, Side, Why } from "./widgets.js";
import { MECHANISMS, sentence, stepName, tradedName } from "./words.js";

const ENDINGS = {
  timer: "Ran its full period",
  early: "Ended early",
  session_end: "Ended with the session",
  halt: "Cancelled by a halt",
  outage: "Cancelled by an outage",
};

function roleOf(auction, order) {
  const contra = auction.mechanism === "aim" ? "Initiating Order" : "Solicited Order";
  return { agency: "Agency Order", contra, response: "Response" }[order?.kind] ?? "In the Book";
}

function Improvement({ auction }) {
  if (!auction.fills.length) return html`<span class="muted">You did not trade</span>`;
  if (auction.improvement === null) return html`<span class="muted">No NBBO to improve on</span>`;
  const isAgency = auction.orders.some((order) => order.kind === "agency");
  return html`<span>
    Price improvement ${isAgency ? "received" : "given"}${" "}
    <b class=${isAgency ? "good" : null}>${money(cents(auction.improvement))}</b>
  </span>`;
}

function Fills({ auction }) {
  const orderOf = (fill) => auction.orders.find((order) => !fill.quote && order.id === fill.id);
  const isAgency = (fill) => Number(fill.side === auction.side);
  const fills = auction.fills.toSorted((a, b) => isAgency(b) - isAgency(a));
  return html`<table class="dense stacked">
    <thead>
      <tr>
        <th scope="col">Your part</th>
        <th scope="col" class="w-side">Side</th>
        <th scope="col" class="num">Contracts</th>
        <th scope="col" class="num">Price</th>
        <th scope="col" class="spaced">Allocated by</th>
        <th scope="col" class="w-side"><span class="visually-hidden">Explanation</span></th>
      </tr>
    </thead>
    <tbody>
      ${fills.map(
        (fill) => html`<tr key=${placeOf(fill)}>
          <td>${roleOf(auction, orderOf(fill))}</td>
          <td><span class="side ${fill.side}">${tradedName(fill.side)}</span></td>
          <td class="num" data-head="">${count(fill.quantity)}</td>
          <td class="num" data-head="at">${fill.price}</td>
          <td class="words spaced">${stepName(fill.reason)}</td>
          <td class="actions w-side"><${Why} of=${fill} /></td>
        </tr>`,
      )}
    </tbody>
  </table>`;
}

function Result({ auction }) {
  const name = `${MECHANISMS[auction.mechanism]} ${auction.auction_id}`;
  const facts = [
    clock(auction.started_at_ms),
    ENDINGS[auction.reason] ?? auction.reason,
    auction.price && `Stop ${auction.price}`,
    `NBBO at the start ${auction.nbb ?? DASH} × ${auction.nbo ?? DASH}`,
  ];
  const canceled = auction.orders.filter((order) => order.status === "canceled");
  return html`<li class="result" aria-label=${name}>
    <div class="row">
      <span class="badge info">${name}</span>
      <span>
        <${Side} side=${auction.side} /> <b>${count(auction.quantity)}</b>
        ${" "}${seriesLabel(auction.series)}
      </span>
      <span class="push"><${Improvement} auction=${auction} /></span>
    </div>
    <p class="muted small">${facts.filter(Boolean).join(" · ")}</p>
    ${auction.fills.length > 0 && html`<${Fills} auction=${auction} />`}
    ${canceled.map(
      (order) => html`<p class="muted small">
        ${roleOf(auction, order)}, ${count(openQuantity(order))} not traded.${" "}
        ${sentence(asCancellation(order))} <${Why} of=${order} />
      </p>`,
    )}
  </li>`;
}

export function Results({ auctions }) {
  const ended = auctions.filter((auction) => auction.reason);
  const [rows, handlers] = useSteadyRows(ended, (auction) => auction.auction_id);
  return html`<div class="results" role="region" aria-label="Your results" tabindex="0"
    ...${handlers}>
    ${
      rows.length
        ? html`<ul>${rows.map((one) => html`<${Result} key=${one.auction_id} auction=${one} />`)}</ul>`
        : html`<${Empty} title="No results yet">
          Start an auction or respond to one. What you traded, and why, appears here as it ends.
        <//>`
    }
  </div>`;
}
