"""The option chain, and whether the page is live."""

import datetime
import math
import re
from statistics import NormalDist
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from tests.floor.pages import TradePage, field, open_page
from tests.support.server import EXPIRY


def black_76(forward, strike, years, volatility, discount):
    """The call's price and delta."""
    spread = volatility * math.sqrt(years)
    d1 = math.log(forward / strike) / spread + spread / 2
    cdf = NormalDist().cdf
    return discount * (forward * cdf(d1) - strike * cdf(d1 - spread)), discount * cdf(d1)


def test_a_long_chain_opens_at_the_money_with_the_volatility_that_priced_it(server, browser):
    market = server.new_class(strikes=400, ticks="penny_all")
    close = datetime.datetime.combine(EXPIRY, datetime.time(16), ZoneInfo("America/New_York"))
    years = (close - datetime.datetime.now(datetime.UTC)) / datetime.timedelta(days=365)
    forward, volatility, discount = 601.0, 0.30, math.exp(-0.04 * years)
    quotes = []
    for place in range(70, 130):
        strike = 100 + 5 * place
        call, _ = black_76(forward, strike, years, volatility, discount)
        for offset, value in enumerate([call, call - discount * (forward - strike)]):
            market_there = {"bid": f"{value - 0.1:.2f}", "ask": f"{value + 0.1:.2f}"}
            quotes.append({"type": "away", "series": market.series[2 * place + offset]})
            quotes[-1] |= market_there
    quotes[60] |= {"bid": "1.00", "ask": "300.00"}  # One wild quote must not move the forward.
    server.staff.send(market.symbol, *quotes)

    page = open_page(browser, server.user(), "/", market)

    def cell(place, is_put, column):
        return page.locator(f'td.c-{column}[data-series="{market.series[2 * place + is_put]}"]')

    expect(page.get_by_role("rowheader", name="600", exact=True)).to_be_in_viewport()
    shown_forward = page.get_by_text("Forward").locator("b").inner_text()
    assert float(shown_forward) == pytest.approx(forward, abs=0.02)
    _, delta = black_76(forward, 590, years, volatility, discount)
    for is_put, expected in [(False, delta), (True, delta - discount)]:
        expect(cell(98, is_put, "volatility")).to_have_text("30.0%")
        shown = cell(98, is_put, "delta").inner_text().replace("−", "-")
        assert float(shown) == pytest.approx(expected, abs=0.006)
    in_the_money = re.compile(r"\bitm\b")
    expect(cell(98, False, "last")).to_have_class(in_the_money)
    expect(cell(98, True, "last")).not_to_have_class(in_the_money)
    expect(cell(102, True, "last")).to_have_class(in_the_money)

    chain = page.get_by_role("region", name="Option chain")
    assert chain.locator("tbody tr").count() < 50
    chain.hover()
    page.mouse.wheel(0, 100_000)
    expect(page.get_by_role("rowheader", name="2095")).to_be_in_viewport()


def test_a_queuing_series_shows_its_expected_opening(server, browser):
    market = server.new_class(state="rth_queuing", opening_update_ms=50)
    call, user = market.series[0], server.user()
    trader = TradePage(browser, user, market)
    expect(trader.page.locator("#session-state")).to_contain_text("RTH queuing")

    server.staff.send(market.symbol, {"type": "away", "series": call, "bid": "0.90", "ask": "1.20"})
    server.user().order(call, "sell", 10, "1.00")
    trader.order("buy", 20, "1.10")

    expect(trader.outcome).to_contain_text("Queued for the opening: buy 20.")
    expect(trader.cell(call, "opening")).to_have_text("Would open: 10 at 1.10")
    expect(trader.page.get_by_role("region", name="Expected opening")).to_contain_text(
        "0.80 × 1.30"
    )

    server.staff.send(market.symbol, {"type": "session", "state": "rth"})
    expect(trader.cell(call, "last")).to_have_text("1.10")
    expect(trader.page.locator("#session-state")).to_contain_text("RTH open")
    expect(trader.blotter("Working")).to_contain_text(["Working at 1.10"])


