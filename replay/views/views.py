"""Levels and compositions: in any view, under any policy, as known at any time."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache, partial
from typing import Literal, NamedTuple, get_args

from ...domain.aggregate.stream import Stream
from ...domain.errors import NotFound, Refused, Waiting
from ...domain.events import PublishedDay
from ...domain.numbers import round_half_up, shown
from ...domain.policies import Policy
from ...domain.problems import Option, Place, Problem, Remedy, separated
from ...domain.problems.codes.general import NOTE
from ...domain.problems.codes.history import BACK_TESTED, NO_SUCH_SERIES, NOT_PUBLISHED, VIEW_STOPS
from ...domain.problems.codes.usage import CONFLICTING_OPTIONS, INVALID_OPTION, NO_SUCH_INDEX
from ...domain.results import Cell, Stop, Table, joined, text_of
from ...domain.rulebook import Rulebook
from ..history.fold_cache import FoldCache
from ..history.history import History
from ..history.taken_over import first_taken_over, mark, taken_over
from ..ports import Store
from ..publishing.published import first_published, for_publication, standing
from ..writing.unit_of_work import reads
from . import through_legs

ViewName = Literal["official", "first-published", "corrected"]
VIEWS: tuple[str, ...] = get_args(ViewName)


@dataclass(frozen=True)
class View:
    name: str = "official"
    policy: Policy | None = None
    # A ledger position or a time.
    known_at: int | datetime | None = None

    def __post_init__(self) -> None:
        if self.name not in VIEWS:
            raise Refused(Problem(INVALID_OPTION, f"There is no view {self.name!r}. Choose from: {', '.join(VIEWS)}."))
        if self.policy and self.name != "official":
            raise Refused(
                Problem(
                    CONFLICTING_OPTIONS,
                    "A policy changes the official view only. Leave out ",
                    Option("policy"),
                    " or ",
                    Option("view", self.name),
                    ".",
                )
            )

    @property
    def is_calculated(self) -> bool:
        """Say whether its levels are calculated when asked for. Those of the other views are read from publications."""
        return self.name == "corrected" or self.policy is not None

    def __str__(self) -> str:
        text = f"the {self.name} view"
        if self.policy:
            text += f" under the policy {self.policy.name}"
        if isinstance(self.known_at, int):
            text += f" as known at position {self.known_at}"
        elif self.known_at:
            text += f" as known at {text_of(self.known_at)}"
        return text


def stream_at(store: Store, index_id: str, known_at: int | datetime | None) -> Stream:
    if known_at is None:
        return store.stream(index_id)
    version = store.version_at(index_id, known_at)
    if not version:
        raise NotFound(
            Problem(
                NO_SUCH_INDEX,
                f"{index_id} did not exist yet at {known_at}. Its first event: ",
                Remedy("log", index=index_id),
                place=Place(index=index_id),
            )
        )
    return store.stream(index_id, version)


def history_at(store: Store, index_id: str, known_at: int | datetime | None = None) -> History:
    return History.of(stream_at(store, index_id, known_at), FoldCache(index_id, store))


def viewed(store: Store, history: History, view: View, day: date) -> History:
    """Return the history whose official levels are the view's. Only the first-published view depends on the day."""
    if view.name == "first-published":
        publication = first_published(history.stream, day, day).get(day)
        if publication:
            return History.of(history.stream.until(publication.record.header.version), history.cache)
    others = cache(partial(history_at, store, known_at=view.known_at))
    if view.policy:
        return through_legs.under(history, view.policy, others)
    if view.name == "corrected":
        return through_legs.corrected(history, others)
    return history


def stop_of(history: History, view: View, reached: date | None, wanted: date, cause: Waiting) -> Stop:
    """Return where and why a view stops. `reached` is the last day that it gave, and `wanted` the first asked for."""
    index_id = history.stream.index_id
    where = f"after {reached}" if reached else f"before {wanted}"
    reason = Problem(
        VIEW_STOPS, f"{index_id}: {view} stops {where}. ", *separated(cause.problems, "\n"), place=Place(index=index_id)
    )
    return Stop(reached, reason)


@contextmanager
def viewing(store: Store, history: History, view: View, day: date) -> Iterator[History]:
    """Give the view's history for work on one day. If the view does not reach that day, Waiting says so."""
    try:
        seen = viewed(store, history, view, day)
        seen.check_reaches(day)
        yield seen
    except Waiting as waiting:
        if not view.is_calculated:
            raise
        raise Waiting(stop_of(history, view, None, day, waiting).reason) from None


class Seen(NamedTuple):
    """Holds the days of a period as a view has them."""

    days: list[PublishedDay]
    # The history that gives them, where they are calculated and not read.
    history: History
    stop: Stop | None = None


def days_in(store: Store, history: History, view: View, first: date | None, last: date | None) -> Seen:
    """Return a view's days of a period, beginning with those that were taken over from elsewhere."""
    if view.is_calculated:
        own = _calculated_days(store, history, view, first, last)
    else:
        read = first_published if view.name == "first-published" else standing
        publications = read(history.stream, first, last)
        own = Seen([publication.day for publication in publications.values()], history)
    read_earlier = first_taken_over if view.name == "first-published" else taken_over
    earlier = read_earlier(own.history, first, last)
    return Seen([*earlier, *own.days], own.history, own.stop)


