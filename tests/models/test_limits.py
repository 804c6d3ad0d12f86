import pytest

from exchange import limits
from exchange.engine.commands import Cancel, MassCancel, NewOrder, Tick


class Clock:
    now = 1_000.0

    def __call__(self):
        return self.now


@pytest.fixture
def clock():
    return Clock()


def order(efid):
    return NewOrder("1", efid, "F", "SPX270115C06000000", "buy", 1)


def spend_all(rate, key):
    for spent in range(1_000):
        try:
            rate.spend({key: 1})
        except limits.OverRate:
            return spent
    raise AssertionError("the rate was never reached")


def test_a_quiet_client_may_burst_and_then_gets_the_rate(clock):
    rate = limits.Rate(10, "commands", clock)
    assert spend_all(rate, "A") == 10 * limits.BURST_SECONDS
    clock.now += 0.5
    assert spend_all(rate, "A") == 5
    clock.now += 3_600
    assert spend_all(rate, "A") == 10 * limits.BURST_SECONDS


def test_the_refusal_says_who_what_and_how_long(clock):
    rate = limits.Rate(10, "commands", clock)
    rate.spend({"A": 50})
    with pytest.raises(limits.OverRate, match="A is over the limit of 10 commands a") as refused:
        rate.spend({"A": 1})
    assert refused.value.retry_after_s == pytest.approx(3.1)


def test_a_refused_message_costs_its_other_firms_nothing(clock):
    rate = limits.Rate(10, "commands", clock)
    spend_all(rate, "A")
    with pytest.raises(limits.OverRate):
        rate.spend({"B": 15, "A": 1})
    assert spend_all(rate, "B") == 20


def test_a_firm_over_its_rate_can_still_cancel(clock, monkeypatch):
    monkeypatch.setattr(limits, "firm_commands", limits.Rate(1, "commands", clock))
    messages = limits.Rate(100, "frames", clock)
    limits.admit([order("A"), order("A")], "trader", messages)
    for refused in ([order("A")], [Cancel("1", "A"), order("A")]):
        with pytest.raises(limits.OverRate):
            limits.admit(refused, "trader", messages)
    limits.admit([order("B"), Tick()], "trader", messages)
    spend_all(messages, "trader")
    limits.admit([Cancel("1", "A"), MassCancel("A")], "trader", messages)
    with pytest.raises(limits.OverRate, match="frames"):
        limits.admit([], "trader", messages)
