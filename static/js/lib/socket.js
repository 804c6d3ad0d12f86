// The page's one WebSocket. It reconnects by itself, checks every stream's numbering, and keeps
// the live or stale indicator in the top bar true.

// An idle stream has a heartbeat every 2 s.
const STALE_AFTER_MS = 5_000;
const GIVE_UP_AFTER_MS = 12_000;
const RETRY_MS = { first: 250, longest: 4_000 };
const REVOKED = 4401;
const CLOCK_READINGS = 30;
const LABELS = { connecting: "Connecting", live: "Live", stale: "Stale: reconnecting" };
const TONES = { connecting: "", live: "good", stale: "bad" };

const subscriptions = new Map();
const watchers = new Set();
let socket = null;
let awaited = []; // For each frame not yet replied to: its subscription, or null.
let heardAt = 0;
let retryMs = RETRY_MS.first;
let isRevoked = false;
let watchdog = null;
let state = null;
let clockOffsetsMs = [];

/** The exchange's clock, which countdowns must use: the browser's may be wrong. */
export const exchangeNow = () =>
  Date.now() + (clockOffsetsMs.length ? Math.max(...clockOffsetsMs) : 0);

/** Takes a reading of the exchange's clock. Each is late by its journey, so the highest is best. */
export function setExchangeClock(atMs) {
  clockOffsetsMs = [atMs - Date.now(), ...clockOffsetsMs].slice(0, CLOCK_READINGS);
}

/** Calls `watcher` with "connecting", "live" or "stale", now and on change. Returns a stop. */
export function watchFeed(watcher) {
  watchers.add(watcher);
  watcher(state ?? "connecting");
  return () => watchers.delete(watcher);
}

/**
 * Follows a stream, such as `{stream: "top", class: "SPX", expiry: "2027-01-15"}`.
 * `listener.snapshot(data)` replaces all that was held, and comes again after any gap or
 * reconnection; `listener.update(data)` follows it; `listener.error(message)` is optional.
 * Returns a function that stops it.
 */
export function subscribe(request, listener) {
  const narrowing = request.series ?? request.expiry ?? request.efid;
  const key = [request.stream, request.class, narrowing].filter(Boolean).join(":");
  if (!subscriptions.has(key)) subscriptions.set(key, { key, request, listeners: new Set() });
  const subscription = subscriptions.get(key);
  subscription.listeners.add(listener);
  if (watchdog === null) start();
  ask(subscription);
  return () => {
    subscription.listeners.delete(listener);
    if (subscription.listeners.size) return;
    subscriptions.delete(key);
    send({ type: "unsubscribe", sub: key }, null);
  };
}

function start() {
  watchdog = setInterval(checkSilence, 500);
  addEventListener("online", () => socket ?? connect());
  addEventListener("offline", drop);
  show("connecting");
  connect();
}

function connect() {
  if (socket) return;
  socket = new WebSocket(`${location.protocol.replace("http", "ws")}//${location.host}/ws/v1/`);
  heardAt = performance.now();
  socket.onopen = () => subscriptions.forEach(ask);
  socket.onmessage = (message) => receive(JSON.parse(message.data));
  socket.onclose = ({ code }) => {
    isRevoked ||= code === REVOKED;
    drop();
  };
}

function drop() {
  if (!socket) return;
  socket.onopen = socket.onmessage = socket.onclose = null;
  socket.close();
  socket = null;
  awaited = [];
  subscriptions.forEach((subscription) => (subscription.lost = true));
  show("stale");
  // The jitter keeps a restarted server from meeting every browser at once.
  setTimeout(connect, retryMs * (0.5 + Math.random()));
  retryMs = Math.min(retryMs * 2, RETRY_MS.longest);
}

function send(frame, subscription) {
  if (socket?.readyState !== WebSocket.OPEN) return;
  awaited.push(subscription);
  socket.send(JSON.stringify(frame));
}

function ask(subscription) {
  subscription.seq = null;
  subscription.refused = false;
  subscription.heardAt = performance.now();
  send({ type: "subscribe", ...subscription.request }, subscription);
}

function receive(frame) {
  heardAt = performance.now();
  const subscription = subscriptions.get(frame.sub);
  if (frame.type === "snapshot") {
    if (awaited[0]?.key === frame.sub) awaited.shift();
    retryMs = RETRY_MS.first;
    isRevoked = false;
    if (subscription) deliver(subscription, frame);
  } else if (frame.type === "update" || frame.type === "heartbeat") {
    if (frame.at_ms) setExchangeClock(frame.at_ms);
    if (subscription?.seq == null) return;
    const expected = subscription.seq + (frame.type === "update" ? 1 : 0);
    if (frame.seq === expected) deliver(subscription, frame);
    else ask(subscription);
  } else {
    const asked = awaited.shift();
    if (asked && frame.type === "error") refuse(asked, frame);
  }
}

function deliver(subscription, frame) {
  Object.assign(subscription, { seq: frame.seq, heardAt, lost: false });
  for (const listener of [...subscription.listeners]) listener[frame.type]?.(frame.data);
  if (state !== "live") checkSilence();
}

function refuse(subscription, { code, message }) {
  // A book that is restarting, or a rate limit, passes: the watchdog asks again.
  subscription.lost = ["unavailable", "rate_limited"].includes(code);
  subscription.refused = !subscription.lost;
  for (const listener of subscription.listeners) listener.error?.(message);
}

function checkSilence() {
  const now = performance.now();
  const followed = [...subscriptions.values()].filter((subscription) => !subscription.refused);
  if (!socket || !followed.length) return;
  if (now - heardAt > GIVE_UP_AFTER_MS) return drop();
  for (const subscription of followed) {
    if (now - subscription.heardAt > STALE_AFTER_MS) {
      subscription.lost = true;
      if (!awaited.includes(subscription)) ask(subscription);
    }
  }
  if (followed.some((subscription) => subscription.lost)) show("stale");
  else if (followed.every((subscription) => subscription.seq != null)) show("live");
}

function show(next) {
  if (next === state) return;
  state = document.body.dataset.feed = next;
  const badge = document.getElementById("feed-state");
  // Reconnecting cannot mend a login that has ended, or rights that the page was built on.
  badge.textContent = isRevoked ? "Stale: reload to log in" : LABELS[next];
  badge.className = `badge dot ${TONES[next]}`;
  badge.hidden = false;
  watchers.forEach((watcher) => watcher(next));
}
