"""Importing `fx`. A rate and its inverse are one fact, so two that disagree on a day contradict each other."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from ....domain.errors import Refused
from ....domain.events import CorrectionProposed
from ....domain.input_file import InputFile
from ....domain.inputs import FX, Row
from ....domain.inputs.fx import FxRow
from ....domain.numbers import BASIS_POINT
from ....domain.problems import Option, Place, Problem
from ....domain.problems.codes import general
from ....domain.problems.codes import inputs as codes
from ....domain.results import at_most
from ....projections.market import Market
from ...history.history import History
from ..corrected_rows import objection_to_changing
from ..handling import Drafted, Handling, PlacedRow

# Two fixings of one day, or a rate and its rounded inverse, differ by less than this.
_TOLERANCE = Decimal("0.01")


class FxHandling(Handling):
    def corrections_undone(
        self, history: History, file: InputFile, given: Sequence[PlacedRow], new: Mapping[Row, int], *, replace: bool
    ) -> Iterator[Problem]:
        """A rate that needs no inverting takes precedence, so it would displace a corrected inverse."""
        if not history.corrections:
            return
        for row in map(FX.typed, new):
            objection = objection_to_changing(history.inputs, file, row.inverse_key)
            if not objection:
                continue
            inverse = history.inputs.row(FX, row.inverse_key)
            if inverse is None or row.disagreement_with(inverse) > BASIS_POINT:
                text = f"{objection} This is the same rate, quoted the other way round."
                yield file.problem(codes.ROW_CORRECTED, new[row], text, row=row)

    def check_import(self, drafted: Drafted) -> None:
        lines = drafted.taken.new_rows
        problems = [
            drafted.file.problem(codes.INVERSE_RATE_DIFFERS, lines[row], text, row=row)
            for row, text in _contradicted(drafted.work.history.market, lines)
        ]
        if problems:
            advice = Problem(
                general.ADVICE,
                "Give each rate one way round, or both ways alike. To change a recorded rate, quote it as it is "
                "recorded, and add ",
                Option("replace"),
                " with a reason.",
            )
            raise Refused(*at_most(problems), advice)

    def correction_faults(self, before: History, after: History, proposal: CorrectionProposed) -> Iterator[Problem]:
        for row, text in _contradicted(after.market, proposal.rows):
            remedy = " Correct both in one file, or void one of them."
            yield Problem(codes.INVERSE_RATE_DIFFERS, text, remedy, place=Place(day=row.day, instrument=row.base))


def _contradicted(market: Market, rows: Iterable[Row]) -> Iterator[tuple[FxRow, str]]:
    """Find the rows whose inverse in the market disagrees, each with a sentence. A pair is reported once."""
    reported: set[FxRow] = set()
    rates = market.rows(FX)
    for row in map(FX.typed, rows):
        inverse = rates.get(row.inverse_key)
        if inverse is None or inverse in reported or row.disagreement_with(inverse) <= _TOLERANCE:
            continue
        reported.add(row)
        implied = Decimal(f"{1 / inverse.rate_decimal:.6g}")
        given = f"{row.base}/{row.quote} is {row.rate} on {row.date}"
        yield row, f"{given}, but {inverse.base}/{inverse.quote} is {inverse.rate}, which gives {implied:f}."
