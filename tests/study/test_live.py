"""Both studies on a running exchange: through the API, and the console's forms."""

import contextlib
import datetime
import zoneinfo

import pytest

from tests.console.pages import Console, table
from tests.support.clients import of_type
from tests.support.services import wait_for


def place(event):
    return f"{event['class']}/{event['entry']}/{event['index']}"


class Sweep:
    """Under price-time, a buy of 20 takes 10 from ``first`` and 10 of ``second``'s 30."""

    def __init__(self, server, **settings):
        self.server = server
        self.market = server.new_class(**settings)
        self.symbol, self.series = self.market.symbol, self.market.series[0]
        self.first, self.second, self.buyer = server.user(), server.user(), server.user()
        self.trades = self.again()

    def again(self):
        self.first.order(self.series, "sell", 10, "1.00")
        self.second.order(self.series, "sell", 30, "1.00")
        trades = of_type(self.buyer.order(self.series, "buy", 20, "1.00"), "trade")
        for seller in (self.first, self.second):
            seller.send(self.symbol, {"type": "mass_cancel", "efid": seller.efid})
        return trades


@pytest.fixture(scope="module")
def sweep(server):
    return Sweep(server)


def test_one_call_explains_a_fill_by_its_place_or_its_trade_id(sweep):
    trade = sweep.trades[1]
    why = sweep.second.http.get(f"/api/v1/explain/{place(trade)}/").json()
    assert why["headline"] == f"{sweep.second.efid} sold 10 at 1.00."
    assert (why["replay"], why["audience"], why["kind"]) == ("matches", "firm", "fill")
    assert why["steps"][0]["figures"] == {"price": "1.00", "displayed": 40, "traded": 20}
    assert sweep.buyer.efid not in str(why) and sweep.first.efid not in str(why)
    by_id = f"/api/v1/explain/{sweep.symbol.lower()}/trades/{trade['trade_id']}/"
    assert sweep.second.http.get(by_id).json() == why
    staffs = sweep.server.staff.http.get(by_id).text
    assert all(user.efid in staffs for user in (sweep.first, sweep.second, sweep.buyer))


def test_another_firms_event_reads_as_one_that_does_not_exist(sweep):
    trade, symbol = sweep.trades[1], sweep.symbol
    places = [place(trade), f"{symbol}/trades/{trade['trade_id']}"]
    places += [f"{symbol}/{entry}/0" for entry in (0, 1, 10**6, 10**30)]
    places += [f"{symbol}/{trade['entry']}/99", f"{symbol}/trades/{10**30}"]
    answers = [sweep.first.http.get(f"/api/v1/explain/{each}/") for each in places]
    assert {answer.status_code for answer in answers} == {404}
    assert len({answer.text for answer in answers}) == 1


def test_a_timers_fill_is_explained_in_either_deployment(either_server):
    market = either_server.new_class(drill_period_ms=50)
    buyer, seller, series = either_server.user(), either_server.user(), market.series[0]
    seller.order(series, "sell", 1, "1.00")
    seller.order(series, "sell", 1, "1.20")
    buyer.order(series, "buy", 2, "1.20")
    [fill] = wait_for(lambda: [f for f in buyer.listed("fills") if f["price"] == "1.20"])
    why = buyer.http.get(f"/api/v1/explain/{place(fill)}/").json()
    assert "one buffer on, from 1.10 to 1.20" in str(why["steps"][0]["lines"])


@contextlib.contextmanager
def recorded_otherwise(sweep):
    """As if another release had allocated the first sweep. Other tests get the journal back."""
    code = """
        from exchange.engine import wire
        records.catch_up(symbol)
        row = models.JournalBlock.objects.filter(symbol=symbol, last_seq__gte=seq).earliest("id")
        block = journal.from_row([getattr(row, name) for name in journal.COLUMNS])
        for entry in block.entries:
            entry.events = wire.decode_events(wire.encode(entry.events).decode().replace(*swap))
        fields = dict(zip(journal.COLUMNS, journal.to_row(symbol, block)))
        models.JournalBlock.objects.filter(pk=row.pk).update(**fields)
    """
    where, swap = {"symbol": sweep.symbol, "seq": sweep.trades[0]["entry"]}, ["price_time", "other"]
    sweep.server.shell(code, **where, swap=swap)
    try:
        yield
    finally:
        sweep.server.shell(code, **where, swap=swap[::-1])


