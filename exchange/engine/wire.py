"""Commands and events as JSON, with one plain sentence for anything malformed."""

import re
from decimal import Decimal
from typing import Any, get_args

import msgspec

from exchange.engine.commands import AnyCommand, Configure
from exchange.engine.events import AnyEvent
from exchange.engine.spelling import PRICE_FIELDS, first_fault

MAX_DEPTH = 8
MAX_DIGITS = 30

COMMAND_TYPES: dict[str, type[AnyCommand]] = {
    kind.__struct_config__.tag: kind for kind in get_args(AnyCommand)
}

_TYPE_WORDS = {
    "int": "a whole number",
    "str": "a string",
    "bool": "true or false",
    "array": "a list",
    "object": "an object",
    "decimal": "a fraction",
    "float": "a fraction",
}

_command = msgspec.json.Decoder(AnyCommand, float_hook=Decimal)
_commands = msgspec.json.Decoder(list[AnyCommand] | AnyCommand, float_hook=Decimal)
_events = msgspec.json.Decoder(list[AnyEvent])
_plain = msgspec.json.Decoder(float_hook=Decimal)
_FAULTS = (msgspec.DecodeError, RecursionError, UnicodeError, ArithmeticError)

encode = msgspec.json.Encoder().encode
"""Any command, event or list of them, as JSON bytes."""


class Malformed(ValueError):
    """Not a command at all. A command that breaks a trading rule is rejected instead."""


def decode_command(data: bytes | str) -> AnyCommand:
    try:
        command: AnyCommand = _command.decode(data)
    except _FAULTS:
        return to_command(decode_json(data))
    return command if _is_clean([command]) else to_command(decode_json(data))


def decode_commands(data: bytes | str) -> list[AnyCommand]:
    """One command or a list of them."""
    try:
        decoded = _commands.decode(data)
    except _FAULTS:
        return to_commands(decode_json(data))
    commands = decoded if isinstance(decoded, list) else [decoded]
    return commands if _is_clean(commands) else to_commands(decode_json(data))


def decode_clean_lines(data: bytes) -> list[AnyCommand] | None:
    """Many commands at once, one to a line. None if any line needs ``decode_command``'s care."""
    try:
        commands: list[AnyCommand] = _command.decode_lines(data)
    except _FAULTS:
        return None
    return commands if len(commands) == data.count(b"\n") and _is_clean(commands) else None


def _is_clean(commands: list[AnyCommand]) -> bool:
    """Whether the quick decoding stands. Settings may hold any JSON, so they take the slow way."""
    return Configure not in map(type, commands) and first_fault(commands) is None


def decode_events(data: bytes | str) -> list[AnyEvent]:
    """A list of events that ``encode`` wrote."""
    return _events.decode(data)


def decode_json(data: bytes | str) -> Any:
    """Any JSON within the limits on depth and digits. Fractions come back as ``Decimal``."""
    try:
        value = _plain.decode(data)
    except RecursionError:
        raise Malformed(f"JSON may be nested at most {MAX_DEPTH} deep") from None
    except UnicodeError:
        raise Malformed("JSON must be UTF-8 text") from None
    except (msgspec.ValidationError, ArithmeticError):
        raise Malformed(f"a number may have at most {MAX_DIGITS} digits") from None
    except msgspec.DecodeError as error:
        cause = str(error).removeprefix("JSON is malformed: ")
        raise Malformed(f"not valid JSON: {cause[0].lower()}{cause[1:]}") from None
    _check_limits(value, 1)
    return value


def to_commands(value: object) -> list[AnyCommand]:
    if not isinstance(value, list):
        return [to_command(value)]
    commands = []
    for number, item in enumerate(value, 1):
        try:
            commands.append(to_command(item))
        except Malformed as error:
            raise Malformed(f"command {number}: {error}") from None
    return commands


def to_command(value: object) -> AnyCommand:
    """A command from decoded JSON, where prices may be numbers."""
    if not isinstance(value, dict):
        raise Malformed("a command must be a JSON object")
    if "type" not in value:
        raise Malformed("the field `type` is missing")
    name = value["type"]
    if not isinstance(name, str) or name not in COMMAND_TYPES:
        raise Malformed(f"`type` must be one of {', '.join(COMMAND_TYPES)}, not {name!r:.40}")
    try:
        command = msgspec.convert(_spell_numbers(value, name == "configure"), COMMAND_TYPES[name])
    except msgspec.ValidationError as error:
        raise Malformed(_sentence(str(error), COMMAND_TYPES[name])) from None
    if fault := first_fault([command]):
        raise Malformed(f"`{fault[1]}` must be {fault[2]}")
    return command


def _check_limits(value: object, depth: int) -> None:
    if isinstance(value, dict | list):
        if depth > MAX_DEPTH:
            raise Malformed(f"JSON may be nested at most {MAX_DEPTH} deep")
        for item in value.values() if isinstance(value, dict) else value:
            _check_limits(item, depth + 1)
    elif isinstance(value, int | Decimal):
        _, digits, exponent = Decimal(value).as_tuple()
        if len(digits) > MAX_DIGITS or abs(int(exponent)) > MAX_DIGITS:
            raise Malformed(f"a number may have at most {MAX_DIGITS} digits")


def _spell_numbers(value: Any, all_fractions: bool, is_price: bool = False) -> Any:
    """Turn numeric prices into the strings that their digits spell."""
    if isinstance(value, dict):
        # A risk limit's `limit` is a count, where a cross's is a price.
        prices = () if "measure" in value else PRICE_FIELDS
        return {k: _spell_numbers(v, all_fractions, k in prices) for k, v in value.items()}
    if isinstance(value, list):
        return [_spell_numbers(item, all_fractions) for item in value]
    if isinstance(value, Decimal) and (is_price or all_fractions):
        return format(value, "f")
    return str(value) if is_price and type(value) is int else value


def _sentence(error: str, kind: type[AnyCommand]) -> str:
    cause, _, path = error.rpartition(" - at `$.") if " - at `$." in error else (error, "", "")
    name = path.removesuffix("`")
    inside = f" in `{name}`" if name else ""
    if cause.startswith("Object contains unknown field "):
        return f"unknown field {cause.removeprefix('Object contains unknown field '):.60}{inside}"
    if cause.startswith("Object missing required field "):
        return (
            f"the field {cause.removeprefix('Object missing required field ')} is missing{inside}"
        )
    if cause.startswith("Invalid enum value "):
        given = f"{cause.removeprefix('Invalid enum value '):.40}"
        choices = _choices(kind, name)
        return (
            f"`{name}` must be one of {choices}, not {given}"
            if choices
            else f"`{name}` cannot be {given}"
        )
    cause = cause.replace(" | null", "").replace("Expected ", "").replace(", got", ", not")
    cause = re.sub(r"`(\w+)`", lambda match: _TYPE_WORDS.get(match[1].lower(), match[1]), cause)
    cause = cause.replace("of length", "with a length").replace(">=", "of at least")
    return f"`{name}` must be {cause.replace('<=', 'of at most')}"


def _choices(kind: type[AnyCommand], name: str) -> str:
    """The values that a field of the command's own may take."""
    for field in msgspec.structs.fields(kind):
        if field.name == name:
            options = get_args(field.type)
            return ", ".join(options if isinstance(options[0], str) else get_args(options[0]))
    return ""
