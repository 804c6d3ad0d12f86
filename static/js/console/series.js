// Fills the list of one expiry's series with each one's top of book.

import { DASH, capital, count } from "../lib/format.js";
import { subscribe } from "../lib/socket.js";
import { symbol } from "./class-state.js";

const FIRST_LIVE_CELL = 3;
const table = document.getElementById("series");
const rows = new Map([...table.tBodies[0].rows].map((row) => [row.dataset.series, row]));

function show(tops) {
  for (const top of tops) {
    const cells = rows.get(top.series)?.cells;
    if (!cells) continue;
    const away = top.away_bid || top.away_ask;
    const texts = [
      top.halted ? "Halted" : capital(top.state),
      count(top.bid_size || null),
      top.bid ?? DASH,
      top.ask ?? DASH,
      count(top.ask_size || null),
      away ? `${top.away_bid ?? DASH} × ${top.away_ask ?? DASH}` : DASH,
      top.last ?? DASH,
      count(top.volume),
    ];
    texts.forEach((text, index) => (cells[FIRST_LIVE_CELL + index].textContent = text));
    cells[FIRST_LIVE_CELL].className = top.halted ? "bad" : top.state === "queuing" ? "warn" : "";
  }
}

subscribe(
  { stream: "top", class: symbol, expiry: table.dataset.expiry },
  { snapshot: show, update: show },
);
