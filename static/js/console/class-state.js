// Keeps the session of the class being looked at in the top bar.

import { SESSIONS } from "../lib/format.js";
import { subscribe } from "../lib/socket.js";

const badge = document.getElementById("class-state");
export const symbol = badge.dataset.symbol;

function show({ session, halted }) {
  const tone = halted ? "bad" : session === "closed" ? "" : /queuing/.test(session) ? "warn" : "good";
  badge.textContent = `${symbol} · ${halted ? "Halted" : SESSIONS[session]}`;
  badge.className = `badge ${tone}`;
}

subscribe({ stream: "status", class: symbol }, { snapshot: show, update: show });
