"""The tables of a day's inputs and adjustments. Each row names its event, its actor and its file."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from ....domain.aggregate.record import Record
from ....domain.events import CorrectionProposed, DecisionRecorded
from ....domain.inputs import KINDS, Row, Source
from ....domain.numbers import plain
from ....domain.results import Cell, Table
from ....projections.methods.calculator import Adjustment
from ....projections.methods.explanation import Contribution, figure
from ...history.origins import Origin, Origins
from ...reviews.on_record import on_record
from .worked_day import WorkedDay, points

ORIGIN_COLUMNS = ("position", "actor", "source", "source_sha256")
_MEMBER_COLUMNS = ("instrument", "shares", "price", "currency", "fx", "value", "points", "change_points")


class InputTables:
    def __init__(self, worked: WorkedDay) -> None:
        self._worked, self._market, self._stream = worked, worked.market, worked.history.stream
        self._explanation = worked.explanation
        self._origins = Origins(worked.history, worked.market)
        # Of the rows shown so far: the files, and the corrections and decisions that set a figure.
        self.sources: dict[Source, None] = {}
        self.references: set[str] = set()

    def members(self, contributions: Sequence[Contribution]) -> Table:
        rows: list[list[Cell]] = []
        for each in contributions:
            held, quote = each.position, self._explanation.quote(each.position.instrument)
            figures: list[Cell] = [figure(held.shares), figure(held.price), held.currency, figure(held.fx)]
            value = points(held.shares * held.price * held.fx)
            added = (None if part is None else points(part) for part in (each.points, each.change))
            rows.append([self._id(held.instrument), *figures, value, *added, *self._of_row(quote.kind, quote.row)])
        return Table((*_MEMBER_COLUMNS, *ORIGIN_COLUMNS), rows)

    def carried(self, contributions: Sequence[Contribution]) -> Table:
        rows: list[list[Cell]] = []
        for held in (each.position for each in contributions):
            if (quote := self._explanation.quote(held.instrument)).note:
                row = quote.row
                kind = KINDS[quote.kind]
                close: list[Cell] = [kind.day_of(row), kind.value(row)] if row else [None, None]
                rows.append(
                    [self._id(held.instrument), figure(held.price), *close, quote.note, *self._of_row(quote.kind, row)]
                )
        return Table(("instrument", "price", "close_date", "close", "why", *ORIGIN_COLUMNS), rows)

    def other_inputs(self) -> Table:
        """Actions, FX rates, tax rates, interest rates and the previous settlement."""
        rows: list[list[Cell]] = []
        for kind, row in dict.fromkeys(self._explanation.other_rows()):
            cells = [
                (column, cell) for column, cell in zip(KINDS[kind].columns, row, strict=True) if column.type != "date"
            ]
            said = " ".join(cell if column.key else f"{column.name} {cell}" for column, cell in cells if cell)
            rows.append([kind, KINDS[kind].day(row), said, *self._of_row(kind, row)])
        for kind, said in self._explanation.defaults():
            rows.append([kind, None, f"{said}, by the rulebook", *self._cells(self.rulebook())])
        return Table(("kind", "date", "figures", *ORIGIN_COLUMNS), rows)

    def adjustments(self, series: Sequence[str]) -> Table:
        rows: list[list[Cell]] = []
        for each in self._explanation.adjustments():
            if each.series in ("", *series):
                exact_figure = each.what == "divisor"
                figures = (x and (Decimal(plain(x)) if exact_figure else figure(x)) for x in (each.before, each.after))
                what: list[Cell] = [each.moment, each.what, each.series or None, self._id(each.instrument) or None]
                rows.append(
                    [
                        *what,
                        *figures,
                        self._market.securities.relabelled(_cause(each), self._worked.day),
                        *self._cells(self._origin_of(each)),
                    ]
                )
        return Table(
            ("moment", "what", "series", "instrument", "before", "after", "cause", *ORIGIN_COLUMNS), rows, abridge=True
        )

    def rulebook(self) -> Origin:
        """Of the rules in force on the day."""
        amendments = [each for each in self._market.rules.decided("amend") if each.effective <= self._worked.day]
        if amendments:
            return replace(self._decision(amendments[-1].id), source=amendments[-1].source)
        return Origin(next(self._stream.until(1).records()), self._market.recorded.created.source)

    def _id(self, security: str) -> str:
        return self._market.id_of(security, self._worked.day)

    def _origin_of(self, adjustment: Adjustment) -> Origin | None:
        """The one event behind it. A step for several actions has them among the inputs."""
        if adjustment.decision:
            return self._decision(adjustment.decision)
        if review := adjustment.review:
            holds = self._worked.segment.calculation.reviews.rulings.holds
            found = [
                each
                for each in on_record(self._stream, review.day, review.day, holds)
                if each.review.kind == review.kind
            ]
            return (
                Origin(found[-1].record, None) if found and review.day < self._worked.history.off_record_from else None
            )
        if adjustment.actions:
            origins = [self._origins.of("actions", action.key) for action in adjustment.actions]
            return origins[0] if len(set(origins)) == 1 else None
        return None if adjustment.what == "points" else self.rulebook()

    def _decision(self, reference: str) -> Origin:
        return Origin(self._stream.select([DecisionRecorded, CorrectionProposed], reference)[0], None, reference)

    def _of_row(self, kind: str, row: Row | None) -> list[Cell]:
        return self._cells(self._origins.of(kind, KINDS[kind].key(row)) if row else None)

    def _cells(self, origin: Origin | None) -> list[Cell]:
        if origin is None:
            return [None] * len(ORIGIN_COLUMNS)
        self.references |= {origin.reference} if origin.reference else set()
        if source := origin.source:
            self.sources[source] = None
        return [*event_cells(origin.record), *((source.name, source.sha256) if source else (None, None))]


def event_cells(record: Record) -> list[Cell]:
    return [record.position, record.header.actor]


def _cause(adjustment: Adjustment) -> str:
    if adjustment.what == "price" or not adjustment.actions:
        return adjustment.cause + (f" ({adjustment.decision})" if adjustment.decision else "")
    return ", ".join(f"{action.kind} of {action.instrument}" for action in adjustment.actions)
