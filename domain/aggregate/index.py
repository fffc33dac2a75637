"""The Index aggregate. Each command checks the rules that guard it, and then appends its events to the stream."""

from collections.abc import Sequence
from copy import copy, deepcopy
from dataclasses import dataclass
from datetime import UTC, date, datetime
from itertools import groupby
from typing import NamedTuple, Self
from uuid import UUID

from .. import editions
from ..calendars import DAY, Days, month_of
from ..decisions import Decision
from ..errors import Damaged, Refused
from ..events import (
    ClockCorrected,
    CorrectionApproved,
    CorrectionProposed,
    CorrectionRejected,
    DecisionRecorded,
    Event,
    IndexCreated,
    LevelsPublished,
    PublishedDay,
)
from ..events.records import WarningsRaised
from ..inputs import Source
from ..model import built
from ..problems import Option, Place, Problem
from ..problems.codes import store, usage
from ..rulebook import Rulebook
from ..software import VERSION
from . import invariants
from .record import Header, Record, aggregate_id
from .state import IndexState


class Stamp(NamedTuple):
    """Who gives a command, and when."""

    actor: str
    time: datetime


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

    # A rulebook is asked for by date.

    def rules_on(self, day: date) -> Rulebook:
        """Return the rulebook in force on a day."""
        return self.state.rulebooks.on(day)

    def rules_since(self, day: date) -> list[Rulebook]:
        """Return the rulebook in force on a day, and every later one that is decided."""
        return self.state.rulebooks.since(day)

    @property
    def first_rules(self) -> Rulebook:
        """The rulebook that it was created with. Ask it only for what no amendment can change, such as the start."""
        return self.state.rulebooks.first

    @property
    def rulebook(self) -> Rulebook:
        """The last version, which may not be in force yet. It is here for older programs: use `rules_on`."""
        return self.rules_on(date.max)

    @property
    def first_unpublished(self) -> date:
        """The day after the last published one, or else the start."""
        through = self.state.published_through
        return through + DAY if through else self.first_rules.start

    @property
    def selects_with_family(self) -> bool:
        """Whether it is, or will be, selected in tiers. The indices of such a family share one selection."""
        return any(rules.selection.kind == "tiers" for rules in self.rules_since(self.first_unpublished))

    def today(self, now: datetime) -> date:
        return self.state.rulebooks.date_at(now)

    def has_ended(self, today: date) -> bool:
        """Say whether its last day is published, or it was ended with nothing ever published."""
        end = self.state.terminated
        if end is None:
            return False
        return self.is_published(end) if self.state.published_through else end <= max(today, self.first_rules.start)

    def is_published(self, day: date) -> bool:
        return self.state.is_published(day)

    # These are the commands. Each raises Refused, and changes nothing, if it would break a rule.

    def create(self, rulebook: Rulebook, source: Source, family: Sequence[str], by: Stamp) -> None:
        self._trigger(IndexCreated(rulebook=rulebook, source=source, family=family, edition=editions.CURRENT), by)

    def publish(self, days: Sequence[PublishedDay], calculation_days: Days, by: Stamp) -> None:
        """Publish new days. Each must be a calculation day of the index's life, with a level for every series."""
        self._refuse(invariants.against_days(days, calculation_days))
        self._trigger_levels(days, None, by)

    def restate(self, correction: str, days: Sequence[PublishedDay], calculation_days: Days, by: Stamp) -> None:
        """Publish days again, for an approved correction. A day with no levels is withdrawn."""
        self._refuse(invariants.against_days(days, calculation_days))
        self._trigger_levels(days, correction, by)

    def decide(self, decision: Decision, by: Stamp) -> None:
        """Record a decision of the committee. One that changes published days must be proposed instead."""
        self._trigger(DecisionRecorded(decision=decision), by)

    def amend(self, amendment: Decision, by: Stamp) -> None:
        """Change the rulebook. An amendment is a decision, and `invariants.against_decision` has its rules."""
        if amendment.kind != "amend":
            self._refuse(f"{amendment.id} is a decision to {amendment.kind}, not an amendment.")
        self.decide(amendment, by)

    def propose(self, correction: CorrectionProposed, by: Stamp) -> None:
        """Propose a correction, under a reference of its own. It changes nothing until it is approved."""
        self._trigger(correction, by)

    def approve(self, approval: CorrectionApproved, by: Stamp) -> None:
        """Approve an open correction that someone else proposed."""
        self._trigger(approval, by)

    def reject(self, reference: str, reason: str, by: Stamp) -> None:
        """Reject an open correction. One that follows a restated leg cannot be rejected."""
        self._trigger(built(CorrectionRejected, id=reference, reason=reason), by)

    def record(self, event: Event, actor: str, now: datetime) -> Record:
        """Record an event that has no command of its own, such as a file's inputs or a review.

        Older programs record every event here, so the commands' rules apply too. But only `publish` is given the
        calculation days: here a level is refused on a weekend, and an exchange's holiday is not seen.
        """
        if isinstance(event, LevelsPublished) and self.version:
            self._refuse(invariants.against_days(event.days, Days(self._may_be_open)))
        return self._trigger(event, Stamp(actor, now))

    def _may_be_open(self, day: date) -> bool:
        """Say what the rulebook alone can tell of a day. The sessions of exchanges are in the stream, not here."""
        calendar = self.rules_on(day).calendar
        return day.weekday() < 5 or bool(calendar.calculation or calendar.fixings)

    def _trigger_levels(self, days: Sequence[PublishedDay], correction: str | None, by: Stamp) -> None:
        """Append one event of levels for each month, and then one of warnings for each month that has any."""
        months = [tuple(month) for _, month in groupby(days, lambda published: month_of(published.day))]
        publications = [
            LevelsPublished(days=month, calculated_from=self.version, software=VERSION, correction=correction)
            for month in months
        ]
        # All are checked first, so that a refusal leaves no month behind.
        for publication in publications:
            self._check(publication, by.actor)
        for publication in publications:
            self._append(publication, by)
        for month in months:
            warnings = {published.day: published.warnings for published in month if published.warnings}
            notices = dict.fromkeys(text for published in month for text in published.notices)
            if warnings:
                self._append(WarningsRaised(warnings=warnings, notices=tuple(notices)), by)

    def _trigger(self, event: Event, by: Stamp) -> Record:
        self._check(event, by.actor)
        return self._append(event, by)

    def _check(self, event: Event, actor: str) -> None:
        if not actor.strip() or len(actor) > 200 or not actor.isprintable():
            raise Refused(
                Problem(
                    usage.INVALID_OPTION,
                    f"{actor!r} cannot be an actor. Give a name of up to 200 printable characters with ",
                    Option("actor"),
                    ".",
                )
            )
        self._refuse(invariants.permanent_violation(self.state, event, actor))
        self._refuse(invariants.new_event_violation(self.state, event))

    def _refuse(self, broken_rule: str | None) -> None:
        if broken_rule:
            code = broken_rule.code if isinstance(broken_rule, Problem) else store.BROKEN_RULE
            raise Refused(Problem(code, f"{self.index_id}: ", broken_rule, place=Place(index=self.index_id)))

    def _append(self, event: Event, by: Stamp) -> Record:
        time = by.time.astimezone(UTC)
        # The clock may step back. A stream's time does so only where a correction of the clock says why.
        if not isinstance(event, ClockCorrected):
            time = max(time, self.state.time)
        record = IndexEvent.seal(
            event,
            index=self.index_id,
            version=self.version + 1,
            previous=self.state.hash,
            actor=by.actor.strip(),
            time=time,
        )
        self.state.apply(event, record)
        self.pending.append(record)
        return record

    # These serve the store, and the replay of stored events.

    def collect_events(self) -> list[Record]:
        """Hand the pending events over to be saved."""
        collected = self.pending
        self.pending = []
        return collected

    def copy(self) -> "Index":
        # Only the state's containers and its corrections are ever changed in place.
        parts = {name: copy(part) for name, part in self.state if isinstance(part, list | dict)}
        parts["corrections"] = deepcopy(self.state.corrections)
        index = Index(self.index_id, self.state.model_copy(update=parts))
        index.pending = list(self.pending)
        return index

    def replay(self, record: Record) -> Event:
        """Take in a stored event. Raises Damaged if it breaks the chain, or a rule that every release has kept."""
        header = record.header
        event = record.event()
        fault = self._break_in_chain(header, event) or invariants.permanent_violation(self.state, event, header.actor)
        if fault:
            raise Damaged(
                Problem(
                    store.EVENTS_DAMAGED,
                    f"{self.index_id}, event {self.version + 1} (position {record.position}): {fault}",
                    place=Place(index=self.index_id),
                )
            )
        self.state.apply(event, record)
        return event

    def pass_over(self, withheld: Record) -> None:
        """Take in an event of which a pack has only the hash."""
        self.state.version = withheld.header.version
        self.state.hash = withheld.hash

    def _break_in_chain(self, header: Header, event: Event) -> str | None:
        if header.index != self.index_id:
            return f"it belongs to {header.index!r}."
        if header.version != self.state.version + 1:
            return f"event {header.version} stands in its place."
        if header.previous != self.state.hash:
            return "it is not chained to the event before: one of the two was changed."
        if header.time < self.state.time and not isinstance(event, ClockCorrected):
            return "its time lies before that of the event before."
        if (header.subject, header.first_day, header.last_day) != (event.subject(), *event.span()):
            return "its header and payload disagree."
        return None
