import pytest

from tests.support.server import DEPLOYMENTS, Server


@pytest.fixture(scope="package", params=DEPLOYMENTS)
def _faulty_server(request, tmp_path_factory):
    server = Server(
        tmp_path_factory.mktemp("faulty"),
        request.param,
        env={"STRIKEBOOK_COMMANDS_PER_SECOND": "100", "STRIKEBOOK_ENGINE": "plain"},
        program=["-m", "tests.live.faulty"],
    )
    if request.param == "scaled":
        # With no worker, every timer here is also a test of the book's own wake-ups.
        server.commands = {name: server.commands[name] for name in ("web", "book")}
    with server:
        yield server


@pytest.fixture
def own_server(_faulty_server):
    """A server that a test may kill, in each deployment. ``faulty`` says what is wrong with it."""
    env = dict(_faulty_server.env)
    _faulty_server.start()
    yield _faulty_server
    _faulty_server.env = env
