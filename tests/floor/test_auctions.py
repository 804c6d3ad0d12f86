"""The auctions page."""

from playwright.sync_api import expect

from tests.floor.pages import button, field, open_page
from tests.support.clients import order
from tests.support.services import wait_for

CLICK_WHEN_OFFERED = """label => {
    window.watcher?.disconnect();
    window.watcher = new MutationObserver(() => {
        const price = document.querySelector(`[aria-label="${label}"]:enabled`);
        if (!price) return;
        watcher.disconnect();
        window.countdown = document.querySelector("[role=timer]").textContent;
        price.click();
    });
    watcher.observe(document.body, {childList: true, subtree: true});
}"""


def quoted_class(server, **settings):
    """Its first call is 1.00 × 1.20."""
    market, maker = server.new_class(**settings), server.user()
    maker.order(market.series[0], "buy", 10, "1.00")
    maker.order(market.series[0], "sell", 10, "1.20")
    return market


def paired_ticket(browser, user, market):
    page = open_page(browser, user, "/auctions/", market, market.series[0])
    ticket = page.get_by_role("form", name="Paired-order ticket")
    expect(ticket).to_contain_text("1.00 × 1.20")
    return page, ticket


def cells(page, name):
    result = page.get_by_role("listitem", name=name, exact=True)
    expect(result).to_be_visible()
    rows = result.locator("tbody tr").all()
    return result, sorted(row.locator("td").all_inner_texts()[:4] for row in rows)


def answer_in_time(responding, page, label, start):
    """Have ``page`` click a price in the auction that ``start`` runs, and return its number.

    A period is at most 3 s. So the page clicks by itself, with none of the driver's round trips,
    and an auction that a slow machine misses even so is run again.
    """
    for number in range(1, 21):
        page.evaluate(CLICK_WHEN_OFFERED, label)
        start(number)
        if any(one["filled_quantity"] for one in responding.listed("orders")):
            return number
    raise AssertionError(f"{label} was never taken")


def test_an_aim_is_started_by_one_firm_and_answered_by_another(server, browser):
    market = quoted_class(server, aim_period_ms=3000)
    initiating, responding = server.user(), server.user()
    initiator, ticket = paired_ticket(browser, initiating, market)
    responder = open_page(browser, responding, "/auctions/", market)
    field(responder, "Respond with up to").fill("20")
    field(ticket, "Quantity").fill("100")
    field(ticket, "Stop price").fill("1.10")

    def start(number):
        button(ticket, "Start AIM to buy").click()
        expect(ticket.get_by_role("status")).to_have_text(f"AIM {number} has started.")
        cells(initiator, f"AIM {number}")

    name = f"AIM {answer_in_time(responding, responder, 'Sell 20 at 1.08', start)}"

    expect(responder.get_by_text(f"Responded to {name}: sell 20 at 1.08.")).to_be_visible()
    assert 0 < float(responder.evaluate("countdown").removesuffix(" s")) <= 3

    # Against an offer of 1.20: 20 contracts improved by 0.12, and 80 by 0.10.
    result, fills = cells(initiator, name)
    assert fills == [
        ["Agency Order", "Bought", "20", "1.08"],
        ["Agency Order", "Bought", "80", "1.10"],
        ["Initiating Order", "Sold", "80", "1.10"],
    ]
    expect(result).to_contain_text("Price improvement received $1,040.00")
    expect(result).to_contain_text("Initiating Order, 20 not traded.")
    expect(result.get_by_role("link", name="Why?")).to_have_count(4)
    result, fills = cells(responder, name)
    assert fills == [["Response", "Sold", "20", "1.08"]]
    expect(result).to_contain_text("Price improvement given $240.00")
    expect(result).to_contain_text("AIM pro-rata")
    assert responding.efid not in initiator.content()
    assert initiating.efid not in responder.content()


