"""Which events a pack for a period holds: those that the replay of its days needs, and nothing else."""

from collections.abc import Iterator
from datetime import date

from ....domain.aggregate.record import Record, Withheld
from ....domain.aggregate.stream import Stream
from ....domain.calendars import month_end
from ....domain.events import (
    CalendarRecorded,
    CandidatesAssessed,
    ClockCorrected,
    ClosesRecorded,
    CorrectionApproved,
    CorrectionProposed,
    CorrectionRejected,
    DecisionRecorded,
    EditionTried,
    FileImported,
    IndexCreated,
    InputsRecorded,
    InputsRevised,
    InstrumentsListed,
    LateInputsAccepted,
    LevelsPublished,
    PublicationWaited,
    ReviewCompleted,
    ReviewsRedone,
)
from ....domain.events.intraday import DayOpened, IntradayPublished, TicksRecorded
from ....domain.events.records import WarningsRaised
from ....domain.inputs import KINDS, InputKind

_BY_DAY = (ClosesRecorded, LevelsPublished, ReviewCompleted, ReviewsRedone, CandidatesAssessed)
_INTRADAY = (DayOpened, TicksRecorded, IntradayPublished)
# A schedule, or a review under way, looks ahead to these.
_AHEAD = ("amend", "closure", "session", "postpone", "relax-caps", "terminate")


def disclosed(stream: Stream, first: date | None, last: date) -> Iterator[Record]:
    """Every event in order, whole or as its hash."""
    records = list(stream.records())
    needed = _Needed(stream, first or date.min, last).versions(records)
    before = records[0]
    for record in records:
        yield (before := record if record.header.version in needed else Withheld.after(before, record.hash))


class _Needed:
    def __init__(self, stream: Stream, first: date, last: date) -> None:
        self._first, self._last, self._needed = first, last, set[int]()
        publishing = stream.select([LevelsPublished], "first", None, last)
        # What was recorded after this version only counts if it reaches back.
        self._settled = publishing[-1].header.version if publishing else 1
        approvals = (record.read(CorrectionApproved) for record in stream.select([CorrectionApproved]))
        # Each k builds on the one before, so a prospective correction counts from its L.
        self._references = {
            e.id for e in approvals if e.outcome == "prospective" and (e.last_published or date.max) <= last
        }
        self._is_late = False
        self._has_withheld_rows = self._has_rows = False

    def versions(self, records: list[Record]) -> set[int]:
        for record in records:
            if self._is_needed(record):
                self._needed.add(record.header.version)
        # Closes refer to the list of instruments by place, so it is needed as far as they are.
        closes = (r.header.version for r in records if r.header.topic == ClosesRecorded.topic)
        through = max(self._needed.intersection(closes), default=0)
        return self._needed | {r.header.version for r in records[:through] if r.header.topic == InstrumentsListed.topic}

    def _is_needed(self, record: Record) -> bool:
        header, last = record.header, self._last
        topic, is_by_then = header.topic, (header.first_day or date.max) <= last
        is_known = header.version <= self._settled or self._is_late
        if topic in (ClosesRecorded.topic, InputsRecorded.topic):
            is_needed = is_by_then if _counts_from_its_date(KINDS[header.subject]) else is_known
            self._has_rows |= is_needed
            self._has_withheld_rows |= not is_needed
            return is_needed
        if topic == FileImported.topic:  # its warnings quote figures of all its days
            is_needed = self._has_rows and not self._has_withheld_rows
            self._has_withheld_rows = self._has_rows = False
            return is_needed
        if (topic, header.subject) == (LevelsPublished.topic, "first"):
            self._is_late = False
        if topic in (kind.topic for kind in _BY_DAY):
            return is_by_then
        if topic in (kind.topic for kind in _INTRADAY):
            return is_by_then and self._first <= (header.first_day or date.min)
        if topic in (WarningsRaised.topic, PublicationWaited.topic):
            return is_by_then and self._first <= (header.last_day or date.min)
        match event := record.event():
            case IndexCreated() | EditionTried() | ClockCorrected():
                return True
            case CalendarRecorded():
                return is_known
            case LateInputsAccepted():
                self._is_late |= event.first_day <= last
                return event.first_day <= month_end(last)
            case InputsRevised():
                days = (KINDS[event.kind].day(row) or date.min for row in event.rows)
                return bool(self._needed.intersection(event.versions)) or min(days, default=date.max) <= last
            case CorrectionApproved() | CorrectionRejected():
                return event.id in self._references
            case DecisionRecorded() | CorrectionProposed():
                decision = event.decision
                is_ahead = decision and decision.kind in _AHEAD and header.version <= self._settled
                if is_by_then or is_ahead or (decision and decision.withdraws in self._references):
                    self._references.add(header.subject)
                return header.subject in self._references
        return False


def _counts_from_its_date(kind: InputKind) -> bool:
    """Rows that have no date, or that reach back before it, can bear on a period that ends before them."""
    return kind.dated and not kind.reaches_back
