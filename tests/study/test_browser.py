import pytest
from playwright.sync_api import expect

from tests.floor.pages import TradePage
from tests.study.test_live import Sweep, place
from tests.support.browser import PHONE, WIDE, check_accessibility, check_fits
from tests.support.clients import of_type

LOOKS = [{"viewport": WIDE}, {"viewport": PHONE, "dark": True}]


def drawn_colours(canvas):
    return canvas.evaluate(
        """(canvas) => new Set(new Uint32Array(
            canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer
        )).size"""
    )


def test_one_click_on_a_fill_shows_its_arithmetic(browser, server):
    sweep = Sweep(server, algorithm="pro_rata")
    trade = TradePage(browser, sweep.second, sweep.market)
    with trade.page.context.expect_page() as opened:
        trade.blotter("Fills").get_by_role("link", name="Why?").click()
    page = opened.value
    expect(page.locator(".headline")).to_contain_text(f"{sweep.second.efid} sold 15 at 1.00")
    expect(page.locator(".decisive")).to_contain_text("20 × 30 ÷ 40 = 15")
    expect(page.locator(".decisive")).to_contain_text("Rule 5.32(a)(1)(B)")
    assert sweep.first.efid not in page.content() and sweep.buyer.efid not in page.content()
    check_accessibility(page)


def test_a_rejection_shows_a_users_text_as_text(browser, server):
    market, user = server.new_class(), server.user()
    [rejected] = user.order(market.series[0], "buy", 1, "1.01", id="<img src=x>")
    page = browser.visit(user, f"/explain/{place(rejected)}/", viewport=PHONE)
    expect(page.locator(".decisive")).to_contain_text("1.01 is not a valid price")
    expect(page.get_by_role("cell", name="<img src=x>")).to_be_visible()
    check_accessibility(page)
    check_fits(page)


@pytest.mark.parametrize("look", LOOKS)
def test_an_opening_is_drawn(browser, server, look):
    market = server.new_class(state="rth_queuing")
    buyer, seller, series = server.user(), server.user(), market.series[0]
    away = {"type": "away", "series": series, "bid": "0.90", "ask": "1.20"}
    buyer.order(series, "buy", 20, "1.10")
    seller.order(series, "sell", 10, "1.00")
    events = server.staff.send(market.symbol, away, {"type": "session", "state": "rth"})
    [trade] = of_type(events, "trade")
    viewer = seller if "dark" in look else server.staff
    page = browser.visit(viewer, f"/explain/{market.symbol}/trades/{trade['trade_id']}/", **look)
    chart = page.get_by_role("img", name="The collar is 0.80 to 1.30. 10 traded at 1.10.")
    expect(chart).to_contain_text("To buy, at least" if viewer is seller else "To buy")
    assert drawn_colours(chart.locator("canvas")) > 10
    check_accessibility(page)
    check_fits(page)


def check_both_looks(page):
    for viewport, scheme in [(PHONE, "dark"), (WIDE, "light")]:
        page.set_viewport_size(viewport)
        page.emulate_media(color_scheme=scheme)
        check_accessibility(page)
        check_fits(page)


def test_staff_run_a_study(browser, server):
    sweep = Sweep(server)
    page = browser.visit(server.staff, "/console/what-if/")
    page.get_by_label("Class").select_option(sweep.symbol)
    page.get_by_label("Period").select_option("Between…")
    page.get_by_label("From (New York)").fill("2020-01-01T09:30")
    check_both_looks(page)
    page.get_by_role("button", name="Choose settings").click()

    page.get_by_label("Base algorithm").select_option("Pro-rata")
    page.get_by_role("checkbox", name="Priority Customer").check()
    check_both_looks(page)
    page.get_by_role("button", name="Run the study").click()

    expect(page.locator("#verdict")).to_contain_text("The two runs differ")
    expect(page.get_by_text("Traders' reactions are not modelled")).to_be_visible()
    expect(page.locator(".differences")).to_contain_text("1. Priority Customer")
    row = page.locator('[data-section="firms"] tr', has_text=sweep.second.efid)
    expect(row.locator("td.num")).to_have_text(["10", "15", "+5"])
    recorded, changed = (bar.bounding_box()["width"] for bar in row.locator("rect").all())
    assert changed / recorded == pytest.approx(1.5, abs=0.05)
    assert drawn_colours(page.locator("#contracts-by-time canvas")) > 10
    check_both_looks(page)
