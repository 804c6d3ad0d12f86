// The trading page: chain, ticket, depth, tape and blotter.

import { html, useEffect, useMemo, useState } from "../../vendor/preact.js";
import { DASH, expiryLabel, parseSeries, plural, seriesLabel } from "../lib/format.js";
import { exchangeNow } from "../lib/socket.js";
import { Blotter } from "./blotter.js";
import { Chain, shownGreeks, shownPosition } from "./chain.js";
import { NoFirm, mount, tradesFor } from "./desk.js";
import { useExpiry } from "./expiry.js";
import { useFirm } from "./firm.js";
import { useOpenings, useTop } from "./market.js";
import { useSender } from "./sender.js";
import { Depth, ExpectedOpening, MarketLine, Tape } from "./series-panel.js";
import { greeks } from "./strikes.js";
import { Ticket } from "./ticket.js";
import { yearsTo } from "./volatility.js";
import { Empty, Outcome, Segmented, Tabs } from "./widgets.js";
import { stepName } from "./words.js";

const EXPIRIES_IN_VIEW = 7;
const GOOD_NEWS_MS = 6_000;

function ExpiryTabs({ expiries, expiry, showExpiry }) {
  const tabs = useMemo(
    () =>
      expiries.map((each) => {
        const days = Math.floor(yearsTo(each, exchangeNow()) * 365);
        const left = days < 0 ? "expired" : `${days}d`;
        return [each, html`${expiryLabel(each)} <span class="days">${left}</span>`];
      }),
    [expiries.join()],
  );
  return html`<${Tabs} label="Expiry" tabs=${tabs} value=${expiry} onChange=${showExpiry} />
    ${
      expiries.length > EXPIRIES_IN_VIEW &&
      html`<select aria-label="All expiries" value=${expiry}
      onChange=${(event) => showExpiry(event.target.value)}>
      ${expiries.map((each) => html`<option value=${each}>${expiryLabel(each)}</option>`)}
    </select>`
    }`;
}

function ChainCard({ status, view, openings, positions, onChoose }) {
  const { expiry, roots, root, rows, tops, model } = view;
  const held = useMemo(
    () => new Map(positions?.map((position) => [position.series, position.quantity])),
    [positions],
  );
  if (status?.series_count === 0) {
    return html`<${Empty} title="This class lists no series">
      Staff list them in the console, by hand or from a quote table.
    <//>`;
  }
  return html`
    <div class="tab-row">
      ${expiry && html`<${ExpiryTabs} ...${view} />`}
      ${
        roots.length > 1 &&
        html`<${Segmented} label="Root" value=${root} onChange=${view.showRoot}
        options=${Object.fromEntries(roots.map((each) => [each, each]))} />`
      }
      <p class="aside live-data" title="From put-call parity near the money">
        Forward <b>${model?.forward.toFixed(2) ?? DASH}</b>
      </p>
    </div>
    ${
      rows
        ? html`<${Chain} key=${expiry + root} rows=${rows} tops=${tops} openings=${openings}
          positions=${held} model=${model} chosen=${view.series} isChosen=${view.isChosen}
          onChoose=${onChoose} />`
        : html`<div class="empty chain">Loading the chain…</div>`
    }
    <p class="keys" id="chain-keys">
      <span>Click an ask to buy, a bid to sell.</span>
      <span><kbd>↑</kbd> <kbd>↓</kbd> <kbd>←</kbd> <kbd>→</kbd> choose</span>
      <span><kbd>B</kbd> buy</span> <span><kbd>S</kbd> sell</span>
      <span><kbd>Enter</kbd> sends the ticket</span> <span><kbd>Esc</kbd> back to the chain</span>
      <span class="push"><i class="swatch"></i> In the money</span>
    </p>
  `;
}

/** The chosen series' figures from the columns that a narrow chain leaves out. */
function OuterColumns({ view: { rows, tops, model, series }, positions }) {
  const row = rows?.find(({ call, put }) => series === call || series === put);
  const isPut = series === row?.put;
  const other = tops?.get(isPut ? row.call : row?.put);
  const { volatility, delta } = shownGreeks(
    row ? greeks(model, row.strike, isPut, tops.get(series), other) : {},
  );
  const position = positions?.find((each) => each.series === series)?.quantity;
  return html`<p class="market-line outer-columns live-data">
    <span>IV <b>${volatility}</b></span>
    <span>Delta <b>${delta}</b></span>
    <span>Position <b>${shownPosition(position) || DASH}</b></span>
  </p>`;
}

