"""JSON in and out. A number is read from its digits, never through a float."""

from collections.abc import Iterable, Mapping
from typing import Any

import msgspec
from django.core.exceptions import RequestDataTooBig
from django.utils.functional import Promise
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import BaseParser
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request

from exchange import limits
from exchange.engine import wire


def read_body(stream: Any) -> bytes:
    data: bytes = stream.read(limits.MAX_BODY_BYTES + 1) if stream else b""
    if len(data) > limits.MAX_BODY_BYTES:
        raise RequestDataTooBig
    return data.removeprefix(b"\xef\xbb\xbf")


def json_object(request: Request) -> dict[str, Any]:
    """The body, which must be an object. Its Content-Type is not looked at."""
    value = wire.decode_json(read_body(request.stream) or b"{}")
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
        return wire.decode_json(read_body(stream))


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
