// Choosing a series: the expiry on show, its strikes and its forward.

import { useEffect, useMemo, useRef, useState } from "../../vendor/preact.js";
import { parseSeries } from "../lib/format.js";
import { exchangeNow } from "../lib/socket.js";
import { fromAddress, useInAddress } from "./desk.js";
import { useTops } from "./market.js";
import { atTheMoney, fitForward, pairByStrike } from "./strikes.js";
import { yearsTo } from "./volatility.js";

// A new forward redraws every row, so it is not worked out for each quote.
const REFIT_MS = 1_000;

const firstLive = (expiries) =>
  expiries.find((expiry) => yearsTo(expiry, exchangeNow()) > 0) ?? expiries.at(-1);

/**
 * Follows one expiry of the class. `series` starts as the one in the address, the last one chosen
 * in this tab, or else the call at the money. `tops` is undefined until the expiry has loaded.
 */
export function useExpiry(symbol, status) {
  const [series, setSeries] = useState(() => {
    const linked = fromAddress("class") === symbol && fromAddress("series");
    return [linked, sessionStorage.getItem(`series:${symbol}`)].find(parseSeries) ?? null;
  });
  const [standIn, setStandIn] = useState(null);
  const [wanted, setWanted] = useState(() => parseSeries(series) ?? {});
  const expiries = status?.expiries ?? [];
  const expiry = expiries.includes(wanted.expiry) ? wanted.expiry : firstLive(expiries);
  const tops = useTops(symbol, expiry ? { expiry } : null);

  const listed = tops && [...tops.keys()].join();
  const roots = useMemo(() => pairByStrike(tops?.keys() ?? []), [listed]);
  const root = roots.has(wanted.root) ? wanted.root : [...roots.keys()][0];
  const rows = roots.get(root);
  const model = useForward(rows, tops, expiry);

  const isDelisted = tops && parseSeries(series)?.expiry === expiry && !tops.has(series);
  useEffect(() => {
    if (!rows || (series && !isDelisted && expiries.includes(parseSeries(series).expiry))) return;
    const row = rows[atTheMoney(rows, model)];
    setSeries(row.call ?? row.put);
    setStandIn(row.call ?? row.put);
  }, [rows, isDelisted]);
  const isChosen = series !== standIn;
  useInAddress("series", isChosen && series);

  return {
    ...{ expiries, expiry, roots: [...roots.keys()], root, rows, tops, model, series, isChosen },
    showExpiry: (next) => setWanted({ root, expiry: next }),
    showRoot: (next) => setWanted({ root: next, expiry }),
    choose(next) {
      setSeries(next);
      setStandIn(null);
      sessionStorage.setItem(`series:${symbol}`, next);
      setWanted(parseSeries(next));
    },
  };
}

function useForward(rows, tops, expiry) {
  const fit = useRef({}).current;
  const [, redraw] = useState();
  const isDue = !fit.model || performance.now() - fit.at >= REFIT_MS;
  if (fit.rows !== rows || (fit.tops !== tops && isDue)) {
    const model = rows && fitForward(rows, tops, yearsTo(expiry, exchangeNow()));
    Object.assign(fit, { rows, tops, model, at: performance.now() });
  }
  useEffect(() => {
    if (fit.tops === tops) return;
    const timer = setTimeout(() => redraw({}), REFIT_MS);
    return () => clearTimeout(timer);
  }, [tops]);
  return fit.model;
}
