"""The console as a browser without scripts sees it: pages to read, and forms to fill and send."""

import httpx
from bs4 import BeautifulSoup


def text(element):
    return " ".join(element.get_text(" ").split())


class Page:
    def __init__(self, console, response):
        assert response.status_code == 200, response.text
        self.console = console
        self.path = response.url.raw_path.decode()
        self.soup = BeautifulSoup(response.text, "html.parser")
        for template in self.soup("template"):
            template.decompose()
        self.text = text(self.soup.main)

    def texts(self, selector):
        return [text(element) for element in self.soup.select(selector)]

    @property
    def notices(self):
        return self.texts("main > .notice")

    @property
    def errors(self):
        """Each error, under the label of the field that it stands beside."""
        return {
            text(field.find(["legend", "label"])): text(field.select_one(".errorlist"))
            for field in self.soup.select(".field:has(> .errorlist)")
        }

    def table(self, label):
        rows = self.soup.find(attrs={"role": "region", "aria-label": label}).select("tbody tr")
        return [[text(cell) for cell in row(["th", "td"])] for row in rows]

    def value(self, name):
        return _values(self.soup).get(name, [])

    def link(self, label):
        found = next(link for link in self.soup.main("a") if text(link) == label)
        return self.console.open(str(httpx.URL(self.path).join(found["href"])))

    def press(self, label, typed=None, *, files=None, within="main"):
        """Send the button's form, with ``typed`` in place of what it holds. False unticks a box."""
        (button,) = (one for one in self.soup.select(f"{within} button") if text(one) == label)
        assert not button.has_attr("disabled"), f"{label} is disabled"
        form = button.find_parent("form")
        data = _values(form) | (typed or {})
        if button.has_attr("name"):
            data[button["name"]] = button["value"]
        data = {name: value for name, value in data.items() if value is not False}
        return Page(self.console, self.console.http.post(self.path, data=data, files=files))


def _values(form):
    values = {}
    for control in form.select("input[name], select[name], textarea[name]"):
        kind = control.get("type")
        if kind == "file" or (kind == "checkbox" and not control.has_attr("checked")):
            continue
        if control.name == "select":
            control_value = control.find("option", selected=True) or control.option
            value = control_value.get("value", control_value.text)
        else:
            value = control.get("value", "on" if kind == "checkbox" else control.text.strip())
        values.setdefault(control["name"], []).append(value)
    return values


class Console:
    """One logged-in member of staff."""

    def __init__(self, user):
        self.user = user
        cookies = {"sessionid": user.session_cookie}
        self.http = user.server.http(cookies=cookies, follow_redirects=True)

    def open(self, path):
        return Page(self, self.http.get(path if path.startswith("/") else f"/console/{path}"))

    def ask(self, path, data=None, **query):
        """What one of the monitor's requests answers."""
        if data is None:
            return self.http.get(f"/console/{path}", params=query).raise_for_status().json()
        headers = {"X-CSRFToken": self.http.cookies["csrftoken"]}
        answer = self.http.post(f"/console/{path}", data=data, headers=headers)
        return answer.raise_for_status().json()


def table(name, *rows):
    """What is typed into a table's rows."""
    return {f"{name}-from": [row[0] for row in rows], f"{name}-amount": [row[1] for row in rows]}


def in_book(server, symbol):
    """The class as its running book has it."""
    with server.staff.socket() as socket:
        return socket.subscribe("status", symbol)["data"]


def queue_a_wide_series(server, market, buyer, seller, series):
    """Away 0.50 × 1.50 is 1.00 wide where 0.50 is permitted; at 1.00, 10 open at 1.00."""
    away = {"type": "away", "series": series, "bid": "0.50", "ask": "1.50"}
    server.staff.send(market.symbol, away)
    buyer.order(series, "buy", 10, "1.10")
    seller.order(series, "sell", 10, "1.00")
