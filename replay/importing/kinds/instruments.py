"""Importing `instruments`. An instrument's first row holds before its date too, so it can reach further back."""

from collections.abc import Collection, Sequence
from datetime import date

from ....domain.errors import Refused
from ....domain.input_file import InputFile
from ....domain.inputs import INSTRUMENTS, Row
from ....domain.inputs.instruments import InstrumentRow
from ....domain.problems.codes import inputs as codes
from ....domain.results import at_most, some
from ....projections.market import Market
from ...writing.unit_of_work import UnitOfWork
from ..handling import Handling


class InstrumentsHandling(Handling):
    def as_they_hold(self, market: Market, rows: Collection[Row]) -> Sequence[InstrumentRow]:
        """A row loses its date if no earlier row of its instrument is recorded."""
        given = [INSTRUMENTS.typed(row) for row in rows]
        if not any(row.date for row in given):
            return given
        first_days: dict[str, date] = {}
        for row in market.rows(INSTRUMENTS).all.values():
            first_days[row.instrument] = min(row.holds_from, first_days.get(row.instrument, date.max))
        held = []
        for row in given:
            has_earlier = first_days.get(row.instrument, date.max) < row.holds_from
            held.append(row if has_earlier else row._replace(date=None))
        return held

    def record(self, work: UnitOfWork, file: InputFile, rows: Sequence[Row]) -> None:
        held = self.as_they_hold(work.history.inputs, rows)
        work.reach_back_to(work.index.state.rows_reach_back_to(INSTRUMENTS.name, held))
        super().record(work, file, rows)
        _check_currencies(work.history.inputs, file, rows)

    def warnings(self, market: Market, rows: Sequence[Row]) -> list[str]:
        dated_firsts = set()
        for row, held in zip(map(INSTRUMENTS.typed, rows), self.as_they_hold(market, rows), strict=True):
            if held != row and row.holds_from > market.rules.first.start:
                dated_firsts.add(row.instrument)
        # The first row under an id that has changed hands is rightly dated.
        names = dated_firsts - market.securities.holders.keys()
        if not names:
            return []
        remedy = "For those, add one with no date."
        return [f"The first rows of {some(names)} are dated, and hold for earlier days too. {remedy}"]


def _check_currencies(market: Market, file: InputFile, rows: Sequence[Row]) -> None:
    """A dated row may leave its currency to an earlier one, but there must be such a row."""
    problems = []
    for row in map(INSTRUMENTS.typed, rows):
        if row.currency:
            continue
        since, security = market.securities.placed(row.instrument, row.holds_from)
        if not market.described.on(security, since):
            text = f"{INSTRUMENTS.describe(row)} has no `currency`, and no earlier row gives one. Fill it in."
            problems.append(file.problem(codes.CURRENCY_LACKING, None, text, row=row))
    if problems:
        raise Refused(*at_most(problems))
