"""The OpenAPI schema: that it is valid, that real answers fit it, and schemathesis against it."""

import os
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest
from drf_spectacular.validation import validate_schema

from exchange.engine import wire
from exchange.engine.core import Engine
from exchange.live import audience, journal
from tests.engine.flow import commands
from tests.support.server import Server

# More by hand: STRIKEBOOK_FUZZ_EXAMPLES=500.
EXAMPLES = os.environ.get("STRIKEBOOK_FUZZ_EXAMPLES", "5")
CHECKS = (
    "not_a_server_error,status_code_conformance,"
    "content_type_conformance,response_schema_conformance"
)


@pytest.fixture(scope="module")
def schema(server):
    return server.anonymous.get("/api/v1/schema/").json()


def validator(schema, name):
    root = {"$ref": f"#/components/schemas/{name}", "components": schema["components"]}
    return jsonschema.Draft202012Validator(root)


def test_the_schema_is_valid_openapi(schema):
    validate_schema(schema)
    statuses = schema["paths"]["/api/v1/orders/"]["post"]["responses"].keys()
    assert {"200", "201", "400", "403", "422", "429", "503"} <= statuses


def test_the_schema_refuses_what_the_exchange_does(schema):
    fits = validator(schema, "Command").is_valid
    cancel = {"type": "cancel", "efid": "A", "id": "1"}
    assert fits(cancel)
    assert fits(cancel | {"type": "modify", "price": 1.05})
    assert not any(
        map(fits, [cancel | {"prise": 1}, cancel | {"efid": "A B"}, {"type": "recover"}])
    )


def test_a_days_commands_and_events_fit_the_schema(schema):
    is_command, is_event = validator(schema, "Command"), validator(schema, "Event")
    engine, shapes = Engine(), set()

    def check(fits, value):
        if (shape := (fits is is_event, value["type"], *value)) not in shapes:
            shapes.add(shape)
            fits.validate(value)

    for fields in commands(seed=1, count=1_000):
        command = wire.to_command(fields)
        answer = journal.Answer("XYZ", [journal.Entry(1, command, engine.apply(command))])
        if fields["type"] not in ("recover", "compression_trades"):
            check(is_command, fields)
        for event in audience.visible(answer, {"A"}) + audience.visible(answer, (), is_staff=True):
            check(is_event, event)
    assert len(shapes) > 100


def test_schemathesis_finds_no_fault(tmp_path):
    """On a server of its own, as staff, since it changes whatever it can reach."""
    with Server(tmp_path) as server:
        market, trader = server.new_class(symbol="SPX"), server.user("ACME", staff=True)
        trader.order(market.series[0], "buy", 2, "1.00")
        trader.order(market.series[0], "sell", 1, "1.00")
        known = {"symbol": "SPX", "series": market.series[0]}
        lines = [f'"path.{name}" = "{value}"' for name, value in known.items()]
        (tmp_path / "schemathesis.toml").write_text("\n".join(["[parameters]", *lines]))
        run = subprocess.run(
            [
                *(
                    Path(sys.executable).with_name("schemathesis"),
                    "run",
                    f"{server.url}/api/v1/schema/",
                ),
                *("--header", f"Authorization: Bearer {trader.token}"),
                *("--checks", CHECKS, "--phases", "fuzzing"),
                *("--seed", "1", "--max-examples", EXAMPLES, "--generation-database", "none"),
                *("--suppress-health-check", "all", "--request-timeout", "60"),
            ],
            cwd=tmp_path,
            env=os.environ | {"NO_PROXY": "127.0.0.1"},
            capture_output=True,
            text=True,
        )
        assert run.returncode == 0, run.stdout + run.stderr + server.log()
        assert "Traceback" not in server.log()
