"""Every page, with something on it, passes axe and fits its window."""

import pytest
from playwright.sync_api import expect

from tests.floor.pages import TradePage, button, field
from tests.support.browser import PHONE, WIDE, check_accessibility, check_fits
from tests.support.clients import order

LOOKS = {"light and wide": {"viewport": WIDE}, "dark phone": {"viewport": PHONE, "dark": True}}


def check(page):
    check_fits(page)
    check_accessibility(page)


@pytest.fixture(scope="module")
def scene(server):
    """A floor broker's firm with an order, a fill, a cancellation, an auction and a limit."""
    market, maker = server.new_class(), server.user()
    user = server.user(f"F{market.symbol}", broker=True)
    call, put, no_bid = market.series[:3]
    for series in (call, put):
        maker.order(series, "buy", 50, "1.00")
        maker.order(series, "sell", 50, "1.20")
    maker.order(no_bid, "sell", 5, "1.00")
    cross = order(user.efid, call, "buy", 50, "1.10", type="cross", mechanism="aim")
    user.send(
        market.symbol,
        order(user.efid, call, "buy", 60, "1.05", tif="ioc"),
        order(user.efid, call, "buy", 5, "1.20"),
        order(user.efid, put, "sell", 5, "1.15"),
        order(user.efid, no_bid, "sell", 5, par=True),
        cross | {"contra": {"id": "contra", "efid": user.efid, "capacity": "F"}},
        {
            "type": "risk_limits",
            "efid": user.efid,
            "limits": [{"measure": "contracts", "limit": 999}],
        },
    )
    server.staff.send(market.symbol, {"type": "halt", "series": market.series[-1]})
    return user, market


@pytest.mark.parametrize("look", LOOKS)
def test_every_page(server, browser, scene, look):
    user, market = scene
    trader = TradePage(browser, user, market, **LOOKS[look])
    page = trader.page
    trader.ticket.get_by_text("More instructions").click()
    trader.send_button.click()
    expect(trader.ticket).to_contain_text("Enter a price")
    for tab in ("Fills", "Positions", "Rejected", "Working"):
        expect(trader.blotter(tab).first).to_be_visible()
        check(page)
    button(page, "Modify").last.click()
    check(page)

    page.goto(f"{server.url}/auctions/")
    expect(page.get_by_role("listitem", name="AIM 1")).to_be_visible()
    check(page)

    page.goto(f"{server.url}/risk/")
    expect(field(page, "At most")).to_have_value("999")
    check(page)

    page.goto(f"{server.url}/par/")
    button(page, "Handle").click()
    expect(field(page, "Trade price")).to_be_visible()
    check(page)

    page.goto(f"{server.url}/account/")
    button(page, "Make a token").click()
    expect(page.get_by_label("Your new token")).to_be_visible()
    expect(page.get_by_role("link", name="Account")).to_be_in_viewport(ratio=0.95)
    check(page)

    browser.tolerate("status of 40[34]")
    for path, heading in [("/console/", "Not permitted"), ("/nowhere/", "Page not found")]:
        page.goto(server.url + path)
        expect(page.get_by_role("heading")).to_have_text(heading)
        check(page)

    page.context.clear_cookies()
    page.goto(server.url)
    expect(page.get_by_role("heading")).to_have_text("Log in")
    check(page)
