"""Reading a ledger. Nothing here writes."""

from collections.abc import Callable, Sequence
from typing import Unpack

from ....domain.errors import Refused
from ....domain.results import Table
from ....replay.clients.constituents import constituents
from ....replay.intraday.levels import intraday_levels, levels_at
from ....replay.ports import EventFilter
from ....replay.queries.inputs import inputs
from ....replay.queries.log import log
from ....replay.queries.reviews import candidates, reviews
from ....replay.views.views import as_wide, composition, levels
from ..arguments import DateLike, KnownAt, day_of, day_or_time_of, known_at_of, time_of, view_of
from ..base import Base, ReportT, TableT
from ..groups import WhichHistory, spelled_out


class Querying(Base[TableT, ReportT]):
    @spelled_out
    def levels(
        self,
        index: str,
        *,
        series: str | None = None,
        first: DateLike | None = None,
        last: DateLike | None = None,
        details: bool = False,
        intraday: bool = False,
        at: DateLike | None = None,
        wide: bool = False,
        **which: Unpack[WhichHistory],
    ) -> TableT:
        """Columns date, series and level. `details` adds what is back-tested, disrupted, carried or suspicious.

        `intraday` gives those of each second, by default of the latest day, and `at` those that stood at one time.
        They are the same in every view. `wide` gives a row for each date, and a column for each series.
        """
        if wide and details:
            raise Refused("--wide has room for the levels alone. Leave out --details, or --wide.")
        shaped: Callable[[Table], Table] = as_wide if wide else lambda table: table
        if intraday or at:
            known_at = view_of(which).known_at
            if details or (at and (first or last)):
                raise Refused("--details is for closing levels, and --at takes no --from or --to. Leave one out.")
            if at:
                return self._table(shaped(levels_at(self._store(), index, series, time_of(at, "--at"), known_at)))
            bounds = day_or_time_of(first, "--from"), day_or_time_of(last, "--to")
            return self._table(shaped(intraday_levels(self._store(), index, series, bounds, known_at)))
        period, seen = (day_of(first, "--from"), day_of(last, "--to")), view_of(which)
        return self._table(shaped(levels(self._store(), index, seen, series, *period, details=details)))

    @spelled_out
    def composition(
        self,
        index: str,
        date: DateLike,
        *,
        series: str | None = None,
        at: str = "after-close",
        **which: Unpack[WhichHistory],
    ) -> TableT:
        """The members after that day's close and its rebalance: weight, shares, price and FX.

        `at="close"` gives those in force during the day, and `at="open"` those after its actions, at the previous
        closes as adjusted. Both have the columns of the evening's files.
        """
        seen = view_of(which)
        if at != "after-close":
            return self._table(constituents(self._store(), index, day_of(date, "DATE"), seen, series, at))
        return self._table(composition(self._store(), index, day_of(date, "DATE"), seen, series))

    def inputs(
        self,
        kind: str,
        *,
        index: str | None = None,
        instrument: str | None = None,
        first: DateLike | None = None,
        last: DateLike | None = None,
        as_known_at: KnownAt | None = None,
    ) -> TableT:
        """The recorded inputs of a kind, as corrected."""
        period = day_of(first, "--from"), day_of(last, "--to")
        return self._table(inputs(self._store(), kind, index, instrument, *period, known_at_of(as_known_at)))

    def reviews(self, index: str, *, as_known_at: KnownAt | None = None) -> TableT:
        """The recorded reviews."""
        return self._table(reviews(self._store(), index, known_at_of(as_known_at)))

    def candidates(
        self, index: str, date: DateLike | None = None, *, kind: str | None = None, as_known_at: KnownAt | None = None
    ) -> TableT:
        """The candidates of the latest review on or before a day: each figure, and why each was taken or left."""
        return self._table(candidates(self._store(), index, day_of(date, "DATE"), kind, known_at_of(as_known_at)))

    def log(
        self,
        *,
        index: str | None = None,
        topic: str | Sequence[str] | None = None,
        actor: str | None = None,
        first: DateLike | None = None,
        last: DateLike | None = None,
        after: int = 0,
        limit: int | None = None,
        newest_first: bool = False,
        payloads: bool = False,
    ) -> TableT:
        """The events, by position. `first` and `last` filter by the days that an event is about."""
        wanted = EventFilter(
            index=index,
            topics=[topic] if isinstance(topic, str) else list(topic or ()),
            actor=actor,
            first=day_of(first, "--from"),
            last=day_of(last, "--to"),
            after_position=min(after, 2**62),
            limit=None if limit is None else min(max(limit, 0), 2**31),
            newest_first=newest_first,
        )
        return self._table(log(self._store(), wanted, payloads=payloads))
