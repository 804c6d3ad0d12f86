// Counts down to the present step's deadline, by the exchange's clock rather than this machine's.

const UNITS = [["d", 86_400], ["h", 3_600], ["min", 60], ["s", 1]];
const find = () => document.querySelector("[data-seconds-until]");
const skewS = (find()?.dataset.now ?? 0) - Date.now() / 1000;

function inWords(seconds) {
  const first = UNITS.findIndex(([, size]) => seconds >= size);
  const parts = UNITS.slice(first, first + 2).map(([unit, size]) => {
    const count = Math.floor(seconds / size);
    seconds -= count * size;
    return `${count} ${unit}`;
  });
  return `${parts.join(" ")} left`;
}

function tick() {
  const element = find();
  if (!element) return;
  const seconds = Math.floor(element.dataset.secondsUntil - skewS - Date.now() / 1000);
  const text = seconds > 0 ? inWords(seconds) : "";
  if (element.textContent !== text) element.textContent = text;
}

if (find()) {
  tick();
  setInterval(tick, 500);
  // The console redraws its regions from the server's markup, which has no countdown in it.
  new MutationObserver(tick).observe(document.body, { childList: true, subtree: true });
}
