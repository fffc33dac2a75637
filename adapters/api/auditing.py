"""Explaining levels, comparing them, and notices. Nothing here writes."""

from ...replay.audit.explain.report import explain
from .arguments import DateLike, KnownAt, PolicyLike, day_of, view_of
from .base import Base, ReportT, TableT


class Auditing(Base[TableT, ReportT]):
    def explain(
        self,
        index: str,
        date: DateLike,
        *,
        series: str | None = None,
        view: str = "official",
        policy: PolicyLike | None = None,
        as_known_at: KnownAt | None = None,
    ) -> ReportT:
        """How a day's level came about, down to the events. The table `members` is that of the first series."""
        seen = view_of(view, policy, as_known_at)
        return self._report(explain(self._store(), index, day_of(date, "DATE"), seen, series))
