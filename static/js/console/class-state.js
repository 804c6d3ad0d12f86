// Keeps the session of the class being looked at in the top bar.

import { SESSIONS } from "../lib/format.js";
import { subscribe } from "../lib/socket.js";

const badge = document.getElementById("class-state");
export const symbol = badge.dataset.symbol;

export const isTrading = (status) => ["gth", "rth", "curb"].includes(status?.session);

function show(status) {
  const { session, halted } = status;
  const tone = halted ? "bad" : isTrading(status) ? "good" : session === "closed" ? "" : "warn";
  badge.textContent = `${symbol} · ${halted ? "Halted" : SESSIONS[session]}`;
  badge.className = `badge ${tone}`;
}

subscribe({ stream: "status", class: symbol }, { snapshot: show, update: show });
