from collections import Counter

import pytest

from exchange.demo.universe import CLASSES, EQUITY, ETP, INDEX, MAKERS, RETAIL, SIMULATED_FIRMS
from exchange.engine import events as ev
from exchange.engine import views, wire
from exchange.engine.prices import Ticks, cents, dollars
from exchange.engine.symbols import parse_symbol
from tests.demo.floor import TODAY, Floor, only

each_class = pytest.mark.parametrize("spec", CLASSES, ids=lambda spec: spec.symbol)
each_side = pytest.mark.parametrize("side", ["buy", "sell"])


def trading(spec, **options):
    floor = Floor(spec, **options)
    floor.run(2)
    return floor


def fills(events, efid):
    return [t for t in only(events, ev.Trade) if efid in (t.buy_efid, t.sell_efid)]


def visit(floor, side, price, quantity=7, **instructions):
    order = {"id": "mine", "efid": "DEMO", "capacity": "F", "series": floor.at_the_money}
    return floor.do(
        "order", side=side, quantity=quantity, price=dollars(price), **order, **instructions
    )


@each_class
def test_every_series_is_quoted_and_some_have_traded_within_two_seconds(spec):
    floor = trading(spec)
    assert all(top["state"] == "open" and top["away_ask"] for top in floor.tops())
    # A series that has just traded may be waiting for its next quote.
    assert all(top["ask"] or top["volume"] for top in floor.tops())
    assert len(only(floor.events, ev.Trade)) >= 20


@each_class
def test_a_few_minutes_show_every_feature_and_break_no_rule(spec):
    floor = Floor(spec)
    events = floor.run(240)

    assert only(events, ev.Rejected) == []
    assert {started.mechanism for started in only(events, ev.AuctionStarted)} == {"aim", "sam"}
    auction_fills = [trade for trade in only(events, ev.Trade) if trade.auction_id]
    assert any(fills(auction_fills, maker) for maker in MAKERS)
    assert 1 <= len(views.par_queue(floor.engine)) <= 3
    iterations = Counter(e.id for e in only(events, ev.Rested) if e.next_price)
    assert max(iterations.values()) >= 3
    assert len({t.price for t in only(events, ev.Trade) if t.series == floor.at_the_money}) > 1


