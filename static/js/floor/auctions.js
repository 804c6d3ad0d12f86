// The auctions page: the paired-order ticket, live auctions and the firm's results.

import { html, useEffect } from "../../vendor/preact.js";
import { useLoaded } from "../lib/hooks.js";
import { Results } from "./auction-results.js";
import { CrossTicket } from "./cross-ticket.js";
import { NoFirm, mount, tradesFor } from "./desk.js";
import { useOrders } from "./firm.js";
import { loadRows } from "./history.js";
import { LiveAuctions } from "./live-auctions.js";
import { More, useListed } from "./widgets.js";

const RESULTS_A_STEP = 30;

function Auctions({ symbol, efid, status, choosers }) {
  const [listed, listMore] = useListed(RESULTS_A_STEP);
  const query = { class: symbol, efid, order: "newest" };
  const load = () => loadRows("/api/v1/auctions/", query, listed + 1);
  const results = useLoaded(efid || null, load, { more: listed });
  const auctions = results.value ?? [];
  // Every party to an auction hears its end as a trade or as a cancellation.
  const { orders } = useOrders(symbol, efid, (events, withTerms) => {
    if (!events || events.some((event) => withTerms(event).auction_id)) results.refresh();
  });

  // But for one whose response was withdrawn, which hears nothing more.
  useEffect(() => {
    if (auctions.some((auction) => !auction.reason)) results.refresh();
  }, [results.value]);

  return html`
    <div class="toolbar">${choosers.optionClass} ${choosers.firm}</div>
    <div class="with-aside first">
      <div class="card">
        ${
          !tradesFor(efid)
            ? html`<${NoFirm} efid=${efid} />`
            : status && html`<${CrossTicket} symbol=${symbol} efid=${efid} status=${status} />`
        }
      </div>
      <div class="stack">
        <div class="card flush">
          ${
            status &&
            html`<${LiveAuctions} symbol=${symbol} efid=${tradesFor(efid) && efid}
            settings=${status.settings} orders=${orders} />`
          }
        </div>
        ${
          efid &&
          html`<div class="card flush">
          <div class="card-head"><h2>Your results</h2></div>
          ${results.error && html`<p class="notice warn" role="alert">${results.error.message}</p>`}
          <${Results} auctions=${auctions.slice(0, listed)} />
          <${More} rows=${auctions} listed=${listed} onMore=${listMore} />
        </div>`
        }
      </div>
    </div>
  `;
}

mount(Auctions);
