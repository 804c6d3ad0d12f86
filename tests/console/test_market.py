"""Sessions, halts, books, trades, auctions and risk, on a running exchange."""

import re

from tests.console.pages import in_book
from tests.support.clients import of_type
from tests.support.services import wait_for


def test_staff_walk_a_class_through_its_day(server, console):
    market = server.new_class(state="closed")
    page = console.open(f"classes/{market.symbol}/")
    stale = page.press("Queue for RTH", {"closes_at": "16:15"})
    assert re.search(r"RTH closes \(New York\) \w+ 16:15", stale.text)
    page = stale.press("Open RTH").press("Start Curb")
    assert page.texts("#moves button:not([disabled])") == ["Close"]

    assert "but not rth" in stale.press("Open RTH").notices[0]
    assert in_book(server, market.symbol)["session"] == "curb"


def test_a_halt_stops_trading_until_it_is_resumed_and_is_logged(server, console):
    market = server.new_class(strikes=1)
    away = [{"type": "away", "series": one, "bid": "1.00", "ask": "1.10"} for one in market.series]
    server.staff.send(market.symbol, *away)
    page = console.open(f"classes/{market.symbol}/")
    page = page.press(f"Halt {market.symbol}", {"reason": "News pending"})
    assert in_book(server, market.symbol)["halted_count"] == 2
    assert page.link("Changes").texts("article:first-of-type :is(.reason, tbody tr)") == [
        "News pending",
        "Halted – Every series",
    ]
    page = page.press(f"Resume {market.symbol}")
    assert page.notices == [f"Resumed {market.symbol}: 2 series opened."]


def test_staff_take_a_class_over_from_its_schedule_and_hand_it_back(server, console):
    market = server.new_class(state="closed")
    settings = console.open(f"classes/{market.symbol}/settings/")
    page = settings.press("Save changes", {"schedule": "all", "reason": "Hours"}).link("Session")

    def follows():
        return server.shell(
            "models.OptionClass.objects.get(pk=s).follows_schedule", s=market.symbol
        )

    assert follows()
    page = page.press("Take over")
    assert not follows()
    assert "Taken over by staff" in page.text
    page.press("Hand back")
    assert follows()


def test_a_book_shows_firms_reserve_and_held_orders_and_takes_an_away_market(server, console):
    market, trader = server.new_class(), server.user()
    series = market.series[0]
    trader.order(series, "buy", 50, "1.00", id="iceberg", display_quantity=10)
    trader.order(series, "buy", 5, "1.05", id="best", capacity="C")
    trader.order(series, "buy", 7, "2.10", id="stop", stop_price="2.00")
    page = console.open(f"classes/{market.symbol}/series/?q={series.lower()}")
    assert page.table("Bids") == [
        ["1.05", "5", "–", f"{trader.efid} C best", "Order"],
        ["1.00", "10", "40", f"{trader.efid} F iceberg", "Order"],
    ]
    assert page.table("Orders off the Book") == [
        ["Buy 7", "2.10", "2.00", f"{trader.efid} F stop", "Stop"]
    ]

    refused = page.press("Set the away market", {"bid": "1.005", "ask": "1.2"})
    assert list(refused.errors) == ["Away bid"]
    assert "Away – × 1.20" in refused.press("Set the away market", {"bid": ""}).text
    page.press("Halt").press("Compel open")
    assert in_book(server, market.symbol)["open_count"] == len(market.series)


def test_trades_show_both_parties_and_link_to_their_explanation(server, console):
    market, buyer, seller = server.new_class(), server.user(), server.user()
    seller.order(market.series[0], "sell", 10, "1.00", id="offer")
    buyer.order(market.series[0], "buy", 4, "1.00", id="bid", capacity="C")
    (fill,) = buyer.listed("fills")
    page = console.open(f"classes/{market.symbol}/trades/?efid={seller.efid}")
    assert [row[3:] for row in page.table("Trades")] == [
        ["4", "1.00", f"{buyer.efid} C bid", f"{seller.efid} F offer", "Price-time", "Why?"]
    ]
    why = page.soup.find("a", string="Why?")["href"]
    assert why == f"/explain/{market.symbol}/{fill['entry']}/{fill['index']}/"
    assert "No trade matches" in console.open(f"{page.path}&series={market.series[1]}").text