@each_side
def test_an_order_at_the_midpoint_fills_within_three_seconds(side):
    floor = trading(INDEX)
    top = floor.top(floor.at_the_money)
    events = visit(
        floor, side, Ticks("standard").floor((cents(top["bid"]) + cents(top["ask"])) // 2)
    )
    assert sum(t.quantity for t in fills(events + floor.run(3.2), "DEMO")) == 7


@each_side
def test_an_order_that_joins_the_quote_fills_in_its_turn(side):
    floor = trading(EQUITY)
    visit(floor, side, cents(floor.top(floor.at_the_money)["bid" if side == "buy" else "ask"]))
    assert sum(t.quantity for t in fills(floor.run(30), "DEMO")) == 7


@each_side
def test_an_order_far_from_the_market_does_not_fill(side):
    floor = trading(EQUITY)
    assert only(visit(floor, side, 5 if side == "buy" else 5_000), ev.Rested)
    assert fills(floor.run(30), "DEMO") == []


def test_makers_quote_again_after_a_visitor_takes_their_whole_offer():
    floor = trading(ETP)
    before = floor.top(floor.at_the_money)
    visit(floor, "buy", cents(before["ask"]) + 5, 500, iso=True, tif="ioc")
    assert floor.top(floor.at_the_money)["ask"] is None
    floor.run(1.6)
    assert floor.top(floor.at_the_money)["ask"] is not None


def test_a_visitors_auction_is_answered():
    floor = trading(ETP)
    stop = floor.top(floor.at_the_money)["ask"]
    events = floor.do(
        "cross",
        id="agency",
        efid="DEMO",
        capacity="C",
        series=floor.at_the_money,
        side="buy",
        quantity=100,
        mechanism="aim",
        price=stop,
        contra={"id": "contra", "efid": "DEMO", "capacity": "F"},
    )
    (started,) = only(events, ev.AuctionStarted)
    trades = [t for t in only(floor.run(1), ev.Trade) if t.auction_id == started.auction_id]
    assert any(t.sell_efid in MAKERS and not t.sell_quote for t in trades)


def test_the_firms_wait_out_a_halt():
    floor = trading(EQUITY)
    floor.do("halt")
    events = floor.run(20)
    assert floor.status["halted"]
    assert {accepted.kind for accepted in only(events, ev.Accepted)} == {"quote"}
    floor.do("resume")
    assert only(floor.run(10), ev.Trade)


def test_the_firms_send_nothing_to_a_closed_class_and_return_when_it_opens():
    floor = trading(EQUITY)
    floor.do("session", state="closed")
    floor.sent.clear()
    floor.run(20)
    assert floor.sent == []
    floor.do("session", state="gth")
    assert only(floor.run(10), ev.Trade)
    assert floor.status["open_count"] == floor.status["series_count"]


def test_the_firms_resume_after_an_outage():
    floor = trading(EQUITY)
    floor.do("recover")
    assert floor.status["open_count"] == 0
    assert only(floor.run(10), ev.Trade)
    assert floor.status["open_count"] == floor.status["series_count"]


def test_a_halt_by_staff_outlasts_an_outage():
    floor = trading(EQUITY)
    floor.do("halt")
    floor.do("recover")
    floor.run(5)
    assert floor.status["open_count"] == 0


def test_the_firms_follow_new_rules():
    floor = trading(ETP)
    appointed = [{"efid": MAKERS[1], "role": "mm"}]
    floor.do("configure", ticks="standard", aim_enabled=False, appointments=appointed)
    events = floor.run(60)

    assert only(events, ev.Rejected) == []
    assert {started.mechanism for started in only(events, ev.AuctionStarted)} <= {"sam"}
    assert views.quotes(floor.engine, MAKERS[0]) == []
    quotes = views.quotes(floor.engine, MAKERS[1])
    assert len(quotes) == floor.status["series_count"]
    assert all(Ticks("standard").is_valid(cents(q["ask"])) for q in quotes if q["ask"])


@pytest.mark.parametrize("efid", [MAKERS[0], RETAIL])
def test_a_firm_stays_out_until_staff_reset_its_kill_switch(efid):
    floor = trading(EQUITY)
    floor.do("mass_cancel", efid=efid, lockout=True)
    events = floor.run(20)
    assert only(events, ev.Rejected | ev.RiskReset) == []
    assert [trade for trade in fills(events, efid) if not trade.auction_id] == []
    floor.do("risk_reset", efid=efid)
    assert fills(floor.run(20), efid)


def test_a_series_that_staff_list_is_quoted():
    floor = trading(EQUITY)
    floor.do("list_series", series=["ACME280121C00100000"])
    floor.simulation.list_series(views.symbols(floor.engine), TODAY)
    floor.run(1)
    assert cents(floor.top("ACME280121C00100000")["ask"]) > (EQUITY.spot - 100) * 100


def test_a_files_series_are_quoted_at_its_prices():
    markets = {
        "SPX270115C06000000": (10_120, 10_340),
        "SPX270115P06000000": (4_000, 14_000),
        "SPX270115P01000000": (0, 5),
        "SPX270115C05000000": (0, 0),
    }
    floor = Floor(INDEX, file_markets=markets)
    floor.run(0.4)
    tops = [(floor.top(series)["bid"], floor.top(series)["ask"]) for series in markets]
    for (bid, ask), top in zip(list(markets.values())[:2], tops, strict=False):
        assert [cents(price) for price in top] == pytest.approx([bid, ask], abs=30)
    assert tops[2] == (None, "0.05")
    assert float(tops[3][1]) == pytest.approx(INDEX.spot - 5000, abs=5)


def test_the_firms_leave_no_litter_and_journal_little():
    floor = Floor(EQUITY)
    floor.run(10)
    floor.sent.clear()
    events = floor.run(120)
    assert sum(len(views.open_orders(floor.engine, efid)) for efid in SIMULATED_FIRMS) < 25
    assert len(wire.encode([floor.sent, events])) / 120 < 8_000


def test_the_expiry_on_somebodys_screen_is_the_busiest():
    floor = trading(EQUITY)
    last = floor.status["expiries"][-1]
    floor.simulation.market.set_watched(frozenset({last}))
    trades = only(floor.run(60), ev.Trade)
    busiest, _ = Counter(str(parse_symbol(t.series).expiry) for t in trades).most_common(1)[0]
    assert busiest == last


@each_side
def test_the_midpoint_fills_even_where_the_quote_lags_the_underlying(side):
    floor = trading(ETP)
    deep = views.symbols(floor.engine)[-1]
    top = floor.top(deep)
    floor.simulation.market.underlying.move = 3 if side == "buy" else -3
    midpoint = dollars((cents(top["bid"]) + cents(top["ask"])) // 2)
    order = {"id": "mine", "efid": "DEMO", "capacity": "F", "series": deep, "quantity": 7}
    floor.do("order", side=side, price=midpoint, **order)
    assert sum(t.quantity for t in fills(floor.run(3.2), "DEMO")) == 7
