"""What a frame from a client can be: commands, or one of the socket's own requests."""

import datetime
from typing import Annotated, Any, Literal, get_args

import msgspec
from msgspec import Meta, Struct, field

from exchange import limits
from exchange.api.socket import routes
from exchange.api.socket.errors import Refused
from exchange.engine import wire
from exchange.engine.commands import EFID_PATTERN, AnyCommand, Symbol
from exchange.engine.symbols import compact
from exchange.live.messages import Topic
from exchange.live.rights import Forbidden, Rights

Stream = Literal["status", "top", "depth", "trades", "opening", "auctions", "firm", "par"]

# The fields that may narrow each stream. One of depth's and one of firm's is required.
_NARROWINGS = {
    "top": ("series", "expiry"),
    "depth": ("series",),
    "trades": ("series",),
    "opening": ("expiry",),
    "firm": ("efid",),
}
_ALWAYS_NARROWED = ("depth", "firm")
_MAX_REQUEST_LENGTH = 2_000


class _Request(Struct, tag_field="type", forbid_unknown_fields=True):
    pass


class Subscribe(_Request, tag="subscribe"):
    stream: Stream
    option_class: Symbol | None = field(default=None, name="class")
    series: Symbol | None = None
    expiry: datetime.date | None = None
    efid: Annotated[str, Meta(pattern=EFID_PATTERN)] | None = None
    from_seq: Annotated[int, Meta(ge=0, le=2**62)] | None = None


class Unsubscribe(_Request, tag="unsubscribe"):
    sub: str


class CancelOnDisconnect(_Request, tag="cancel_on_disconnect"):
    enabled: bool = True


Request = Subscribe | Unsubscribe | CancelOnDisconnect
_REQUESTS: dict[str, Any] = {kind.__struct_config__.tag: kind for kind in get_args(Request)}


def read(frame: bytes) -> Request | list[AnyCommand]:
    """Raises ``wire.Malformed``, or ``Refused``."""
    if len(frame) > limits.MAX_FRAME_BYTES:
        most = limits.MAX_FRAME_BYTES // limits.MIB
        raise Refused("too_large", f"a frame may be at most {most} MiB")
    if len(frame) < _MAX_REQUEST_LENGTH and (b"subscribe" in frame or b"_disconnect" in frame):
        value = wire.decode_json(frame)
        if isinstance(value, dict) and (kind := _REQUESTS.get(str(value.get("type")))):
            return _convert(value, kind)
    commands = wire.decode_commands(frame)
    if len(commands) > limits.MAX_COMMANDS_PER_MESSAGE:
        raise Refused("too_large", f"a frame may hold {limits.MAX_COMMANDS_PER_MESSAGE:,} commands")
    return commands


async def topic_of(request: Subscribe, rights: Rights) -> Topic:
    """The stream that was asked for, if there is such a thing and the user may have it."""
    stream = request.stream
    allowed = _NARROWINGS.get(stream, ())
    given = [name for name in ("series", "expiry", "efid") if getattr(request, name)]
    if extra := [name for name in given if name not in allowed]:
        raise wire.Malformed(f"the `{stream}` stream takes no `{extra[0]}`")
    if len(given) > 1:
        raise wire.Malformed("give `series` or `expiry`, not both")
    if stream in _ALWAYS_NARROWED and not given:
        raise wire.Malformed(f"the `{stream}` stream needs the field `{allowed[0]}`")
    if request.from_seq is not None and stream != "firm":
        raise wire.Malformed("only the `firm` stream resumes from a `from_seq`")
    if request.efid:
        rights.require_firm(request.efid)
    if stream == "par" and not rights.works_par:
        raise Forbidden("only floor brokers may see the PAR queue")
    series = compact(request.series) if request.series else None
    expiry = request.expiry.isoformat() if request.expiry else None
    return Topic(stream, await _class_of(request, series), series, expiry, request.efid)


async def _class_of(request: Subscribe, series: str | None) -> str:
    symbol = await routes.find_class(request.option_class) if request.option_class else None
    if series is None:
        if symbol is None:
            raise wire.Malformed("the field `class` is missing")
        return symbol
    listed_in = await routes.class_of_series(series)
    if listed_in is None or symbol not in (None, listed_in):
        raise Refused(
            "not_found", f"{series!r} is not listed" + (f" in {symbol}" if symbol else "")
        )
    return listed_in


def _convert(value: dict[str, Any], kind: type[Request]) -> Request:
    if kind is Subscribe and value.get("stream", "top") not in get_args(Stream):
        raise wire.Malformed(f"`stream` must be one of {', '.join(get_args(Stream))}")
    try:
        return msgspec.convert(value, kind)
    except msgspec.ValidationError as error:
        cause = str(error).replace("Object contains ", "").replace("Object ", "").replace("$.", "")
        raise wire.Malformed(f"{cause[0].lower()}{cause[1:]}") from None
