"""The ticket and the blotter, against the real server."""

import datetime
import re

from playwright.sync_api import expect

from tests.floor.pages import TradePage, button, field, open_page, rows_of
from tests.support.clients import order
from tests.support.server import EXPIRY


def test_two_traders_trade_and_the_next_fill_shows_the_switch_to_pro_rata(server, browser):
    market = server.new_class()
    seller = TradePage(browser, server.user(), market)
    buyer = TradePage(browser, server.user(), market)
    call = market.series[0]
    seller.order("sell", 20, "1.00")
    seller.order("sell", 30, "1.00")
    expect(buyer.cell(call, "ask_size")).to_have_text("50")

    buyer.cell(call, "ask").get_by_role("button").click()
    expect(field(buyer.ticket, "Quantity")).to_be_focused()
    buyer.page.keyboard.type("10")
    expect(buyer.ticket).to_contain_text("$1,000.00")
    buyer.page.keyboard.press("Enter")
    expect(buyer.outcome).to_contain_text("Bought 10 at 1.00.")
    expect(seller.blotter("Fills")).to_have_text([re.compile(r"Sold.*101\.00.*Price-time", re.S)])

    console = browser.visit(server.staff, f"/console/classes/{market.symbol}/settings/")
    console.get_by_label("Algorithm").select_option("pro_rata")
    console.get_by_label("Reason").fill("Reward size")
    console.get_by_role("button", name="Save").click()
    expect(buyer.page.locator(".rules")).to_have_text("Pro-rata")

    # 10 and 30 are left, so 8 is shared as 2 and 6. By time, the first would have had it all.
    buyer.order("buy", 8, "1.00")
    fills = seller.blotter("Fills").filter(has_text="Pro-rata")
    expect(fills).to_have_count(2)
    assert sorted(fills.locator("[data-head=Quantity]").all_inner_texts()) == ["2", "6"]
    why = fills.first.get_by_role("link", name="Why?").get_attribute("href")
    explanation = seller.page.request.get(server.url + why)
    assert explanation.ok
    assert "Pro-rata" in explanation.text()
    expect(buyer.cell(call, "position")).to_have_text("+18")
    expect(seller.cell(call, "position")).to_have_text("−18")
    expect(rows_of(buyer.page, "Time and sales")).to_have_count(3)


def test_an_order_is_sent_once_by_a_double_click_or_after_a_lost_answer(server, browser):
    market, user = server.new_class(), server.user()
    trader = TradePage(browser, user, market)
    trader.fill("buy", 5, "1.00")
    trader.send_button.dblclick(delay=100)
    expect(trader.outcome).to_contain_text("Working at 1.00: buy 5.")
    expect(trader.send_button).to_be_enabled()
    assert [one["quantity"] for one in user.listed("orders")] == [5]

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    browser.tolerate("ERR_FAILED")
    trader.page.route("**/commands/", lose_the_answer, times=1)
    trader.fill("buy", 7, "1.00")
    trader.send_button.click()
    expect(trader.outcome).to_contain_text("No answer came")
    trader.send()
    expect(trader.outcome).to_contain_text("The exchange already had this order")
    assert [one["quantity"] for one in user.listed("orders")] == [5, 7]

    trader.send()  # Asked for again after an answer, it is a new order.
    assert [one["quantity"] for one in user.listed("orders")] == [5, 7, 7]


def test_the_ticket_steps_by_ticks_and_the_market_never_writes_in_it(server, browser):
    market, user = server.new_class(), server.user()
    call = market.series[0]
    trader = TradePage(browser, user, market)
    price = field(trader.ticket, "Limit price")
    price.fill("2.95")
    for key, expected in [("Up", "3.00"), ("Up", "3.10"), ("Down", "3.00"), ("Down", "2.95")]:
        price.press(f"Arrow{key}")
        expect(price).to_have_value(expected)

    price.fill("3.0")
    server.user().order(call, "sell", 1, "4.00")
    expect(trader.cell(call, "ask")).to_have_text("4.00")
    trader.page.keyboard.type("5")
    expect(price).to_have_value("3.05")
    price.press("Enter")
    expect(price).to_have_accessible_description("Not a valid tick. Try 3.00 or 3.10.")
    assert user.listed("orders") == []

    for key in ("Escape", "ArrowDown", "ArrowRight", "s"):
        trader.page.keyboard.press(key)
    expect(trader.page.locator("#series-title")).to_contain_text("105 Put")
    expect(trader.ticket.get_by_role("radio", name="Sell")).to_be_checked()
    expect(price).to_have_value("")


