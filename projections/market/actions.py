"""The corporate actions, by day and by instrument, in the order in which they apply."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Container, Iterable
from dataclasses import replace
from datetime import date, timedelta
from operator import attrgetter

from ...domain.actions import EXITS, SHARE_CHANGING, TERMS, Action
from ...domain.calendars import months
from ...domain.inputs.actions import ActionRow
from ...domain.lazy import cached_property
from .rows import Rows
from .securities import Securities

_EX_DATE = attrgetter("ex_date")
_SHORT_SPAN = timedelta(days=31)


def _within(actions: list[Action], after: date, through: date) -> list[Action]:
    return actions[bisect_right(actions, after, key=_EX_DATE) : bisect_right(actions, through, key=_EX_DATE)]


class Actions:
    """Leaves out cancelled actions. It also leaves out renames, because `Securities` accounts for those."""

    def __init__(self, rows: Rows[ActionRow], securities: Securities) -> None:
        self._rows = rows
        self._securities = securities
        self._all_by_instrument: dict[str, list[Action]] | None = None
        self._months: dict[date, list[Action]] = {}

    def between(self, after: date, through: date) -> list[Action]:
        if not self._rows.span:
            return []
        return [action for month in months(after, through) for action in _within(self._of_month(month), after, through)]

    def of(self, instrument: str, after: date, through: date) -> list[Action]:
        if self._all_by_instrument is None:
            # A short span reads its own months, so that an ordinary day does not read every year's actions.
            if through - after <= _SHORT_SPAN:
                return [action for action in self.between(after, through) if action.instrument == instrument]
            self._all_by_instrument = self._grouped(TERMS)
        return _within(self._all_by_instrument.get(instrument, []), after, through)

    def share_changes(self, instrument: str) -> list[date]:
        """Return the ex-dates on which an instrument's number of shares can change, in order."""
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
    def _share_changes(self) -> dict[str, list[date]]:
        return {name: sorted({each.ex_date for each in own}) for name, own in self._grouped(SHARE_CHANGING).items()}

    @cached_property
    def _exits(self) -> dict[str, list[Action]]:
        return self._grouped(EXITS)

    def _grouped(self, kinds: Container[str]) -> dict[str, list[Action]]:
        grouped = defaultdict(list)
        for action in self._in_order(row for row in self._rows.all.values() if row.kind in kinds):
            grouped[action.instrument].append(action)
        return dict(grouped)

    def _in_order(self, rows: Iterable[ActionRow]) -> list[Action]:
        actions = [row.action for row in rows if row.kind != "rename" and not row.status]
        if self._securities:
            actions = [self._identified(action) for action in actions]
        return sorted(actions, key=lambda action: (action.order, action.instrument))

    def _identified(self, action: Action) -> Action:
        """Return an action with its ids replaced by the securities that they mean."""
        other = action.other
        if other and action.kind == "spin_off":
            # A spun-off line can take the id that its parent gives up.
            other = self._securities.holder(other, action.ex_date)
        elif other:
            other = self._securities.meant_by(other, action.ex_date)
        security = self._securities.meant_by(action.instrument, action.ex_date)
        return replace(action, instrument=security, other=other, recorded_as=action.instrument)
