"""Two views of one index: which levels differ, and which events made them differ.

Any view is the first publication, plus the restatements that it knows, plus what ruling each correction its own way
adds. Those parts sum to the level exactly, so the parts that two views do not share are the causes.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from ...domain.aggregate.record import Record
from ...domain.events import CorrectionApproved, CorrectionProposed, PublishedDay
from ...domain.numbers import ZERO
from ...domain.results import Cell, Report, Table, counted
from ..corrections.impact import change_bp
from ..corrections.report import bp
from ..draft import reads
from ..history import Correction, History
from ..ports import Store
from ..publishing.published import publications
from ..queries.log import summary_of
from ..views import View, check_period, chosen_series, days_in, history_at, viewed

Place = tuple[date, str]
Figures = dict[Place, Decimal]
# For each day and series, what each correction adds to the first publication.
Parts = defaultdict[Place, defaultdict[str, Decimal]]

_LEVEL_COLUMNS = ("date", "series", "level", "against", "difference", "difference_bp", "cause")
_EVENT_COLUMNS = ("position", "time", "actor", "topic", "correction", "summary")


@reads
def diff(
    store: Store, index_id: str, views: tuple[View, View], series: str | None, first: date | None, last: date | None
) -> Report:
    check_period(first, last)
    histories = [history_at(store, index_id, view.known_at) for view in views]
    names = chosen_series(histories[0].recorded.created.rulebook, series)
    ours, theirs = (_figures(days_in(h, view, first, last), names) for h, view in zip(histories, views, strict=True))
    places = sorted(ours.keys() | theirs.keys(), key=lambda place: (place[0], names.index(place[1])))
    differing = [place for place in places if ours.get(place) != theirs.get(place)]
    summary = [f"{index_id}: {views[0]} against {views[1]}."]
    if not differing:
        tables = {"levels": Table(_LEVEL_COLUMNS, []), "events": Table(_EVENT_COLUMNS, [])}
        return Report([*summary, f"No level differs, of {len(places):,} compared."], tables)
    span = differing[0][0], differing[-1][0]
    parts = [_parts(history, view, names, *span) for history, view in zip(histories, views, strict=True)]
    causes = {place: _causes(parts[0][place], parts[1][place]) for place in differing}
    later, earlier = sorted(histories, key=lambda history: -history.stream.version)
    rows: list[list[Cell]] = []
    for place in differing:
        old, new = ours.get(place), theirs.get(place)
        why = [*(["published since"] if place[0] > (earlier.published_through or date.min) else []), *causes[place]]
        gap = None if old is None or new is None else new - old
        rows.append([*place, old, new, gap, bp(change_bp(old, new)), ", ".join(why) or None])
    events = Table(_EVENT_COLUMNS, list(map(_event_row, _events(later, earlier, causes))), abridge=True)
    tables = {"levels": Table(_LEVEL_COLUMNS, rows, abridge=True), "events": events}
    return Report([*summary, _extent(rows, len(places), span)], tables, status="differs")


def _figures(days: Sequence[PublishedDay], names: Sequence[str]) -> Figures:
    return {(day.day, name): day.levels[name] for day in days for name in names if name in day.levels}


def _parts(history: History, view: View, names: Sequence[str], first: date, last: date) -> Parts:
    parts: Parts = defaultdict(lambda: defaultdict(Decimal))
    levels: Figures = {}
    known = history.published_through
    if view.name == "first-published" or not known:
        return parts
    for each in publications(history.stream, first, last):
        for place in ((each.day.day, name) for name in names):
            level = each.day.levels.get(place[1], ZERO)
            if each.event.correction:
                parts[place][each.event.correction] += level - levels.get(place, ZERO)
            levels[place] = level
    for correction, ruled in _one_ruling_at_a_time(history, viewed(history, view, last)):
        start, end = max(first, correction.proposal.first_day), min(last, known)
        days = [PublishedDay(day=day.day, levels=ruled.rounded(day)) for day in ruled.official(start, end)]
        again = {place: ZERO for place in levels if start <= place[0] <= end} | _figures(days, names)
        for place, level in again.items():
            parts[place][correction.id] += level - levels.get(place, ZERO)
        levels |= again
    return parts


def _one_ruling_at_a_time(official: History, wanted: History) -> Iterator[tuple[Correction, History]]:
    """The histories between the two, each with one more correction ruled as wanted."""
    corrections = list(official.corrections)
    for place, correction in enumerate(wanted.corrections):
        was, corrections[place] = corrections[place], correction
        if was.is_splice != correction.is_splice or (was.is_splice and was.continuous != correction.continuous):
            yield correction, History(official.recorded, official.cache, corrections, {})


def _causes(ours: Mapping[str, Decimal], theirs: Mapping[str, Decimal]) -> list[str]:
    return [name for name in {**ours, **theirs} if ours.get(name, ZERO) != theirs.get(name, ZERO)]


def _events(later: History, earlier: History, causes: Mapping[Place, Sequence[str]]) -> list[Record]:
    stream, days = later.stream, {day for day, _ in causes}
    references = {reference for behind in causes.values() for reference in behind}
    found = [record for name in references for record in stream.select([CorrectionProposed, CorrectionApproved], name)]
    for each in publications(stream, min(days), max(days)):
        is_new = not each.event.correction and each.record.header.version > earlier.stream.version
        if each.day.day in days and (is_new or each.event.correction in references):
            found.append(each.record)
    return sorted(set(found), key=lambda record: record.header.version)


def _event_row(record: Record) -> list[Cell]:
    header, event = record.header, record.event()
    reference = getattr(event, "id", None) or getattr(event, "correction", None)
    summary = summary_of(record)
    if hasattr(event, "days"):
        summary = f"{header.first_day} to {header.last_day}: {summary}"
    return [record.position, header.time, header.actor, header.topic, reference, summary]


def _extent(rows: Sequence[Sequence[Cell]], compared: int, span: tuple[date, date]) -> str:
    sizes = [abs(size) for row in rows if isinstance(size := row[_LEVEL_COLUMNS.index("difference_bp")], Decimal)]
    days = counted(len({row[0] for row in rows}), "day")
    largest = f", by up to {max(sizes)} bp" if sizes else ""
    return f"Levels that differ: {len(rows):,} of {compared:,}, on {days} from {span[0]} to {span[1]}{largest}."
