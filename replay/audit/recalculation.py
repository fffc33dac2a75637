"""Calculating every publication and every ruling of a stream again, from what was known when it was made."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from itertools import takewhile, zip_longest

from ...domain.aggregate.record import WITHHELD, Record
from ...domain.aggregate.stream import Stream, events_of, horizon_of
from ...domain.errors import Refused, Waiting
from ...domain.events import (
    CandidatesAssessed,
    CorrectionApproved,
    CorrectionProposed,
    EditionTried,
    IndexCreated,
    LateInputsAccepted,
    LevelsPublished,
    ReviewCompleted,
    ReviewsRedone,
)
from ...domain.releases import Writers
from ..corrections.impact import Impact
from ..history.fold_cache import FoldCache
from ..history.history import History
from ..intraday.checks import intraday_faults
from ..publishing.published import standing
from ..reviews.late import published_change
from ..reviews.redoing import redo
from .publications import Publications, level_difference
from .reruns import Assessments, Fault, redone_fault, reviews_fault
from .verdict import Verdict

_REVIEWING = (ReviewCompleted.topic, ReviewsRedone.topic, CandidatesAssessed.topic, WITHHELD)
# Late inputs are checked together, up to the next of these.
_AFTER_LATE = (LevelsPublished.topic, CorrectionApproved.topic, EditionTried.topic, *_REVIEWING[:2])


def recalculated(stream: Stream, cache: FoldCache) -> Verdict:
    """`cache` must not read a store: nothing but the events is trusted."""
    return _Recalculation(stream, cache).run()


class _Recalculation:
    def __init__(self, stream: Stream, cache: FoldCache) -> None:
        self._stream, self._cache, self._records = stream, cache, list(stream.records())
        self._verdict = Verdict(Writers(stream))
        self._assessments = Assessments(stream)
        self._start = events_of(stream, IndexCreated)[0].rulebook.start
        self._unclaimed = {record.header.version: record for record in stream.select([ReviewsRedone])}
        self._late_through = 0

    def run(self) -> Verdict:
        stream, verdict = self._stream, self._verdict
        self._note(next(_provenance_faults(stream, self._records), None) or next(_link_faults(stream), None))
        publications = Publications(stream, self._cache, verdict, self._assessments)
        approvals = stream.select([CorrectionApproved])
        called = {each.header.version for approval in approvals for each in self._called_by(approval)}
        reviews = [record for record in stream.select([ReviewCompleted]) if record.header.version not in called]
        runs, follows_calendar = publications.runs(self._start, reviews), False
        checks: dict[str, Callable[[Record], None]] = {
            CorrectionApproved.topic: self._check_approval,
            LateInputsAccepted.topic: self._check_late_inputs,
            EditionTried.topic: self._check_edition,
        }
        for version, record in enumerate([None, *self._records]):
            if record and (check := checks.get(record.header.topic)):
                follows_calendar |= (record.header.topic, record.header.subject) == (
                    LateInputsAccepted.topic,
                    "calendar",
                )
                try:
                    check(record)
                except (Waiting, Refused) as error:
                    verdict.fault(record, f"it cannot be calculated from the events before it. {error}")
            if version in runs:
                publications.check(runs[version], follows_calendar=follows_calendar)
                follows_calendar = False
        for record in [] if verdict.faults else [*self._unclaimed.values(), *self._assessments.unclaimed.values()][:1]:
            verdict.fault(record, f"no review, approval or late input called for this {record.header.topic}.")
        for found in intraday_faults(stream, self._cache):
            self._note(found)
        return verdict

    def _note(self, found: Fault | None) -> None:
        if found:
            self._verdict.fault(*found)

    def _at(self, version: int, cache: FoldCache | None = None) -> History:
        return History.of(self._stream.until(version), cache or self._cache)

    def _following(self, version: int) -> list[Record]:
        return list(takewhile(lambda each: each.header.topic in _REVIEWING, self._records[version:]))

    def _called_by(self, approval: Record) -> list[Record]:
        """Return the reviews of an approved decision that were recorded right after its approval."""
        if not self._verdict.release_of(approval).records_review_after_approval:
            return []
        reviews = (
            each for each in self._following(approval.header.version) if each.header.topic == ReviewCompleted.topic
        )
        own = [each for each in reviews if each.read(ReviewCompleted).decision == approval.header.subject]
        published = own and approval.read(CorrectionApproved).last_published
        return [each for each in own if published and (each.header.first_day or date.max) <= published]

    def _redone_after(self, version: int, subject: str = "") -> list[Record]:
        redone = (each for each in self._following(version) if each.header.version in self._unclaimed)
        return [self._unclaimed.pop(each.header.version) for each in redone if each.header.subject == subject]

    def _check_approval(self, record: Record) -> None:
        approval, version = record.read(CorrectionApproved), record.header.version
        proposal, scratch = events_of(self._stream, CorrectionProposed, approval.id)[0], self._cache.copy()
        redone, called = self._redone_after(version, approval.id), self._called_by(record)
        is_whole = (approval.last_published or date.min) <= horizon_of(self._stream)
        if not approval.reviews and self._verdict.release_of(record).records_rule_for_reviews:
            self._verdict.fault(record, f"{approval.id} does not say what became of the reviews.")
        trial = Impact(self._at(version - 1, scratch), proposal, approval.reviews)
        if called or (not approval.reviews and proposal.decision and proposal.decision.kind == "rebalance"):
            history, first = trial.ruled("restate"), proposal.first_day
            calculation = history.calculation(history.corrections, first)
            due = calculation.advance_through(history.published_through or date.min).reviews.new
            self._note(reviews_fault(list(map(self._assessments.with_review, called)), due, record))
        fault = redone_fault(redone, trial.redone(approval.outcome), self._assessments, record, is_whole=is_whole)
        # Which reviews were carried out by L depends on the days that are withheld.
        self._note(fault if is_whole or approval.reviews != "stand" else None)
        if is_whole:
            before = self._at(version - 1)
            impact = Impact(before, proposal, approval.reviews, counts_taken_over=approval.counts_taken_over)
            impact.take_as_redone(approval.outcome, (each.read(ReviewsRedone) for each in redone))
            self._verdict.fault(record, _ruling_fault(self._stream, approval, impact))
        elif approval.outcome == "restate":
            restated = self._stream.select([LevelsPublished], "restated")
            own = [
                *redone,
                *called,
                *(each for each in restated if each.read(LevelsPublished).correction == approval.id),
            ]
            after = self._at(max(each.header.version for each in (record, *own)))
            self._verdict.fault(record, _period_fault(after, proposal))

    def _check_late_inputs(self, record: Record) -> None:
        """They must have changed no published day, and the reviews that they changed must be redone."""
        if (version := record.header.version) <= self._late_through:
            return
        inputs = list(takewhile(lambda each: each.header.topic not in _AFTER_LATE, self._records[version - 1 :]))
        accepted = [each.read(LateInputsAccepted) for each in inputs if each.header.topic == LateInputsAccepted.topic]
        self._late_through = version - 1 + len(inputs)
        first = max(min(each.first_day for each in accepted), self._start)
        is_checked = all(each.reviews_checked for each in accepted)
        if change := self._change(record, self._late_through, first, redoes=is_checked):
            self._verdict.breach(record, f"the late inputs that follow had no approval, and {change}")

    def _check_edition(self, record: Record) -> None:
        """One actor's move to an edition must have changed nothing."""
        tried, version = record.read(EditionTried), record.header.version
        if not tried.change and (change := self._change(record, version, self._start, redoes=True)):
            self._verdict.fault(record, f"edition {tried.edition} was taken with no approval, and {change}")

    def _change(self, record: Record, through: int, first: date, *, redoes: bool) -> str | None:
        """What the events from `record` through a version did to the published days."""
        version, redone = record.header.version - 1, self._redone_after(through)
        if not (before := self._at(version)).published_through:
            return None
        if redoes or redone:
            scratch = self._cache.copy()
            due = redo(self._at(version, scratch), self._at(through, scratch), first)
            is_whole = redoes and horizon_of(self._stream) == date.max
            self._note(redone_fault(redone, due, self._assessments, record, is_whole=is_whole))
        return published_change(before, self._at(max([through, *(each.header.version for each in redone)])), first)


