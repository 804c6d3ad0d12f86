// The auctions page: the paired-order ticket, live auctions and the firm's results.

import { html, useEffect } from "../../vendor/preact.js";
import { get } from "../lib/api.js";
import { useLoaded } from "../lib/hooks.js";
import { Results } from "./auction-results.js";
import { CrossTicket } from "./cross-ticket.js";
import { NoFirm, mount } from "./desk.js";
import { useOrders } from "./firm.js";
import { LiveAuctions } from "./live-auctions.js";

const RESULTS_LISTED = 30;

function Auctions({ symbol, efid, status, choosers }) {
  const query = { class: symbol, efid, order: "newest", limit: RESULTS_LISTED };
  const results = useLoaded(efid || null, () => get("/api/v1/auctions/", query));
  // Every party to an auction hears its end as a trade or as a cancellation.
  const orders = useOrders(symbol, efid, (events, before) => {
    const endsAuction = (event) => event.auction_id ?? before.get(event.id)?.auction_id;
    if (!events || events.some(endsAuction)) results.refresh();
  });

  // But for one whose response was withdrawn, which hears nothing more.
  useEffect(() => {
    if (results.value?.results.some((auction) => !auction.reason)) results.refresh();
  }, [results.value]);

  return html`
    <div class="toolbar">${choosers.optionClass} ${choosers.firm}</div>
    <div class="with-aside first">
      <div class="card">
        ${
          !efid
            ? html`<${NoFirm} />`
            : status && html`<${CrossTicket} symbol=${symbol} efid=${efid} status=${status} />`
        }
      </div>
      <div class="stack">
        <div class="card flush">
          ${
            status &&
            html`<${LiveAuctions} symbol=${symbol} efid=${efid} settings=${status.settings}
            orders=${orders} />`
          }
        </div>
        ${
          efid &&
          html`<div class="card flush">
          <div class="card-head"><h2>Your results</h2></div>
          ${results.error && html`<p class="notice warn" role="alert">${results.error.message}</p>`}
          <${Results} auctions=${results.value?.results ?? []} />
        </div>`
        }
      </div>
    </div>
  `;
}

mount(Auctions);
