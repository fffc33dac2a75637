"""Two views of one index: which levels differ, and which events made them differ."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from ...domain.aggregate.record import Record
from ...domain.events import CorrectionApproved, CorrectionProposed, PublishedDay, ReviewsRedone
from ...domain.results import Cell, Report, Table, counted
from ..corrections.report import bp
from ..history.history import History
from ..history.sizes import change_bp
from ..ports import Store
from ..publishing.published import publications
from ..queries.log import summary_of
from ..reviews.changes import WEIGHT_COLUMNS, weight_rows
from ..reviews.on_record import changed_by, on_record
from ..views.views import View, check_period, chosen_series, days_in, history_at
from ..writing.unit_of_work import reads
from .causes import Place, Side, causes_of

Figures = dict[Place, Decimal]

_LEVEL_COLUMNS = ("date", "series", "level", "against", "difference", "difference_bp", "cause")
_EVENT_COLUMNS = ("position", "time", "actor", "topic", "correction", "summary")


@reads
def diff(
    store: Store, index_id: str, views: tuple[View, View], series: str | None, first: date | None, last: date | None
) -> Report:
    check_period(first, last)
    histories = [history_at(store, index_id, view.known_at) for view in views]
    names = chosen_series(histories[0].recorded.created.rulebook, series)
    seen = [days_in(store, history, view, first, last) for history, view in zip(histories, views, strict=True)]
    ours, theirs = (_figures(each.days, names) for each in seen)
    # Levels are compared only as far as both views go.
    stop = min((each.stop for each in seen if each.stop), key=lambda each: each.after or date.min, default=None)
    reached = (stop.after or date.min) if stop else date.max
    places = [place for place in ours.keys() | theirs.keys() if place[0] <= reached]
    places.sort(key=lambda place: (place[0], names.index(place[1])))
    differing = [place for place in places if ours.get(place) != theirs.get(place)]
    summary = [f"{index_id}: {views[0]} against {views[1]}."]
    if not differing:
        tables = {"levels": Table(_LEVEL_COLUMNS, []), "events": Table(_EVENT_COLUMNS, [])}
        return Report([*summary, f"No level differs, of {len(places):,} compared."], tables).stopping(stop)
    span = differing[0][0], differing[-1][0]
    later, earlier = sorted(histories, key=lambda history: -history.stream.version)
    sides = [Side(each.history, view.name == "first-published") for each, view in zip(seen, views, strict=True)]
    causes = causes_of(sides[0], sides[1], differing)
    rows: list[list[Cell]] = []
    for place in differing:
        old, new = ours.get(place), theirs.get(place)
        why = ["published since"] if place[0] > (earlier.published_through or date.min) else causes[place]
        why = ["taken over"] if place[0] < later.recorded.created.rulebook.start else why
        gap = None if old is None or new is None else new - old
        rows.append([*place, old, new, gap, bp(change_bp(old, new)), ", ".join(why) or None])
    events = Table(_EVENT_COLUMNS, list(map(_event_row, _events(later, earlier, causes))), abridge=True)
    tables = {"levels": Table(_LEVEL_COLUMNS, rows, abridge=True), "events": events}
    references = dict.fromkeys(reference for behind in causes.values() for reference in behind)
    reviews = on_record(later.stream, None, span[1]) if later.stream.select([ReviewsRedone]) else []
    pairs = ((name, pair) for name in references for pair in changed_by(reviews, name))
    if weights := [[name, *row[1:]] for name, pair in pairs for row in weight_rows(later.market, *pair)]:
        tables["reviews"] = Table(("correction", *WEIGHT_COLUMNS[1:]), weights, abridge=True)
    return Report([*summary, _extent(rows, len(places), span)], tables, status="differs").stopping(stop)


def _figures(days: Sequence[PublishedDay], names: Sequence[str]) -> Figures:
    return {(day.day, name): day.levels[name] for day in days for name in names if name in day.levels}


def _events(later: History, earlier: History, causes: Mapping[Place, Sequence[str]]) -> list[Record]:
    stream, days = later.stream, {day for day, _ in causes}
    references = {reference for behind in causes.values() for reference in behind}
    found = [
        record
        for name in references
        for record in stream.select([CorrectionProposed, CorrectionApproved, ReviewsRedone], name)
    ]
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