def test_auction_history_shows_each_response_its_cap_and_the_class_s_figures(server, console):
    market = server.new_class(aim_period_ms=3_000)
    series, broker, maker = market.series[0], server.user(), server.user()
    maker.order(series, "buy", 10, "1.00")
    maker.order(series, "sell", 10, "1.20")

    def cross(name, quantity, price):
        contra = {"id": f"{name}-contra", "efid": broker.efid, "capacity": "F"}
        command = {"type": "cross", "mechanism": "aim", "id": name, "efid": broker.efid}
        terms = {"series": series, "side": "buy", "quantity": quantity, "price": price}
        return command | terms | {"capacity": "C", "contra": contra}

    response = {"type": "respond", "id": "low", "efid": maker.efid, "capacity": "F"}
    response |= {"series": series, "auction_id": 1, "side": "sell", "quantity": 20, "price": "0.90"}
    # The end of the session concludes both: 20 at the cap, 1.00, and 80 at 1.10; then 60 at 1.20,
    # where the initiator's guarantee is 30, the Book has 10, and the initiator gets the rest.
    commands = [cross("a", 100, "1.10"), response, cross("b", 60, "1.20")]
    both = server.user(broker.efid, maker.efid, staff=True)
    events = both.send(market.symbol, *commands, {"type": "session", "state": "closed"})
    assert len(of_type(events, "auction_ended")) == 2
    broker.listed("fills")

    page = console.open(f"auctions/?class={market.symbol}")
    # $400 and $800 saved on 160 contracts, of which the initiator had 130.
    assert page.table("Statistics by class") == [
        [market.symbol, "2", "2", "0", "160", "50.0%", "$600.00", "$7.50", "81.2%"]
    ]
    first = page.link(f"{market.symbol} AIM 1")
    assert [row[1:] for row in first.table("Responses")] == [
        [f"{maker.efid} F low", "20", "0.90 capped at 1.00", "20", "Filled"]
    ]
    assert [[*row[1:3], row[4]] for row in first.table("The auction's trades")] == [
        ["20", "1.00", "$400.00"],
        ["80", "1.10", "$800.00"],
    ]


def test_a_limit_set_by_staff_trips_and_staff_reset_it(server, console):
    market, firm, other = server.new_class(), server.user(), server.user()
    symbol, series, card = market.symbol, market.series[0], f"#risk-{market.symbol}"

    def save(page, limit, seconds):
        row = {"measure": "contracts", "limit": limit, "seconds": seconds}
        typed = {f"{symbol}-limits-{name}": value for name, value in row.items()}
        return page.press("Save limits", typed, within=card)

    opened = console.open(f"risk/{firm.efid}/")
    assert "Row 1: the limit must be a whole number" in save(opened, "0", "").errors["Limits"]
    assert "Row 1: the interval must be" in save(opened, "5", "86401").errors["Limits"]
    save(opened, "5", "600")
    assert "were changed while you were editing" in save(opened, "9", "").text

    other.order(series, "sell", 6, "1.00")
    firm.order(series, "buy", 6, "1.00")
    rows = console.open("risk/").table("Limits and lockouts")
    (row,) = (row for row in rows if row[0] == firm.efid)
    assert row[2].startswith("Locked out")
    assert row[3] == "6 of 5 contracts in 600 s"

    console.open(f"risk/{firm.efid}/").press("Reset", within=card)
    assert of_type(firm.order(series, "buy", 1, "1.00"), "rested")


def test_the_kill_switch_works_in_one_class_or_in_all(server, console):
    markets, firm = [server.new_class(), server.new_class()], server.user()
    for market in markets:
        firm.order(market.series[0], "buy", 1, "1.00")

    def statuses():
        return [order["status"] for order in firm.listed("orders")]

    page = console.open(f"risk/{firm.efid}/")
    page = page.press("Kill switch", within=f"#risk-{markets[0].symbol}")
    assert sorted(statuses()) == ["canceled", "open"]
    page.press("Kill switch, every class")
    wait_for(lambda: statuses() == ["canceled", "canceled"])
    assert of_type(firm.order(markets[1].series[0], "buy", 1, "1.00"), "rejected")


def test_operations_names_each_book_s_owner(server, console):
    market = server.new_class()

    def row():
        return next(r for r in console.open("operations/").table("Books") if r[0] == market.symbol)

    wait_for(lambda: row()[1] == "Running")
    (process,) = console.open("operations/").table("Book processes")
    assert row()[2] == process[0]