def _calculated_days(store: Store, history: History, view: View, first: date | None, last: date | None) -> Seen:
    if not history.published_through:
        return Seen([], history)
    first = first or history.recorded.created.rulebook.start
    last = min(last or date.max, history.published_through)
    seen = viewed(store, history, view, last)
    days: list[PublishedDay] = []
    try:
        for day in seen.official(first, last):
            days.append(for_publication(history, day))
    except Waiting as waiting:
        reached = days[-1].day if days else None
        return Seen(days, seen, stop_of(history, view, reached, first, waiting))
    return Seen(days, seen)


def chosen_series(rules: Rulebook, series: str | None) -> list[str]:
    """Return the name of the series that was asked for, in any letter case. With None, return all."""
    names = [each.name for each in rules.series]
    if series is None:
        return names
    if series in names:
        return [series]
    for name in names:
        if name.lower() == str(series).lower():
            return [name]
    text = f"{rules.name} has no series {series!r}. Choose from: {', '.join(names)}."
    raise NotFound(Problem(NO_SUCH_SERIES, text, place=Place(index=rules.name)))


def check_period(first: date | None, last: date | None) -> None:
    if first and last and first > last:
        raise Refused(
            Problem(
                CONFLICTING_OPTIONS, Option("first"), f" {first} lies after ", Option("last"), f" {last}. Swap them."
            )
        )


def levels_table(days: Sequence[PublishedDay], series: Sequence[str], *, details: bool = False) -> Table:
    """Return a row for each day and series. It has the column `taken_over` if any of its levels was."""
    taken_over_days = [day.day for day in days if day.taken_over and day.levels.keys() & series]
    back_tested_days = [day.day for day in days if day.back_tested]
    columns = ["date", "series", "level"]
    if details:
        columns += ["back_tested", "disrupted", "carried", "warnings"]
    if taken_over_days:
        columns.append("taken_over")
    rows: list[list[Cell]] = []
    for day in days:
        marks: list[Cell] = []
        if details:
            marks += [day.back_tested, day.disrupted, joined(day.carried), joined(day.warnings)]
        if taken_over_days:
            marks.append(day.taken_over)
        rows += [[day.day, name, day.levels[name], *marks] for name in series if name in day.levels]
    warnings = []
    if taken_over_days:
        warnings.append(mark(taken_over_days[-1]))
    if back_tested_days:
        text = f"The levels through {back_tested_days[-1]} are back-tested: the index was not live yet."
        warnings.append(Problem(BACK_TESTED, text))
    return Table(tuple(columns), rows, warnings)


@reads
def levels(
    store: Store,
    index_id: str,
    view: View,
    series: str | None,
    first: date | None,
    last: date | None,
    *,
    details: bool = False,
) -> Table:
    check_period(first, last)
    history = history_at(store, index_id, view.known_at)
    names = chosen_series(history.recorded.created.rulebook, series)
    seen = days_in(store, history, view, first, last)
    table = levels_table(seen.days, names, details=details)
    if not seen.days and not seen.stop:
        return Table(table.columns, [], [_no_levels(history)])
    return table.stopping(seen.stop)


def _no_levels(history: History) -> Problem:
    index_id = history.stream.index_id
    problem = Problem(NOT_PUBLISHED, f"{index_id} has no levels for these days. ", place=Place(index=index_id))
    if history.published_through:
        return problem.followed_by(f"It is published through {history.published_through}.")
    return problem.followed_by("Nothing is published yet. See: ", Remedy("status", index=index_id))


def published_day(history: History, day: date) -> date:
    """Return the calculation day that stands for a day: itself, or the last one before it."""
    rules = history.market.rules
    through = history.published_through
    if not through or not rules.first.start <= day <= through:
        index_id = history.stream.index_id
        reach = f"from {rules.first.start} through {through}" if through else "for no day yet"
        text = f"{index_id} is not published for {day}. It is published {reach}."
        raise NotFound(Problem(NOT_PUBLISHED, text, place=Place(index=index_id, day=day)))
    return history.market.sessions.calculation.on_or_before(min(day, rules.last_day))


@reads
def composition(store: Store, index_id: str, day: date, view: View, series: str | None) -> Table:
    """Return what the index held after a day's close and its rebalance."""
    history = history_at(store, index_id, view.known_at)
    close = published_day(history, day)
    name = chosen_series(history.recorded.created.rulebook, series)[0]
    with viewing(store, history, view, close) as seen:
        segment = seen.after_close(close)
    calculator = segment.calculation.calculator
    # With no divisor to carry it, the link factor is part of the shares.
    link_factor = 1 if calculator.divisors else segment.factors.get(name, 1)
    rows: list[list[Cell]] = []
    for held in calculator.positions(close, name):
        instrument = calculator.market.id_of(held.instrument, close)
        weight = round_half_up(held.weight, 12)
        shares = shown(held.shares * link_factor)
        rows.append([instrument, weight, shares, shown(held.price), held.currency, shown(held.fx)])
    if calculator.market.securities:
        rows.sort(key=lambda row: str(row[0]))
    warnings = []
    if close != day:
        text = f"{day} is not a calculation day; this is the composition after {close}."
        warnings.append(Problem(NOTE, text, place=Place(index=index_id, day=day)))
    return Table(("instrument", "weight", "shares", "price", "currency", "fx"), rows, warnings)


def as_wide(levels: Table) -> Table:
    """Return a table of levels with a row for each day, and a column for each series."""
    by_day: dict[Cell, dict[str, Cell]] = {}
    names: dict[str, None] = {}
    for day, series, level, *_ in levels.rows:
        by_day.setdefault(day, {})[str(series)] = level
        names[str(series)] = None
    rows = [[day, *map(of_day.get, names)] for day, of_day in by_day.items()]
    return Table((levels.columns[0], *names), rows, levels.warnings, is_indexed=True, stop=levels.stop)
