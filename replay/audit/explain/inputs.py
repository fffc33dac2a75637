"""The tables of a day's inputs and adjustments. Each row names its event, its actor and its file."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from ....domain.actions import SPECIAL
from ....domain.aggregate.record import Record
from ....domain.events import CorrectionProposed, DecisionRecorded, ReviewCompleted
from ....domain.inputs import KINDS, Row, Source
from ....domain.numbers import ZERO, plain
from ....projections.basket.basket import Basket
from ....projections.methods.fold import Adjustment
from ....projections.methods.long_short import LongShort
from ....projections.methods.rolling_future import RollingFuture
from ...origins import Origin, Origins
from ...results import Cell, Table
from .members import Contribution, actions_of, quote_of
from .worked_day import WorkedDay, figure, points

ORIGIN_COLUMNS = ("position", "actor", "source", "source_sha256")
_MEMBER_COLUMNS = ("instrument", "shares", "price", "currency", "fx", "value", "points", "change_points")


class InputTables:
    def __init__(self, worked: WorkedDay) -> None:
        self._worked, self._market, self._stream = worked, worked.market, worked.history.stream
        self._origins = Origins(worked.history, worked.market)
        # Of the rows shown so far: the files, and the corrections and decisions that set a figure.
        self.sources: dict[Source, None] = {}
        self.references: set[str] = set()

    def members(self, contributions: Sequence[Contribution]) -> Table:
        rows: list[list[Cell]] = []
        for each in contributions:
            held, quote = each.position, quote_of(self._worked, each.position.instrument)
            figures: list[Cell] = [figure(held.shares), figure(held.price), held.currency, figure(held.fx)]
            value = points(held.shares * held.price * held.fx)
            added = (None if part is None else points(part) for part in (each.points, each.change))
            rows.append([held.instrument, *figures, value, *added, *self._of_row(quote.kind, quote.row)])
        return Table((*_MEMBER_COLUMNS, *ORIGIN_COLUMNS), rows)

    def carried(self, contributions: Sequence[Contribution]) -> Table:
        rows: list[list[Cell]] = []
        for held in (each.position for each in contributions):
            if (quote := quote_of(self._worked, held.instrument)).note:
                row = quote.row
                close: list[Cell] = [date.fromisoformat(str(row[0])), Decimal(str(row[2]))] if row else [None, None]
                rows.append([held.instrument, figure(held.price), *close, quote.note, *self._of_row(quote.kind, row)])
        return Table(("instrument", "price", "close_date", "close", "why", *ORIGIN_COLUMNS), rows)

    def other_inputs(self) -> Table:
        """Actions, FX rates, tax rates, interest rates and the previous settlement."""
        rows: list[list[Cell]] = []
        for kind, row in dict.fromkeys(self._other_rows()):
            cells = zip(KINDS[kind].columns[1:], row[1:], strict=True)
            said = " ".join(cell if column.key else f"{column.name} {cell}" for column, cell in cells if cell)
            rows.append([kind, KINDS[kind].day(row), said, *self._of_row(kind, row)])
        rows += self._default_taxes()
        return Table(("kind", "date", "figures", *ORIGIN_COLUMNS), rows)

    def adjustments(self, series: Sequence[str]) -> Table:
        rows: list[list[Cell]] = []
        for each in (*self._worked.after.adjustments, *self._rebalanced_lines()):
            if each.series in ("", *series):
                exact_figure = each.what == "divisor"
                figures = (x and (Decimal(plain(x)) if exact_figure else figure(x)) for x in (each.before, each.after))
                what: list[Cell] = [each.moment, each.what, each.series or None, each.instrument or None]
                rows.append([*what, *figures, _cause(each), *self._cells(self._origin_of(each))])
        return Table(
            ("moment", "what", "series", "instrument", "before", "after", "cause", *ORIGIN_COLUMNS), rows, abridge=True
        )

    def _other_rows(self) -> Iterator[tuple[str, Row]]:
        worked, market = self._worked, self._market
        previous, actions = worked.previous or worked.day, actions_of(worked)
        match worked.during:
            case Basket() as basket:
                yield from (("actions", row) for action in actions if (row := market.row("actions", action.key)))
                quoted = basket.held.valuation.currencies
                used = [(currency, worked.day) for currency in sorted(set(quoted.values()))]
                for action in actions:  # they apply at the previous day's rates
                    used += [(unit, previous) for unit in (quoted.get(action.instrument), action.currency) if unit]
                for currency, day in used:
                    yield from (("fx", row) for row in market.fx.rate(currency, market.currency, day).rows)
                taxes = (market.rows("taxes").latest(worked.day, country) for country in self._taxing_countries())
                yield from (("taxes", row) for row in taxes if row)
            case RollingFuture() as future:
                assert isinstance(worked.after, RollingFuture)
                held, bought = future.state.contract.name, worked.after.state.contract.name
                settlements = market.rows("settlements")
                for day, name in [(previous, held), *([(worked.day, bought)] if bought != held else [])]:
                    if row := settlements.get((day.isoformat(), name)) or settlements.latest(day, name):
                        yield "settlements", row
            case LongShort() as fold if worked.previous:
                if row := market.rows("rates").latest(previous, fold.method(worked.day).cash_rate):
                    yield "rates", row
                then = (market.row("baskets", (fold.state.reset.day.isoformat(), leg)) for leg in fold.state.quantities)
                yield from (("baskets", row) for row in then if row)

    def _taxing_countries(self) -> list[str]:
        series, described = self._market.rules.first.series, self._market.described
        taxed = {"net": ("dividend", *SPECIAL), "price": SPECIAL}
        kinds = {kind for s in series if "net" in (s.returns, s.special_dividends) for kind in taxed.get(s.returns, ())}
        payers = (described.get(action.instrument) for action in actions_of(self._worked) if action.kind in kinds)
        return sorted({payer.country for payer in payers if payer and payer.country})

    def _default_taxes(self) -> Iterator[list[Cell]]:
        day, market = self._worked.day, self._market
        for country in self._taxing_countries():
            if not market.rows("taxes").latest(day, country):
                rate_pct = market.rules.on(day).withholding_pct.get(country)
                yield ["taxes", None, f"{country} rate_pct {rate_pct}, by the rulebook", *self._cells(self.rulebook())]

    def rulebook(self) -> Origin:
        """Of the rules in force on the day."""
        amendments = [each for each in self._market.rules.decided("amend") if each.effective <= self._worked.day]
        if amendments:
            return replace(self._decision(amendments[-1].id), source=amendments[-1].source)
        return Origin(next(self._stream.until(1).records()), self._market.recorded.created.source)

    def _rebalanced_lines(self) -> Iterator[Adjustment]:
        """A review of the whole index notes no line by itself."""
        during, after = self._worked.during, self._worked.after
        steps = [each for each in after.adjustments if each.what == "composition"]
        if not (steps and isinstance(during, Basket) and isinstance(after, Basket)):
            return
        assert isinstance(self._worked.before, Basket)
        for moment, old, new in (("open", self._worked.before, during), ("after-close", during, after)):
            why = next((step for step in reversed(steps) if step.moment == moment), None)
            noted = {(each.series, each.instrument) for each in after.adjustments if each.moment == moment}
            for book, held in new.state.books.items() if why else ():
                was = old.state.books[book]
                for name in sorted(was.keys() | held.keys()):
                    if why and was.get(name) != held.get(name) and (book, name) not in noted:
                        line = replace(why, what="shares", series=book, instrument=name)
                        yield replace(line, before=was.get(name, ZERO), after=held.get(name, ZERO))

    def _origin_of(self, adjustment: Adjustment) -> Origin | None:
        """The one event behind it. A step for several actions has them among the inputs."""
        if adjustment.decision:
            return self._decision(adjustment.decision)
        if review := adjustment.review:
            records = self._stream.select([ReviewCompleted], review.kind, review.day, review.day)
            return Origin(records[-1], None) if records else None
        if adjustment.actions:
            found = [self._origins.of("actions", action.key) for action in adjustment.actions]
            return found[0] if len(set(found)) == 1 else None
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
