// Sending a command exactly once, and saying what became of it.

import { useRef, useState } from "../../vendor/preact.js";
import { newId, sendCommands } from "../lib/api.js";
import { capital } from "../lib/format.js";
import { exchangeNow } from "../lib/socket.js";
import { sentence } from "./words.js";

// Longer than the two clicks of a double click are apart.
const REST_MS = 600;

/** The series of each command that this page has sent, by its id. */
export const seriesSent = new Map();

/**
 * `send(build, describe)` sends `build(id)` and resolves to the outcome; `describe(events, command)`
 * words it unless it was rejected. A second call while `busy` does nothing. When no answer came,
 * the same command keeps its id the next time, so the exchange cannot take it twice.
 */
export function useSender(symbol, { restMs = REST_MS } = {}) {
  const [busy, setBusy] = useState(false);
  const [outcome, setOutcome] = useState(null);
  const memory = useRef({ busy: false, unanswered: new Map() }).current;

  async function send(build, describe) {
    if (memory.busy) return null;
    setBusy((memory.busy = true));
    const content = JSON.stringify([symbol, build("")]);
    const id = memory.unanswered.get(content) ?? newId();
    const command = build(id);
    if (command.series) seriesSent.set(command.id, command.series);
    let result;
    try {
      const events = await sendCommands(symbol, command);
      memory.unanswered.delete(content);
      result = rejection(events, command) ?? { tone: "good", ...describe(events, command) };
    } catch (error) {
      if (error.outcomeUnknown) memory.unanswered.set(content, id);
      result = failure(error);
    }
    setOutcome({ ...result, at_ms: exchangeNow() });
    setTimeout(() => setBusy((memory.busy = false)), restMs);
    return result;
  }
  return { send, busy, outcome, setOutcome };
}

function rejection(events, command) {
  const ids = [undefined, null, command.id, command.contra?.id];
  const event = events.find(({ type, id }) => type === "rejected" && ids.includes(id));
  return event && { tone: "bad", text: sentence(event), event };
}

export function failure(error) {
  if (!error.outcomeUnknown) return { tone: "bad", text: capital(error.message) };
  return {
    tone: "warn",
    text: "No answer came, so this may have gone through. Send it again unchanged: it will not be taken twice.",
  };
}
