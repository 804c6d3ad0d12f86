"""What must be true between commands: nothing that a rule says should happen is still to happen."""

from exchange.engine import views
from exchange.engine.prices import cents

SESSIONS = {
    "rth": {"rth_queuing", "rth"},
    "rth_curb": {"rth_queuing", "rth", "curb"},
    "all": {"gth_queuing", "gth", "rth_queuing", "rth", "curb"},
}


def check(audit, books):
    engine = audit.engine
    session = views.status(engine)["session"]
    assert (engine.next_deadline_ms() or 10**18) > engine.now_ms or audit.command[
        "type"
    ] == "recover"
    locked_out = {row["efid"] for row in views.risk(engine) if row["locked_out"]}
    for key, order in audit.working.items():
        assert key[0] not in locked_out or order.kind in ("agency", "contra")
        assert session != "closed" or order.sent.get("tif") in ("gtc", "gtd")
    for book in books:
        for row in book["bids"] + book["asks"]:
            sent = _sent(audit, row)
            assert session in SESSIONS[sent.get("sessions", "rth")], "only in its own sessions"
            assert sent.get("tif") not in ("ioc", "fok") or sent.get("par") or "stop_price" in sent
        if book["state"] == "open":
            assert session in ("gth", "rth", "curb")
            _check_side(audit, book, "buy", 1, session)
            _check_side(audit, book, "sell", -1, session)
    if any(book["state"] == "queuing" for book in books):
        for row in views.queuing(engine)["rows"]:
            assert not (row["triggered"] and row["condition"] == "would_open"), "it would be open"


def _sent(audit, row):
    return {"sessions": "all"} if row["quote"] else audit.working[row["efid"], row["id"]].sent


def _check_side(audit, book, side, sign, session):
    """Written for the bids. Prices are multiplied by ``sign``, so that higher is always better."""
    top = views.top(audit.engine, book["series"])
    name, opposite = ("bid", "ask") if side == "buy" else ("ask", "bid")
    rows = book[f"{name}s"]
    best_here = [sign * cents(row["price"]) for row in rows[:1]]
    away = [sign * cents(top[f"away_{name}"])] if top[f"away_{name}"] else []

    drilling = [row for row in rows if row["drill"]]
    assert len({row["price"] for row in drilling}) <= 1, "a process has one price"
    for row in drilling:
        ahead = best_here if _sent(audit, row).get("iso") else best_here + away
        assert max(ahead) == sign * cents(row["price"]), "a process keeps up with the NBB"

    for row in rows:
        assert not row["held_back"] or top[f"away_{opposite}"], "held back by something"
        if not (row["quote"] or row["drill"] or row["held_back"]):
            limit = audit.working[row["efid"], row["id"]].limit
            assert row["price"] == limit or _is_a_last_price(cents(row["price"])), "at its limit"
        for auction in audit.auctions.values():
            if (auction.series, auction.side) == (book["series"], side):
                gap = sign * (auction.stop - cents(row["price"]))
                assert gap > 0 or (gap == 0 and row["capacity"] != "C"), "it ends the auction"

    for row in book["held"] if session == "rth" else []:
        if row["place"] == "stop" and row["side"] == side:
            stop = sign * cents(row["stop_price"])
            assert all(price < stop for price in best_here + away), "the NBB elects a stop"


def _is_a_last_price(price):
    """Where a process can have ended, under any of the settings that the flow uses."""
    return price in (1, 5, 350, 999_990)
