"""The parts of the OpenAPI schema that come from the engine rather than from serializers."""

from typing import Any

import msgspec

from exchange import limits
from exchange.engine import settings
from exchange.engine.commands import (
    EFID_PATTERN,
    PRICE_PATTERN,
    BrokerCommand,
    FirmCommand,
    StaffCommand,
)
from exchange.engine.events import AnyEvent
from exchange.engine.prices import TICK_SCHEMES
from exchange.models import Schedule

Schema = dict[str, Any]

_TEXT, _WHOLE, _FLAG = {"type": "string"}, {"type": "integer"}, {"type": "boolean"}
_PRICE = {"type": "string", "pattern": PRICE_PATTERN}
_REFUSALS = {
    "400": "Malformed. Nothing was changed.",
    "401": "No valid token.",
    "403": "Not the user's to see or send.",
    "404": "No such class or other thing.",
    "413": "The body is too large.",
    "429": "Over the rate. Cancels are still taken.",
    "503": "The outcome is unknown. Send it again.",
}
_AN_ORDER = {
    "id": "1",
    "efid": "DEMO",
    "capacity": "C",
    "series": "SPXW270115C06000000",
    "side": "buy",
    "quantity": 1,
    "price": "1.05",
}
_DESCRIPTIONS = {"200": "Done.", "201": "Created.", "202": "Saved; the book has yet to apply it."}