def test_a_replay_that_differs_says_so_and_shows_no_working(server):
    sweep = Sweep(server)
    later = sweep.again()[0]
    with recorded_otherwise(sweep):
        for trade in (sweep.trades[0], later):
            why = sweep.buyer.http.get(f"/api/v1/explain/{place(trade)}/").json()
            assert (why["replay"], why["steps"], why["event"]["quantity"]) == ("differs", [], 10)
        page = Console(sweep.buyer).open(f"/explain/{place(later)}/")
        assert "does not give the events that were recorded" in page.text
        assert "does not replay as it was recorded" in run(choose(server, sweep.symbol)).text


def test_an_explanation_starts_from_the_nearest_snapshot_that_can_be_read(server):
    sweep = Sweep(server)
    later = sweep.again()[0]
    code = """
        from exchange.live import replay, snapshots, state
        snapshots.save(symbol, seq, replay.advance(symbol, state.BookState(), seq).dump())
        snapshots.save(symbol, seq + 1, b"not a snapshot")
    """
    server.shell(code, symbol=sweep.symbol, seq=later["entry"] - 2)
    with recorded_otherwise(sweep):
        why = sweep.buyer.http.get(f"/api/v1/explain/{place(later)}/").json()
    server.shell("models.Snapshot.objects.filter(symbol=symbol).delete()", symbol=sweep.symbol)
    assert why["replay"] == "matches"


def test_replays_stop_at_their_limits(sweep):
    code = """
        from unittest.mock import patch
        from exchange.live.rights import Rights
        from exchange.study import explaining, past, periods
        with patch.object(past, "MAX_ENTRIES", 2), patch.object(periods, "MAX_COMMANDS", 2):
            why = explaining.explanation_of(symbol, seq, index, Rights(is_staff=True))
            try:
                periods.find(symbol, None, None)
            except periods.PeriodError as error:
                refusal = str(error)
        [why.replay, why.warning, refusal]
    """
    trade = sweep.trades[0]
    replay, warning, refusal = sweep.server.shell(
        code, symbol=sweep.symbol, seq=trade["entry"], index=trade["index"]
    )
    assert replay == "unavailable" and "more than 2 entries back" in warning
    assert "may replay at most 2" in refusal


# What if.


def choose(server, symbol, period="all", **query):
    fields = "".join(f"&{name}={value}" for name, value in query.items())
    return Console(server.staff).open(f"what-if/new/?symbol={symbol}&period={period}{fields}")


def run(form, typed=None):
    form.path = "/console/what-if/new/"
    page = form.press("Run the study", typed)

    def finished():
        now = page.console.open(page.path)
        return None if now.soup.select("#progress") else now

    return wait_for(finished)


def compared(page, section):
    rows = page.soup.select(f'[data-section="{section}"] tbody tr')
    return {row.th.text: [cell.text for cell in row.select("td.num")] for row in rows}


def test_a_study_runs_on_the_long_jobs_worker_and_leaves_the_class_alone(either_server):
    sweep = Sweep(either_server)
    settings = f"/api/v1/classes/{sweep.symbol}/"
    # Staff name the algorithm again in the middle of the period.
    either_server.staff.send(sweep.symbol, {"type": "configure", "algorithm": "pro_rata"})
    either_server.staff.send(sweep.symbol, {"type": "configure", "algorithm": "price_time"})
    sweep.again()
    before = either_server.staff.http.get(settings).json()
    page = run(choose(either_server, sweep.symbol), {"algorithm": "pro_rata"})
    firms = compared(page, "firms")
    assert firms[sweep.first.efid] == ["20", "10", "−10"]
    assert firms[sweep.second.efid] == ["20", "30", "+10"]
    assert "reactions are not modelled" in page.text
    assert either_server.staff.http.get(settings).json() == before
    assert page.link("Try other settings").value("algorithm") == ["pro_rata"]


