"""The reviews on record: the old ones beside those that were redone."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from ...domain.aggregate.record import Record
from ...domain.aggregate.stream import Stream
from ...domain.calendars import DAY
from ...domain.events import CandidatesAssessed, ReviewCompleted, ReviewsRedone
from .changes import Review

LATE_INPUTS = "late inputs"
# Says whether the reviews that were redone in the event of some version count in a history.
Holds = Callable[[ReviewsRedone, int], bool]
_MOMENTS = ("open", "close", "after-rebalance")
_FIRST_SPAN = timedelta(days=120)


@dataclass
class OnRecord:
    review: ReviewCompleted
    record: Record
    # The version of the event with its candidates.
    assessed_in: int
    # Each of these two is the id of a correction, or LATE_INPUTS.
    redone_for: str | None = None
    replaced_by: str | None = None
    # The review of its kind that it replaced.
    replaces: "OnRecord | None" = None

    def assessment(self, stream: Stream) -> CandidatesAssessed:
        records = stream.until(self.assessed_in).records(after=self.assessed_in - 1)
        return next(records).read(CandidatesAssessed)


def on_record(
    stream: Stream, first: date | None = None, last: date | None = None, holds: Holds | None = None
) -> list[OnRecord]:
    """Return a period's reviews in the order in which they were recorded. With `holds`, only those of one history."""
    found: list[OnRecord] = []
    for record in stream.select([ReviewCompleted, ReviewsRedone], first=first, last=last):
        event = record.event()
        version = record.header.version
        if isinstance(event, ReviewCompleted):
            found.append(OnRecord(event, record, assessed_in=version + 1))
        elif isinstance(event, ReviewsRedone) and (holds is None or holds(event, version)):
            standing = [each for each in found if not each.replaced_by and event.replaces(each.review)]
            for each in standing:
                if each.review not in event.results:
                    each.replaced_by = event.correction or LATE_INPUTS
            found += _new_results(record, event, standing)
    return found


def _new_results(record: Record, event: ReviewsRedone, standing: Sequence[OnRecord]) -> Iterator[OnRecord]:
    """Yield the results of a redoing that are not on record already. Their candidates follow the event, in order."""
    assessed = [result for place, result in enumerate(event.results) if place not in event.kept]
    for assessed_in, result in enumerate(assessed, record.header.version + 1):
        if any(each.review == result for each in standing):
            continue
        replaced = next((each for each in standing if each.review.kind == result.kind), None)
        yield OnRecord(result, record, assessed_in, redone_for=event.correction or LATE_INPUTS, replaces=replaced)


def is_selected_again(first: ReviewCompleted, later: ReviewCompleted) -> bool:
    """Say whether a later review took the place of one under way, to follow a decision or fill a seat."""
    if later.leavers is not None or first.leavers is not None or later.day <= first.day:
        return False
    if first.month:
        return later.month == first.month
    return later.selection_day == first.selection_day and later.decision == first.decision


def newest_first(stream: Stream, start: date, through: date, holds: Holds | None = None) -> Iterator[OnRecord]:
    """Yield the reviews that stand. They are read in ever longer spans, so the latest costs the same in any year."""
    span = _FIRST_SPAN
    while through >= start:
        first = through - min(span, through - start)
        standing = [each for each in on_record(stream, first, through, holds) if not each.replaced_by]
        yield from sorted(standing, key=_place_in_time, reverse=True)
        through = first - DAY
        span *= 4


def _place_in_time(each: OnRecord) -> tuple[date, int, int]:
    return each.review.day, _MOMENTS.index(each.review.moment), each.assessed_in


def changed_by(reviews: Sequence[OnRecord], correction: str) -> list[tuple[Review, Review]]:
    """Return each review that a correction changed, as it was and as it is, in the order of their days."""
    redone = [each for each in reviews if each.redone_for == correction]
    changes: list[tuple[date, Review, Review]] = []
    for each in redone:
        old = each.replaces.review if each.replaces else None
        changes.append((each.review.day, old, each.review))
    for each in reviews:
        has_successor = any(new.replaces is each for new in redone)
        if each.replaced_by == correction and not has_successor:
            changes.append((each.review.day, each.review, None))
    changes.sort(key=lambda change: change[0])
    return [(old, new) for _, old, new in changes]
