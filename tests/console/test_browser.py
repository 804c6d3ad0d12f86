"""The console in Chromium."""

import re

import pytest
from playwright.sync_api import expect

from tests.console.pages import in_book, queue_a_wide_series
from tests.floor.pages import TradePage
from tests.support.browser import PHONE, WIDE, check_accessibility, check_fits
from tests.support.clients import order

FIRST_WIDTH = "Maximum composite width, row 1, width"


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def trigger(server, market):
    server.staff.send(market.symbol, {"type": "session", "state": "rth"})


def test_widening_the_table_opens_the_series_and_the_trader_s_fill_arrives(server, browser):
    # An index class, so that however slow the machine, no forced opening gets there first.
    market = server.new_class(strikes=1, state="rth_queuing", kind="index")
    buyer, series = server.user(), market.series[0]
    queue_a_wide_series(server, market, buyer, server.user(), series)
    trigger(server, market)
    trader = TradePage(browser, buyer, market)
    fills = trader.blotter("Fills")
    monitor = browser.visit(server.staff, f"/console/opening/{market.symbol}/")
    row = monitor.locator(f"tr[data-series={series}]")
    expect(row).to_contain_text(re.compile(r"Too wide.*0.50 × 1.50.*1.00 wide, limit 0.50", re.S))
    expect(row).to_contain_text("collar 0.75 – 1.25")
    expect(monitor.locator("#open-count")).to_have_text("0")

    monitor.get_by_label(FIRST_WIDTH).fill("x")
    expect(monitor.locator(".errorlist")).to_contain_text("Row 1: 'x' is not an amount")
    monitor.get_by_label(FIRST_WIDTH).fill("1.00")
    expect(monitor.get_by_text("This edit would open 1 of 2 queuing series.")).to_be_visible()
    button(monitor, "Save tables").click()
    expect(monitor.get_by_label("Reason")).to_be_focused()
    expect(fills).to_have_count(0)

    monitor.keyboard.type("Wide away markets")
    monitor.keyboard.press("Enter")
    expect(monitor.locator("#open-count")).to_have_text("1")
    expect(row).to_have_count(0)
    expect(fills).to_have_text([re.compile(r"Bought.*10\s*1\.00.*Opening", re.S)])


def test_series_are_compelled_and_halted_and_rows_stay_under_the_pointer(server, browser):
    market = server.new_class(strikes=2, state="rth")
    monitor = browser.visit(server.staff, f"/console/opening/{market.symbol}/")
    monitor.on("dialog", lambda dialog: dialog.accept())
    rows = monitor.locator(".queue tbody tr")
    # No series has an offer, so the forced opening counts down and then waits for one.
    expect(rows.first).to_contain_text(re.compile(r"No offer.*(0:\d\d|On away offer)", re.S))

    rows.first.get_by_role("button", name="Compel").click()
    expect(rows.first).to_contain_text("No longer in this list")
    expect(rows).to_have_count(4)
    rows.nth(1).get_by_role("button", name="Halt").click()
    expect(rows.nth(1)).to_contain_text("Halted")
    monitor.mouse.move(0, 0)
    expect(rows).to_have_count(3)

    button(monitor, "Compel all").click()
    expect(monitor.get_by_text("Every series is open")).to_be_visible()
    button(monitor, "Halt all").click()
    expect(monitor.locator("#halted-count")).to_have_text("4")
    expect(monitor.locator("#class-state")).to_contain_text("Halted")


def test_the_monitor_follows_a_colleague_s_tables_but_never_takes_away_typing(server, browser):
    market = server.new_class()
    monitor = browser.visit(server.staff, f"/console/opening/{market.symbol}/")
    collar = monitor.get_by_label("Opening collar, row 1, width")

    def set_collar(width):
        server.staff.send(market.symbol, {"type": "configure", "opening_collar": [["0", width]]})

    set_collar("2.00")
    expect(collar).to_have_value("2.00")
    monitor.get_by_label(FIRST_WIDTH).fill("0.75")
    monitor.get_by_label("Reason").fill("Mine")
    set_collar("3.00")
    expect(monitor.get_by_text("Somebody else has just changed these tables")).to_be_visible()

    button(monitor, "Save tables").click()
    expect(monitor.locator(".overtaken ins")).to_have_text("from 0.00: 3.00")
    expect(monitor.get_by_label(FIRST_WIDTH)).to_have_value("0.75")
    check_accessibility(monitor)
    button(monitor, "Save tables").click()
    expect(monitor.get_by_text("The change is live")).to_be_visible()
    settings = in_book(server, market.symbol)["settings"]
    assert settings["max_composite_width"][0] == ["0.00", "0.75"]
    assert settings["opening_collar"] == [["0.00", "3.00"]]


