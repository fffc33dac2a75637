"""Ticks that keep coming. Each batch is committed before its levels are handed out."""

from collections.abc import Sequence
from datetime import date

from ...domain.errors import about_index
from ...domain.inputs import Row
from ...domain.problems import Problem
from ...domain.results import Cell, Table, at_most
from ..ports import Store
from ..views.views import chosen_series
from ..writing.unit_of_work import commit, writes
from .feeds import Feed
from .levels import COLUMNS, DayRange
from .recorder import Recorder, with_legs


class Live:
    def __init__(self, store: Store, index_id: str, series: str | None, actor: str) -> None:
        self._store, self._id, self._actor = store, index_id, actor
        self._series = chosen_series(with_legs(store, index_id, actor)[-1].index.first_rules, series)
        self._recorder = Recorder()
        self._ranges: dict[date, DayRange] = {}
        self._untaken: set[str] = set()
        # Set by a batch that could not be recorded whole.
        self.waits_for: list[Problem] = []

    def record(self, rows: Sequence[Row], *, pauses: bool) -> Table:
        """The levels of the seconds that are over with these ticks."""
        return writes(self._record)(self._store, Feed(None, rows), pauses)

    def _record(self, store: Store, feed: Feed, pauses: bool) -> Table:
        recorder = self._recorder
        with store.one_moment():
            units_of_work = with_legs(store, self._id, self._actor)
            outcomes = recorder.work(units_of_work, [feed], pauses=pauses)
        versions = {work.id: work.index.version for work in units_of_work}
        commit(store, units_of_work)
        recorder.committed(versions)
        rows: list[list[Cell]] = []
        for event in outcomes[self._id].published:
            day_range = self._ranges.setdefault(event.day, DayRange(self._series))
            for earlier in recorder.tape(units_of_work[-1], event.day).published[day_range.events : -1]:
                day_range.rows(earlier)
            rows += day_range.rows(event)
        self.waits_for = [about_index(name, text) for name, each in outcomes.items() for text in each.waits_for]
        warnings = [about_index(name, text) for name, each in outcomes.items() for text in each.warnings]
        untaken = set.intersection(*(each.untaken[feed] for each in outcomes.values() if feed in each.untaken))
        if unheard := sorted(untaken - self._untaken):
            warnings.append(f"{self._id} does not know {', '.join(at_most(unheard, 10))}; such ticks are not recorded.")
            self._untaken |= untaken
        return Table(COLUMNS, rows, warnings)
