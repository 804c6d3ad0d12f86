import pytest

from tests.console.pages import Console


@pytest.fixture
def console(server):
    return Console(server.staff)


@pytest.fixture
def colleague(server):
    return Console(server.user(staff=True))
