"""Connects one class's simulated firms to its book, through the gateway and the public streams."""

import asyncio
import datetime
import logging
import random
import time
from collections.abc import Awaitable, Callable
from contextlib import aclosing
from typing import Any

from exchange.demo.market import TRADING_SESSIONS
from exchange.demo.seeding import Seeded
from exchange.demo.simulation import Simulation
from exchange.engine.commands import AnyCommand, Resume, SetSession
from exchange.live import gateway, hub, streams
from exchange.live.clock import now_ms
from exchange.live.schedule_hours import NEW_YORK
from exchange.models import OptionClass

STEP_S = 0.4
BACKLOG_STEP_S = 0.01
RETRY_S = 1.0
LONGEST_RETRY_S = 60.0
STATUS_SERIES_A_SECOND = 10_000
OWN_STREAMS = 2
# With nobody watching, a class still trades, but adds less to the journal.
UNWATCHED_PACE = 0.25

logger = logging.getLogger(__name__)


class Runner:
    def __init__(self, seeded: Seeded) -> None:
        self.symbol = seeded.spec.symbol
        # Ids must not repeat those of an earlier run on the same trading day.
        prefix = f"{time.time_ns() // 10**8:x}"[-7:]
        self.simulation = Simulation(seeded.spec, seeded.file_markets, random.Random(), prefix)
        self.quoted = asyncio.Event()
        self._listed: object = None
        self._has_started = False
        self._last_status: dict[str, Any] = {}
        self._status_due_s = 0.0

    async def run(self) -> None:
        await asyncio.gather(*map(keep_going, (self._trade, self._watch_tops, self._answer)))

    async def _trade(self) -> None:
        self.simulation.lose_track()
        if not self._has_started:
            await self._open_class()
            self._has_started = True
        while True:
            await self._step()
            if self.simulation.makers.backlog and self.simulation.market.session != "closed":
                await asyncio.sleep(BACKLOG_STEP_S)
            else:
                self.quoted.set()
                await asyncio.sleep(STEP_S)

    async def _open_class(self) -> None:
        """Once, at the start. From then on the session is staff's, or their schedule's."""
        option_class = await OptionClass.objects.aget(pk=self.symbol)
        status = await gateway.ask(self.symbol, "status")
        if not option_class.follows_schedule and status["session"] not in TRADING_SESSIONS:
            await self._send([SetSession(state="rth")])

    async def _step(self) -> None:
        status, firms = await asyncio.gather(self._status(), gateway.ask(self.symbol, "risk"))
        listed = status["series_count"], status["expiries"]
        if listed != self._listed:
            series = await gateway.ask(self.symbol, "symbols")
            self.simulation.list_series(series, today())
            self._listed = listed
        locked_out = frozenset(firm["efid"] for firm in firms if firm["locked_out"])
        # A stream's key ends with the expiry or series that narrows it. Ours are not narrowed.
        keys = [key.split(":") for key in hub.current().link(self.symbol).listeners]
        self.simulation.market.set_watched(frozenset(key[2] for key in keys if len(key) > 2))
        pace = 1 if len(keys) > OWN_STREAMS else UNWATCHED_PACE
        await self._send(self.simulation.step(now_ms(), status, locked_out, pace))

    async def _status(self) -> dict[str, Any]:
        """The book visits every series to answer, so a large class is asked less often."""
        if time.monotonic() >= self._status_due_s:
            self._last_status = status = await gateway.ask(self.symbol, "status")
            self._status_due_s = time.monotonic() + status["series_count"] / STATUS_SERIES_A_SECOND
        return self._last_status

    async def _watch_tops(self) -> None:
        async with aclosing(streams.watch("top", self.symbol)) as frames:
            async for frame in frames:
                self.simulation.see_tops(frame.get("data", ()))

    async def _answer(self) -> None:
        async with aclosing(streams.watch("auctions", self.symbol)) as frames:
            async for frame in frames:
                for event in frame["data"] if frame["type"] == "update" else ():
                    if event["type"] == "auction_started":
                        await self._send(self.simulation.answer(event))

    async def _send(self, commands: list[AnyCommand]) -> None:
        if any(isinstance(command, SetSession | Resume) for command in commands):
            self._status_due_s = 0
        if commands:
            await gateway.submit(self.symbol, commands)


def today() -> datetime.date:
    return datetime.datetime.now(NEW_YORK).date()


async def keep_going(work: Callable[[], Awaitable[None]]) -> None:
    """Start ``work`` again whenever it fails: a book may be recovering, or not yet up."""
    after_fault_s = RETRY_S
    while True:
        try:
            return await work()
        except gateway.Unavailable as error:
            logger.info("The simulated firms are waiting: %s", error)
            await asyncio.sleep(RETRY_S)
        except Exception:
            logger.exception("The simulated firms met a fault, and will start again")
            await asyncio.sleep(after_fault_s)
            after_fault_s = min(4 * after_fault_s, LONGEST_RETRY_S)
