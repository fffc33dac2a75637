"""The corporate actions, by day and by instrument, in the order in which they apply."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Container, Iterable
from dataclasses import replace
from datetime import date
from operator import attrgetter

from ...domain.actions import EXITS, SHARE_CHANGING, TERMS, Action
from ...domain.calendars import months
from ...domain.inputs import KINDS, Row
from ...domain.lazy import cached_property
from .rows import Rows
from .securities import Securities

_EX_DATE = attrgetter("ex_date")
_KIND = KINDS["actions"].names.index("kind")


def _within(actions: list[Action], after: date, through: date) -> list[Action]:
    return actions[bisect_right(actions, after, key=_EX_DATE) : bisect_right(actions, through, key=_EX_DATE)]


class Actions:
    """Without the cancelled ones, and without renames: those are in who the securities are."""

    def __init__(self, rows: Rows[Row], securities: Securities) -> None:
        self._rows, self._securities = rows, securities
        self._months: dict[date, list[Action]] = {}

    def between(self, after: date, through: date) -> list[Action]:
        if not self._rows.span:
            return []
        return [action for month in months(after, through) for action in _within(self._of_month(month), after, through)]

    def of(self, instrument: str, after: date, through: date) -> list[Action]:
        # A short span reads its own months, so that an ordinary day does not read every year's actions.
        if "_by_instrument" not in vars(self) and (through - after).days <= 31:
            return [action for action in self.between(after, through) if action.instrument == instrument]
        return _within(self._by_instrument.get(instrument, []), after, through)

    def share_changes(self, instrument: str) -> list[date]:
        """The ex-dates on which its number of shares can change, in order."""
        return self._share_changes.get(instrument, [])

    @property
    def with_exits(self) -> Iterable[str]:
        return self._exits.keys()

    def exits_of(self, instrument: str, through: date) -> list[Action]:
        own = self._exits.get(instrument)
        return own[: bisect_right(own, through, key=_EX_DATE)] if own else []

    def _of_month(self, month: date) -> list[Action]:
        if month not in self._months:
            self._months[month] = self._in_order(self._rows.of_month(month).values())
        return self._months[month]

    @cached_property
    def _by_instrument(self) -> dict[str, list[Action]]:
        return self._grouped(TERMS)

    @cached_property
    def _share_changes(self) -> dict[str, list[date]]:
        return {name: sorted({each.ex_date for each in own}) for name, own in self._grouped(SHARE_CHANGING).items()}

    @cached_property
    def _exits(self) -> dict[str, list[Action]]:
        return self._grouped(EXITS)

    def _grouped(self, kinds: Container[str]) -> dict[str, list[Action]]:
        grouped = defaultdict(list)
        for action in self._in_order(row for row in self._rows.all.values() if row[_KIND] in kinds):
            grouped[action.instrument].append(action)
        return dict(grouped)

    def _in_order(self, rows: Iterable[Row]) -> list[Action]:
        actions = [each for each in map(Action.from_row, rows) if each.kind != "rename" and not each.status]
        actions = list(map(self._identified, actions)) if self._securities else actions
        return sorted(actions, key=lambda action: (action.order, action.instrument))

    def _identified(self, action: Action) -> Action:
        securities, day = self._securities, action.ex_date
        # A spun-off line can take the id that its parent gives up.
        other = action.other and (securities.holder if action.kind == "spin_off" else securities.meant_by)(
            action.other, day
        )
        security = securities.meant_by(action.instrument, day)
        return replace(action, instrument=security, other=other, recorded_as=action.instrument)