def test_the_ticket_sends_every_instruction(server, browser):
    market, user = server.new_class(), server.user()
    trader = TradePage(browser, user, market)
    trader.fill("sell", "1,000", "2.00")
    trader.ticket.get_by_text("More instructions").click()
    choices = {
        "Type": "stop_limit",
        "Time in force": "gtd",
        "Capacity": "B",
        "Sessions": "all",
        "Self-trade": "cancel_oldest",
        "On a forced opening": "cancel_all",
    }
    for label, value in choices.items():
        field(trader.ticket, label).select_option(value)
    expires = datetime.datetime(EXPIRY.year, 1, 2, 15, 30)
    texts = {
        "Stop price": "2.1",
        "Expires (your time)": expires.isoformat(timespec="minutes"),
        "Display size": "10",
        "Preferred market maker": "MM1",
    }
    for label, text in texts.items():
        field(trader.ticket, label).fill(text)
    for label in ("Post only", "Intermarket sweep", "Cancel back", "May route to PAR"):
        field(trader.ticket, label).check()
    expect(trader.ticket).to_contain_text("9 set")

    sent = trader.send()

    assert sent == {
        "type": "order",
        "id": sent["id"],
        "efid": user.efid,
        "series": market.series[0],
        "capacity": "B",
        "side": "sell",
        "quantity": 1000,
        "price": "2.00",
        "stop_price": "2.10",
        "tif": "gtd",
        "expires_at_ms": expires.timestamp() * 1000,
        "sessions": "all",
        "display_quantity": 10,
        "preferred": "MM1",
        "self_trade": "cancel_oldest",
        "on_forced_open": "cancel_all",
        **dict.fromkeys(["iso", "post_only", "cancel_back", "par"], True),
    }


def test_modify_cancel_and_cancel_all_with_rows_that_hold_still(server, browser):
    market, user = server.new_class(), server.user()
    for price in ("1.00", "1.05", "1.10"):
        user.order(market.series[0], "buy", 10, price)
    trader = TradePage(browser, user, market)
    working = trader.blotter("Working")
    prices = working.locator("[data-head=Price]")
    expect(prices).to_have_text(["1.10", "1.05", "1.00"])

    button(working.nth(2), "Modify").click()
    dialog = trader.page.get_by_role("dialog")
    field(dialog, "Total quantity").fill("4")
    field(dialog, "Limit price").fill("0.95")
    button(dialog, "Modify order").click()
    expect(working.nth(2)).to_contain_text("Working at 0.95")
    expect(working.nth(2).locator("[data-head=Open]")).to_have_text("4")

    button(working.first, "Cancel").click()
    expect(working.first).to_contain_text("No longer working")
    user.order(market.series[0], "buy", 1, "0.50")
    expect(prices).to_have_text(["1.10", "1.05", "0.95", "0.50"])
    button(trader.page, "Cancel all").hover()
    expect(prices).to_have_text(["0.50", "1.05", "0.95"])

    button(trader.page, "Cancel all").click()
    expect(trader.page.get_by_text("Cancelled 3 orders.")).to_be_visible()
    expect(trader.page.get_by_text("No working orders")).to_be_visible()
    assert {one["status"] for one in user.listed("orders")} == {"canceled"}


def test_rejections_and_cancellations_are_sentences_that_outlast_the_tab(server, browser):
    market, maker = server.new_class(), server.user()
    maker.order(market.series[0], "buy", 1, "1.00")
    maker.order(market.series[0], "sell", 1, "6.10")
    trader = TradePage(browser, server.user(), market)
    rejection = (
        "Market order rejected: the NBBO, 1.00 × 6.10, is 5.10 wide and the limit is 5.00 "
        "(Rule 5.34(a)(2))."
    )
    trader.order("buy", 1)
    expect(trader.outcome).to_contain_text(rejection)
    field(trader.ticket, "Time in force").select_option("ioc")
    trader.order("buy", 3, "6.10")
    expect(trader.outcome).to_contain_text("Bought 1 at 6.10. 2 not filled. Cancelled:")

    for _ in range(2):
        notices = trader.blotter("Rejected")
        expect(notices).to_contain_text(["Cancelled:", rejection])
        expect(notices).to_contain_text(["100 Call", "100 Call"])
        expect(notices.get_by_role("link", name="Why?")).to_have_count(2)
        for link in notices.get_by_role("link").all():
            assert trader.page.request.get(server.url + link.get_attribute("href")).ok
        trader.page.evaluate("sessionStorage.clear()")
        trader.page.reload()


