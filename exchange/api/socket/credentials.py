"""Who is at the other end of a socket: a token's user, or a browser's from its session cookie."""

from collections.abc import Mapping
from importlib import import_module
from typing import NamedTuple
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import auth
from django.http import HttpRequest, parse_cookie
from django.http.request import split_domain_port, validate_host

from exchange.api.socket.errors import Refused
from exchange.live import accounts, rights
from exchange.live.rights import Rights

UNAUTHENTICATED = "not_authenticated"


class Credential(NamedTuple):
    token: str = ""
    session_key: str = ""

    def rights(self) -> Rights | None:
        """What it allows now, or None if it is unknown or has been revoked."""
        if self.session_key:
            request = HttpRequest()
            request.session = import_module(settings.SESSION_ENGINE).SessionStore(self.session_key)
            user_id = auth.get_user(request).pk
        else:
            user_id = getattr(accounts.user_for_token(self.token), "pk", None)
        return rights.load(user_id) if user_id else None


def presented(headers: Mapping[str, str]) -> Credential:
    """Raises ``Refused``."""
    scheme, _, token = headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return Credential(token=token.strip())
    session_key = parse_cookie(headers.get("cookie", "")).get(settings.SESSION_COOKIE_NAME)
    if not session_key:
        raise Refused(UNAUTHENTICATED, "send `Authorization: Bearer TOKEN`, or log in")
    # Any site's page can make a browser send its cookie. No page can make it send a token.
    if not _is_own_page(headers.get("origin", ""), headers.get("host", "")):
        raise Refused("forbidden", "a session cookie is taken only from this site's own pages")
    return Credential(session_key=session_key)


def _is_own_page(origin: str, host: str) -> bool:
    if origin in settings.CSRF_TRUSTED_ORIGINS:
        return True
    try:
        page = urlsplit(origin)
    except ValueError:
        return False
    schemes = ("https",) if settings.SESSION_COOKIE_SECURE else ("http", "https")
    is_ours = validate_host(split_domain_port(host)[0], settings.ALLOWED_HOSTS)
    return is_ours and page.scheme in schemes and page.netloc == host
