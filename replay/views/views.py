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
from ...domain.results import Cell, Stop, Table, joined, text_of
from ...domain.rulebook import Rulebook
from ..history.fold_cache import FoldCache
from ..history.history import History
from ..history.taken_over import first_taken_over, mark, taken_over
from ..ports import Store
from ..publishing.published import first_published, for_publication, standing
from ..writing.draft import reads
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
            raise Refused(f"There is no view {self.name!r}. Choose from: {', '.join(VIEWS)}.")
        if self.policy and self.name != "official":
            raise Refused(f"A policy changes the official view only. Leave out --policy or --view {self.name}.")

    def __str__(self) -> str:
        ruled = f" under the policy {self.policy.name}" if self.policy else ""
        when = f"position {self.known_at}" if isinstance(self.known_at, int) else text_of(self.known_at)
        return f"the {self.name} view{ruled}" + (f" as known at {when}" if when else "")


def stream_at(store: Store, index_id: str, known_at: int | datetime | None) -> Stream:
    if known_at is None:
        return store.stream(index_id)
    if not (version := store.version_at(index_id, known_at)):
        raise NotFound(
            f"{index_id} did not exist yet at {known_at}. Its first event: indexledger log --index {index_id}"
        )
    return store.stream(index_id, version)


def history_at(store: Store, index_id: str, known_at: int | datetime | None = None) -> History:
    return History.of(stream_at(store, index_id, known_at), FoldCache(index_id, store))


def viewed(store: Store, history: History, view: View, day: date) -> History:
    """The history whose official levels are the view's, for that day."""
    if view.name == "first-published" and (first := first_published(history.stream, day, day).get(day)):
        return History.of(history.stream.until(first.record.header.version), history.cache)
    others = cache(partial(history_at, store, known_at=view.known_at))
    if view.policy:
        return through_legs.under(history, view.policy, others)
    return through_legs.corrected(history, others) if view.name == "corrected" else history


def stop_of(history: History, view: View, reached: date | None, wanted: date, cause: Waiting) -> Stop:
    """`reached` is the last day that the view gave, and `wanted` the first that it was asked for."""
    where = f"after {reached}" if reached else f"before {wanted}"
    return Stop(reached, f"{history.stream.index_id}: {view} stops {where}. {cause}")


@contextmanager
def viewing(store: Store, history: History, view: View, day: date) -> Iterator[History]:
    """Give the view's history for work on one day. If the view does not reach that day, Waiting says so."""
    try:
        seen = viewed(store, history, view, day)
        seen.check_reaches(day)
        yield seen
    except Waiting as waiting:
        if view.name != "corrected" and not view.policy:
            raise
        raise Waiting(stop_of(history, view, None, day, waiting).reason) from None


class Seen(NamedTuple):
    days: list[PublishedDay]
    # The history that gives them, where they are calculated and not read.
    history: History
    stop: Stop | None = None


def days_in(store: Store, history: History, view: View, first: date | None, last: date | None) -> Seen:
    """Those that were taken over come first."""
    seen = _own_days(store, history, view, first, last)
    read = first_taken_over if view.name == "first-published" else taken_over
    return seen._replace(days=[*read(seen.history, first, last), *seen.days])


def _own_days(store: Store, history: History, view: View, first: date | None, last: date | None) -> Seen:
    if view.name != "corrected" and not view.policy:
        read = first_published if view.name == "first-published" else standing
        return Seen([publication.day for publication in read(history.stream, first, last).values()], history)
    if not history.published_through:
        return Seen([], history)
    first, last = first or history.recorded.created.rulebook.start, min(last or date.max, history.published_through)
    seen = Seen([], viewed(store, history, view, last))
    try:
        for day in seen.history.official(first, last):
            seen.days.append(for_publication(history, day))
    except Waiting as waiting:
        reached = seen.days[-1].day if seen.days else None
        return seen._replace(stop=stop_of(history, view, reached, first, waiting))
    return seen


