"""The reviews on record: the old ones beside those that were redone."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from ...domain.aggregate.record import Record
from ...domain.aggregate.stream import Stream
from ...domain.calendars import DAY
from ...domain.events import CandidatesAssessed, ReviewCompleted, ReviewsRedone

LATE_INPUTS = "late inputs"
Holds = Callable[[ReviewsRedone, int], bool]


@dataclass
class OnRecord:
    review: ReviewCompleted
    record: Record
    # The version of the event with its candidates.
    assessed_in: int
    # Each a correction, or LATE_INPUTS.
    redone_for: str | None = None
    replaced_by: str | None = None
    # The review of its kind that it replaced.
    replaces: "OnRecord | None" = None

    def assessment(self, stream: Stream) -> CandidatesAssessed:
        return next(stream.until(self.assessed_in).records(self.assessed_in - 1)).read(CandidatesAssessed)


def on_record(
    stream: Stream, first: date | None = None, last: date | None = None, holds: Holds | None = None
) -> list[OnRecord]:
    """In the order in which they were recorded. With `holds`, only those of one history."""
    found: list[OnRecord] = []
    for record in stream.select([ReviewCompleted, ReviewsRedone], None, first, last):
        event, version = record.event(), record.header.version
        if isinstance(event, ReviewCompleted):
            found.append(OnRecord(event, record, version + 1))
        elif isinstance(event, ReviewsRedone) and (not holds or holds(event, version)):
            cause = event.correction or LATE_INPUTS
            standing = [each for each in found if not each.replaced_by and event.replaces(each.review)]
            for each in (each for each in standing if each.review not in event.results):
                each.replaced_by = cause
            new = (result for place, result in enumerate(event.results) if place not in event.kept)
            for assessed_in, result in enumerate(new, version + 1):
                if all(each.review != result for each in standing):
                    old = next((each for each in standing if each.review.kind == result.kind), None)
                    found.append(OnRecord(result, record, assessed_in, cause, None, old))
    return found


def is_selected_again(first: ReviewCompleted, later: ReviewCompleted) -> bool:
    """Say whether a later review took the place of one under way, to follow a decision or fill a seat."""
    if later.leavers is not None or first.leavers is not None or later.day <= first.day:
        return False
    if first.month:
        return later.month == first.month
    return (later.selection_day, later.decision) == (first.selection_day, first.decision)


def newest_first(stream: Stream, start: date, through: date, holds: Holds | None = None) -> Iterator[OnRecord]:
    """Those that stand. They are read in ever longer spans, so that the latest costs the same in any year."""
    span = timedelta(days=120)
    while through >= start:
        first = through - min(span, through - start)
        standing = (each for each in on_record(stream, first, through, holds) if not each.replaced_by)
        yield from sorted(standing, key=_place, reverse=True)
        through, span = first - DAY, span * 4


def _place(each: OnRecord) -> tuple[date, int, int]:
    return each.review.day, ("open", "close", "after-rebalance").index(each.review.moment), each.assessed_in


def changed_by(
    reviews: Sequence[OnRecord], correction: str
) -> list[tuple[ReviewCompleted | None, ReviewCompleted | None]]:
    """Each review that a correction changed, as it was and as it is."""
    new = [each for each in reviews if each.redone_for == correction]
    gone = [each for each in reviews if each.replaced_by == correction and all(n.replaces is not each for n in new)]
    pairs = [(each.review.day, each.replaces.review if each.replaces else None, each.review) for each in new]
    return [pair[1:] for pair in sorted([*pairs, *((e.review.day, e.review, None) for e in gone)], key=lambda p: p[0])]
