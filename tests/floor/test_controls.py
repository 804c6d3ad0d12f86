"""The risk page and the floor broker's PAR page."""

from playwright.sync_api import expect

from tests.floor.pages import TradePage, button, field, open_page, rows_of
from tests.support.clients import of_type


def test_a_limit_is_set_watched_tripped_and_reset(server, browser):
    market, user, other = server.new_class(), server.user(), server.user()
    call = market.series[0]
    page = open_page(browser, user, "/risk/", market)
    button(page, "Add a limit").click()
    field(page, "At most").fill("ten")
    button(page, "Save limits").click()
    expect(field(page, "At most")).to_have_accessible_description(
        "Enter a whole number above zero."
    )
    field(page, "At most").fill("10")
    field(page, "In any (seconds)").fill("3600")
    button(page, "Save limits").click()
    usage = rows_of(page, "Use of limits").locator("td")
    expect(usage).to_have_text(["Any 3,600 s", "0", "10", "0%"])

    user.order(call, "sell", 50, "1.00")
    other.order(call, "buy", 8, "1.00")
    expect(usage).to_have_text(["Any 3,600 s", "8", "10", "80%"])
    other.order(call, "buy", 3, "1.00")
    expect(page.get_by_text("Locked out: ")).to_be_visible()
    assert of_type(user.order(call, "sell", 1, "1.00"), "rejected")

    button(page, f"Reset {market.symbol}").click()
    expect(usage).to_have_text(["Any 3,600 s", "0", "10", "0%"])
    assert of_type(user.order(call, "sell", 1, "1.00"), "accepted")


def test_the_kill_switch_in_one_class_and_in_all(server, browser):
    first, second, user = server.new_class(), server.new_class(), server.user()
    for market in (first, second):
        user.order(market.series[0], "buy", 1, "1.00")
    page = open_page(browser, user, "/risk/", first)

    def open_classes():
        return [order["class"] for order in user.listed("orders", status="open")]

    button(page, "Kill in all classes").click()
    button(page, "Keep trading").click()
    button(page, f"Kill in {first.symbol}").click()
    button(page, "Cancel all and lock out").click()
    expect(page.get_by_text(f"is locked out of {first.symbol}.")).to_be_visible()
    assert open_classes() == [second.symbol]

    trader = TradePage(browser, user, second)
    button(page, "Kill in all classes").click()
    button(page, "Cancel all and lock out").click()
    expect(trader.page.get_by_role("alert")).to_contain_text("Locked out: the kill switch")
    assert open_classes() == []

    button(page, "Reset all").click()
    expect(trader.page.get_by_role("alert")).to_have_count(0)
    assert of_type(user.order(second.series[0], "buy", 1, "1.00"), "accepted")


def test_a_floor_broker_trades_books_and_cancels_orders_on_par(server, browser):
    market, owner = server.new_class(), server.user()
    first, second = server.user(), server.user()
    call = market.series[0]
    server.staff.send(market.symbol, {"type": "away", "series": call, "ask": "1.00"})
    page = open_page(browser, server.user(broker=True), "/par/", market)
    expect(page.get_by_text("No orders are waiting")).to_be_visible()
    for quantity in (30, 7):
        owner.order(call, "sell", quantity, par=True)
    queue = rows_of(page, "PAR queue")
    expect(queue.locator("[data-head=Open]")).to_have_text(["30", "7"])

    button(queue.first, "Handle").click()
    field(page, "Trade price").fill("1.05")
    field(page, "Firm 1").fill(first.efid)
    field(page, "Size 1").fill("15")
    button(page, "Add a firm").click()
    field(page, "Firm 2").fill("NOSUCH")
    field(page, "Size 2").fill("5")
    button(page, "Record trade").click()
    expect(field(page, "Firm 2")).to_have_accessible_description("There is no firm NOSUCH.")
    field(page, "Firm 2").fill(second.efid)
    button(page, "Record trade").click()
    expect(page.get_by_text("1.05 is outside the NBBO")).to_be_visible()
    field(page, "Trade price").fill("0.50")
    button(page, "Record trade").click()
    expect(page.get_by_text("Sold 20 at 0.50")).to_contain_text("10 contracts left on PAR")
    assert [[fill["quantity"] for fill in each.listed("fills")] for each in (first, second)] == [
        [15],
        [5],
    ]

    field(page, "Limit price").fill("0.80")
    button(page, "Book order").click()
    expect(queue).to_have_count(1)
    button(queue.first, "Handle").click()
    button(page, "Cancel order").click()
    expect(page.get_by_text("No orders are waiting")).to_be_visible()
    orders = [(o["status"], o["price"], o["filled_quantity"]) for o in owner.listed("orders")]
    assert orders == [("open", "0.80", 20), ("canceled", None, 0)]
