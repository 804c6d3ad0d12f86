// The exchange's records hold no rejections, so the browser keeps those that its pages hear.

import { useEffect, useState } from "../../vendor/preact.js";
import { setup } from "./desk.js";
import { latest } from "./history.js";

const REJECTIONS_KEPT = 1_000;

/** `[rejections, add]`, newest first, shared by this user's tabs. */
export function useRejections(symbol, efid) {
  // With the time the user joined, or a new store at the same address would show the old one's.
  const name = `${setup.user}:${setup.joined_at_ms}:rejections:${symbol}:${efid}`;
  const stored = () => JSON.parse(localStorage.getItem(name)) ?? [];
  const [rejections, setRejections] = useState(stored);
  useEffect(() => {
    if (!rejections.length) return;
    // Only the tab that sent a command knows its series, so a copy that has it goes last and wins.
    const copies = [...stored(), ...rejections].sort((a, b) => !b.series - !a.series);
    try {
      localStorage.setItem(name, JSON.stringify(latest(REJECTIONS_KEPT, copies)));
    } catch {
      // The storage is full. They are still listed until the page is left.
    }
  }, [rejections]);
  return [rejections, (fresh) => setRejections((held) => latest(REJECTIONS_KEPT, held, fresh))];
}