def test_many_expiries_and_two_roots(server, browser):
    market = server.new_class()
    name, day = market.symbol, f"{EXPIRY:%y}0220"
    listed = [f"{name}{EXPIRY:%y}02{n}C00100000" for n in range(11, 21)] + [
        f"{name}W{day}P00042500"
    ]
    server.staff.send(name, {"type": "list_series", "series": listed})
    page = open_page(browser, server.user(), "/", market)

    field(page, "All expiries").select_option(f"{EXPIRY.year}-02-20")
    expect(page.get_by_role("radio", name=f"{name}W")).to_be_visible()  # It narrows the tabs.
    expect(page.get_by_role("tab", name="20 Feb")).to_be_in_viewport()
    expect(page.get_by_role("rowheader")).to_have_text(["100"])
    page.get_by_role("radio", name=f"{name}W").check()
    page.locator("td.c-position").click()
    expect(page.locator("#series-title")).to_have_text(f"{name}W 20 Feb {EXPIRY:%y} 42.5 Put")

    server.staff.send(name, {"type": "delist_series", "series": listed[-2:]})
    expect(page.locator("#series-title")).to_have_text(f"{name} 15 Jan {EXPIRY:%y} 105 Call")


def test_choosing_a_class_and_an_efid(server, browser):
    first, second = server.new_class(), server.new_class()
    user = server.user(f"A{first.symbol}", f"B{first.symbol}")
    trader = TradePage(browser, user, first)
    trader.order("buy", 1, "1.00")

    field(trader.page, "EFID").select_option(user.efids[1])
    expect(trader.page.get_by_text("No working orders")).to_be_visible()
    field(trader.page, "Class").select_option(second.symbol)
    expect(trader.page.locator("#series-title")).to_contain_text(second.symbol)
    trader.order("sell", 2, "2.00")

    entered = {(order["class"], order["efid"], order["side"]) for order in user.listed("orders")}
    assert entered == {(first.symbol, user.efids[0], "buy"), (second.symbol, user.efids[1], "sell")}
    trader.page.goto(server.url)
    expect(field(trader.page, "Class")).to_have_value(second.symbol)
    expect(field(trader.page, "EFID")).to_have_value(user.efids[1])


class Wire:
    """Stands between a page and its socket, to lose frames or cut the line."""

    def __init__(self, page):
        self.is_up = True
        self.loses = lambda frame: False
        page.route_web_socket("**/ws/v1/", self._connect)
        page.reload()

    def _connect(self, client):
        if not self.is_up:
            return client.close()
        self.client = client
        exchange = client.connect_to_server()
        return exchange.on_message(lambda frame: self.loses(frame) or client.send(frame))


def test_the_page_says_when_it_is_stale_and_catches_up_by_itself(server, browser):
    market, user, other = server.new_class(), server.user(), server.user()
    call, put = market.series[:2]
    user.order(call, "buy", 10, "1.00")
    trader = TradePage(browser, user, market)
    wire, feed = Wire(trader.page), trader.page.locator("#feed-state")
    expect(feed).to_have_text("Live")
    expect(trader.cell(call, "bid_size")).to_have_text("10")

    wire.is_up = False
    wire.client.close()
    expect(feed).to_contain_text("Stale")
    other.order(call, "sell", 4, "1.00")
    wire.is_up = True
    expect(feed).to_have_text("Live")
    expect(trader.cell(call, "bid_size")).to_have_text("6")
    expect(trader.cell(call, "position")).to_have_text("+4")
    expect(trader.blotter("Fills")).to_have_count(1)

    # A lost update shows as a gap in the numbers, and only a new snapshot can mend it.
    wire.loses = lambda frame: '"type":"update"' in frame
    other.order(put, "sell", 3, "2.00")
    expect(trader.cell(put, "ask")).to_have_text("2.00")

    # A line that is open but silent.
    wire.loses = lambda frame: True
    expect(feed).to_contain_text("Stale")


def test_a_page_whose_login_has_ended_says_so(server, browser):
    page = open_page(browser, server.user(), "/risk/", server.new_class())
    browser.tolerate("WebSocket|status of 40[13]")
    other_tab = page.context.new_page()
    other_tab.goto(f"{server.url}/account/")
    other_tab.get_by_role("button", name="Log out").click()
    expect(page.locator("#feed-state")).to_have_text("Stale: reload to log in")
