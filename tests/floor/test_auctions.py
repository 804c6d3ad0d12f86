"""The auctions page."""

from playwright.sync_api import expect

from tests.floor.pages import button, field, open_page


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
    result = page.get_by_role("listitem", name=name)
    expect(result).to_be_visible()
    rows = result.locator("tbody tr").all()
    return result, sorted(row.locator("td").all_inner_texts()[:4] for row in rows)


def test_an_aim_is_started_by_one_firm_and_answered_by_another(server, browser):
    market = quoted_class(server, aim_period_ms=3000)
    initiating, responding = server.user(), server.user()
    initiator, ticket = paired_ticket(browser, initiating, market)
    responder = open_page(browser, responding, "/auctions/", market)
    field(responder, "Respond with up to").fill("20")
    field(ticket, "Quantity").fill("100")
    field(ticket, "Stop price").fill("1.10")
    # A period is at most 3 s, which a busy machine could spend on the driver's own round trips.
    responder.evaluate(
        """() => new MutationObserver((_, observer) => {
            const price = document.querySelector('[aria-label="Sell 20 at 1.08"]');
            if (!price) return;
            observer.disconnect();
            window.countdown = document.querySelector("[role=timer]").textContent;
            price.click();
        }).observe(document.body, {childList: true, subtree: true})"""
    )

    button(ticket, "Start AIM to buy").click()

    expect(ticket.get_by_role("status")).to_have_text("AIM 1 has started.")
    expect(responder.get_by_text("Responded to AIM 1: sell 20 at 1.08.")).to_be_visible()
    assert 0 < float(responder.evaluate("countdown").removesuffix(" s")) <= 3

    # Against an offer of 1.20: 20 contracts improved by 0.12, and 80 by 0.10.
    result, fills = cells(initiator, "AIM 1")
    assert fills == [
        ["Agency Order", "Bought", "20", "1.08"],
        ["Agency Order", "Bought", "80", "1.10"],
        ["Initiating Order", "Sold", "80", "1.10"],
    ]
    expect(result).to_contain_text("Price improvement received $1,040.00")
    expect(result).to_contain_text("Initiating Order, 20 not traded.")
    expect(result.get_by_role("link", name="Why?")).to_have_count(4)
    result, fills = cells(responder, "AIM 1")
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
