"""Running a what-if study on the long-jobs queue.

The row is the job, and a message only says to look for one. One that is lost or repeated does no
harm: a worker must claim the row, and ``chase`` sends again for any that has gone quiet.
"""

import gc
import logging
import threading
import time
from typing import Any

from django.db.models import F
from kombu.exceptions import OperationalError
from msgspec import to_builtins

from exchange.celery import LONG_JOBS, app
from exchange.engine import snapshot
from exchange.engine.settings import SettingsError
from exchange.live import journal, replay
from exchange.live.clock import now_ms
from exchange.study.models import UNFINISHED, Status, WhatIf
from exchange.study.periods import Period, PeriodError, unreplayable
from exchange.study.what_if.comparison import compare
from exchange.study.what_if.trial import Trial

MAX_UNFINISHED = 5
MAX_RUN_S = 600
MAX_ATTEMPTS = 3
QUIET_MS = 60_000
REPORT_EVERY_S = 1

logger = logging.getLogger(__name__)

# One study at a time in a worker, so that its other thread is free for a compression solve.
_turn = threading.Lock()


class TooMany(Exception):
    def __init__(self) -> None:
        super().__init__(f"{MAX_UNFINISHED} studies are unfinished. Wait for one, or cancel one.")


class _Superseded(Exception):
    """Staff have cancelled the study, or another worker has taken it."""


def start(period: Period, before: dict[str, Any], changes: dict[str, Any], username: str) -> WhatIf:
    if WhatIf.objects.filter(status__in=UNFINISHED).count() >= MAX_UNFINISHED:
        raise TooMany
    study = WhatIf.objects.create(
        option_class_id=period.symbol,
        username=username,
        created_at_ms=now_ms(),
        alive_ms=now_ms(),
        from_ms=period.from_ms,
        to_ms=period.to_ms,
        first_entry=period.first_entry,
        last_entry=period.last_entry,
        before={name: before[name] for name in changes},
        changes=changes,
    )
    try:
        run.apply_async(retry=False)
    except OperationalError as error:
        logger.warning("what_if=%d waits for the broker: %s", study.pk, error)
    return study


def cancel(pk: int) -> bool:
    return bool(WhatIf.objects.filter(pk=pk, status__in=UNFINISHED).update(status=Status.CANCELED))


@app.task(name="study.chase")
def chase() -> None:
    quiet = WhatIf.objects.filter(status__in=UNFINISHED, alive_ms__lt=now_ms() - QUIET_MS)
    for pk, attempt in quiet.values_list("pk", "attempt"):
        if attempt >= MAX_ATTEMPTS:
            error = f"Its worker stopped {attempt} times while replaying it."
            quiet.filter(pk=pk).update(status=Status.FAILED, error=error)
        elif quiet.filter(pk=pk).update(status=Status.QUEUED, alive_ms=now_ms()):
            run.delay()


@app.task(name="study.run", queue=LONG_JOBS)
def run() -> None:
    queued = WhatIf.objects.filter(status=Status.QUEUED).order_by("pk").values_list("pk", flat=True)
    while (pk := queued.first()) and _turn.acquire(blocking=False):
        try:
            _run(pk)
        finally:
            _turn.release()


def _run(pk: int) -> None:
    waiting = WhatIf.objects.filter(pk=pk, status=Status.QUEUED)
    claim = {"status": Status.RUNNING, "attempt": F("attempt") + 1, "replayed": 0}
    if not waiting.update(alive_ms=now_ms(), **claim):
        return
    study = WhatIf.objects.get(pk=pk)
    outcome: dict[str, Any]
    try:
        result = to_builtins(compare(_replay(study)))
        outcome = {"status": Status.DONE, "result": result, "replayed": study.commands}
    except _Superseded:
        outcome = {}
    except (replay.ReplayDiffers, journal.JournalDamaged) as error:
        outcome = {"status": Status.FAILED, "error": unreplayable(error)}
    except (PeriodError, SettingsError) as error:
        outcome = {"status": Status.FAILED, "error": str(error)}
    except Exception:
        logger.exception("what_if=%d failed", pk)
        outcome = {"status": Status.FAILED, "error": "The replay failed. The log has the cause."}
    _report(study, **outcome)
    gc.collect()  # An engine is full of cycles, and these two would otherwise linger.


def _replay(study: WhatIf) -> Trial:
    symbol, began = study.option_class_id, time.monotonic()
    baseline = replay.engine_before(symbol, study.first_entry)
    trial = Trial(baseline, snapshot.load(snapshot.dump(baseline)), study.changes)
    reported = began
    for entry in journal.entries(symbol, study.first_entry - 1, study.last_entry):
        replay.check(entry, trial.apply(entry.command))
        if (now := time.monotonic()) - reported >= REPORT_EVERY_S:
            reported = now
            if not _report(study, replayed=trial.commands):
                raise _Superseded
            if now - began > MAX_RUN_S:
                raise PeriodError(
                    f"A study may run for {MAX_RUN_S // 60} minutes, and this one had replayed only"
                    f" {trial.commands:,} commands by then. Choose a shorter period."
                )
    return trial


def _report(study: WhatIf, **fields: Any) -> bool:
    mine = WhatIf.objects.filter(pk=study.pk, status=Status.RUNNING, attempt=study.attempt)
    return bool(mine.update(alive_ms=now_ms(), **fields))
