"""The journal and snapshots as they are stored, and reading them back."""

import pytest
from django.db import IntegrityError
from msgspec import structs

from exchange.engine import snapshot, views
from exchange.engine.commands import CompelOpen, Configure, ListSeries, NewOrder, SetSession
from exchange.live import forks, journal, replay, snapshots
from exchange.live.journal import Block, Entry, JournalDamaged, Notes
from exchange.live.state import BookState
from exchange.models import JournalBlock, Snapshot

pytestmark = pytest.mark.django_db

SERIES = "XYZ280115C00100000"


def bid(number, price="1.00"):
    return NewOrder(f"b{number}", "ACME", "F", SERIES, "buy", number, price)


def write(state, *commands, edit=lambda event: event):
    entries = [
        Entry(seq, command, list(map(edit, state.engine.apply(command))))
        for seq, command in enumerate(commands, state.seq + 1)
    ]
    block = Block(entries, Notes())
    JournalBlock.objects.create(
        **dict(zip(journal.COLUMNS, journal.to_row("XYZ", block), strict=True))
    )
    state.note(block)


@pytest.fixture
def state():
    """Entries 1 to 4 open the class; 5 to 7 and 8 to 9 are bids, with a snapshot between."""
    state = BookState()
    write(state, Configure(symbol="XYZ"), ListSeries([SERIES]), SetSession("rth"), CompelOpen())
    write(state, bid(5), bid(6), bid(7))
    snapshots.save("XYZ", 7, forks.in_child(state.dump)())
    write(state, bid(8), bid(9))
    return state


def test_any_range_can_be_read_whatever_the_batches(state):
    assert journal.last_seq("XYZ") == 9
    for after in range(11):
        for until in range(11):
            seqs = [entry.seq for entry in journal.entries("XYZ", after, until)]
            assert seqs == list(range(after + 1, min(until, 9) + 1))


def test_the_engine_before_an_entry_holds_the_orders_before_it(state):
    for seq in range(5, 11):
        orders = views.open_orders(replay.engine_before("XYZ", seq), "ACME")
        assert [one.quantity for one in orders] == list(range(5, seq))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"notes": '{"firms":{"ACME":9}}'}, "entries 5 to 7, fails its checksum"),
        ({"data": b"x"}, "entries 5 to 7, fails its checksum"),
        ({"version": journal.VERSION + 1}, "has format 2"),
        ({"symbol": "GONE"}, "lacks entries 5 to 7"),
    ],
)
def test_damage_is_named_and_never_read_past(state, change, words):
    JournalBlock.objects.filter(first_seq=5).update(**change)
    with pytest.raises(JournalDamaged, match=words):
        list(journal.entries("XYZ"))


def test_a_stale_writer_cannot_continue_the_journal(state):
    stale = snapshots.newest("XYZ")
    with pytest.raises(IntegrityError):
        write(stale, bid(1))


def test_recovery_reads_nothing_before_its_snapshot(state):
    JournalBlock.objects.filter(first_seq__lt=8).update(data=b"")
    recovered, snapshot_seq = replay.recover("XYZ")
    assert (recovered.seq, snapshot_seq) == (9, 7)
    assert snapshot.digest(recovered.engine) == snapshot.digest(state.engine)


@pytest.mark.parametrize("change", [{"data": b"x"}, {"version": 99}])
def test_a_snapshot_that_cannot_be_read_is_passed_over(state, change):
    Snapshot.objects.update(**change)
    recovered, snapshot_seq = replay.recover("XYZ")
    assert snapshot_seq == 0
    assert snapshot.digest(recovered.engine) == snapshot.digest(state.engine)


def test_snapshots_are_thinned_until_the_journal_between_them_outweighs_them(state):
    for _ in range(3):
        write(state, bid(state.seq + 1))
        snapshots.save("XYZ", state.seq, bytes(100_000))
        snapshots.thin_out("XYZ")
    assert [one.seq for one in Snapshot.objects.order_by("seq")] == [7, 11, 12]
    for _ in range(3):
        write(state, bid(state.seq + 1))
        snapshots.save("XYZ", state.seq, bytes(1))
        snapshots.thin_out("XYZ")
    assert [one.seq for one in Snapshot.objects.order_by("seq")] == [7, 13, 14, 15]


def test_a_reworded_message_is_no_difference_but_another_code_is(state):
    off_tick = bid(1, "1.01")
    write(state, off_tick, edit=lambda event: structs.replace(event, message="Older words"))
    assert not replay.recover("XYZ")[0].is_salvaged
    write(state, off_tick, edit=lambda event: structs.replace(event, code="older_rule"))
    assert replay.recover("XYZ")[0].is_salvaged
    # A crash before the book has journaled anything more must not lose the halt.
    again, snapshot_seq = replay.recover("XYZ")
    assert again.is_salvaged and snapshot_seq == 11
    assert views.status(again.engine)["halted"]