def _provenance_faults(stream: Stream, records: Sequence[Record]) -> Iterator[Fault]:
    """One calculation's events follow at once on the version that they name; a restatement's on its approval."""
    batch: tuple[int, int, str | None] | None = None
    for record in stream.select([LevelsPublished]):
        event, before = record.read(LevelsPublished), record.header.version - 1
        if event.calculated_from != before and batch != (before, event.calculated_from, event.correction):
            yield record, f"it says that it was calculated from event {event.calculated_from}, and was not."
        batch = before + 1, event.calculated_from, event.correction
        if event.correction:
            earlier = reversed(records[: event.calculated_from])
            cause = next(each for each in earlier if each.header.topic not in _REVIEWING).event()
            if not isinstance(cause, CorrectionApproved) or (cause.id, cause.outcome) != (event.correction, "restate"):
                yield record, f"it restates levels for {event.correction}, but follows no approval to do so."


def _link_faults(stream: Stream) -> Iterator[Fault]:
    """While a restated leg waits for a ruling, so does publication."""
    waiting: set[str] = set()
    for record in stream.select([CorrectionProposed, CorrectionApproved, LevelsPublished]):
        topic, subject = record.header.topic, record.header.subject
        if topic == CorrectionProposed.topic and record.read(CorrectionProposed).linked_to:
            waiting.add(subject)
        elif topic == CorrectionApproved.topic:
            waiting.discard(subject)
        elif waiting and (topic, subject) == (LevelsPublished.topic, "first"):
            yield record, f"it was published, and should have waited for a ruling on {min(waiting)}."


def _ruling_fault(stream: Stream, approval: CorrectionApproved, impact: Impact) -> str | None:
    impact.measure()
    may_stand = impact.policy.reviews == "stand" or approval.reviews_reason
    found = {
        "last_published": impact.history.published_through,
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
            return f"{approval.id}'s {name} is recorded as {getattr(approval, name)}, but is {value}."
    due = [new for _, new in impact.restated] if approval.outcome == "restate" else []
    events = events_of(stream, LevelsPublished, "restated")
    restated = (day for event in events if event.correction == approval.id for day in event.days)
    faults = (level_difference(published, again) for published, again in zip_longest(restated, due))
    return next((f"in the restatement for {approval.id}, {fault}" for fault in faults if fault), None)


def _period_fault(after: History, proposal: CorrectionProposed) -> str | None:
    """For a restatement whose last days are withheld: the levels that it left standing in the others."""
    first, last = proposal.first_day, after.published_through or date.min
    # With no link factor taken from the record.
    due = {day.day: after.rounded(day) for day in after.with_corrections(after.corrections).official(first, last)}
    has = {day: each.day.levels for day, each in standing(after.stream, first, last).items()}
    wrong = (day for day in sorted(due.keys() | has.keys()) if due.get(day) != has.get(day))
    return next(
        (f"after the restatement for {proposal.id}, the levels of {day} are not the events'." for day in wrong), None
    )
