"""The intraday levels and the ticks on record. Nothing is calculated here but each day's open, high and low."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal

from ...domain.aggregate.stream import Stream, events_of
from ...domain.calendars import DAY
from ...domain.errors import Refused
from ...domain.events.intraday import DayOpened, IntradayPublished, TicksRecorded
from ...domain.inputs import TICKS
from ...domain.numbers import PRICE_DECIMALS, plain, unscaled
from ...domain.problems import FILE, Option, Place, Problem, Remedy
from ...domain.problems.codes.history import NO_INTRADAY_LEVELS
from ...domain.problems.codes.usage import CONFLICTING_OPTIONS
from ...domain.results import Cell, Table, text_of
from ...projections.intraday.ticks import moment_of, unpacked
from ..history.history import History
from ..ports import Store
from ..views.views import chosen_series, history_at
from ..writing.unit_of_work import reads

COLUMNS = ("time", "series", "level", "open", "high", "low", "settlement_value")
# A day in the index's own time zone, or a moment.
Bound = date | datetime | None


class DayRange:
    """Takes one day's publications in order."""

    def __init__(self, series: Sequence[str]) -> None:
        self.events = 0
        self._series = series
        self._ranges: dict[str, tuple[Decimal, Decimal, Decimal]] = {}
        self._settlement: dict[str, Decimal] = {}

    def rows(self, event: IntradayPublished) -> list[list[Cell]]:
        rows: list[list[Cell]] = []
        self.events += 1
        for at, second in enumerate(event.seconds):
            if event.settlement and second == event.settlement_second:
                self._settlement = event.settlement
            moment = moment_of(event.day, second)
            for name in self._series:
                level = unscaled(event.units[name][at], event.decimals)
                first, high, low = self._ranges.get(name) or (level, level, level)
                self._ranges[name] = first, max(high, level), min(low, level)
                rows.append([moment, name, level, *self._ranges[name], self._settlement.get(name)])
        return rows


@reads
def intraday_levels(
    store: Store, index_id: str, series: str | None, period: tuple[Bound, Bound], known_at: int | datetime | None
) -> Table:
    """With no period, those of the latest day."""
    history = history_at(store, index_id, known_at)
    if period == (None, None) and (span := history.stream.span(IntradayPublished, "")):
        period = span[1], span[1]
    first, last = period
    if first and last and (first > last if type(first) is type(last) else _date(first) > _date(last) + DAY):
        raise Refused(
            Problem(
                CONFLICTING_OPTIONS,
                Option("first"),
                f" {text_of(first)} lies after ",
                Option("last"),
                f" {text_of(last)}. Swap them.",
            )
        )
    rows = [cells for _, day in _days(history, series, first, last) for cells in day if _within(cells[0], first, last)]
    return Table(COLUMNS, rows, [] if rows else [_none_for(index_id, "this period")])


@reads
def levels_at(
    store: Store, index_id: str, series: str | None, moment: datetime, known_at: int | datetime | None
) -> Table:
    """Those that stood at a moment within a day's hours, each with the second that it is of."""
    history = history_at(store, index_id, known_at)
    for day, rows in _days(history, series, moment, moment):
        hours = events_of(history.stream, DayOpened, None, day, day)[0].hours
        so_far = [cells for cells in rows if _within(cells[0], None, moment)]
        if so_far and moment.replace(microsecond=0) <= hours.closes:
            return Table(COLUMNS, [cells for cells in so_far if cells[0] == so_far[-1][0]])
    return Table(COLUMNS, [], [_none_for(index_id, text_of(moment))])


def _none_for(index_id: str, when: str) -> str:
    return Problem(
        NO_INTRADAY_LEVELS,
        f"{index_id} has no intraday level for {when}. They come from ticks: ",
        Remedy("import", kind="ticks", data=FILE),
        place=Place(index=index_id),
    )


def _days(history: History, series: str | None, first: Bound, last: Bound) -> Iterator[tuple[date, list[list[Cell]]]]:
    names = chosen_series(history.recorded.created.rulebook, series)
    # A moment may fall on the day before or after in the index's time zone.
    start = first.date() - DAY if isinstance(first, datetime) else first
    end = last.date() + DAY if isinstance(last, datetime) else last
    by_day: dict[date, list[IntradayPublished]] = {}
    for event in events_of(history.stream, IntradayPublished, None, start, end):
        by_day.setdefault(event.day, []).append(event)
    for day, events in sorted(by_day.items()):
        day_range = DayRange(names)
        yield day, [row for event in events for row in day_range.rows(event)]


def _date(bound: date) -> date:
    return bound.date() if isinstance(bound, datetime) else bound


def _within(moment: Cell, first: Bound, last: Bound) -> bool:
    assert isinstance(moment, datetime)
    return not ((isinstance(first, datetime) and moment < first) or (isinstance(last, datetime) and moment > last))


def recorded_ticks(
    histories: Sequence[History], instrument: str | None, first: date | None, last: date | None
) -> Table:
    """By time. A tick that several indices hold is listed once; a holder's basket levels only if it is asked alone."""
    listed: Counter[tuple[Cell, ...]] = Counter()
    rows: list[tuple[datetime, str, Decimal, bool]] = []
    for history in (
        h for h in histories if len(histories) == 1 or TICKS.name in h.recorded.created.rulebook.method.inputs
    ):
        ids, own = history.inputs.ids_meant_by(instrument) if instrument else None, Counter[tuple[Cell, ...]]()
        for row in _tick_rows(history.stream, ids, first, last):
            own[row] += 1
            if own[row] > listed[row]:
                rows.append(row)
        listed |= own
    return Table(TICKS.names, sorted(rows, key=lambda cells: cells[0]))


def _tick_rows(
    stream: Stream, ids: set[str] | None, first: date | None, last: date | None
) -> Iterator[tuple[datetime, str, Decimal, bool]]:
    for batch in events_of(stream, TicksRecorded, None, first, last):
        for when, name, units, on_book in unpacked(batch):
            if not ids or name in ids:
                yield moment_of(batch.day, 0, when), name, Decimal(plain(unscaled(units, PRICE_DECIMALS))), on_book
