"""Importing `rates`. An index takes the fixings of the interest rates that its rulebook names."""

from collections.abc import Sequence
from datetime import date

from ....domain.inputs import RATES, Row
from ....domain.problems import Option, Part
from ...writing.unit_of_work import UnitOfWork
from ..handling import Handling, PlacedRow, Routing


def rate_names(work: UnitOfWork, since: date = date.min) -> set[str]:
    """Return the interest rates that an index needs on a day or after it."""
    return {name for rules in work.index.rules_since(since) for name in rules.rate_names}


class RatesHandling(Handling):
    def route(self, routing: Routing, rows: Sequence[Row]) -> list[PlacedRow]:
        """A fixing is taken if the rulebook in force on its day names its rate, or a later one does."""
        if routing.chosen:
            return list(enumerate(rows))
        fixings = [RATES.typed(row) for row in rows]
        needed = {day: rate_names(routing.work, day) for day in {row.day for row in fixings}}
        return [(place, row) for place, row in enumerate(fixings) if row.name in needed[row.day]]

    def why_untaken(self, takers: Sequence[UnitOfWork]) -> list[Part]:
        names = {name for work in takers for name in rate_names(work, work.index.first_unpublished)}
        text = f"The rulebooks call their rates {', '.join(sorted(names))}. Use that name, in the file or with "
        return [text, Option("instrument"), "."]