function cancelledAll(events) {
  const number = events.find((event) => event.type === "mass_canceled").count;
  return {
    text: number ? `Cancelled ${plural(number, "order")}.` : "There was nothing to cancel.",
  };
}

function Trade({ symbol, efid, status, choosers }) {
  const view = useExpiry(symbol, status);
  const { series } = view;
  const top = useTop(symbol, series);
  const isQueuing = status?.queuing_count > 0 || status?.halted_count > 0;
  const openings = useOpenings(symbol, isQueuing && view.expiry);
  // The ticket keeps its series while the chain shows another expiry.
  const opening = useOpenings(symbol, isQueuing && parseSeries(series)?.expiry)?.get(series);
  const firm = useFirm(symbol, efid);
  const [picked, setPicked] = useState(null);
  const sender = useSender(symbol);
  const settings = status?.settings;

  useEffect(() => {
    if (sender.outcome?.tone !== "good") return;
    const timer = setTimeout(() => sender.setOutcome(null), GOOD_NEWS_MS);
    return () => clearTimeout(timer);
  }, [sender.outcome]);

  function choose(next, pick) {
    view.choose(next);
    if (pick) setPicked(pick);
  }
  // No request id: "cancel all" sent again must also cancel whatever has been entered since.
  const cancelAll = () =>
    sender.send(() => ({ type: "mass_cancel", class: symbol, efid }), cancelledAll);
  const rules = settings && [...settings.overlays, settings.algorithm].map(stepName).join(" → ");

  return html`
    <div class="toolbar">
      ${choosers.optionClass} ${choosers.firm}
      <p class="rules" title="How a trade is shared at one price">${rules}</p>
      ${
        efid &&
        html`<button type="button" class="danger push" aria-disabled=${sender.busy}
        title="Cancel every order and quote of ${efid} in ${symbol}" onClick=${cancelAll}>
        Cancel all
      </button>`
      }
    </div>
    ${
      firm.lockout &&
      html`<p class="notice bad" role="alert">
      ${firm.lockout} <a href="/risk/?class=${symbol}&efid=${efid}">Reset it on the risk page</a>
    </p>`
    }
    <div class="trade">
      <section class="card flush chain-card" aria-label="Chain">
        <${ChainCard} status=${status} view=${view} openings=${openings}
          positions=${firm.positions} onChoose=${choose} />
      </section>
      <div class="side-column">
        ${
          series && settings
            ? html`<section class="card series" aria-labelledby="series-title">
                <h2 id="series-title">${seriesLabel(series)}</h2>
                <${MarketLine} top=${top} />
                <${OuterColumns} view=${view} positions=${firm.positions} />
                ${
                  top?.state === "queuing"
                    ? html`<${ExpectedOpening} top=${top} opening=${opening} />`
                    : html`<${Depth} symbol=${symbol} series=${series} onChoose=${choose} />`
                }
                ${
                  tradesFor(efid)
                    ? html`<${Ticket} symbol=${symbol} efid=${efid} settings=${settings}
                      series=${series} top=${top} picked=${picked}
                      onEscape=${() => document.querySelector(".chain").focus()} />`
                    : html`<${NoFirm} efid=${efid} />`
                }
              </section>
              <${Tape} key=${series} symbol=${symbol} series=${series} top=${top} />`
            : html`<div class="card">
              <${Empty} title="Order ticket">Choose a series in the chain.<//>
            </div>`
        }
      </div>
      <section class="card flush blotter" aria-label="Blotter">
        ${
          efid
            ? html`<${Blotter} symbol=${symbol} settings=${settings} firm=${firm} onChoose=${choose}
              onOutcome=${sender.setOutcome} />`
            : html`<${NoFirm} />`
        }
      </section>
    </div>
    <div class="toast" onClick=${() => sender.setOutcome(null)}>
      <${Outcome} outcome=${sender.outcome} />
    </div>
  `;
}

mount(Trade);
