"""The trading day: states, order eligibility, queuing and halts."""

import pytest

from tests.engine.harness import CALL, OTHER

STATES = ["closed", "gth_queuing", "gth", "rth_queuing", "rth", "curb"]


def reach(x, state):
    x.create()
    for step in STATES[1 : STATES.index(state) + 1]:
        x.session(step)


@pytest.mark.parametrize("start", STATES)
@pytest.mark.parametrize("end", STATES)
def test_states_go_forward_and_curb_follows_only_rth(plain, start, end):
    if start == end:
        end = "closed"
    reach(plain, start)
    forward = STATES.index(end) > STATES.index(start) and (end != "curb" or start == "rth")
    assert plain.session(end).rejected == (None if forward or end == "closed" else "session_order")


def test_a_class_starts_closed_and_then_firms_may_only_cancel(x):
    x.create()
    assert (x.state, x.buy("Z", 1, "1.00").rejected) == ("closed", "closed")
    x.begin("rth")
    x.buy("Z.1", 5, "1.00", tif="gtc")
    x.buy("Z.2", 5, "1.00", tif="gtc")
    x.session("closed")
    assert x.modify("Z.1", 6).rejected == x.modify("Z.1", 4).rejected == "closed"
    assert x.aim().rejected == "closed"
    assert x.cancel("Z.1").canceled == {"Z.1": 5}
    assert x.send("mass_cancel", efid="Z").canceled == {"Z.2": 5}


def test_staff_commands_are_taken_while_closed(x):
    x.create()
    assert x.away("0.90", "1.10").rejected is None
    assert x.configure(algorithm="pro_rata").rejected is None
    assert x.session("rth").opened == "rotation"


def test_nothing_opens_while_closed(x):
    x.create()
    x.away("0.90", "1.10")
    assert (x.send("resume").types, x.send("compel_open"), x.state) == (["resumed"], [], "closed")


def test_no_opening_can_be_compelled_before_the_session(x):
    x.queue()
    assert (x.send("compel_open").rejected, x.state) == ("not_trading", "queuing")


@pytest.mark.parametrize("session", ["gth", "rth"])
def test_entering_gth_or_rth_is_the_trigger(x, session):
    x.queue(f"{session}_queuing")
    assert (x.away("0.90", "1.10").opened, x.state) == (None, "queuing")
    assert (x.session(session).opened, x.state) == ("rotation", "open")


def test_curb_has_no_rotation_and_orders_keep_their_places(x):
    x.open()
    x.buy("A", 1, "1.00", sessions="rth_curb")
    x.buy("B", 1, "1.00", sessions="all")
    assert (x.session("curb").opened, x.state) == (None, "open")
    assert x.bids == ["A 1 @ 1.00", "B 1 @ 1.00"]


def test_an_order_waits_unseen_for_the_queuing_of_its_session(x):
    x.open("gth")
    x.sell("A", 5, "1.00", sessions="all")
    assert x.buy("Y", 5, "1.00").trades == x.buy("Z", 5, "1.00", sessions="rth_curb").trades == []
    assert x.bids == []
    x.session("rth_queuing")
    assert (x.bids, x.asks) == (["Y 5 @ 1.00", "Z 5 @ 1.00"], ["A 5 @ 1.00"])


def test_gth_orders_and_quotes_join_the_rth_queuing_book_in_time_order(x):
    x.open("gth")
    x.buy("A", 1, "1.00", sessions="all")
    x.buy("B", 1, "1.00")
    x.quote("MM", bid=(1, "1.00"))
    x.buy("C", 1, "1.00")
    x.session("rth_queuing")
    assert x.bids == ["A 1 @ 1.00", "B 1 @ 1.00", "MM 1 @ 1.00", "C 1 @ 1.00"]


def test_passing_through_the_gth_opening_costs_an_order_no_time(x):
    x.queue("gth_queuing")
    x.buy("A", 1, "1.00", sessions="all")
    x.buy("B", 1, "1.00")
    x.begin("gth")
    x.session("rth_queuing")
    assert x.bids == ["A 1 @ 1.00", "B 1 @ 1.00"]


def test_going_straight_from_gth_to_rth_still_runs_a_rotation(x):
    x.open("gth")
    x.away("0.90", "1.10")
    x.sell("A", 5, "0.95", sessions="all")
    x.buy("Z", 5, "1.05")
    assert x.session("rth").opened == "rotation 5 @ 1.00"


def test_an_ioc_outside_its_sessions_cannot_wait(x):
    x.open("gth")
    assert x.buy("Z", 5, "1.00", tif="ioc").rejected == "no_session"


def test_a_day_order_with_no_session_left_is_rejected(x):
    x.open()
    x.session("curb")
    assert x.buy("Y", 5, "1.00").rejected == "no_session"
    assert x.buy("Z", 5, "1.00", tif="gtc").accepted
    assert x.bids == []


def test_day_orders_are_cancelled_when_their_last_session_ends(x):
    x.open()
    x.buy("RTH", 1, "1.00")
    x.buy("STOP", 2, stop_price="1.50")
    x.buy("CURB", 3, "1.00", sessions="rth_curb")
    x.buy("GTC", 4, "1.00", tif="gtc")
    assert x.session("curb").canceled == {"RTH": 1, "STOP": 2}
    assert x.bids == ["CURB 3 @ 1.00"]
    assert x.session("closed").canceled == {"CURB": 3}


def test_a_day_cut_short_cancels_day_orders_that_never_had_their_session(x):
    x.open("gth")
    x.buy("Z", 1, "1.00")
    assert x.session("closed").canceled == {"Z": 1}