def test_the_form_as_it_comes_changes_nothing(sweep):
    page = run(choose(sweep.server, sweep.symbol))
    assert "No setting was changed" in page.text and "The two runs are identical" in page.text
    assert compared(page, "steps") == {"Price-time": ["20", "20", "–"]}


def test_a_period_starts_from_the_book_and_settings_of_its_own_time(server):
    sweep = Sweep(server)
    server.staff.send(sweep.symbol, {"type": "configure", "algorithm": "pro_rata"})
    sweep.first.order(sweep.series, "sell", 10, "1.00")
    rested = sweep.second.order(sweep.series, "sell", 30, "1.00")[-1]
    start_s = rested["at_ms"] // 1000 + 1
    wait_for(lambda: datetime.datetime.now().timestamp() > start_s)
    sweep.buyer.order(sweep.series, "buy", 8, "1.00")
    new_york = datetime.datetime.fromtimestamp(start_s, zoneinfo.ZoneInfo("America/New_York"))
    moment = f"{new_york:%Y-%m-%dT%H:%M:%S}"

    form = choose(server, sweep.symbol, "between", start=moment)
    assert form.value("algorithm") == ["pro_rata"]
    firms = compared(run(form, {"algorithm": "price_time"}), "firms")
    assert (firms[sweep.first.efid], firms[sweep.second.efid]) == (
        ["2", "8", "+6"],
        ["6", "0", "−6"],
    )
    earlier = choose(server, sweep.symbol, "between", end=moment)
    assert compared(run(earlier), "steps") == {"Price-time": ["20", "20", "–"]}


def test_bad_periods_and_settings_are_refused_by_name(sweep):
    server, symbol = sweep.server, sweep.symbol
    assert "recorded no commands" in choose(server, symbol, "between", end="2001-01-01T00:00").text
    backwards = choose(server, symbol, "between", start="2030-01-02", end="2030-01-01")
    assert backwards.errors == {"Until (New York)": "It must be later than the start."}
    assert "Class" in choose(server, "NOSUCH").errors
    form = choose(server, symbol)
    refused = form.press("Run the study", table("drill_buffer", ("0.00", "0")))
    assert "must be above zero" in refused.errors["Drill-through buffer"]
    assert "out of date" in form.press("Run the study", {"period": "altered"}).text


def leave_behind(sweep, **fields):
    """A study whose message, or whose worker, is gone."""
    code = """
        from exchange.live.clock import now_ms
        from exchange.study.models import WhatIf
        times = dict.fromkeys(["created_at_ms", "from_ms", "to_ms", "alive_ms"], now_ms())
        terms = {"first_entry": 2, "last_entry": journal.last_seq(symbol), "before": {}}
        WhatIf.objects.create(option_class_id=symbol, changes={}, **terms, **times | fields).pk
    """
    return sweep.server.shell(code, symbol=sweep.symbol, fields=fields)


def test_a_study_whose_worker_died_is_run_again_but_not_for_ever(sweep):
    lost, doomed = (leave_behind(sweep, status="running", attempt=n, alive_ms=0) for n in (1, 3))
    eager = """
        from exchange.study import jobs
        jobs.app.conf.task_always_eager = True
        jobs.chase()
        jobs.app.conf.task_always_eager = False
    """
    sweep.server.shell(eager)
    console = Console(sweep.server.staff)
    wait_for(lambda: "identical" in console.open(f"what-if/{lost}/").text)
    assert "Its worker stopped 3 times" in console.open(f"what-if/{doomed}/").text


def test_unfinished_studies_are_limited_and_can_be_cancelled(sweep):
    waiting = [leave_behind(sweep) for _ in range(5)]
    form = choose(sweep.server, sweep.symbol)
    assert "5 studies are unfinished" in form.press("Run the study").text
    for pk in waiting:
        page = form.console.open(f"what-if/{pk}/")
        page.path += "cancel/"
        assert "This study was cancelled" in page.press("Cancel the study").text
    assert "identical" in run(form).text
