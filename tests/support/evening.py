"""A ledger with a clock that the test sets, and a calendar source that it writes."""

from datetime import UTC, date, datetime, timedelta

from indexledger.adapters.api.subjects import creating, deciding, operating
from indexledger.domain.errors import NotFound, Refused
from indexledger.domain.events import CalendarRecorded

PR = '[{ name = "PR", returns = "price" }]'


def set_clock(desk, moment):
    """A day means 21:00 UTC of it."""
    text = str(moment)
    now = datetime.fromisoformat(text if len(text) > 10 else f"{text}T21:00").replace(tzinfo=UTC)
    desk._store(create=True).clock = lambda: now


def listed(desk, currency="EUR", **exchanges):
    """`listed(desk, XETR="AB")` describes A and B as traded in Frankfurt."""
    rows = [f"{name},{currency},{mic}" for mic, names in exchanges.items() for name in names]
    desk.feed("instruments", "\n".join(["instrument,currency,exchange", *rows]))


def waits(report):
    """The lines of a wait, without the index's name."""
    assert report.status == "waiting", report.warnings
    return [line.partition(" waits: ")[2] for line in report.warnings if " waits: " in line]


class Library:
    """Knows one exchange, XLIB, through a last day."""

    def __init__(self, monkeypatch, through, holidays=()):
        self.release(1, through, holidays)
        for module in (creating, deciding, operating):
            monkeypatch.setattr(module, "exchange_sessions", self)

    def release(self, number, through, holidays=()):
        self.origin, self._last = f"library 4.{number}", date.fromisoformat(through)
        self._holidays = tuple(map(date.fromisoformat, holidays))

    def __call__(self, mic, first, last):
        if mic != "XLIB":
            raise NotFound(f"There is no calendar for the exchange {mic!r}.")
        if first > self._last:
            raise Refused("The sessions are not known.")
        whole = CalendarRecorded(
            exchange=mic, first=first - timedelta(1), last=self._last, holidays=self._holidays, origin=self.origin
        )
        return whole.within(first, last)