def chosen_series(rules: Rulebook, series: str | None) -> list[str]:
    names = [each.name for each in rules.series]
    if series is None:
        return names
    if not (
        matching := [name for name in names if name == series] or [n for n in names if n.lower() == str(series).lower()]
    ):
        raise NotFound(f"{rules.name} has no series {series!r}. Choose from: {', '.join(names)}.")
    return matching[:1]


def check_period(first: date | None, last: date | None) -> None:
    if first and last and first > last:
        raise Refused(f"--from {first} lies after --to {last}. Swap them.")


def levels_table(days: Sequence[PublishedDay], series: Sequence[str], *, details: bool = False) -> Table:
    """The column `taken_over` is there whenever any of its levels is."""
    taken = [day.day for day in days if day.taken_over and day.levels.keys() & series]
    rows: list[list[Cell]] = []
    for day in days:
        more: list[Cell] = [
            day.back_tested,
            day.disrupted,
            joined(day.carried),
            joined(day.warnings),
        ]
        more = [*(more if details else ()), *([day.taken_over] if taken else ())]
        rows += [[day.day, name, day.levels[name], *more] for name in series if name in day.levels]
    tested = [day.day for day in days if day.back_tested]
    warnings = [f"The levels through {tested[-1]} are back-tested: the index was not live yet."] if tested else []
    marks = [
        *(("back_tested", "disrupted", "carried", "warnings") if details else ()),
        *(["taken_over"] if taken else ()),
    ]
    return Table(("date", "series", "level", *marks), rows, [*map(mark, taken[-1:]), *warnings])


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
    days, _, stop = days_in(store, history, view, first, last)
    if not days and not stop:
        reach = (
            f"It is published through {history.published_through}."
            if history.published_through
            else f"Nothing is published yet. See: indexledger status {index_id}"
        )
        return Table(
            levels_table([], names, details=details).columns, [], [f"{index_id} has no levels for these days. {reach}"]
        )
    return levels_table(days, names, details=details).stopping(stop)


def published_day(history: History, day: date) -> date:
    """The calculation day that stands for a day: itself, or the last one before it."""
    rules, through = history.market.rules, history.published_through
    if not through or not rules.first.start <= day <= through:
        reach = f"from {rules.first.start} through {through}" if through else "for no day yet"
        raise NotFound(f"{history.stream.index_id} is not published for {day}. It is published {reach}.")
    return history.market.sessions.calculation.on_or_before(min(day, rules.last_day))


@reads
def composition(store: Store, index_id: str, day: date, view: View, series: str | None) -> Table:
    """After that day's close and its rebalance."""
    history = history_at(store, index_id, view.known_at)
    rules, close = history.recorded.created.rulebook, published_day(history, day)
    name = chosen_series(rules, series)[0]
    with viewing(store, history, view, close) as seen:
        segment = seen.after_close(close)
    fold = segment.calculation.fold
    # With no divisor to carry it, k is part of the shares.
    k = 1 if fold.divisors else segment.factors.get(name, 1)
    rows: list[list[Cell]] = [
        [
            fold.market.id_of(p.instrument, close),
            round_half_up(p.weight, 12),
            shown(p.shares * k),
            shown(p.price),
            p.currency,
            shown(p.fx),
        ]
        for p in fold.positions(close, name)
    ]
    warnings = [f"{day} is not a calculation day; this is the composition after {close}."] if close != day else []
    if fold.market.securities:
        rows.sort(key=lambda row: str(row[0]))
    return Table(("instrument", "weight", "shares", "price", "currency", "fx"), rows, warnings)


def as_wide(levels: Table) -> Table:
    """A row for each day, and a column for each series."""
    by_day: dict[Cell, dict[str, Cell]] = {}
    for day, series, level, *_ in levels.rows:
        by_day.setdefault(day, {})[str(series)] = level
    names = list(dict.fromkeys(str(row[1]) for row in levels.rows))
    rows = [[day, *map(own.get, names)] for day, own in by_day.items()]
    return Table((levels.columns[0], *names), rows, levels.warnings, is_indexed=True, stop=levels.stop)
