"""Importing `compositions`. The rows of one date are the whole, so a stock that a file leaves out is no longer held."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from datetime import date

from ....domain.errors import Refused
from ....domain.input_file import InputFile
from ....domain.inputs import COMPOSITIONS, Row
from ....domain.inputs.compositions import CompositionRow, fault_of, held_in
from ....domain.numbers import BASIS_POINT, ZERO
from ....domain.problems import Problem
from ....domain.problems.codes import general
from ....domain.problems.codes import inputs as codes
from ....domain.results import at_most, some
from ....projections.market import Market
from ...history.history import History
from ...writing.unit_of_work import UnitOfWork
from ..corrected_rows import objection_to_changing
from ..handling import Handling, PlacedRow, Routing

# A problem that belongs to no line of its own is reported at the first one below the header.
_FIRST_LINE = 2


class CompositionsHandling(Handling):
    def possible_owners(self, file: InputFile, units_of_work: list[UnitOfWork]) -> list[UnitOfWork]:
        owners = [work for work in units_of_work if _is_given_its_members(work)]
        if not owners:
            text = (
                "no index here takes compositions. Create one from the template basket, or from a "
                'rulebook with selection.kind = "given".'
            )
            raise Refused(file.problem(codes.KIND_NOT_TAKEN, None, text))
        return owners

    def route(self, routing: Routing, rows: Sequence[Row]) -> list[PlacedRow]:
        """A composition makes its members known."""
        known = routing.known()
        newcomers = [name for name in map(COMPOSITIONS.subject, rows) if not known.id_of(name)]
        for name in newcomers:
            known.learn(name)
        return self.of_known_instruments(known, rows)

    def rows_to_import(
        self, market: Market, file: InputFile, rows: Sequence[PlacedRow], *, replace: bool
    ) -> Sequence[PlacedRow]:
        """Add a row of zero for each recorded member that the file leaves out."""
        compositions = _by_day(row for _, row in rows)
        first_places = {COMPOSITIONS.day_of(row): place for place, row in reversed(rows)}
        _check_whole(file, compositions, {day: file.lines[place] for day, place in first_places.items()})
        # A file that comes again does not undo a correction.
        spared = () if replace else market.edits[COMPOSITIONS.name]
        offered = list(rows)
        for day, composition in compositions.items():
            offered += [(first_places[day], row) for row in _left_out(market, composition, spared)]
        return offered

    def corrections_undone(
        self, history: History, file: InputFile, given: Sequence[PlacedRow], new: Mapping[Row, int], *, replace: bool
    ) -> Iterator[Problem]:
        """A composition that lacks a corrected member contradicts the correction."""
        if replace:
            return
        changed = {COMPOSITIONS.day_of(row): line for row, line in new.items()}
        for day, composition in _by_day(row for _, row in given).items():
            if day not in changed:
                continue
            for member in _left_out(history.inputs, composition):
                objection = objection_to_changing(history.inputs, file, COMPOSITIONS.key(member))
                if objection:
                    text = f"{objection} This basket leaves it out."
                    yield file.problem(codes.ROW_CORRECTED, changed[day], text, row=member)

    def warnings(self, market: Market, rows: Sequence[Row]) -> list[str]:
        texts = [text for day, own in _by_day(rows).items() for text in _about_composition(market, day, own)]
        return texts + super().warnings(market, rows)

    def rows_to_correct(self, routing: Routing, rows: Sequence[Row], voids: Sequence[Row]) -> list[Row]:
        """Weights that add up by themselves are a whole composition. Any other rows change single members."""
        market = routing.work.history.inputs
        offered = super().rows_to_correct(routing, rows, voids)
        for composition in _by_day(offered).values():
            if composition[0].weight and not fault_of(composition):
                offered += _left_out(market, composition)
        after = {}
        for day, edited in _by_day([*offered, *voids]).items():
            members = {row.instrument: row for row in market.rows(COMPOSITIONS).on(day) if row not in voids}
            members |= {row.instrument: row for row in edited if row not in voids or row in offered}
            after[day] = list(members.values())
        _check_whole(routing.file, after, {})
        return offered

    def correction_warnings(self, market: Market, rows: Sequence[Row]) -> list[str]:
        """A correction in shares cannot show whether it is the whole composition."""
        in_shares = [row for row in map(COMPOSITIONS.typed, rows) if row.shares]
        texts = []
        for day, composition in _by_day(in_shares).items():
            kept = [row.instrument for row in _left_out(market, composition)]
            if kept:
                texts.append(f"The basket of {day} keeps {some(kept)}. To take a member out, give it 0 shares.")
        return texts

    def rows_that_go_with(self, market: Market, key: Row) -> set[Row]:
        if market.row(COMPOSITIONS, key) is None:
            return set()
        return set(market.rows(COMPOSITIONS).on(COMPOSITIONS.day_of(key)))


def _is_given_its_members(work: UnitOfWork) -> bool:
    return any(rules.selection.kind == "given" for rules in work.index.rules_since(date.min))


def _by_day(rows: Iterable[Row]) -> dict[date, list[CompositionRow]]:
    compositions = defaultdict(list)
    for row in map(COMPOSITIONS.typed, rows):
        compositions[row.day].append(row)
    return compositions


def _left_out(market: Market, composition: list[CompositionRow], spared: Container[Row] = ()) -> list[CompositionRow]:
    """Return a row of zero for each recorded member that a date's new rows do not name."""
    first = composition[0]
    named = {row.instrument for row in composition}
    zeros = []
    for member in held_in(market.rows(COMPOSITIONS).on(first.day)):
        if member.instrument in named or COMPOSITIONS.key(member) in spared:
            continue
        if first.weight:
            zeros.append(member._replace(weight="0", shares=None))
        else:
            zeros.append(member._replace(weight=None, shares="0"))
    return zeros


def _check_whole(file: InputFile, compositions: Mapping[date, list[CompositionRow]], lines: Mapping[date, int]) -> None:
    problems = []
    for day, rows in compositions.items():
        fault = fault_of(rows) if rows else None
        if fault:
            line = lines.get(day, _FIRST_LINE)
            problems.append(file.problem(codes.COMPOSITION_NOT_WHOLE, line, f"the basket of {day} {fault}."))
    if problems:
        advice = Problem(general.ADVICE, "The rows of one date are the whole basket. Put the file right.")
        raise Refused(*at_most(problems), advice)


def _about_composition(market: Market, day: date, rows: list[CompositionRow]) -> Iterator[str]:
    total = sum(row.weight_decimal or ZERO for row in rows)
    if total and abs(total - 1) > BASIS_POINT:
        yield f"The weights of {day} add up to {total:.2%}, as their rounding allows. They are scaled to 100%."
    calculation_days = market.expected.calculation
    if market.rules.on(calculation_days.on_or_after(day)).selection.kind != "given":
        yield f"The basket of {day} is not bought on that day, since the rulebook then takes no compositions."
    elif day > market.rules.first.start and day not in calculation_days:
        yield f"{day} is no calculation day, so its basket is bought after the next close."
