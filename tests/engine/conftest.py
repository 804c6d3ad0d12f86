import pytest

from tests.engine.harness import Market


@pytest.fixture(params=["buy", "sell"])
def x(request):
    """The test runs twice: as it is written, and in the mirror."""
    return Market(mirrored=request.param == "sell")


@pytest.fixture
def plain():
    """For what differs between buys and sells, or needs prices above 2.00."""
    return Market()