def test_a_sam_with_a_firm_that_gave_its_permission_on_the_account_page(server, browser):
    market = quoted_class(server)
    broker, solicited = server.user(), server.user()
    account = browser.visit(solicited, "/account/")
    field(account, "May be named by (EFID)").fill(broker.efid)
    button(account, "Give permission").click()
    expect(account.get_by_role("status")).to_contain_text(f"{broker.efid} may now name")

    page, ticket = paired_ticket(browser, broker, market)
    ticket.get_by_role("radio", name="SAM").check()
    field(ticket, "Contra EFID").select_option(solicited.efid)
    field(ticket, "Stop price").fill("1.10")
    field(ticket, "Quantity").fill("499")
    button(ticket, "Start SAM to buy").click()
    expect(ticket.get_by_role("status")).to_contain_text("rejected")
    expect(ticket.get_by_role("status")).to_contain_text("500")
    field(ticket, "Quantity").fill("500")
    button(ticket, "Start SAM to buy").click()

    result, fills = cells(page, "SAM 1")
    assert fills == [["Agency Order", "Bought", "500", "1.10"]]
    expect(result).to_contain_text("$5,000.00")

    field(ticket, "Contra EFID").select_option(broker.efid)
    ticket.get_by_role("radio", name="Customer cross").check()
    button(ticket, "Buy and cross").click()
    expect(ticket.get_by_role("status")).to_contain_text("Crossed 500 at 1.10.")


def test_a_market_response_to_a_sam_takes_the_cap_as_its_price(server, browser):
    market, crossing, responding = (
        server.new_class(sam_period_ms=3000),
        server.user(),
        server.user(),
    )
    call, maker = market.series[0], server.user()
    maker.order(call, "buy", 10, "1.00")
    maker.order(call, "sell", 10, "1.20")
    page = open_page(browser, responding, "/auctions/", market)
    field(page, "Respond with up to").fill("500")

    def start(number):
        cross = order(crossing.efid, call, "buy", 500, "1.10", type="cross", mechanism="sam")
        contra = {"id": f"contra{number}", "efid": crossing.efid, "capacity": "B"}
        crossing.send(market.symbol, cross | {"contra": contra})
        wait_for(lambda: crossing.listed("auctions")[-1]["reason"], what="the SAM's end")

    number = answer_in_time(responding, page, "Sell 500 at market", start)

    assert cells(page, f"SAM {number}")[1] == [["Response", "Sold", "500", "1.00"]]


def test_the_paired_ticket_sends_every_instruction(server, browser):
    market = quoted_class(server)
    page, ticket = paired_ticket(browser, server.user(), market)
    outcome = ticket.get_by_role("status")

    def send(stop):
        field(ticket, "Stop price").fill(stop)
        with page.expect_response("**/commands/") as answer:
            button(ticket, "Start AIM to buy").click()
        sent = answer.value.request.post_data_json
        optional = ("auto_match", "auto_match_limit", "last_priority", "iso", "sweep")
        return {name: sent[name] for name in optional if name in sent}

    field(ticket, "Matching").select_option("auto_match")
    field(ticket, "Auto-match limit").fill("1.05")
    assert send("1.10") == {"auto_match": True, "auto_match_limit": "1.05"}
    expect(outcome).to_have_text("AIM 1 has started.")
    cells(page, "AIM 1")

    # Only a sweep may be stopped above the offer here, and only an ISO above the away offer.
    server.staff.send(market.symbol, {"type": "away", "series": market.series[0], "ask": "1.22"})
    field(ticket, "Matching").select_option("last_priority")
    field(ticket, "Sweep the Book first").check()
    assert send("1.25") == {"last_priority": True, "sweep": True}
    expect(outcome).to_contain_text("rejected")
    field(ticket, "Intermarket sweep").check()
    assert send("1.25") == {"last_priority": True, "sweep": True, "iso": True}
    expect(outcome).to_have_text(
        "The sweep bought 10 at 1.20. AIM 2 has started, for the other 40. Why?"
    )
    assert ["Agency Order", "Bought", "40", "1.25"] in cells(page, "AIM 2")[1]
