"""Importing `levels`: an index takes over what was published elsewhere, through its start date."""

from collections.abc import Iterator, Sequence

from ....domain.errors import Refused
from ....domain.events import CorrectionProposed
from ....domain.inputs import LEVELS, Row
from ....domain.inputs.levels import LevelRow
from ....domain.numbers import HUNDRED
from ....domain.problems import Option, Part, Place, Placeholder, Problem, Remedy
from ....domain.problems.codes import general
from ....domain.problems.codes import inputs as codes
from ....domain.results import at_most
from ....domain.rulebook import Rulebook
from ....projections.market import Market
from ...history.history import History
from ...writing.unit_of_work import UnitOfWork
from ..handling import Drafted, Handling, PlacedRow, Routing


class LevelsHandling(Handling):
    def route(self, routing: Routing, rows: Sequence[Row]) -> list[PlacedRow]:
        """Each row gets the name that the rulebook has for its series."""
        file = routing.file
        index = routing.work.index
        rules = index.rules_on(index.first_unpublished)
        names = _series_by_code(rules)
        may_be_zero = {each.name for each in rules.series if each.returns == "dividend-points"}
        routed: list[PlacedRow] = []
        for place, row in enumerate(map(LEVELS.typed, rows)):
            # The rows that a correction voids have no lines, and need no level.
            line = file.lines[place] if rows is file.rows else None
            series = names.get((row.series or "").casefold())
            if series is None:
                raise Refused(file.problem(codes.SERIES_UNCLEAR, line, *_no_such_series(routing.work, rules, row)))
            if row.level and series not in may_be_zero and row.level_decimal <= 0:
                text = f"the level {row.level} is not above zero. Put it right, or take the row out."
                raise Refused(file.problem(codes.VALUE_NOT_ABOVE_ZERO, line, text))
            if row.day <= rules.start:
                routed.append((place, row._replace(series=series)))
        return routed

    def why_untaken(self, takers: Sequence[UnitOfWork]) -> list[Part]:
        return ["Only levels through the start are taken over. To compare later ones, run: ", Remedy("reconcile")]

    def check_import(self, drafted: Drafted) -> None:
        """A level of the start date is left to the check of late inputs, since the index publishes that day itself."""
        work = drafted.work
        if not work.index.state.published_through:
            return
        lines = drafted.taken.new_rows
        problems = []
        for row in map(LEVELS.typed, lines):
            if row.day < work.index.first_rules.start:
                text = f"this would change what is on record for {row.series} on {row.date}."
                problems.append(drafted.file.problem(codes.LATE_INPUT, lines[row], text))
        if problems:
            text = f"{work.id} has published, so the levels that it took over count as published. Restate them: "
            raise Refused(*at_most(problems), Problem(general.ADVICE, text, drafted.correction))

    def warnings(self, market: Market, rows: Sequence[Row]) -> list[str]:
        """A series whose last level is not where it starts would jump."""
        rules = market.rules.first
        in_order = sorted(map(LEVELS.typed, rows), key=lambda row: (row.date, row.published_at or ""))
        last_rows = {str(row.series): row for row in in_order}
        texts = []
        for series, row in last_rows.items():
            base = market.base_levels[series]
            if row.day == rules.start and base != rules.base_level:
                texts.append(f"{series} goes on from {base}, its level of the start date.")
            elif base and abs(row.level_decimal / base - 1) > rules.checks.warn_move_pct / HUNDRED:
                jump = f"{series} was {row.level} on {row.date}, and starts at {base}."
                texts.append(f"{jump} To go on from it, add its start date's level.")
        return texts

    def correction_faults(self, before: History, after: History, proposal: CorrectionProposed) -> Iterator[Problem]:
        """A new row with no time counts as its day's first, so it would change no level that stands."""
        last_times: dict[tuple[str, str | None], str] = {}
        for row in after.inputs.rows(LEVELS).all.values():
            so_far = last_times.get((row.date, row.series), "")
            last_times[row.date, row.series] = max(row.published_at or "", so_far)
        for row in map(LEVELS.typed, proposal.rows):
            if row.published_at or before.inputs.row(LEVELS, LEVELS.key(row)):
                continue
            last_time = last_times[row.date, row.series]
            if last_time:
                yield Problem(
                    codes.LEVEL_TIME_LACKING,
                    f"the level of {row.series} on {row.date} that stands was published at {last_time}. "
                    "Give that time, or a later one, as the row's `published_at`.",
                    place=Place(day=row.day),
                )


def _series_by_code(rules: Rulebook) -> dict[str, str]:
    """A file may give a series by its name, ISIN or RIC in any letter case, or leave out the only one."""
    names = {}
    for series in rules.series:
        for code in (series.ric, series.isin, series.name):
            if code:
                names[code.casefold()] = series.name
    if len(rules.series) == 1:
        names[""] = rules.series[0].name
    return names


def _no_such_series(work: UnitOfWork, rules: Rulebook, row: LevelRow) -> list[Part]:
    fault = f"has no series {row.series}" if row.series else "has several series, and the row names none"
    choice = ", ".join(each.name for each in rules.series)
    set_series = Option("constants", {"series": Placeholder("NAME")})
    return [f"{work.id} {fault}. Give one of {choice}, in the file or with ", set_series, "."]
