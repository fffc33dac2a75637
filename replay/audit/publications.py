"""Making each publication again: its levels, its reviews, and the checks that could have held it up.

Between two corrections, decisions, late inputs or editions, every publication was made from the same knowledge of its
own days. So one calculation serves them all. It also knows what came later, so where it doubts a review or a wait,
that publication is made once more from the events before it alone.
"""

from bisect import bisect_right
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from itertools import groupby

from ...domain.aggregate.record import WITHHELD, Record
from ...domain.aggregate.stream import Stream, events_of, horizon_of
from ...domain.calendars import DAY
from ...domain.errors import Refused, Waiting
from ...domain.events import (
    CandidatesAssessed,
    CorrectionApproved,
    DecisionRecorded,
    EditionTried,
    IndexCreated,
    LateInputsAccepted,
    LevelsPublished,
    PublishedDay,
    ReviewCompleted,
)
from ...projections.calculation import Calculation
from ...projections.market import Market
from ...projections.reviews import Reviewed, Reviews, Rulings, Run, Slot, Taken
from ..history.fold_cache import FoldCache
from ..history.history import History
from ..publishing.gate import Gate, Looked
from ..publishing.published import for_publication
from ..publishing.waits import WaitLog
from .reruns import Assessments, reviews_fault
from .verdict import Verdict

_TURNS = (CorrectionApproved, LateInputsAccepted, EditionTried, DecisionRecorded)
# What later closes and rates can settle. A pack for a period withholds those.
_LOOKING_AHEAD = ("late-closes", "late-rate", "late-fixing", "repeated-file", "likely-split")


@dataclass
class Batch:
    """What one `publish` recorded."""

    records: list[Record]
    # The day after the batch before.
    first: date
    calculated_from: int
    days: list[tuple[Record, PublishedDay]]
    reviews: list[Record] = field(default_factory=list)

    @property
    def last(self) -> date:
        return self.days[-1][1].day


class _Rerunning(Reviews):
    """Goes on with the reviews on record, and runs them again beside."""

    def __init__(self, market: Market, published_through: date | None, rulings: Rulings, *, first: date) -> None:
        super().__init__(market, published_through, rulings)
        self._first, self.has_waited = first, False

    def instead_of(self, recorded: list[Taken], slot: Slot, run: Run) -> list[Taken]:
        try:
            self.new += run() if slot.day >= self._first else ()
        except Waiting:
            self.has_waited = True
        return recorded


