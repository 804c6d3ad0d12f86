"""Compression in Chromium, as three firms and staff use it."""

from playwright.sync_api import expect

from tests.compression.workflow import Ring, times
from tests.support.browser import PHONE, check_accessibility, check_fits


def click(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def upload(page, text):
    file = {"name": "list.csv", "mimeType": "text/csv", "buffer": text.encode()}
    page.get_by_label("Position list").set_input_files(file)
    click(page, "Upload")


def visit(browser, user, path, **options):
    page = browser.visit(user, path, **options)
    page.on("dialog", lambda dialog: dialog.accept())
    return page


def announce(ring, staff):
    staff.goto(f"{ring.server.url}/console/compression/")
    staff.get_by_label("Class", exact=True).select_option(ring.symbol)
    labels = ("Submission ends", "Proposals out by", "Approval deadline", "Clearing cut-off")

    def fill(*minutes):
        for label, moment in zip(labels, times(*minutes).values(), strict=True):
            staff.get_by_label(label).fill(moment[:16])
        click(staff, "Announce")

    fill(30, 35, 40, 50)
    expect(staff.get_by_text("at least 10 minutes after proposals go out")).to_be_visible()
    check_accessibility(staff)
    fill(30, 35, 46, 50)
    expect(staff.get_by_text("Announced round")).to_be_visible()
    ring.id = int(staff.url.split("/")[-2])


def test_three_firms_go_from_request_to_trades(server, browser):
    ring = Ring(server, certified=False)
    pages = [visit(browser, firm, "/compression/") for firm in ring.firms]
    for page in pages:
        click(page, "Request access")
        expect(page.get_by_text("Staff have your request")).to_be_visible()
    staff = visit(browser, server.staff, "/console/compression/participants/")
    check_accessibility(staff)
    for firm in ring.firms:
        row = staff.get_by_role("row").filter(has=staff.get_by_text(firm.efid, exact=True))
        click(row, "Grant")
        expect(row).to_contain_text("Test required")

    for firm, page in zip(ring.firms, pages, strict=True):
        page.get_by_label("Class", exact=True).select_option(ring.symbol)
        click(page, "Take the test")
        upload(page, ring.list_text(firm))
    for page in pages:
        click(page, "Approve")
        page.get_by_role("link", name="See the rounds").click()
        expect(page.get_by_text("Certified", exact=True)).to_be_visible()
    assert ring.positions() == [20, 20, 20]

    announce(ring, staff)
    for firm, page in zip(ring.firms, pages, strict=True):
        page.get_by_role("link", name=f"{ring.symbol} round {ring.id}").click()
        upload(page, ring.list_text(firm))
        expect(page.get_by_text("Your list is in.")).to_be_visible()
    upload(pages[0], ring.list_text(ring.firms[0]).replace(",70,", ",<b>70</b>,"))
    expect(pages[0].get_by_role("alert")).to_contain_text("'<b>70</b>' is not a number")
    expect(pages[0].get_by_role("alert")).to_contain_text("Your earlier list stands")
    check_accessibility(pages[0])

    ring.reach("submit_by")
    expect(pages[0].get_by_role("region", name="Closing trades")).to_contain_text("4.10")
    check_accessibility(pages[0])
    for page in pages:
        click(page, "Approve")
    for page in pages:
        expect(page.get_by_text("Your trades are booked")).to_be_visible()
    assert ring.positions() == [0, 0, 0]

    with staff.expect_download() as clearing:
        staff.get_by_role("link", name="Clearing file").click()
    assert len(clearing.value.path().read_text().splitlines()) == 4
    check_accessibility(staff)
    staff.get_by_role("link", name="Prices").click()
    expect(staff.locator("#smile canvas")).to_be_visible()
    check_accessibility(staff)


def test_another_round_ends_in_a_decline(server, browser):
    ring = Ring(server)
    ring.propose()
    willing, unwilling = (
        visit(
            browser, firm, f"/compression/{firm.efid}/rounds/{ring.id}/", viewport=PHONE, dark=True
        )
        for firm in ring.firms[:2]
    )
    click(willing, "Approve")
    expect(willing.get_by_text("Waiting for the other firms")).to_be_visible()
    check_fits(willing)
    click(unwilling, "Decline")
    expect(willing.get_by_text("Not every firm approved, so nothing traded")).to_be_visible()
    assert ring.firms[1].efid not in willing.content()
    assert ring.positions() == [20, 20, 20]
    unwilling.get_by_role("main").get_by_role("link", name="Compression").click()
    expect(unwilling.get_by_text("declining the next will require a new test")).to_be_visible()
    check_fits(unwilling)
    check_accessibility(unwilling)
