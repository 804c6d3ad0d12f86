"""The floor's pages, as a person finds their way around them."""

from urllib.parse import urlencode

from playwright.sync_api import expect


def open_page(browser, user, path, market, series=None, **options):
    """A live page of ``market``'s class, once its streams have arrived."""
    query = {"class": market.symbol} | ({"series": series} if series else {})
    page = browser.visit(user, f"{path}?{urlencode(query)}", **options)
    expect(page.locator("#feed-state")).to_have_text("Live")
    return page


def field(within, label):
    return within.get_by_label(label, exact=True)


def button(within, name):
    return within.get_by_role("button", name=name, exact=True)


def rows_of(page, label):
    return page.get_by_role("region", name=label, exact=True).locator("tbody tr")


class TradePage:
    def __init__(self, browser, user, market, series=None, **options):
        self.page = open_page(browser, user, "/", market, series or market.series[0], **options)
        self.ticket = self.page.get_by_role("form", name="Order ticket")
        self.send_button = self.ticket.locator("button.send")
        self.outcome = self.ticket.get_by_role("status")
        self.chain = self.page.get_by_role("region", name="Option chain")
        expect(self.ticket).to_be_visible()

    def fill(self, side, quantity, price=None):
        self.ticket.get_by_role("radio", name=side.title()).check()
        field(self.ticket, "Quantity").fill(str(quantity))
        field(self.ticket, "Type").select_option("limit" if price else "market")
        if price:
            field(self.ticket, "Limit price").fill(price)

    def send(self):
        with self.page.expect_response("**/commands/") as answer:
            self.send_button.click()
        return answer.value.request.post_data_json

    def order(self, side, quantity, price=None):
        self.fill(side, quantity, price)
        return self.send()

    def cell(self, series, column):
        """``column`` is a name such as bid, ask_size, volatility, position or opening."""
        return self.chain.locator(f'td.c-{column}[data-series="{series}"]')

    def blotter(self, tab):
        """The rows under Working, Fills, Positions or Rejected."""
        self.page.get_by_role("tab", name=tab).click()
        return self.page.get_by_role("region", name="Blotter").locator("tbody tr")
