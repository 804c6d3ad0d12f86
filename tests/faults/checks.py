"""What must hold after any faults. Each check returns its findings, as sentences."""

from collections import Counter, defaultdict


def read_truth(server, symbol):
    """The journal, as a list of (command, events); the records; and a replay's top of book."""
    return server.shell(
        """
        from exchange.engine import views
        from exchange.engine.core import Engine

        entries, engine = list(journal.entries(symbol)), Engine()
        for entry in entries:
            engine.apply(entry.command)
        records.catch_up(symbol)
        kept = records.contents(symbol)
        held = models.Position.objects.filter(option_class=symbol)
        positions = list(held.values_list("efid", "series", "quantity"))
        records.rebuild(symbol)
        {
            "journal": [(entry.command, entry.events) for entry in entries],
            "tops": {series: views.top(engine, series) for series in views.symbols(engine)},
            "positions": positions,
            "kept": kept,
            "rebuilt": records.contents(symbol),
        }
        """,
        symbol=symbol,
    )


def acknowledged(truths, traders):
    """Every event in an answer is in the journal where it said, and nothing took effect twice."""
    effects = Counter()
    for truth in truths.values():
        for command, events in truth["journal"]:
            for event in events:
                if event["type"] == "accepted":
                    effects[event["efid"], event["id"]] += 1
                elif event["type"] == "modified" and "request_id" in command:
                    effects[event["efid"], command["request_id"]] += 1
    findings = [f"{key} took effect {n} times" for key, n in effects.items() if n > 1]
    for trader in traders:
        for _, events in trader.answered:
            findings += [f"{event} is lost" for event in events if not _is_true(truths, event)]
            repeats = [(e["efid"], e["id"]) for e in events if e["type"] == "order_state"]
            findings += [f"{key} was never accepted" for key in repeats if not effects[key]]
    return findings


def _is_true(truths, told):
    try:
        recorded = truths[told["class"]]["journal"][told["entry"] - 1][1][told["index"]]
    except IndexError:
        return False
    shared = told.keys() & recorded.keys() - {"reason"}
    return all(told[name] == recorded[name] for name in shared)


def records(truths, traders):
    return [
        f"{symbol}'s {name} records differ from a rebuild"
        for symbol, truth in truths.items()
        for name, rows in truth["kept"].items()
        if Counter(map(repr, rows)) != Counter(map(repr, truth["rebuilt"][name]))
    ]


def positions(truths, traders):
    """They net to zero, and each is the sum of the firm's trades."""
    findings = []
    for truth in truths.values():
        net, traded = Counter(), Counter()
        for _, _, trade in _events(truth, "trade"):
            traded[trade["buy_efid"], trade["series"]] += trade["quantity"]
            traded[trade["sell_efid"], trade["series"]] -= trade["quantity"]
        for efid, series, quantity in truth["positions"]:
            net[series] += quantity
            traded[efid, series] -= quantity
        findings += [f"{series} nets to {n}" for series, n in net.items() if n]
        findings += [f"the position of {key} is out by {n}" for key, n in traded.items() if n]
    return findings


def streams(truths, traders):
    """Each firm saw all of its events, once and in order, and ended with the true top of book."""
    findings = [complaint for trader in traders for complaint in trader.complaints]
    for symbol, truth in truths.items():
        due = defaultdict(list)
        for entry, index, event in _events(truth):
            for name in ("efid", "buy_efid", "sell_efid"):
                due[event.get(name)].append((entry, index))
        for trader in traders:
            efid = trader.user.efid
            seen = [event for _, events in trader.updates[symbol] for event in events]
            if [(event["entry"], event["index"]) for event in seen] != due[efid]:
                findings.append(f"{efid} saw {len(seen)} events in {symbol}, of {len(due[efid])}")
            elif not all(_is_true(truths, event) for event in seen):
                findings.append(f"{efid} saw events in {symbol} that never happened")
            if trader.tops[symbol] != truth["tops"]:
                findings.append(f"{efid} has the wrong top of book in {symbol}")
    return findings


def _events(truth, kind=None):
    for entry, (_, events) in enumerate(truth["journal"], 1):
        for index, event in enumerate(events):
            if kind in (None, event["type"]):
                yield entry, index, event


CHECKS = (acknowledged, records, positions, streams)
