"""Holding a recorded review to the one that the rules give."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal, InvalidOperation
from itertools import zip_longest
from typing import NamedTuple

from ...domain.aggregate.record import Record
from ...domain.aggregate.stream import Stream
from ...domain.events import CandidatesAssessed, ReviewCompleted, ReviewsRedone, Target
from ...domain.results import some
from ...projections.reviews import Reviewed
from ..reviews.redoing import Redone

# Relative. A review may use floats, whose last digits differ between machines. Candidates' floats are kept to 9 digits.
TARGET_TOLERANCE, CANDIDATE_TOLERANCE = Decimal("1e-9"), Decimal("1e-7")
_LAST_DECIMAL = Decimal("1e-10")
Fault = tuple[Record, str]


class Recorded(NamedTuple):
    record: Record
    result: ReviewCompleted
    assessment: CandidatesAssessed | None


class Assessments:
    """A stream's, each to be claimed by the review that it follows."""

    def __init__(self, stream: Stream) -> None:
        self.unclaimed = {record.header.version: record for record in stream.select([CandidatesAssessed])}

    def claim(self, version: int) -> CandidatesAssessed | None:
        record = self.unclaimed.pop(version, None)
        return record.read(CandidatesAssessed) if record else None

    def with_review(self, record: Record) -> Recorded:
        return Recorded(record, record.read(ReviewCompleted), self.claim(record.header.version + 1))

    def agrees(self, record: Record, due: Reviewed) -> bool:
        """Whether a review and its candidates are those that are due. Claims nothing."""
        candidates = self.unclaimed.get(record.header.version + 1)
        own = Recorded(
            record, record.read(ReviewCompleted), candidates.read(CandidatesAssessed) if candidates else None
        )
        return not reviews_fault([own], [due], record)

    def accept(self, reviews: Iterable[Record]) -> None:
        """Claims the candidates of reviews that agreed."""
        for record in reviews:
            del self.unclaimed[record.header.version + 1]


def _named(review: ReviewCompleted) -> str:
    return f"the {review.kind} review of {review.day}"


def reviews_fault(recorded: Sequence[Recorded], due: Sequence[Reviewed], cause: Record) -> Fault | None:
    """The first, with its event. One that is missing is put down to `cause`."""
    for own, right in zip_longest(recorded, due):
        if own and right and _when(own.result) == _when(right.result):
            if how := _result_difference(own.result, right.result) or _figures_difference(
                own.assessment, right.assessment
            ):
                return own.record, f"{_named(own.result)} does not follow from the events before it. {how}"
        elif right and (not own or any(_when(own.result) == _when(each.result) for each in due)):
            return cause, f"{_named(right.result)} was due, and is missing."
        else:
            return own.record, f"{_named(own.result)} is recorded, and was not due."
    return None


def redone_fault(
    records: Sequence[Record], due: Sequence[Redone], assessments: Assessments, cause: Record, *, is_whole: bool = True
) -> Fault | None:
    """Unless `is_whole`, those that are due need not all be there, nor for the same stretches of the history."""
    left, found = list(due), []
    for record in records:
        event = record.read(ReviewsRedone)
        new = [result for place, result in enumerate(event.results) if place not in event.kept]
        own = [assessments.claim(record.header.version + number) for number in range(1, len(new) + 1)]
        same_slot = [each for each in left if _slot(each.event, is_whole) == _slot(event, is_whole)]
        differences = [next(_redone_differences(event, own, each), None) for each in same_slot]
        if None not in differences:
            why = next(iter(differences), "Nothing called for that.")
            found.append((record, f"the reviews of {event.day} are not rightly redone. {why}"))
        elif is_whole:
            left.remove(same_slot[differences.index(None)])
    found += [
        (cause, f"it changes the reviews of {each.event.day}, and they were not redone.") for each in left if is_whole
    ]
    return next(iter(found), None)


def _when(review: ReviewCompleted) -> object:
    return review.day, review.moment, review.kind, review.decision


def _slot(event: ReviewsRedone, with_stretch: bool) -> object:
    return event.after, event.day, event.moment, event.correction, event.without if with_stretch else ()


def _redone_differences(event: ReviewsRedone, own: Sequence[CandidatesAssessed | None], due: Redone) -> Iterator[str]:
    if list(map(_when, event.results)) != list(map(_when, due.event.results)):
        kinds = [some(each.kind for each in side.results) or "none" for side in (event, due.event)]
        yield f"It has {kinds[0]}, where the rules give {kinds[1]}."
    yield from filter(None, map(_result_difference, event.results, due.event.results))
    if event.kept == due.event.kept:
        yield from filter(None, map(_figures_difference, own, due.assessments))


def _result_difference(own: ReviewCompleted, right: ReviewCompleted) -> str | None:
    if own == right:
        return None
    has, due = ({target.instrument: target for target in review.targets} for review in (own, right))
    if has.keys() != due.keys() or len(has) != len(own.targets):
        extra, absent = (some(names) or "none" for names in (has.keys() - due.keys(), due.keys() - has.keys()))
        return f"It has other members (not selected: {extra}; selected and left out: {absent})."
    for name, target in has.items():
        for field, figure, wanted in zip(Target._fields[1:], target[1:], due[name][1:], strict=True):
            if abs(figure - wanted) > TARGET_TOLERANCE * abs(wanted):
                return f"{name}'s {field.replace('_', ' ')} is {figure:.10g}, where the rules give {wanted:.10g}."
    differing = (name for name, value in own if name != "targets" and value != getattr(right, name))
    return next((f"The rules give other {name.replace('_', ' ')}." for name in differing), None)


def _figures_difference(own: CandidatesAssessed | None, right: CandidatesAssessed) -> str | None:
    """Reasons are left out, since a release may word them otherwise."""
    if own is None or (own.kind, own.day) != (right.kind, right.day):
        return "Its list of candidates is missing."
    if (own.columns, own.rows) == (right.columns, right.rows):
        return None
    has, due = ({row[0]: dict(zip(each.columns, row, strict=True)) for row in each.rows} for each in (own, right))
    for name in sorted(map(str, has.keys() | due.keys())):
        # One that was left out with no figure need not be listed at all.
        cells, wanted = ({"selected": "false"} | side.get(name, {}) for side in (has, due))
        for column in (column for column in own.columns if column not in ("instrument", "reason")):
            if not _agree(figure := cells.get(column), other := wanted.get(column)):
                return f"Among its candidates, {name}'s {column} is {figure or 'blank'}, not {other or 'blank'}."
    return None


def _agree(cell: str | None, wanted: str | None) -> bool:
    if cell == wanted or cell is None or wanted is None:
        return cell == wanted
    try:
        return abs(Decimal(cell) - Decimal(wanted)) <= CANDIDATE_TOLERANCE * abs(Decimal(wanted)) + _LAST_DECIMAL
    except InvalidOperation:
        return False
