"""Selection lists and announcements ahead of a review."""

from ....replay.queries.reviews import announcement, selection_list
from ..arguments import DateLike, KnownAt, day_of, known_at_of
from ..base import Base, ReportT, TableT


class Selecting(Base[TableT, ReportT]):
    def selection_list(self, index: str, date: DateLike | None = None, *, as_known_at: KnownAt | None = None) -> TableT:
        """The latest selection list by a day, yearly or provisional: each share's rank, and the figures behind it."""
        return self._table(selection_list(self._store(), index, day_of(date, "DATE"), known_at_of(as_known_at)))

    def announcement(self, index: str, date: DateLike | None = None, *, as_known_at: KnownAt | None = None) -> TableT:
        """The next review's shares, free floats and capping factors: provisional, or from its cut-off day definite."""
        return self._table(announcement(self._store(), index, day_of(date, "DATE"), known_at_of(as_known_at)))
