"""Every stated limit on what a client may send, and the meters for those that are rates.

Limits inside one command or file belong to the engine and the readers, and are repeated here by
name. Open orders a firm is the class setting ``max_open_orders``. No Django is used.
"""

import os
import threading
import time
from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence

from exchange.engine import commands, wire
from exchange.files import limits as files

MIB = 1024 * 1024


def from_environment(name: str, default: int) -> int:
    text = os.environ.get(name) or str(default)
    if not text.isdecimal() or int(text) < 1:
        raise SystemExit(f"{name} must be a whole number above zero, not {text!r}")
    return int(text)


MAX_BODY_BYTES = 8 * MIB
MAX_FRAME_BYTES = 4 * MIB
# A frame must be read whole to be refused in words; hanging up on it resets the connection.
MAX_FRAME_READ_BYTES = 32 * MIB
MAX_UPLOAD_BYTES = files.MAX_FILE_BYTES
MAX_UNPACKED_BYTES = files.MAX_UNPACKED_BYTES
MAX_FORM_FIELDS = 5_000
MAX_JSON_DEPTH = wire.MAX_DEPTH
MAX_NUMBER_DIGITS = wire.MAX_DIGITS
MAX_QUOTE_ENTRIES = commands.MAX_QUOTE_ENTRIES
MAX_COMMANDS_PER_MESSAGE = 5_000
MAX_REASON_LENGTH = 500
MAX_PAGE_SIZE = 5_000

MAX_SOCKETS_PER_USER = 1_000
MAX_SUBSCRIPTIONS = 200
MAX_BACKLOG_BYTES = 16 * MIB
MAX_STALL_SECONDS = 30

MAX_LOGIN_FAILURES = 5
LOGIN_LOCKOUT_MINUTES = 5

# Rates are counted in each web process. A client that has been quiet may spend this many
# seconds' allowance at once.
BURST_SECONDS = 2
COMMANDS_PER_SECOND = from_environment("STRIKEBOOK_COMMANDS_PER_SECOND", 100_000)
FRAMES_PER_SECOND = from_environment("STRIKEBOOK_FRAMES_PER_SECOND", 20_000)
REQUESTS_PER_SECOND = from_environment("STRIKEBOOK_REQUESTS_PER_SECOND", 1_000)
SUBSCRIPTIONS_PER_SECOND = 500


class OverRate(Exception):
    def __init__(self, message: str, retry_after_s: float) -> None:
        super().__init__(message)
        self.retry_after_s = retry_after_s


class Rate:
    """A token bucket for each key. ``what`` names the unit, as in "commands"."""

    def __init__(
        self, per_second: int, what: str, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.per_second = per_second
        self._what = what
        self._clock = clock
        self._paid_until: dict[Hashable, float] = {}
        self._lock = threading.Lock()

    def spend(self, costs: Mapping[str, int]) -> None:
        """Charge every key its cost, or raise ``OverRate`` and charge none.

        A key with any allowance left may overdraw it, so that no message is too big ever to pass.
        """
        with self._lock:
            now = self._clock()
            for key in costs:
                wait_s = self._paid_until.get(key, now) - now - BURST_SECONDS + 1 / self.per_second
                if wait_s > 1e-9:
                    raise OverRate(
                        f"{key} is over the limit of {self.per_second:,} {self._what} a second; "
                        "cancels are still taken",
                        wait_s,
                    )
            for key, cost in costs.items():
                start = max(self._paid_until.get(key, now), now)
                self._paid_until[key] = start + cost / self.per_second


firm_commands = Rate(COMMANDS_PER_SECOND, "commands")
user_frames = Rate(FRAMES_PER_SECOND, "frames")
user_subscriptions = Rate(SUBSCRIPTIONS_PER_SECOND, "subscriptions")
user_requests = Rate(REQUESTS_PER_SECOND, "requests")

_CANCELS = (commands.Cancel, commands.MassCancel, commands.ParCancel)


def admit(batch: Sequence[commands.AnyCommand], username: str, messages: Rate) -> None:
    """Count one frame or request against its user, and its commands against their firms.

    Raises ``OverRate`` for the whole message. One that only cancels is always admitted.
    """
    costs = Counter(getattr(one, "efid", "") for one in batch if not isinstance(one, _CANCELS))
    if batch and not costs:
        return
    messages.spend({username: 1})
    costs.pop("", None)  # Staff commands name no firm.
    firm_commands.spend(costs)
