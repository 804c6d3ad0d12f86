"""JSON in and out. A number is read from its digits, never through a float."""

import codecs
from collections.abc import Iterable, Mapping
from typing import Any

import msgspec
from django.utils.functional import Promise
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import BaseParser
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request

from exchange.engine import wire


def read_body(request: Request) -> bytes:
    """Its Content-Type is not looked at, and a byte order mark is passed over."""
    return request.body.removeprefix(codecs.BOM_UTF8)


def json_object(request: Request) -> dict[str, Any]:
    value = wire.decode_json(read_body(request))
    if not isinstance(value, dict):
        raise wire.Malformed("the body must be a JSON object")
    return value


class JsonParser(BaseParser):
    media_type = "application/json"

    def parse(
        self,
        stream: Any,
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> Any:
        # Through the request, which keeps the body: the CSRF check parses it before the view does.
        assert parser_context is not None
        return wire.decode_json(read_body(parser_context["request"]))


def _text(value: object) -> str:
    if isinstance(value, str | Promise):
        return "".join(str(value))  # A plain str, whatever subclass came in.
    raise NotImplementedError(f"{type(value).__name__} is not JSON")


class JsonRenderer(BaseRenderer):
    media_type = "application/json"
    format = "json"
    charset = None
    _encode = staticmethod(msgspec.json.Encoder(enc_hook=_text).encode)

    def render(
        self,
        data: Any,
        accepted_media_type: str | None = None,
        renderer_context: Mapping[str, Any] | None = None,
    ) -> bytes:
        return b"" if data is None else self._encode(data)


class AlwaysJson(DefaultContentNegotiation):
    """Answers with the view's first renderer, so that no Accept header is turned away."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type
