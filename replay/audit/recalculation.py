"""Calculating every publication and every ruling of a stream again, from what was known when it was made."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import chain, islice, takewhile, zip_longest

from ...domain.aggregate.record import Record
from ...domain.aggregate.stream import Stream, events_of
from ...domain.calendars import DAY
from ...domain.errors import Refused, Waiting
from ...domain.events import (
    CandidatesAssessed,
    CorrectionApproved,
    CorrectionProposed,
    EditionTried,
    FileImported,
    InputsRevised,
    LateInputsAccepted,
    LevelsPublished,
    PublishedDay,
    ReviewCompleted,
    ReviewsRedone,
)
from ..corrections.impact import Impact
from ..fold_cache import FoldCache
from ..history import History
from ..intraday.checks import intraday_faults
from ..late import published_change
from ..publishing.published import for_publication


def recalculation_faults(stream: Stream, cache: FoldCache) -> Iterator[str]:
    """`cache` must not read a store: nothing but the events is trusted.

    Only a correction, a late input or an edition can change a day that is published. Between two of those, every
    publication was made from the same knowledge of its days, so one calculation serves them all.
    """
    yield from islice(chain(_provenance_faults(stream), _redoing_faults(stream)), 1)
    run: list[Record] = []
    for record in [*stream.select([LevelsPublished, CorrectionApproved, LateInputsAccepted, EditionTried]), None]:
        if record and record.header.topic == LevelsPublished.topic:
            run += [record] if record.header.subject == "first" else []
            continue
        if run:
            yield from _guarded(run[0], _publication_faults(stream, cache, run))
            run = []
        if record and record.header.topic == CorrectionApproved.topic:
            yield from _guarded(record, _approval_faults(stream, cache, record))
        if record and record.header.topic == EditionTried.topic:
            yield from _guarded(record, _edition_faults(stream, cache, record))
    for event, fault in intraday_faults(stream, cache):
        yield f"{place_of(event)}: {fault}"


def place_of(record: Record) -> str:
    header = record.header
    return f"{header.index}, event {header.version}" + (f" (position {record.position})" if record.position else "")


def _provenance_faults(stream: Stream) -> Iterator[str]:
    """One calculation's events follow at once on the version that they name; a restatement's on its approval."""
    reviews = {record.header.version for record in stream.select([ReviewCompleted, ReviewsRedone, CandidatesAssessed])}
    approvals = {record.header.version: record for record in stream.select([CorrectionApproved])}
    batch: tuple[int, int, str | None] | None = None
    for record in stream.select([LevelsPublished]):
        event, before = record.read(LevelsPublished), record.header.version - 1
        if event.calculated_from != before and batch != (before, event.calculated_from, event.correction):
            yield f"{place_of(record)}: it says that it was calculated from event {event.calculated_from}, and was not."
        batch, cause = (before + 1, event.calculated_from, event.correction), event.calculated_from
        while cause in reviews:
            cause -= 1
        approval = approvals[cause].read(CorrectionApproved) if cause in approvals else None
        if event.correction and not (approval and (approval.id, approval.outcome) == (event.correction, "restate")):
            yield f"{place_of(record)}: it restates levels for {event.correction}, but follows no approval to do so."


def _redoing_faults(stream: Stream) -> Iterator[str]:
    """Reviews are redone by the approval, the late inputs or the edition that they follow, and by nothing else."""
    if not (redone := stream.select([ReviewsRedone])):
        return
    followers = {record.header.version for record in (*redone, *stream.select([CandidatesAssessed]))}
    for record in redone:
        version, reference = record.header.version, record.header.subject
        while version in followers:
            version -= 1
        cause = next(stream.until(version).records(version - 1)).header
        is_approved = (cause.topic, cause.subject) == (CorrectionApproved.topic, reference)
        if not is_approved and (
            reference or cause.topic not in (FileImported.topic, InputsRevised.topic, EditionTried.topic)
        ):
            yield f"{place_of(record)}: it redoes reviews, but follows no approval and no late input."


def _guarded(record: Record, faults: Iterator[str]) -> Iterator[str]:
    try:
        yield from faults
    except (Waiting, Refused) as error:
        yield f"{place_of(record)}: it cannot be calculated from the events before it. {error}"


def _publication_faults(stream: Stream, cache: FoldCache, records: Sequence[Record]) -> Iterator[str]:
    history = History.of(stream.until(records[-1].header.version), cache)
    earlier = stream.until(records[0].header.version - 1).span(LevelsPublished, "first")
    first = earlier[1] + DAY if earlier else history.recorded.created.rulebook.start
    recorded = [(record, day) for record in records for day in record.read(LevelsPublished).days]
    calculated = (for_publication(history, day) for day in history.official(first, recorded[-1][1].day))
    for record, published in recorded:
        if fault := _difference(published, next(calculated, None)):
            yield f"{place_of(record)}: {fault}"
            return


def _approval_faults(stream: Stream, cache: FoldCache, record: Record) -> Iterator[str]:
    approval = record.read(CorrectionApproved)
    before = History.of(stream.until(record.header.version - 1), cache)
    impact = Impact(before, events_of(before.stream, CorrectionProposed, approval.id)[0], approval.reviews)
    impact.take_as_redone(approval.outcome, events_of(stream, ReviewsRedone, approval.id))
    impact.measure()
    may_stand = impact.policy.reviews == "stand" or approval.reviews_reason
    found = {
        "last_published": before.published_through,
        "age": impact.size.age,
        "impact_bp": impact.size.impact_bp,
        "policy": impact.policy,
        "policy_says": impact.policy_says,
        "outcome": approval.outcome if approval.ruling else impact.policy_says,
        "reviews": approval.reviews if may_stand or approval.reviews != "stand" else "redo",
        "factors": impact.ruled(approval.outcome).factors(),
    }
    for name, value in found.items():
        if value != getattr(approval, name):
            yield (
                f"{place_of(record)}: {approval.id}'s {name} is recorded as {getattr(approval, name)}, but is {value}."
            )
            return
    due = [new for _, new in impact.restated] if approval.outcome == "restate" else []
    events = events_of(stream, LevelsPublished, "restated")
    for published, again in zip_longest(
        (day for event in events if event.correction == approval.id for day in event.days), due
    ):
        if fault := _difference(published, again):
            yield f"{place_of(record)}: in the restatement for {approval.id}, {fault}"
            return


def _with_its_reviews(stream: Stream, cache: FoldCache, record: Record) -> History:
    topics = (ReviewsRedone.topic, CandidatesAssessed.topic)
    following = takewhile(lambda each: each.header.topic in topics, stream.records(record.header.version))
    return History.of(stream.until(record.header.version + len(list(following))), cache)


def _edition_faults(stream: Stream, cache: FoldCache, record: Record) -> Iterator[str]:
    """One actor's move to an edition must have changed nothing."""
    before, after = History.of(stream.until(record.header.version - 1), cache), _with_its_reviews(stream, cache, record)
    start = after.recorded.created.rulebook.start
    if (
        after.edition != before.edition
        and before.published_through
        and (change := published_change(before, after, start))
    ):
        yield f"{place_of(record)}: edition {after.edition} was taken with no approval, and {change}"


def _difference(published: PublishedDay | None, again: PublishedDay | None) -> str | None:
    published_day, calculated_day = (each.day if each else date.max for each in (published, again))
    if not published or not again or published_day != calculated_day:
        if calculated_day < published_day:
            return f"{calculated_day} has a level that was not published."
        return f"{published_day} was published, but has no level."
    for series in {**published.levels, **again.levels}:
        old, new = published.levels.get(series), again.levels.get(series)
        if old != new:
            gap = f" (difference {new - old:+f})" if old is not None and new is not None else ""
            return f"{series} of {published_day} was published as {old}, but calculates as {new}{gap}."
    for mark in ("carried", "back_tested", "disrupted"):
        if (said := getattr(published, mark)) != (found := getattr(again, mark)):
            return f"{published_day} was published with {mark} = {said}, but calculates with {found}."
    return None