def test_a_long_list_says_so_and_shows_more(server, browser):
    market, user, maker = server.new_class(), server.user(), server.user()
    call = market.series[0]
    maker.order(call, "sell", 201, "1.00")
    for price, tif in [("1.00", "day"), ("0.50", "ioc"), ("0.50", "day")]:
        orders = [order(user.efid, call, "buy", 1, price, tif=tif) for _ in range(201)]
        user.send(market.symbol, *orders)
    trader = TradePage(browser, user, market)
    note = trader.page.get_by_text("Showing the latest")

    expect(trader.blotter("Working")).to_have_count(200)
    expect(note).to_contain_text("200 of 201.")
    note.get_by_role("button").click()
    expect(trader.blotter("Working")).to_have_count(201)

    expect(trader.blotter("Fills")).to_have_count(200)
    note.get_by_role("button").click()
    for tab in ("Fills", "Rejected"):
        expect(trader.blotter(tab)).to_have_count(201)
        expect(note).to_have_count(0)


def test_staff_cancel_for_a_firm_but_get_no_ticket_for_it(server, browser):
    market, user = server.new_class(), server.user()
    user.order(market.series[0], "buy", 1, "1.00")
    page = open_page(browser, server.staff, "/", market, market.series[0])

    field(page, "EFID").select_option(user.efid)

    expect(page.get_by_text("Only its own users trade for it")).to_be_visible()
    expect(page.get_by_role("form", name="Order ticket")).to_have_count(0)
    expect(button(page, "Modify")).to_be_disabled()
    button(page, "Cancel").click()
    expect(page.get_by_text("No longer working")).to_be_visible()


def test_an_order_in_drill_through_shows_its_price_and_next_step(server, browser):
    market, user = server.new_class(drill_period_ms=3000), server.user()
    trader = TradePage(browser, user, market)
    server.user().order(market.series[0], "sell", 1, "1.00")

    user.order(market.series[0], "buy", 5)

    # The buffer is 0.10, whichever iteration a slow machine first shows.
    status = trader.blotter("Working").locator("[data-head=Status]")
    pattern = re.compile(r"Drill-through at (\S+), next (\S+) in [0-3]\.\d s")
    expect(status).to_have_text(pattern)
    present, following = map(float, pattern.search(status.inner_text()).groups())
    assert status.evaluate("cell => cell.scrollWidth <= cell.clientWidth"), "it is cut short"
    assert present >= 1.10
    assert round(following - present, 2) == 0.10


def test_positions_are_marked_to_the_midpoint(server, browser):
    market, user, maker = server.new_class(), server.user(), server.user()
    call, put = market.series[:2]
    for series, side, quantity, price in [
        (call, "buy", 10, "1.00"),
        (call, "sell", 4, "1.50"),
        (put, "sell", 2, "2.00"),
    ]:
        maker.order(series, "sell" if side == "buy" else "buy", quantity, price)
        user.order(series, side, quantity, price)
    trader = TradePage(browser, user, market)
    server.staff.send(
        market.symbol,
        {"type": "away", "series": call, "bid": "1.20", "ask": "1.25"},
        {"type": "away", "series": put, "bid": "2.40", "ask": "2.60"},
    )

    rows = trader.blotter("Positions")
    long, short = (rows.nth(place).locator("td.num") for place in (0, 1))
    expect(long).to_have_text(["Long 6", "1.00", "1.225", "+$135.00", "+$200.00", "+$335.00"])
    expect(short).to_have_text(["Short 2", "2.00", "2.50", "−$100.00", "$0.00", "−$100.00"])
    expect(trader.page.get_by_text("Profit and loss")).to_contain_text("+$235.00")
