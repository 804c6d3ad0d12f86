// Asking again and again without wearing out the book that answers.

// A slow answer is asked for less often, so that one page takes at most a fifth of a book's time.
const REST_FACTOR = 4;
const LONGEST_REST_MS = 10_000;

/** Runs `task` about every `periodMs` while the page is visible, and never twice at once. */
export function poll(task, { periodMs, atOnce = true }) {
  let timer = null;
  let running = false;
  let wanted = false;

  async function now() {
    clearTimeout(timer);
    wanted = running;
    if (running || document.hidden) return;
    running = true;
    const began = performance.now();
    try {
      await task();
    } finally {
      running = false;
      const restMs = Math.min((performance.now() - began) * REST_FACTOR, LONGEST_REST_MS);
      timer = setTimeout(now, wanted ? 0 : Math.max(periodMs, restMs));
    }
  }

  document.addEventListener("visibilitychange", now);
  timer = setTimeout(now, atOnce ? 0 : periodMs);
  return now;
}
