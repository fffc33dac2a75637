"""The reviews on record, and each one's candidates."""

from datetime import date, datetime
from decimal import Decimal, InvalidOperation

from ...domain.aggregate.record import Record
from ...domain.aggregate.stream import Stream
from ...domain.errors import NotFound
from ...domain.events import CandidatesAssessed, ReviewCompleted
from ...domain.results import Cell, Table
from ..draft import reads
from ..ports import Store
from ..views import history_at, stream_at

REVIEW_COLUMNS = ("date", "kind", "selection_day", "adjustment_day", "members", "decision", "actor", "position")


@reads
def reviews(store: Store, index_id: str, known_at: int | datetime | None = None) -> Table:
    rows: list[list[Cell]] = []
    for record in stream_at(store, index_id, known_at).select([ReviewCompleted]):
        review = record.read(ReviewCompleted)
        when: list[Cell] = [review.day, review.kind, review.selection_day, review.adjustment_day]
        rows.append([*when, len(review.targets), review.decision, record.header.actor, record.position])
    return Table(REVIEW_COLUMNS, rows)


@reads
def candidates(
    store: Store, index_id: str, day: date | None, kind: str | None = None, known_at: int | datetime | None = None
) -> Table:
    """Of the latest review on or before a day, with each figure and why the candidate was taken or left."""
    stream = stream_at(store, index_id, known_at)
    records = stream.select([ReviewCompleted], kind, None, day)
    if not records and not store.load(index_id).rulebook.method.has_reviews:
        raise NotFound(f"{index_id} selects no members, so it has no candidates. See: indexledger schedule {index_id}")
    if not records:
        raise NotFound(
            f"{index_id} has no such review{f' by {day}' if day else ''}. List them: indexledger reviews {index_id}"
        )
    return candidates_of(stream, max(records, key=lambda record: (record.header.first_day, record.header.version)))


def candidates_of(stream: Stream, review: Record) -> Table:
    """A review's assessment is the event after it."""
    assessment = next(stream.until(review.header.version + 1).records(review.header.version)).read(CandidatesAssessed)
    rows: list[list[Cell]] = [[row[0], row[1] == "true", row[2], *map(_figure, row[3:])] for row in assessment.rows]
    return Table(assessment.columns, rows, [f"The {assessment.kind} review of {assessment.day}.", *assessment.notes])


def _figure(cell: str | None) -> Cell:
    try:
        return cell if cell is None or not Decimal(cell).is_finite() else Decimal(cell)
    except InvalidOperation:
        return cell


@reads
def selection_list(store: Store, index_id: str, day: date | None, known_at: int | datetime | None = None) -> Table:
    history = history_at(store, index_id, known_at)
    return history.method.fold.selection_list(history, day)


@reads
def announcement(store: Store, index_id: str, day: date | None, known_at: int | datetime | None = None) -> Table:
    history = history_at(store, index_id, known_at)
    return history.method.fold.announcement(history, day)
