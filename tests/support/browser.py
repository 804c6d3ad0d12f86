"""The system's Chromium, driven by Playwright.

A test that takes ``browser`` fails if any page that it opened threw, or wrote an error to its
console: that is how a broken script or a breach of the content security policy shows.
"""

import re
import shutil
from urllib.parse import urlencode, urljoin

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.support.services import require

WAIT_MS = 30_000
WIDE = {"width": 1280, "height": 800}
PHONE = {"width": 390, "height": 844}


class Browser:
    """Each page that it opens has cookies of its own, as another person's would."""

    def __init__(self, chromium):
        self._chromium = chromium
        self._contexts = []
        self._tolerated = []
        self._errors = []

    def open(self, url, *, viewport=WIDE, dark=False, session=None):
        context = self._chromium.new_context(
            viewport=viewport, color_scheme="dark" if dark else "light"
        )
        self._contexts.append(context)
        if session:
            context.add_cookies([{"name": "sessionid", "value": session, "url": urljoin(url, "/")}])
        context.set_default_timeout(WAIT_MS)
        context.on("weberror", lambda error: self._errors.append(str(error.error)))
        context.on("console", self._hear)
        page = context.new_page()
        page.goto(url)
        return page

    def visit(self, user, path="/", **options):
        """A page as one of a server's users, already logged in. Quicker than ``log_in``."""
        return self.open(user.server.url + path, session=user.session_cookie, **options)

    def log_in(self, base_url, username, password, path="/", **options):
        """A page at ``path``, reached through the login form."""
        page = self.open(f"{base_url}/accounts/login/?{urlencode({'next': path})}", **options)
        page.get_by_label("Username").fill(username)
        page.get_by_label("Password").fill(password)
        page.get_by_role("button", name="Log in").click()
        expect(page.get_by_role("button", name="Log out")).to_be_visible()
        return page

    def tolerate(self, pattern):
        """Let console errors that match pass, such as ``"status of 403"`` in a test of a 403."""
        self._tolerated.append(re.compile(pattern))

    def close(self):
        """Returns the errors that were not tolerated."""
        for context in self._contexts:
            context.close()
        return [text for text in self._errors if not any(p.search(text) for p in self._tolerated)]

    def _hear(self, message):
        if message.type == "error":
            self._errors.append(f"{message.text} ({message.location['url']})")


@pytest.fixture(scope="module")
def chromium():
    # Not for the session: while Playwright runs, its event loop bars asyncio.run and the ORM
    # from this thread.
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)
    require(path, "Chromium is not on PATH")
    expect.set_options(timeout=WAIT_MS)
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path)
        yield launched
        launched.close()


@pytest.fixture
def browser(chromium):
    opened = Browser(chromium)
    yield opened
    assert opened.close() == [], "a page reported errors"


def check_accessibility(page):
    """Fail on anything that axe finds in the page as it now stands."""
    # Preloading fetches stylesheets, for rules that are off, and trips the security policy.
    results = Axe().run(page, options={"resultTypes": ["violations"], "preload": False})
    assert results.violations_count == 0, f"{page.url}\n{results.generate_report()}"


def check_fits(page):
    """Fail if the page as a whole scrolls sideways."""
    spare = page.evaluate("innerWidth - document.documentElement.scrollWidth")
    assert spare >= 0, f"{page.url} is {-spare} px too wide"
