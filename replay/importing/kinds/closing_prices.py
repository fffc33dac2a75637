"""The checks of `prices` and `settlements`. The package `closes` does the recording of `prices`."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from ....domain.calendars import DAY
from ....domain.errors import Refused
from ....domain.events import CorrectionProposed
from ....domain.input_file import InputFile
from ....domain.inputs import PRICES, Row
from ....domain.problems import REASON, Option, Place, Problem, Remedy
from ....domain.problems.codes import inputs as codes
from ....domain.results import at_most
from ....projections.checks import PriceChecks
from ....projections.market import Market
from ...history.history import History
from ...writing.unit_of_work import needs_second_actor
from ..closes.currencies import undescribed_marks
from ..closes.ids import ids_by_code, with_ids_of_the_day
from ..handling import Drafted, Handling, Routing
from ..suspicions import new_displacements
from .holidays import closes_on_holidays


class ClosingPricesHandling(Handling):
    def check_import(self, drafted: Drafted) -> None:
        if drafted.taken.new and needs_second_actor(drafted.store):
            problems = list(closes_on_holidays(drafted.work, drafted.file))
            if problems:
                raise Refused(*at_most(problems))

    def correction_faults(self, before: History, after: History, proposal: CorrectionProposed) -> Iterator[Problem]:
        """A price must be above zero. Zero itself is allowed for a company that has failed or left."""
        column = self.kind.value_column
        for row in proposal.rows:
            price = self.kind.cell(row, column)
            if price is None or Decimal(price) > 0:
                continue
            day = self.kind.day_of(row)
            name = self.kind.subject(row)
            market = after.market
            if Decimal(price) == 0 and market.actions.exits_of(market.securities.holder(name, day), day):
                continue
            yield Problem(
                codes.VALUE_NOT_ABOVE_ZERO,
                f"{name}'s {column} of {day} would be {price}, which is not above zero. To take it away, use ",
                Option("void"),
                ". If it is worth nothing: ",
                Remedy("decide", kind="set-price", instrument=name, effective=day, price=0, reason=REASON),
                place=Place(day=day, instrument=name),
            )


class PricesHandling(ClosingPricesHandling):
    def rows_to_correct(self, routing: Routing, rows: Sequence[Row], voids: Sequence[Row]) -> list[Row]:
        _check_marks(routing, routing.file)
        return super().rows_to_correct(routing, rows, voids)

    def correction_doubts(self, before: History, after: History, proposal: CorrectionProposed) -> list[str]:
        return new_displacements(before.market, after.market) + _implausible_closes(after.market, proposal.rows)


def _check_marks(routing: Routing, file: InputFile) -> None:
    """A correction has no place for a close's own currency, so an `instruments` row must give it."""
    if file.prices is None or file.prices.marks is None:
        return
    known = routing.known()
    places = {name: code for code, name in enumerate(file.prices.instruments)}
    recoded, ids = with_ids_of_the_day(file, known, ids_by_code(file, known, places))
    marks = undescribed_marks(routing.work.history, recoded, ids)
    if marks:
        at = next(iter(marks))
        text = (
            f"the close is marked as {marks[at]}, and no instruments row gives {routing.work.id} that currency. "
            "Correct the instruments first."
        )
        raise Refused(file.problem(codes.CURRENCY_LACKING, int(file.prices.lines[at]), text))


def _implausible_closes(market: Market, rows: Sequence[Row]) -> list[str]:
    """These are the findings that would hold up a day that is not yet published."""
    closes = [row for row in map(PRICES.typed, rows) if row.close is not None]
    if not closes:
        return []
    corrected = {(row.day, market.securities.holder(row.instrument, row.day)) for row in closes}
    days = [row.day for row in closes]
    findings = PriceChecks(market).between(min(days) - DAY, max(days), {name for _, name in corrected})
    own = [each for each in findings if each.check and (each.day, each.name) in corrected]
    return [market.securities.relabelled(each.text, each.day) for each in own]