def ref(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def body(name: str) -> dict[str, Any]:
    return {"application/json": ref(name)}


def page_of(name: str) -> Schema:
    fields = {"next": {"type": ["string", "null"]}, "results": _list(ref(name))}
    return _object(fields, *fields)


def complete(result: Schema, **kwargs: Any) -> Schema:
    """drf-spectacular's hook: add commands, events, settings and the usual refusals."""
    schemas = result["components"].setdefault("schemas", {})
    for part in (_commands(), _events(), _classes(), _answers()):
        if clashes := schemas.keys() & part.keys():
            raise ValueError(f"two schemas are named {clashes.pop()}")
        schemas |= part
    for operations in result["paths"].values():
        for operation in operations.values():
            if "requestBody" in operation:
                operation["requestBody"]["required"] = True
            responses = operation["responses"]
            for status, response in responses.items():
                response["description"] = response["description"] or _DESCRIPTIONS.get(status, "")
            for status, description in _REFUSALS.items():
                content = {"application/json": {"schema": ref("Error")}}
                responses.setdefault(status, {"description": description, "content": content})
    return _portable(result)


def _commands() -> dict[str, Schema]:
    found = _components("Command", FirmCommand | BrokerCommand | StaffCommand)
    for schema in found.values():
        for field in schema.get("properties", {}).values():
            options = field.get("anyOf", [field])
            if any(option.get("pattern") == PRICE_PATTERN for option in options):
                rest = [option for option in options if option.get("pattern") != PRICE_PATTERN]
                field.clear()
                field["anyOf"] = [_amount(), *rest]
    found["Configure"]["description"] = "Changes the settings that it names, or none of them."
    order = found["NewOrder"]
    found["OrderRequest"] = order | {
        "title": "OrderRequest",
        "required": [name for name in order["required"] if name != "type"],
        "examples": [_AN_ORDER],
    }
    several = _list(ref("Command")) | {"maxItems": limits.MAX_COMMANDS_PER_MESSAGE}
    examples = [[{"type": "order", **_AN_ORDER}, {"type": "cancel", "id": "1", "efid": "DEMO"}]]
    return found | {"Commands": {"anyOf": [ref("Command"), several], "examples": examples}}


def _events() -> dict[str, Schema]:
    found = _components("Event", AnyEvent)
    for schema in found.values():
        if "type" in schema.get("properties", {}):
            schema["properties"] |= {
                "class": _TEXT,
                "entry": _WHOLE,
                "index": _WHOLE,
                "seq": _WHOLE,
            }
    trade = found["Trade"]
    trade["description"] = "Staff see both sides. A firm sees only its own, and which `side` it is."
    trade["properties"] |= {"side": _TEXT, "efid": _TEXT, "id": _TEXT, "quote": _FLAG}
    trade["required"] = [name for name in trade["required"] if name[:4] not in ("buy_", "sell")]
    return found


def _classes() -> dict[str, Schema]:
    def table(amount: Schema) -> Schema:
        row = {"type": "array", "items": amount, "minItems": 2, "maxItems": 2}
        row["description"] = "[from_price, amount]"
        return _list(row) | {"minItems": 1, "maxItems": settings.MAX_TABLE_ROWS}

    def or_off(schema: Schema) -> Schema:
        return {"anyOf": [schema, {"type": "null"}]}

    band = dict.fromkeys(("percent", "minimum", "maximum"), _amount())
    efid = _TEXT | {"pattern": EFID_PATTERN}
    appointment = {"efid": efid, "role": _enum(settings.ROLES), "on_floor": _FLAG}
    shapes: dict[str, Schema] = {
        "kind": _enum(settings.KINDS),
        "ticks": _enum(TICK_SCHEMES),
        "algorithm": _enum(settings.ALGORITHMS),
        "overlays": _list(_enum(settings.OVERLAYS)),
        "appointments": _list(_object(appointment, "efid", "role")),
        "fat_finger": or_off(table({"anyOf": [_amount(), _TEXT | {"pattern": "%$"}]})),
    }
    by_type: dict[type, Schema] = {
        bool: _FLAG,
        int: _WHOLE | {"minimum": 0},
        str: _amount(),
        list: table(_amount()),
        dict: or_off(_object(band, *band)),
    }
    fields = {
        "symbol": _TEXT | {"pattern": "^[A-Za-z][A-Za-z0-9.]{0,7}$", "examples": ["SPX"]},
        **{
            name: shapes.get(name, by_type[type(default)]) | {"examples": [default]}
            for name, default in settings.DEFAULTS.items()
        },
        "schedule": _enum(Schedule.values),
        "compression_enabled": _FLAG,
        "revision": _WHOLE,
    }
    reason = _TEXT | {"maxLength": limits.MAX_REASON_LENGTH, "description": "For the change log."}
    changes = _object(fields | {"reason": reason}) | {"additionalProperties": False}
    return {
        "OptionClass": _object(fields, *(name for name in fields if name != "appointments")),
        "NewClass": changes | {"required": ["symbol"], "examples": [{"symbol": "SPX"}]},
        "ClassChanges": changes | {"examples": [{"algorithm": "pro_rata"}]},
    }


def _answers() -> dict[str, Schema]:
    events = {"events": _list(ref("Event"))}
    error = {"code": _TEXT, "message": _TEXT, "faults": {"additionalProperties": _TEXT}}
    interval = {"type": ["integer", "null"]}
    limit = {"measure": _TEXT, "limit": _WHOLE, "interval_ms": interval, "used": {"type": "number"}}
    risk = {
        "efid": _TEXT,
        "locked_out": _FLAG,
        "message": {"type": ["string", "null"]},
        "locked_series": _list(_TEXT),
        "limits": _list(_object(limit, "measure", "limit", "used")),
    }
    return {
        "Answer": _object(events, "events"),
        "Error": _object(error, "code", "message"),
        "Rejection": _object(error | events, "code", "message", "events"),
        "Risk": _object(risk, *risk),
    }


def _components(name: str, union: Any) -> dict[str, Schema]:
    template = ref("{name}")["$ref"]
    (schema,), parts = msgspec.json.schema_components([union], ref_template=template)
    return {name: schema, **parts}


def _portable(value: Any) -> Any:
    """Drop the guard that only Python's ``$`` needs, as other dialects' has no such quirk."""
    if isinstance(value, dict):
        return {name: _portable(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_portable(item) for item in value]
    return value.removesuffix(r"(?!\n)") if isinstance(value, str) else value


def _amount() -> Schema:
    return _PRICE | {"type": ["string", "number"], "minimum": 0, "examples": ["1.05"]}


def _enum(choices: Any) -> Schema:
    return _TEXT | {"enum": list(choices)}


def _list(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def _object(fields: Schema, *required: str) -> Schema:
    return {"type": "object", "properties": fields, "required": list(required)}
