// Preact hooks for live pages.

import { useEffect, useLayoutEffect, useRef, useState } from "../../vendor/preact.js";
import { exchangeNow, subscribe, watchFeed } from "./socket.js";

// A pointer left parked over a busy table must not grow it without end.
const MOST_HELD_ROWS = 1_000;

const replace = (_, data) => data;

/**
 * A stream's present value, or undefined until its snapshot comes or while `request` is null.
 * `fold(value, data)` takes in an update and `start(data)` a snapshot.
 */
export function useStream(request, fold = replace, start = (data) => data) {
  const key = JSON.stringify(request);
  const [held, setHeld] = useState({});
  useEffect(() => {
    if (!request) return;
    const stop = subscribe(request, {
      snapshot: (data) => setHeld({ key, value: start(data) }),
      update: (data) => setHeld(({ value }) => ({ key, value: fold(value, data) })),
    });
    return () => {
      stop();
      setHeld({});
    };
  }, [key]);
  return held.key === key ? held.value : undefined;
}

export function useFeedState() {
  const [state, setState] = useState("connecting");
  useEffect(() => watchFeed(setState), []);
  return state;
}

/** The exchange's time, with a fresh render every `periodMs`. */
export function useNow(periodMs) {
  const [, setBeat] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setBeat((beat) => beat + 1), periodMs);
    return () => clearInterval(timer);
  }, [periodMs]);
  return exchangeNow();
}

export function useSize(ref) {
  const [size, setSize] = useState({ width: 0, height: 0 });
  useLayoutEffect(() => {
    const element = ref.current;
    const measure = () => setSize({ width: element.clientWidth, height: element.clientHeight });
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    measure();
    return () => observer.disconnect();
  }, []);
  return size;
}

/**
 * Keeps rows from moving under the pointer. While it is over the element that takes the returned
 * handlers, a row that leaves keeps its place, marked `gone`, and a new one joins at the end.
 */
export function useSteadyRows(rows, keyOf) {
  const [pointed, setPointed] = useState(false);
  const shown = useRef([]);
  if (pointed) {
    const fresh = new Map(rows.map((row) => [keyOf(row), row]));
    const kept = shown.current.map((old) => {
      const row = fresh.get(keyOf(old)) ?? { ...old, gone: true };
      fresh.delete(keyOf(old));
      return row;
    });
    shown.current = [...kept, ...fresh.values()].slice(0, Math.max(rows.length, MOST_HELD_ROWS));
  } else {
    shown.current = rows;
  }
  const handlers = {
    onPointerEnter: () => setPointed(true),
    onPointerLeave: () => setPointed(false),
  };
  return [shown.current, handlers];
}

/**
 * Loads with `load` when `key` changes, and again on `refresh()` or when `more` changes. Refreshes
 * that come in a burst make one request, and the value stays on show meanwhile. Returns
 * `{value, error, refresh}`.
 */
export function useLoaded(key, load, { pauseMs = 500, more } = {}) {
  const [held, setHeld] = useState({});
  const refresh = useRef(() => {});
  useEffect(() => {
    if (key == null) return;
    let [stopped, running, wanted] = [false, false, false];
    refresh.current = async () => {
      wanted = true;
      if (running) return;
      running = true;
      while (wanted && !stopped) {
        wanted = false;
        try {
          const value = await load();
          if (!stopped) setHeld({ key, value });
        } catch (error) {
          wanted ||= error.outcomeUnknown || error.status === 429;
          if (!stopped) setHeld((old) => ({ ...(old.key === key && old), key, error }));
          await pause(4 * pauseMs);
        }
        await pause(pauseMs);
      }
      running = false;
    };
    refresh.current();
    return () => (stopped = true);
  }, [key, more]);
  const { value, error } = held.key === key ? held : {};
  return { value, error, refresh: () => refresh.current() };
}

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
