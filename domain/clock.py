"""What a clock's reading means beside the times that a ledger holds.

A ledger has no clock of its own. It can only see that a reading contradicts an earlier one, or its database server's.
"""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from .errors import Refused
from .problems import REASON, Option, Problem, Remedy
from .problems.codes import store
from .results import counted

# Machines that write to one ledger may disagree by this much.
TOLERANCE = timedelta(minutes=5)
# A ledger that is written to once a month never has a gap this long.
LONG_GAP = timedelta(days=35)
# A wrong clock that lasted no longer than this counts as one mishap.
_BRIEF = timedelta(days=1)
_CONFIRM = Remedy("rebuild", clock_is_right=True, reason=REASON)


class WrongClock(Refused):
    """The clock contradicts the ledger or its database server."""


@dataclass(frozen=True)
class ClockReading:
    now: datetime
    # The latest time that the ledger holds. None if it is empty.
    latest: datetime | None = None
    # The database server's clock. A file has none.
    server: datetime | None = None
    # Where the ledger is ahead of the clock: its last time that is not, and its first time that is.
    last_behind: datetime | None = None
    first_ahead: datetime | None = None

    @property
    def is_behind_ledger(self) -> bool:
        return self.latest is not None and self.latest - self.now > TOLERANCE

    @property
    def differs_from_server(self) -> bool:
        return self.server is not None and abs(self.server - self.now) > TOLERANCE

    @property
    def has_come_back(self) -> bool:
        """Whether the clock jumped far ahead for a moment, and is back where it left off.

        The readings before and after the jump then agree with each other, so the jump was the mistake. A clock that
        merely runs behind gives no such evidence.
        """
        if not (self.latest and self.last_behind and self.first_ahead) or self.differs_from_server:
            return False
        is_far = self.first_ahead - self.now > LONG_GAP
        was_brief = self.latest - self.first_ahead <= _BRIEF
        is_where_it_left_off = self.now - self.last_behind <= LONG_GAP
        return is_far and was_brief and is_where_it_left_off

    def problem(self) -> Problem | None:
        """Say what is wrong and how to fix it, if the clock is clearly wrong or clearly was."""
        if self.server and self.differs_from_server:
            return Problem(
                store.CLOCK,
                f"This machine's clock shows {formatted(self.now)}, but the database server's shows "
                f"{formatted(self.server)}. Nothing can be recorded from here until the wrong one is set right.",
            )
        if not (self.latest and self.is_behind_ledger):
            return None
        facts = f"This machine's clock shows {formatted(self.now)}, but the ledger is at {formatted(self.latest)}."
        if self.has_come_back:
            return Problem(
                store.CLOCK,
                f"{facts} A clock was fast for a moment, and ",
                Option("as_known_at"),
                " misses what was recorded then. The next write corrects that. To do it at once, run: ",
                _CONFIRM,
            )
        return Problem(
            store.CLOCK,
            f"{facts} Nothing can be recorded while they disagree. If this clock is wrong, set it right. If "
            "it is right, an earlier one was fast, and ",
            Option("as_known_at"),
            " misses what was recorded since. Then run: ",
            _CONFIRM,
        )


def gap_warning(previous: datetime, now: datetime) -> Problem | None:
    """Return a warning after a long gap. The gap is no proof of a fast clock, since a ledger may lie unused."""
    if now - previous <= LONG_GAP:
        return None
    return Problem(
        store.CLOCK,
        f"This was recorded at {formatted(now)}, {counted((now - previous).days, 'day')} after the ledger's "
        "last event. If that is not the time, set the clock right, and then run: ",
        Remedy("status"),
    )


def formatted(time: datetime) -> str:
    return f"{time.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC"