class Publications:
    def __init__(self, stream: Stream, cache: FoldCache, verdict: Verdict, assessments: Assessments) -> None:
        self._stream, self._cache, self._verdict, self._assessments = stream, cache, verdict, assessments
        self._is_partial = horizon_of(stream) < date.max
        self._wait_log = WaitLog(stream)
        self._start = events_of(stream, IndexCreated)[0].rulebook.start

    def runs(self, start: date, reviews: Sequence[Record]) -> dict[int, list[Batch]]:
        """The batches, by the version of the last event before them that can have changed the past."""
        batches = self._batches(start)
        self._assign(reviews, batches)
        versions = [0, *(record.header.version for record in self._stream.select(_TURNS))]
        by_turn = groupby(batches, lambda batch: versions[bisect_right(versions, batch.records[0].header.version) - 1])
        return {version: list(run) for version, run in by_turn}

    def check(self, run: Sequence[Batch], *, follows_calendar: bool) -> None:
        """A calendar that came late can call for a review that only its own publication knew to be due."""
        try:
            self._check(run, follows_calendar)
        except (Waiting, Refused) as error:
            self._verdict.fault(run[0].records[0], f"it cannot be calculated from the events before it. {error}")

    def _batches(self, first: date) -> list[Batch]:
        events = ((record, record.read(LevelsPublished)) for record in self._stream.select([LevelsPublished], "first"))
        batches, horizon = [], horizon_of(self._stream)
        for calculated_from, group in groupby(events, lambda pair: pair[1].calculated_from):
            pairs = list(group)
            if days := [(record, day) for record, event in pairs for day in event.days if day.day <= horizon]:
                batches.append(Batch([record for record, _ in pairs], first, calculated_from, days))
                first = batches[-1].last + DAY
        return batches

    def _assign(self, reviews: Sequence[Record], batches: Sequence[Batch]) -> None:
        """A review comes right before the levels of its day."""
        own = (ReviewCompleted.topic, CandidatesAssessed.topic, WITHHELD)
        others = [record.header.version for record in self._stream.records() if record.header.topic not in own]
        following = {batch.records[0].header.version: batch for batch in batches}
        for record in reviews:
            place = bisect_right(others, record.header.version)
            if batch := following.get(others[place] if place < len(others) else 0):
                batch.reviews.append(record)
            else:
                review = self._assessments.with_review(record).result
                self._verdict.fault(record, f"the {review.kind} review of {review.day} is recorded, and was not due.")

    def _check(self, run: Sequence[Batch], follows_calendar: bool) -> None:
        history, first = History.of(self._stream.until(run[-1].records[-1].header.version), self._cache), run[0].first
        segment = history.segment(first, partial(_Rerunning, first=first))
        calculation = segment.calculation.advance_through(first - DAY)
        reviews = calculation.reviews
        assert isinstance(reviews, _Rerunning)
        for batch in run:
            # With nothing after its last day in sight, every check is at its strictest.
            gate = self._gate(calculation, batch, batch.last)
            is_doubted = bool(gate.too_early(batch.last)) or (follows_calendar and batch is run[0])
            days, to_come = calculation.days_through(batch.last), deque(batch.reviews)
            for record, published in batch.days:
                day = next(days, None)
                looked = gate.look(day) if day else None
                if looked and not looked.result:
                    raise Waiting(*looked.lacking)
                again = for_publication(history, segment.scaled(looked.result)) if looked and looked.result else None
                if fault := level_difference(published, again):
                    self._verdict.fault(record, fault)
                    return
                is_doubted = is_doubted or bool(looked and self._waits(looked))
                # One at a time, since the candidates of all would fill the memory.
                for due in reviews.new:
                    is_doubted = is_doubted or not (to_come and self._assessments.agrees(to_come.popleft(), due))
            if is_doubted or to_come or reviews.has_waited:
                recorded = list(map(self._assessments.with_review, batch.reviews))
                if found := reviews_fault(recorded, self._as_it_was_made(batch), batch.records[0]):
                    self._verdict.fault(*found)
                    return
                reviews.has_waited = False
            else:
                self._assessments.accept(batch.reviews)

    def _gate(self, calculation: Calculation, batch: Batch, horizon: date) -> Gate:
        """Each publication is held to the checks of the release that made it, and to the waits recorded before it."""
        header = batch.records[0].header
        published_through = batch.first - DAY if batch.first > self._start else None
        state = self._wait_log.at(header.version, published_through)
        release = self._verdict.writers.of(header.version)
        return Gate(calculation, state, header.time, horizon=horizon, release=release)

    def _waits(self, looked: Looked) -> list[str]:
        excused = _LOOKING_AHEAD if self._is_partial else ()
        return looked.lacking + [each.text for each in looked.unsettled if each.check not in excused]

    def _as_it_was_made(self, batch: Batch) -> list[Reviewed]:
        """Its reviews. The first day that should have waited goes into the verdict."""
        known = batch.reviews[0].header.version - 1 if batch.reviews else batch.calculated_from
        history = History.of(self._stream.until(known), self._cache.copy())
        calculation = history.segment(batch.first).calculation.advance_through(batch.first - DAY)
        gate = self._gate(calculation, batch, date.max)
        due = []
        waits = []
        for (record, _), day in zip(batch.days, calculation.days_through(batch.last), strict=False):
            if not (looked := gate.look(day)).result:
                raise Waiting(*looked.lacking)
            due += calculation.reviews.new
            early = gate.too_early(day)
            reasons = [early] if early else self._waits(looked)
            waits += [(record, day, why) for why in reasons[:1]]
        for record, day, why in waits[:1]:
            more = f" So should {len(waits) - 1:,} more of that publication's days." if waits[1:] else ""
            self._verdict.breach(record, f"{day} was published, and should have waited. {why}{more}")
        return due


def level_difference(published: PublishedDay | None, again: PublishedDay | None) -> str | None:
    if published and again and vars(published) == vars(again):  # far quicker than a model's own comparison
        return None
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
