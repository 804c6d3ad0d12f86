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


@pytest.fixture(params=["aim", "sam"])
def start(x, request):
    """Starts an AIM, and in a second run a SAM, to buy 500 with a stop of 1.10."""

    def start(price="1.10", agency="CUSTAG", contra="CONTRA", quantity=500, **terms):
        return x.cross(request.param, quantity, price, agency, contra, **terms)

    start.mechanism = request.param
    return start
