"""The corporate actions, by day and by instrument, in the order in which they apply."""

from bisect import bisect_right
from collections import defaultdict
from datetime import date
from operator import attrgetter

from ...domain.actions import EXITS, SHARE_CHANGING, Action
from ...domain.calendars import months
from ...domain.lazy import cached_property
from .rows import Rows

_EX_DATE = attrgetter("ex_date")


class Actions:
    def __init__(self, rows: Rows) -> None:
        self._rows = rows
        self._months: dict[date, list[Action]] = {}

    def between(self, after: date, through: date) -> list[Action]:
        if not self._rows.span:
            return []
        every = (action for month in months(after, through) for action in self._of_month(month))
        return [action for action in every if after < action.ex_date <= through]

    def of(self, instrument: str, after: date, through: date) -> list[Action]:
        # A short span reads its own months, so that an ordinary day does not read every year's actions.
        if "_by_instrument" not in vars(self) and (through - after).days <= 31:
            spanned = months(after, through) if self._rows.span else ()
            own = [action for month in spanned for action in self._of_month(month) if action.instrument == instrument]
            return [action for action in own if after < action.ex_date <= through]
        own = self._by_instrument.get(instrument, [])
        return own[bisect_right(own, after, key=_EX_DATE) : bisect_right(own, through, key=_EX_DATE)]

    def share_changes(self, instrument: str) -> list[date]:
        """The ex-dates on which its number of shares can change, in order."""
        return self._share_changes.get(instrument, [])

    def exit_of(self, instrument: str, through: date) -> Action | None:
        """The first exit that has gone ex by a day."""
        action = self._first_exits.get(instrument)
        return action if action and action.ex_date <= through else None

    def _of_month(self, month: date) -> list[Action]:
        if month not in self._months:
            self._months[month] = _in_order([Action.from_row(row) for row in self._rows.of_month(month).values()])
        return self._months[month]

    @cached_property
    def _by_instrument(self) -> dict[str, list[Action]]:
        grouped = defaultdict(list)
        for action in _in_order([Action.from_row(row) for row in self._rows.all.values()]):
            grouped[action.instrument].append(action)
        return dict(grouped)

    @cached_property
    def _share_changes(self) -> dict[str | None, list[date]]:
        dates = defaultdict(list)
        for ex_date, instrument in sorted({row[:2] for row in self._rows.all.values() if row[2] in SHARE_CHANGING}):
            dates[instrument].append(date.fromisoformat(str(ex_date)))
        return dict(dates)

    @cached_property
    def _first_exits(self) -> dict[str, Action]:
        exits = _in_order([Action.from_row(row) for row in self._rows.all.values() if row[2] in EXITS])
        return {action.instrument: action for action in reversed(exits)}


def _in_order(actions: list[Action]) -> list[Action]:
    return sorted(actions, key=lambda action: (action.order, action.instrument))
