"""The reviews on record, and each one's candidates."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal, InvalidOperation
from itertools import takewhile

from ...domain.errors import NotFound
from ...domain.numbers import round_half_up
from ...domain.problems import Place, Problem, Remedy
from ...domain.problems.codes.calculation import NOT_IN_THIS_METHOD
from ...domain.problems.codes.history import NO_SUCH_REVIEW
from ...domain.results import Cell, Table
from ...projections.schedule import LONGEST_REVIEW
from ..history.history import History
from ..ports import Store
from ..reviews.changes import difference
from ..reviews.on_record import OnRecord, is_selected_again, newest_first, on_record
from ..views.views import history_at, stream_at
from ..writing.unit_of_work import reads

REVIEW_COLUMNS = (
    "date",
    "kind",
    "selection_day",
    "adjustment_day",
    "members",
    "decision",
    "actor",
    "position",
    "redone_for",
    "replaced_by",
)


@reads
def reviews(store: Store, index_id: str, known_at: int | datetime | None = None) -> Table:
    rows: list[list[Cell]] = []
    recorded = on_record(stream_at(store, index_id, known_at))
    for place, each in enumerate(recorded):
        review, record = each.review, each.record
        when: list[Cell] = [review.day, review.kind, review.selection_day, review.adjustment_day]
        made: list[Cell] = [record.header.actor, record.position, each.redone_for]
        rows.append([*when, len(review.targets), review.decision, *made, _replaced_by(each, recorded[place + 1 :])])
    return Table(REVIEW_COLUMNS, rows)


def _replaced_by(first: OnRecord, later: Sequence[OnRecord]) -> str | None:
    if first.replaced_by:
        return first.replaced_by
    # The list is in the order of recording, and a review is under way for a few months at most.
    for each in takewhile(lambda each: each.review.day <= first.review.day + LONGEST_REVIEW, later):
        if not each.replaced_by and is_selected_again(first.review, each.review):
            return f"the selection of {each.review.day}"
    return None


@reads
def candidates(
    store: Store, index_id: str, day: date | None, kind: str | None = None, known_at: int | datetime | None = None
) -> Table:
    """Of the latest review on or before a day, with each figure and why the candidate was taken or left."""
    history = history_at(store, index_id, known_at)
    if not history.has_reviews:
        raise NotFound(
            Problem(
                NOT_IN_THIS_METHOD,
                f"{index_id} selects no members, so it has no candidates. See: ",
                Remedy("schedule", index=index_id),
                place=Place(index=index_id),
            )
        )
    through = min(day or date.max, history.published_through or date.min)
    standing = newest_first(history.stream, history.recorded.created.rulebook.start, through)
    if not (found := next((each for each in standing if kind in (None, each.review.kind)), None)):
        raise NotFound(
            Problem(
                NO_SUCH_REVIEW,
                f"{index_id} has no such review{f' by {day}' if day else ''}. List them: ",
                Remedy("reviews", index=index_id),
                place=Place(index=index_id, day=day),
            )
        )
    return candidates_of(history, found)


def candidates_of(history: History, found: OnRecord) -> Table:
    """One that was redone has the old review's verdicts and weights beside its own."""
    assessment, securities = found.assessment(history.stream), history.market.securities
    day, columns = assessment.day, assessment.columns
    rows: list[list[Cell]] = [[row[0], row[1] == "true", row[2], *map(_figure, row[3:])] for row in assessment.rows]
    notes = [
        f"The {assessment.kind} review of {day}.",
        *(securities.relabelled(note, day) for note in assessment.notes),
    ]
    if found.redone_for:
        old = found.replaces.review if found.replaces else None
        weights = {target.instrument: round_half_up(target.weight, 10) for target in old.targets} if old else {}
        rows += [
            [name, False, "no longer a candidate", *[None] * len(columns[3:])]
            for name in sorted(weights.keys() - {str(row[0]) for row in rows})
        ]
        rows = [[*row, row[0] in weights, weights.get(str(row[0]))] for row in rows]
        columns = (*columns, "old_selected", "old_weight")
        notes.insert(1, f"It was redone for {found.redone_for}. {difference(history.market, old, found.review)}")
    return Table(columns, [[securities.id_of(str(row[0]), day), *row[1:]] for row in rows], notes)


def _figure(cell: str | None) -> Cell:
    try:
        return cell if cell is None or not Decimal(cell).is_finite() else Decimal(cell)
    except InvalidOperation:
        return cell


@reads
def selection_list(store: Store, index_id: str, day: date | None, known_at: int | datetime | None = None) -> Table:
    history = history_at(store, index_id, known_at)
    return history.method.calculator.selection_list(history, day)


@reads
def announcement(store: Store, index_id: str, day: date | None, known_at: int | datetime | None = None) -> Table:
    history = history_at(store, index_id, known_at)
    return history.method.calculator.announcement(history, day)