def test_gtc_orders_come_back_in_time_order_for_their_next_session(x):
    x.open()
    x.buy("A", 1, "1.00", tif="gtc")
    x.buy("B", 1, "1.00", tif="gtc", sessions="all")
    x.session("closed")
    x.session("gth_queuing")
    assert x.bids == ["B 1 @ 1.00"]
    x.session("rth_queuing")
    assert x.bids == ["A 1 @ 1.00", "B 1 @ 1.00"]


def test_nothing_trades_while_queuing_and_a_market_order_shows_no_price(x):
    x.queue()
    x.sell("A", 5, "1.00")
    assert x.buy("Y", 5, "1.10").trades == x.buy("Z", 5).trades == []
    assert x.bids == ["Z 5 @ market", "Y 5 @ 1.10"]


@pytest.mark.parametrize("tif", ["ioc", "fok"])
def test_ioc_and_fok_are_rejected_while_queuing(x, tif):
    x.queue()
    assert x.buy("Z", 5, "1.00", tif=tif).rejected == "queuing"


def test_opg_is_accepted_only_while_queuing(x):
    x.open()
    assert x.buy("Z", 5, "1.00", tif="opg").rejected == "not_queuing"
    x.send("halt", series=CALL)
    assert x.buy("Z", 5, "1.00", tif="opg").accepted


def test_an_opg_order_for_rth_outlives_the_gth_opening(x):
    x.queue("gth_queuing")
    x.away("0.90", "1.10")
    x.buy("Z", 5, "1.00", tif="opg")
    assert x.session("gth").canceled == {}
    assert x.session("rth").canceled == {"Z": 5}


def test_an_opg_order_in_a_series_that_never_opened_ends_with_the_day(x):
    x.queue()
    x.buy("Z", 5, "1.00", tif="opg")
    x.session("rth")
    assert x.session("closed").canceled == {"Z": 5}


def test_a_halt_queues_the_series_with_its_orders_and_resume_is_a_trigger(x):
    x.open()
    x.away("0.90", "1.10")
    x.sell("A", 5, "1.00")
    x.send("halt", series=CALL)
    assert (x.state, x.book(OTHER)["state"]) == ("queuing", "open")
    assert x.buy("Z", 5, "1.00").trades == []
    assert x.send("resume", series=CALL).opened == "rotation 5 @ 1.00"


def test_a_halt_keeps_time_priority(x):
    x.open()
    x.buy("A", 1, "0.95")
    x.buy("B", 1, "1.00")
    x.modify("A", price="1.00")
    x.send("halt")
    x.send("compel_open")
    assert x.bids == ["B 1 @ 1.00", "A 1 @ 1.00"]


@pytest.mark.parametrize("halted", [CALL, None])
@pytest.mark.parametrize("lifted", [CALL, None])
@pytest.mark.parametrize(("command", "how"), [("resume", "rotation"), ("compel_open", "compelled")])
def test_a_halt_lasts_through_changes_of_session(plain, halted, lifted, command, how):
    plain.open()
    plain.away("0.90", "1.10")
    plain.send("halt", series=halted)
    for state in ("curb", "closed", "gth", "rth"):
        assert plain.session(state).opened is None
    assert plain.wait(60_000).opened is None
    assert plain.send(command, series=lifted).opened == how


def test_resume_before_the_session_lifts_the_halt_without_opening(x):
    x.queue()
    x.away("0.90", "1.10")
    x.send("halt")
    assert x.send("resume").opened is None
    assert x.session("rth").opened == "rotation"


def test_resume_leaves_an_open_series_alone(x):
    x.open()
    x.away("0.90", "1.10")
    assert (x.send("resume").opened, x.state) == (None, "open")


def test_a_series_still_queuing_when_curb_starts_keeps_its_trigger(x):
    x.queue()
    x.sell("A", 5, "1.00", sessions="all")
    x.buy("Y", 5, "1.00", tif="gtc")
    x.buy("Z", 3, "1.00", sessions="rth_curb")
    x.session("rth")
    x.session("curb")
    assert x.away("0.90", "1.10").trades == ["Z/A 3 @ 1.00"]


def test_the_gth_trigger_does_not_carry_into_rth_queuing(x):
    x.queue("gth")
    x.session("rth_queuing")
    assert x.away("0.90", "1.10").opened is x.wait(60_000).opened is None


def test_a_series_listed_after_the_trigger_is_triggered_as_it_is_listed(plain):
    late = "XYZ270115C00060000"
    plain.open()
    plain.send("list_series", series=[late], at_ms=10_000)
    plain.buy("Z", 1, series=late)
    plain.away(ask="5.00", series=late)
    assert plain.at(39_999).of("opened") == []
    assert plain.at(40_000).only("opened")["how"] == "forced"


def test_a_series_listed_in_a_class_wide_halt_is_halted(plain):
    late = "XYZ270115C00060000"
    plain.open()
    plain.send("halt")
    plain.send("list_series", series=[late])
    assert plain.away("0.90", "1.10", series=late).of("opened") == []
    assert plain.send("resume").only("opened")["series"] == late


def test_delisting_cancels_what_is_left_in_a_series(x):
    x.open()
    x.buy("Z", 1, "0.90", tif="gtc")
    x.buy("STOP", 2, stop_price="1.50", tif="gtc")
    x.quote("MM", ask=(3, "1.10"))
    assert x.send("delist_series", series=[CALL]).canceled == {"Z": 1, "STOP": 2, "MM": 3}
    assert x.buy("Y", 1, "0.90").rejected == "unknown_series"