def test_a_class_is_edited_as_rows_and_an_ordered_list(server, browser):
    market = server.new_class(drill_buffer=[["0", "0.10"], ["5", "0.20"], ["20", "0.30"]])
    page = browser.visit(server.staff, f"/console/classes/{market.symbol}/settings/")
    for overlay in ("Priority Customer", "PMM entitlement", "DPM entitlement"):
        page.get_by_role("checkbox", name=overlay).check()
    button(page, "Move DPM entitlement up").click()
    page.keyboard.press("Enter")
    button(page, "Add appointment").click()
    page.keyboard.type("LEAD")
    page.get_by_label("Appointments, row 1, role").select_option("dpm")
    button(page, "Drill-through buffer, row 2, remove").click()
    button(page, "Drill-through buffer, row 1, insert a row below").click()
    page.keyboard.type("30")
    page.keyboard.press("Tab")
    page.keyboard.type("0.15")
    page.get_by_label("Reason").fill("A new DPM")
    button(page, "Save changes").click()

    expect(page.get_by_text("Priority Customer must come ahead of DPM")).to_be_visible()
    at_fault = page.get_by_label("Drill-through buffer, row 3, from price")
    expect(at_fault).to_have_attribute("aria-invalid", "true")
    check_accessibility(page)
    button(page, "Move Priority Customer up").click()
    page.get_by_label("Drill-through buffer, row 2, from price").fill("3")
    button(page, "Save changes").click()

    expect(page.get_by_text("The change is live")).to_be_visible()
    expect(page.get_by_label("Appointments, row 1, EFID")).to_have_value("LEAD")
    settings = in_book(server, market.symbol)["settings"]
    assert settings["overlays"] == ["priority_customer", "dpm", "pmm"]
    assert settings["drill_buffer"] == [["0.00", "0.10"], ["3.00", "0.15"], ["20.00", "0.30"]]


def test_a_book_stays_current_while_a_form_is_filled_and_says_when_it_is_stale(server, browser):
    market = server.new_class()
    path = f"/console/classes/{market.symbol}/series/{market.series[0]}/"
    page = browser.visit(server.staff, path)
    page.get_by_label("Away bid").fill("0.9")
    server.user().order(market.series[0], "buy", 7, "1.05")
    expect(page.get_by_role("region", name="Bids")).to_contain_text("1.05")
    expect(page.get_by_label("Away bid")).to_have_value("0.9")

    browser.tolerate("ERR_FAILED")
    page.route(f"**{path}", lambda route: route.abort())
    expect(page.locator("#refresh-state")).to_have_text("Stale")


@pytest.fixture(scope="module")
def every_page(server):
    """Each page's path, with something to show on it, and text that says it has loaded."""
    market = server.new_class(state="rth_queuing", kind="index", aim_period_ms=3_000)
    symbol, (stuck, traded, *_) = market.symbol, market.series
    buyer, seller = server.user(), server.user()
    queue_a_wide_series(server, market, server.user(), seller, stuck)
    terms = order(buyer.efid, traded, "buy", 50, "1.10", capacity="C")
    contra = {"id": "contra", "efid": buyer.efid, "capacity": "F"}
    server.user(buyer.efid, seller.efid, staff=True).send(
        symbol,
        {"type": "session", "state": "rth"},
        {"type": "compel_open", "series": traded},
        {
            "type": "risk_limits",
            "efid": buyer.efid,
            "limits": [{"measure": "notional", "limit": 9}],
        },
        terms | {"type": "cross", "mechanism": "aim", "contra": contra},
        order(seller.efid, traded, "sell", 5, "1.05") | {"type": "respond", "auction_id": 1},
        order(seller.efid, traded, "buy", 1, "1.15"),
    )
    buyer.listed("fills")
    server.shell(
        "configuration.update_class(s, {'schedule': 'all'})\n"
        "models.OptionClass.objects.filter(pk=s).update(taken_over=True)",
        s=(scheduled := server.new_class(state="closed").symbol),
    )
    user_id = server.shell(
        "models.Membership.objects.get(user__username=n).user_id", n=buyer.username
    )
    return {
        f"opening/{symbol}/": "Too wide 1",
        "classes/": symbol,
        "classes/new/": "Overlay sequence",
        "classes/upload/": "Quote table",
        f"classes/{scheduled}/": "Taken over by staff",
        f"classes/{symbol}/settings/": "Overlay sequence",
        f"classes/{symbol}/series/": "0.50 × 1.50",
        f"classes/{symbol}/series/new/": "By symbol",
        f"classes/{symbol}/series/{stuck}/": seller.efid,
        f"classes/{symbol}/trades/": "Why?",
        f"auctions/?class={symbol}": "Share improved",
        f"auctions/{symbol}/1/": seller.efid,
        "risk/": "Locked out",
        f"risk/{buyer.efid}/": "Locked out",
        f"firms/?q={buyer.efid}": buyer.username,
        f"firms/{buyer.efid}/": buyer.username,
        f"users/?q={buyer.username}": buyer.efid,
        "users/new/": "Username",
        f"users/{user_id}/": "Revoke",
        f"changes/?target={scheduled}": "Schedule",
        "operations/": symbol,
    }


def test_every_page_is_accessible_and_fits_a_desk_and_a_phone(server, browser, every_page):
    page = browser.visit(server.staff, "/console/")
    for number, (path, loaded) in enumerate(every_page.items()):
        # The pages share their colours, so taking turns covers both themes at half the cost.
        page.emulate_media(color_scheme="dark" if number % 2 else "light")
        page.set_viewport_size(WIDE)
        page.goto(f"{server.url}/console/{path}")
        expect(page.locator("main")).to_contain_text(loaded)
        check_fits(page)
        check_accessibility(page)
        page.set_viewport_size(PHONE)
        check_fits(page)
