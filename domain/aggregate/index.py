"""The Index aggregate: one index's stream, and the little that its invariants need to know of it."""

from collections.abc import Iterable, Sequence
from copy import copy, deepcopy
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Literal, Self
from uuid import UUID
from zoneinfo import ZoneInfo

from pydantic import BaseModel, ConfigDict, Field

from ..decisions import Decision
from ..errors import Damaged, Refused
from ..events import (
    CalendarRecorded,
    ClosesRecorded,
    CorrectionApproved,
    CorrectionProposed,
    CorrectionRejected,
    DecisionRecorded,
    Event,
    IndexCreated,
    InputsRecorded,
    InputsRevised,
    InstrumentsListed,
    LateInputsAccepted,
    LevelsPublished,
)
from ..inputs import KINDS, Row
from ..rulebook import Rulebook
from .record import NO_HASH, Header, Record, aggregate_id


def codes_of(row: Row) -> tuple[str, ...]:
    """The other names that an `instruments` row gives."""
    return tuple(filter(None, (KINDS["instruments"].cell(row, column) for column in ("isin", "ric"))))


def described_from(row: Row) -> date:
    """Of an `instruments` row."""
    day = KINDS["instruments"].cell(row, "date")
    return date.fromisoformat(day) if day else date.min


def same_actor(one: str, other: str) -> bool:
    return one.strip().casefold() == other.strip().casefold()


class CorrectionState(BaseModel):
    proposer: str
    linked: bool
    state: Literal["proposed", "approved", "rejected"] = "proposed"


class IndexState(BaseModel):
    """All of an aggregate. Its JSON is the snapshot."""

    model_config = ConfigDict(defer_build=True)

    version: int = 0
    hash: str = NO_HASH
    time: datetime = datetime(1970, 1, 1, tzinfo=UTC)
    first_rulebook: Rulebook | None = None
    # Amendments and terminations that stand, by id.
    decided: dict[str, Decision] = Field(default_factory=dict)
    family: tuple[str, ...] = ()
    calendars_through: dict[str, date] = Field(default_factory=dict)
    listed: list[str] = Field(default_factory=list)
    # Instruments that a row describes, or an action or decision names; each with its ISIN and RIC.
    named: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    described: bool = False
    # Whether ids or codes have changed, so that `named` is not the whole story.
    has_renames: bool = False
    published_through: date | None = None
    late_from: date | None = None
    corrections: dict[str, CorrectionState] = Field(default_factory=dict)
    # The decisions and instruments of proposed corrections, which count from approval.
    proposals: dict[str, CorrectionProposed] = Field(default_factory=dict)

    @property
    def open_corrections(self) -> list[str]:
        return [name for name, correction in self.corrections.items() if correction.state == "proposed"]

    @property
    def open_links(self) -> list[str]:
        """The linked corrections that wait, oldest first."""
        return [name for name in self.open_corrections if self.corrections[name].linked]

    @property
    def terminated(self) -> date | None:
        return min((each.effective for each in self.decided.values() if each.kind == "terminate"), default=None)


class IndexEvent(Record):
    """A record as the eventsourcing library handles it: something that changes an aggregate."""

    def mutate(self, index: "Index | None") -> "Index":
        index = index or Index(self.header.index)
        index.replay(self)
        return index


@dataclass(frozen=True)
class IndexSnapshot:
    originator_id: UUID
    originator_version: int
    state: IndexState

    @classmethod
    def take(cls, index: "Index") -> Self:
        return cls(index.id, index.version, index.state)

    def mutate(self, _: "Index | None") -> "Index":
        assert self.state.first_rulebook
        return Index(self.state.first_rulebook.name, self.state)


