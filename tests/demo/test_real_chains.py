from dataclasses import replace

import pytest

from exchange.demo.universe import ETP
from exchange.engine import events as ev
from exchange.engine.prices import cents
from exchange.files.chains import read_chain, rolled_forward
from tests.demo.floor import TODAY, Floor, only
from tests.support.server import ROOT

CHAINS = ROOT.parent / "shared" / "chains"


@pytest.mark.parametrize("name", ["aapl_2019-08-25.dat", "spy_2025-09-25.csv"])
def test_a_whole_real_chain_opens_and_is_quoted_at_its_prices(name):
    if not (CHAINS / name).exists():
        pytest.skip(f"there is no real chain at {CHAINS / name}")
    chain = rolled_forward(read_chain((CHAINS / name).read_bytes(), name), TODAY)
    markets = {quote.series: (quote.bid, quote.ask) for quote in chain.quotes}
    still = replace(ETP, symbol=chain.symbol, spot=float(chain.underlying_price), wander=0)
    floor = Floor(still, file_markets=markets)
    assert only(floor.run(5), ev.Rejected) == []

    assert floor.status["open_count"] == len(markets)
    quoted = {
        top["series"]: (cents(top["bid"] or "0"), cents(top["ask"] or "0")) for top in floor.tops()
    }
    moved = [
        series
        for series, (bid, ask) in markets.items()
        if bid < ask and quoted[series] != (bid, ask)
    ]
    assert len(moved) < 40  # where a customer's order rests, or has just traded
