"""Reading commands from JSON."""

import json

import msgspec
import pytest

from exchange.engine import spelling, wire
from tests.engine.harness import CALL

ORDER = {"type": "order", "id": "1", "efid": "A", "capacity": "C", "series": CALL, "side": "buy"}


def order(**fields):
    return json.dumps({**ORDER, "quantity": 1, **fields})


@pytest.mark.parametrize(
    ("digits", "accepted"),
    [("1.1", "1.10"), ("1", "1.00"), ("110e-2", "1.10"), ("1.10000000000000001", None)],
)
def test_a_number_is_read_from_its_digits_and_never_through_a_float(plain, digits, accepted):
    plain.open()
    events = plain.engine.apply(wire.decode_command(order(price="?").replace('"?"', digits)))
    assert getattr(events[0], "price", None) == accepted


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (order(prise="1.00"), "unknown field `prise`"),
        (json.dumps(ORDER), "`quantity` is missing"),
        *[(order(quantity=bad), "`quantity`") for bad in (0, -1, 1.5, "1", True, None, 10**12)],
        *[(order(price=bad), "`price`") for bad in ("", "abc", "-1", -1, "NaN", "1e2", True, [])],
        *[(order(efid=bad), "`efid`") for bad in ("", "NINECHARS", "A B", "A\n", "É", 7)],
        *[(order(id=bad), "`id`") for bad in ("", "x" * 41, "a\x00", 7)],
        (order(side="Buy"), "`side` must be one of buy, sell"),
        (order(capacity="X"), "`capacity`"),
        (order(self_trade="both"), "cancel_newest, cancel_oldest"),
        (order(at_ms=-1), "`at_ms`"),
        (order(at_ms=1.5), "`at_ms`"),
        (order(iso="yes"), "`iso` must be true or false"),
        ('{"type": "quote", "id": "q", "efid": "A", "quotes": []}', "`quotes`"),
        (
            '{"type": "quote", "id": "q", "efid": "A", "quotes": [{"series": "S", "offer": "1"}]}',
            "unknown field `offer` in `quotes[0]`",
        ),
        ('{"type": "configure", "symbol": "XYZ", "algorythm": "pro_rata"}', "`algorythm`"),
        ('{"type": "trade"}', "`type` must be one of order"),
        ("{}", "`type` is missing"),
        ("[]", "a JSON object"),
        ('{"type": "tick"', "not valid JSON"),
        ("", "not valid JSON"),
        (b'{"type": "show", "series": "\xff"}', "UTF-8"),
        ('{"type": "tick", "at_ms": ' + "9" * 5_000 + "}", "digits"),
        ('{"type": "configure", "overlays": ' + "[" * 5_000 + "]" * 5_000 + "}", "nested"),
    ],
    ids=lambda value: repr(value)[-30:],
)
def test_a_malformed_command_gets_one_sentence_that_names_the_cause(text, named):
    with pytest.raises(wire.Malformed) as raised:
        wire.decode_command(text)
    assert named in str(raised.value) and "\n" not in str(raised.value)


def test_a_quote_holds_up_to_a_thousand_entries():
    quote = {"type": "quote", "id": "q", "efid": "A", "quotes": [{"series": CALL}] * 1_000}
    assert len(wire.decode_command(json.dumps(quote)).quotes) == 1_000
    quote["quotes"].append({"series": CALL})
    with pytest.raises(wire.Malformed, match="quotes"):
        wire.decode_command(json.dumps(quote))


def test_a_fault_in_a_list_says_which_command():
    with pytest.raises(wire.Malformed, match="command 2: unknown field `prise`"):
        wire.decode_commands(f"[{order()}, {order(prise=1)}]")


def patterned_fields(kind):
    """Each field whose schema has a pattern, with the struct that it is in."""
    for field in msgspec.inspect.type_info(kind).fields:
        for option in getattr(field.type, "types", [field.type]):
            option = getattr(option, "item_type", option)
            if isinstance(option, msgspec.inspect.StructType):
                yield from patterned_fields(option.cls)
            elif "pattern" in (getattr(option, "extra_json_schema", None) or {}):
                yield kind, field.name


def test_every_pattern_in_the_schema_is_enforced():
    found = {pair for kind in wire.COMMAND_TYPES.values() for pair in patterned_fields(kind)}
    assert len(found) > 30
    for kind, name in found:
        part = kind(**dict.fromkeys(kind.__struct_fields__) | {name: "1\n"})
        assert spelling.first_fault([part])[1] == name, kind