class Index:
    """An aggregate by the eventsourcing library's protocols. Its events are written out, since they are audited."""

    Snapshot = IndexSnapshot
    create_id = staticmethod(aggregate_id)

    def __init__(self, index_id: str, state: IndexState | None = None) -> None:
        self.index_id = index_id
        self.state = state or IndexState()
        self.pending: list[Record] = []

    @property
    def id(self) -> UUID:
        return aggregate_id(self.index_id)

    @property
    def version(self) -> int:
        return self.state.version

    @property
    def rulebook(self) -> Rulebook:
        """The latest version, in force already or still to come."""
        assert self.state.first_rulebook is not None
        in_order = sorted(self.state.decided.values(), key=lambda decision: decision.effective)
        return next((each.rulebook for each in reversed(in_order) if each.rulebook), self.state.first_rulebook)

    def copy(self) -> "Index":
        """Only the state's containers and its corrections are ever changed in place."""
        parts = {name: copy(part) for name, part in self.state if isinstance(part, list | dict)}
        parts["corrections"] = deepcopy(self.state.corrections)
        index = Index(self.index_id, self.state.model_copy(update=parts))
        index.pending = list(self.pending)
        return index

    def record(self, event: Event, actor: str, now: datetime, payload: bytes = b"") -> Record:
        """Appends a new event to `pending`, or refuses it."""
        if not actor.strip() or len(actor) > 200 or not actor.isprintable():
            raise Refused(f"{actor!r} cannot be an actor. Give a name of up to 200 printable characters with --actor.")
        if objection := self._objection(event, actor):
            raise Refused(f"{self.index_id}: {objection}")
        # The clock may step back; a stream's time does not.
        time = max(now.astimezone(UTC), self.state.time)
        record = IndexEvent.seal(
            event,
            index=self.index_id,
            version=self.version + 1,
            previous=self.state.hash,
            actor=actor.strip(),
            time=time,
            payload=payload,
        )
        self._apply(event, record)
        self.pending.append(record)
        return record

    def collect_events(self) -> list[Record]:
        """Hands the pending events over to be saved."""
        collected, self.pending = self.pending, []
        return collected

    def replay(self, record: Record) -> Event:
        """Takes in a stored event, holding it to the chain and to the rules that a new one must meet."""
        header, event = record.header, record.event()
        if fault := self._break_in_chain(header, event) or self._objection(event, header.actor):
            raise Damaged(f"{self.index_id}, event {self.version + 1} (position {record.position}): {fault}")
        self._apply(event, record)
        return event

    def _break_in_chain(self, header: Header, event: Event) -> str | None:
        if header.index != self.index_id:
            return f"it belongs to {header.index!r}."
        if header.version != self.state.version + 1:
            return f"event {header.version} stands in its place."
        if header.previous != self.state.hash:
            return "it is not chained to the event before: one of the two was changed."
        if header.time < self.state.time:
            return "its time lies before that of the event before."
        if (header.subject, header.first_day, header.last_day) != (event.subject(), *event.span()):
            return "its header and payload disagree."
        return None

    def pass_over(self, withheld: Record) -> None:
        self.state.version, self.state.hash = withheld.header.version, withheld.hash

    def reaches_back_to(self, event: ClosesRecorded | InputsRecorded) -> date | None:
        """The first published day that these inputs could bear on, if any."""
        if isinstance(event, ClosesRecorded):
            return event.day if self.is_published(event.day) else None
        return self.rows_reach_back_to(event.kind, event.rows[:1] if KINDS[event.kind].dated else event.rows)

    def rows_reach_back_to(self, kind: str, rows: Sequence[Row]) -> date | None:
        if dated := [day for row in rows if (day := KINDS[kind].day(row))]:
            day = KINDS[kind].bears_from(min(dated))
        else:
            known, start = {*self.state.listed, *self.state.named}, self.rulebook.start
            day = min((max(described_from(row), start) for row in rows if row[0] in known), default=date.max)
        return day if self.is_published(day) else None

    def today(self, now: datetime) -> date:
        """In the index's time zone."""
        return now.astimezone(ZoneInfo(self.rulebook.intraday.zone)).date()

    def has_ended(self, today: date) -> bool:
        """Its last day is published; or it was ended, and nothing was ever published."""
        if (end := self.state.terminated) is None:
            return False
        return self.is_published(end) if self.state.published_through else end <= max(today, self.rulebook.start)

    def is_published(self, day: date) -> bool:
        return self.state.published_through is not None and day <= self.state.published_through

    def _objection(self, event: Event, actor: str) -> str | None:
        state = self.state
        if isinstance(event, IndexCreated) != (self.version == 0):
            return "the index exists already. Choose another --id." if self.version else "the index was never created."
        match event:
            case ClosesRecorded() | InputsRecorded():
                return self._objection_to_late(self.reaches_back_to(event))
            case InputsRevised():
                return self._objection_to_late(self.rows_reach_back_to(event.kind, event.rows))
            case CalendarRecorded() if event.first <= state.calendars_through.get(event.exchange, date.min):
                if self.is_published(event.first):
                    return f"the sessions of {event.exchange} cannot be superseded on published days."
            case LevelsPublished(correction=None) if self.is_published(event.days[0].day):
                return f"{event.days[0].day} is published already."
            case LevelsPublished(correction=str(reference)):
                if reference not in state.corrections or state.corrections[reference].state != "approved":
                    return f"levels cannot be restated for {reference}, which is not approved."
            case DecisionRecorded(decision=decision) if decision.alters_calculation:
                if self.is_published(decision.effective):
                    return f"a decision for {decision.effective} reaches into published days, so it needs approval."
            case CorrectionProposed() if event.id in state.corrections:
                return f"there is a correction {event.id} already. Choose another --id."
            case CorrectionApproved() | CorrectionRejected():
                return self.objection_to_settling(event.id, actor, approving=isinstance(event, CorrectionApproved))
        return None

    def _objection_to_late(self, day: date | None) -> str | None:
        is_checked = not day or (self.state.late_from and self.state.late_from <= day)
        return None if is_checked else f"inputs for {day} reach into published days unchecked."

    def objection_to_settling(self, reference: str, actor: str, *, approving: bool) -> str | None:
        correction = self.state.corrections.get(reference)
        if correction is None:
            return f"there is no correction {reference}."
        if correction.state != "proposed":
            return f"{reference} is {correction.state} already. To undo it, propose another correction."
        if approving and same_actor(correction.proposer, actor):
            return f"{actor} proposed {reference}, so someone else must approve it."
        if approving and correction.linked and (oldest := self.state.open_links[0]) != reference:
            return f"{reference} builds on {oldest}, which still waits. Approve that one first."
        if not approving and correction.linked:
            return (
                f"{reference} follows a restated basket and cannot be rejected. Approve it with --ruling prospective."
            )
        return None

    def _apply(self, event: Event, record: Record) -> None:
        state = self.state
        state.version, state.hash, state.time = record.header.version, record.hash, record.header.time
        match event:
            case ClosesRecorded():  # most events are, and to rule out a model's class is slow
                return
            case IndexCreated():
                state.first_rulebook, state.family = event.rulebook, event.family
            case CalendarRecorded():
                state.calendars_through[event.exchange] = max(
                    event.last, state.calendars_through.get(event.exchange, date.min)
                )
            case InstrumentsListed():
                state.listed.extend(event.instruments)
            case InputsRecorded() | InputsRevised():
                self._meet_rows(event.kind, event.rows)
            case LateInputsAccepted():
                state.late_from = min(event.first_day, state.late_from or date.max)
            case LevelsPublished(correction=None):
                state.published_through, state.late_from = event.days[-1].day, None
            case DecisionRecorded():
                self._obey(event.decision)
            case CorrectionProposed():
                state.corrections[event.id] = CorrectionState(
                    proposer=record.header.actor, linked=bool(event.linked_to)
                )
                if event.decision or event.kind in ("instruments", "actions", "compositions"):
                    state.proposals[event.id] = event
            case CorrectionApproved():
                state.corrections[event.id].state = "approved"
                if proposal := state.proposals.pop(event.id, None):
                    self._meet_rows(proposal.kind, proposal.rows)
                    state.has_renames |= proposal.keeps_blanks and proposal.kind == "instruments"
                    if proposal.decision:
                        self._obey(proposal.decision)
            case CorrectionRejected():
                state.corrections[event.id].state = "rejected"
                state.proposals.pop(event.id, None)

    def _meet_rows(self, kind: str, rows: Sequence[Row]) -> None:
        if kind == "instruments":
            self.state.described = True
            self.state.named.update({str(row[0]): codes_of(row) for row in rows})
            self.state.has_renames |= any(KINDS[kind].cell(row, "date") for row in rows)
        elif kind == "compositions":
            self._meet(row[1] for row in rows)
        elif kind == "actions":
            self._meet(KINDS[kind].cell(row, "other") for row in rows)
            self.state.has_renames |= any(KINDS[kind].cell(row, "kind") == "rename" for row in rows)

    def _meet(self, instruments: Iterable[str | None]) -> None:
        for instrument in filter(None, instruments):
            self.state.named.setdefault(instrument, ())

    def _obey(self, decision: Decision) -> None:
        if decision.kind in ("add", "replace", "fast-entry", "first-members"):
            self._meet([decision.instrument, decision.successor, *(decision.members or ())])
        if decision.kind in ("amend", "terminate"):
            self.state.decided[decision.id] = decision
        self.state.decided.pop(decision.withdraws or "", None)
