// The option chain of one expiry. Only the rows in view are drawn, however many strikes there are.

import { Component, html, useLayoutEffect, useRef, useState } from "../../vendor/preact.js";
import { DASH, count, seriesLabel } from "../lib/format.js";
import { useSize } from "../lib/hooks.js";
import { atTheMoney, greeks } from "./strikes.js";
import { CONDITIONS } from "./words.js";

// floor.css gives rows these heights.
const ROW_PX = 25;
const HEAD_PX = 48;
const SPARE_ROWS = 8;

const HEADS = {
  position: "Pos",
  delta: "Delta",
  volatility: "IV",
  volume: "Volume",
  last: "Last",
  bid_size: "Size",
  bid: "Bid",
  ask: "Ask",
  ask_size: "Size",
  opening: "Expected opening",
};
const MARKET = ["bid_size", "bid", "ask", "ask_size"];
// The widest layout that fits. `outer` runs from the edge of the table toward the strike.
const LAYOUTS = [
  { from: 880, outer: ["position", "delta", "volatility", "volume", "last"], market: MARKET },
  { from: 640, outer: ["position", "volatility", "last"], market: MARKET },
  { from: 0, outer: ["last"], market: ["bid", "ask"] },
];
// While a series queues, its expected opening takes the place of these.
const TRADING_FIGURES = ["volatility", "volume", "last"];

const columnsOf = ({ outer, market }, isPut) =>
  isPut ? [...market, ...[...outer].reverse()] : [...outer, ...market];

/** `[name, span]` for each cell. Only the expected opening has a span. */
function withOpening(columns, isQueuing) {
  const replaced = columns.filter((name) => isQueuing && TRADING_FIGURES.includes(name));
  return columns
    .filter((name) => !replaced.slice(1).includes(name))
    .map((name) => (name === replaced[0] ? ["opening", replaced.length] : [name]));
}

function priceCell(top, name) {
  const shown = top[name] ?? top[`away_${name}`];
  const [side, verb] = name === "ask" ? ["buy", "Buy"] : ["sell", "Sell"];
  const isAway = shown != null && top[name] == null;
  const at = shown ? ` at ${shown}${isAway ? ", the away price" : ""}` : "";
  return html`<button type="button" tabindex="-1" class=${isAway ? "away" : name}
    data-side=${side} data-price=${shown}
    aria-label="${verb} ${seriesLabel(top.series)}${at}">${shown ?? DASH}</button>`;
}

export const shownGreeks = ({ volatility, delta }) => ({
  volatility: volatility ? `${(volatility * 100).toFixed(1)}%` : DASH,
  delta: delta?.toFixed(2).replace("-", "−") ?? DASH,
});

export const shownPosition = (quantity) =>
  quantity ? `${quantity > 0 ? "+" : "−"}${count(Math.abs(quantity))}` : "";

function expectedOpening(top, opening, isBrief) {
  if (top.halted && !opening?.price) return "Halted";
  if (!opening) return "Queuing";
  const matched = Math.min(opening.buy_contracts, opening.sell_contracts);
  const state = top.halted ? "Halted" : CONDITIONS[opening.condition];
  if (isBrief) return opening.price ? `~${opening.price}` : "Queuing";
  return opening.price ? `${state}: ${count(matched)} at ${opening.price}` : state;
}

function cells({ layout, model, strike }, isPut, top, otherTop, opening, position, chosen) {
  const columns = columnsOf(layout, isPut);
  if (!top) return html`<td colspan=${columns.length}></td>`;
  const inTheMoney = model && (isPut ? strike > model.forward : strike < model.forward);
  const shade = `${inTheMoney ? "itm" : ""} ${chosen === top.series ? "chosen" : ""}`;
  const size = (name) =>
    top[name] ? count(top[`${name}_size`]) : top[`away_${name}`] && html`<small>away</small>`;
  const content = {
    ...shownGreeks(greeks(model, strike, isPut, top, otherTop)),
    position: shownPosition(position),
    volume: top.volume ? count(top.volume) : DASH,
    last: top.last ?? DASH,
    bid_size: size("bid"),
    bid: priceCell(top, "bid"),
    ask: priceCell(top, "ask"),
    ask_size: size("ask"),
  };
  return withOpening(columns, top.state === "queuing").map(
    ([name, span]) => html`<td class="c-${name} ${shade}" colspan=${span} data-series=${top.series}>
      ${span ? expectedOpening(top, opening, span === 1) : content[name]}
    </td>`,
  );
}

class Row extends Component {
  shouldComponentUpdate(next) {
    return Object.keys(next).some((name) => next[name] !== this.props[name]);
  }

  render(props) {
    const { call, put, chosen } = props;
    return html`<tr aria-rowindex=${props.place + 3} class=${props.crossesForward ? "money" : null}>
      ${cells(props, false, call, put, props.callOpening, props.callPosition, chosen)}
      <th scope="row" class="c-strike">${props.strike}</th>
      ${cells(props, true, put, call, props.putOpening, props.putPosition, chosen)}
    </tr>`;
  }
}

/**
 * `chosen` is the ticket's series, and `isChosen` says that the user picked it.
 * `onChoose(series, {side, price}?)` hears a click on a series, or on one of its prices.
 */
export function Chain({ rows, tops, openings, positions, model, chosen, isChosen, onChoose }) {
  const scroller = useRef();
  const { width, height } = useSize(scroller);
  const [firstInView, setFirstInView] = useState(0);
  const layout = LAYOUTS.find(({ from }) => width >= from);
  const chosenAt = rows.findIndex(({ call, put }) => chosen === call || chosen === put);

  const follow = () => setFirstInView(Math.floor(scroller.current.scrollTop / ROW_PX));
  const touched = useRef(false);
  function centre(place) {
    scroller.current.scrollTop = (place - Math.floor((height - HEAD_PX) / ROW_PX / 2)) * ROW_PX;
    follow();
  }
  useLayoutEffect(() => {
    // Quotes can arrive after the series do. Centre again then, unless the user has taken over.
    if (!touched.current) centre(isChosen && chosenAt >= 0 ? chosenAt : atTheMoney(rows, model));
  }, [height > 0, Boolean(model)]);
  useLayoutEffect(() => {
    const y = chosenAt * ROW_PX - scroller.current.scrollTop;
    if (isChosen && chosenAt >= 0 && (y <= -ROW_PX || y >= height - HEAD_PX)) centre(chosenAt);
  }, [chosen]);

  function onClick({ target }) {
    const series = target.closest("[data-series]")?.dataset.series;
    const { side, price } = target.dataset;
    if (series) onChoose(series, side && { side, price });
  }

  function onKeyDown(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const place = chosenAt >= 0 ? chosenAt : atTheMoney(rows, model);
    const right = chosen === rows[place].put ? "put" : "call";
    const [step, nextRight] =
      {
        ArrowUp: [-1, right],
        ArrowDown: [1, right],
        ArrowLeft: [0, "call"],
        ArrowRight: [0, "put"],
      }[event.key] ?? [];
    const [side, name] = { b: ["buy", "ask"], s: ["sell", "bid"] }[event.key.toLowerCase()] ?? [];
    if (!nextRight && !side) return;
    event.preventDefault();
    touched.current = true;
    const row = rows[place + (step ?? 0)];
    if (!row) return;
    const top = tops.get(row[nextRight ?? right] ?? row.call ?? row.put);
    onChoose(top.series, side && { side, price: top[name] ?? top[`away_${name}`] });
    const y = rows.indexOf(row) * ROW_PX;
    const lowest = y + ROW_PX + HEAD_PX - height;
    scroller.current.scrollTop = Math.min(Math.max(scroller.current.scrollTop, lowest), y);
  }

  const from = Math.max(0, Math.min(firstInView, rows.length) - SPARE_ROWS);
  const to = Math.min(rows.length, firstInView + Math.ceil(height / ROW_PX) + SPARE_ROWS);
  const span = columnsOf(layout, false).length;
  const gap = (rowCount) =>
    html`<tr aria-hidden="true" class="gap" style=${{ height: `${rowCount * ROW_PX}px` }}></tr>`;
  const isQueuing = (series) => !series || tops.get(series).state === "queuing";
  const allQueue = rows.slice(from, to).every(({ call, put }) => isQueuing(call) && isQueuing(put));
  const heads = (isPut) =>
    withOpening(columnsOf(layout, isPut), allQueue).map(
      ([name, span]) => html`<th scope="col" colspan=${span} class=${span && "c-opening"}>
        ${span === 1 ? "Opening" : HEADS[name]}
      </th>`,
    );
  const cols = (isPut) => columnsOf(layout, isPut).map((name) => html`<col class="w-${name}" />`);

  return html`<div class="table-wrap chain live-data" ref=${scroller} tabindex="0" role="region"
    aria-label="Option chain" aria-describedby="chain-keys" onScroll=${follow} onClick=${onClick}
    onKeyDown=${onKeyDown} onPointerMove=${() => (touched.current = true)}
    onPointerDown=${() => (touched.current = true)}>
    <table aria-rowcount=${rows.length + 2}>
      <colgroup>${cols(false)}<col class="w-strike" />${cols(true)}</colgroup>
      <thead>
        <tr aria-rowindex="1" class="rights">
          <th scope="colgroup" colspan=${span}>Calls</th>
          <th scope="col" rowspan="2" class="c-strike">Strike</th>
          <th scope="colgroup" colspan=${span}>Puts</th>
        </tr>
        <tr aria-rowindex="2">${heads(false)}${heads(true)}</tr>
      </thead>
      <tbody>
        ${gap(from)}
        ${rows.slice(from, to).map(({ strike, call, put }, offset) => {
          const below = rows[from + offset - 1]?.strike;
          return html`<${Row} key=${strike} place=${from + offset} strike=${strike}
            layout=${layout} model=${model} call=${tops.get(call)} put=${tops.get(put)}
            callOpening=${openings?.get(call)} putOpening=${openings?.get(put)}
            callPosition=${positions.get(call)} putPosition=${positions.get(put)}
            chosen=${from + offset === chosenAt ? chosen : null}
            crossesForward=${below < model?.forward && model.forward <= strike} />`;
        })}
        ${gap(rows.length - to)}
      </tbody>
    </table>
  </div>`;
}
