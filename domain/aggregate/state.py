"""What an index's aggregate remembers of its events. It is only what its rules need to know."""

from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from ..decisions import Decision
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
from ..rulebook.versions import Version, Versions
from .record import NO_HASH, Record


class CorrectionState(BaseModel):
    proposer: str
    linked: bool
    state: Literal["proposed", "approved", "rejected"] = "proposed"


class IndexState(BaseModel):
    """The whole state of an aggregate. Its JSON is the snapshot."""

    model_config = ConfigDict(defer_build=True)

    version: int = 0
    hash: str = NO_HASH
    time: datetime = datetime(1970, 1, 1, tzinfo=UTC)
    first_rulebook: Rulebook | None = None
    # These are the amendments and terminations that stand, by id.
    decided: dict[str, Decision] = Field(default_factory=dict)
    family: tuple[str, ...] = ()
    calendars_through: dict[str, date] = Field(default_factory=dict)
    # These instruments have closes. An event of closes refers to them by their place in this list.
    listed: list[str] = Field(default_factory=list)
    # These are the instruments that a row describes, or an action or decision names. Each has its ISIN and RIC.
    named: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    # This is true once any `instruments` row is recorded.
    described: bool = False
    # Once ids or codes have changed, what a name means depends on the day, and `named` alone cannot tell.
    has_renames: bool = False
    published_through: date | None = None
    # Since the last publication, late inputs have been shown to change no published day from this one on.
    late_from: date | None = None
    corrections: dict[str, CorrectionState] = Field(default_factory=dict)
    # The decisions and instruments of open corrections are kept here, since they only count from approval.
    proposals: dict[str, CorrectionProposed] = Field(default_factory=dict)

    @property
    def rulebooks(self) -> Versions:
        assert self.first_rulebook is not None
        amendments = [Version(each.effective, each.rulebook) for each in self.decided.values() if each.rulebook]
        return Versions(self.first_rulebook, amendments)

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

    def is_published(self, day: date) -> bool:
        return self.published_through is not None and day <= self.published_through

    def reaches_back_to(self, event: ClosesRecorded | InputsRecorded) -> date | None:
        """Return the first published day that an event's inputs could bear on, if there is one."""
        if isinstance(event, ClosesRecorded):
            return event.day if self.is_published(event.day) else None
        # Dated rows are sorted, so the first is the earliest.
        rows = event.rows[:1] if KINDS[event.kind].dated else event.rows
        return self.rows_reach_back_to(event.kind, rows)

    def rows_reach_back_to(self, kind: str, rows: Sequence[Row]) -> date | None:
        """Return the first published day that these rows could bear on, if there is one."""
        first = KINDS[kind].first_day_affected(rows, self.rulebooks.first.start, self._known_instruments)
        return first if first and self.is_published(first) else None

    def _known_instruments(self) -> set[str]:
        return {*self.listed, *self.named}

    def apply(self, event: Event, record: Record) -> None:
        self.version = record.header.version
        self.hash = record.hash
        self.time = record.header.time
        match event:
            case ClosesRecorded():  # Most events are closes, and ruling out a model's class is slow.
                return
            case IndexCreated():
                self.first_rulebook = event.rulebook
                self.family = event.family
            case CalendarRecorded():
                known_through = self.calendars_through.get(event.exchange, date.min)
                self.calendars_through[event.exchange] = max(event.last, known_through)
            case InstrumentsListed():
                self.listed.extend(event.instruments)
            case InputsRecorded() | InputsRevised():
                self._learn_from_rows(event.kind, event.rows)
            case LateInputsAccepted():
                self.late_from = min(event.first_day, self.late_from or date.max)
            case LevelsPublished(correction=None):
                self.published_through = event.days[-1].day
                self.late_from = None
            case DecisionRecorded():
                self._apply_decision(event.decision)
            case CorrectionProposed():
                self._apply_proposal(event, record.header.actor)
            case CorrectionApproved():
                self._apply_approval(event.id)
            case CorrectionRejected():
                self.corrections[event.id].state = "rejected"
                self.proposals.pop(event.id, None)

    def _apply_proposal(self, proposal: CorrectionProposed, actor: str) -> None:
        self.corrections[proposal.id] = CorrectionState(proposer=actor, linked=bool(proposal.linked_to))
        if proposal.decision or _introduces_instruments(proposal.kind):
            self.proposals[proposal.id] = proposal

    def _apply_approval(self, reference: str) -> None:
        self.corrections[reference].state = "approved"
        proposal = self.proposals.pop(reference, None)
        if not proposal:
            return
        self._learn_from_rows(proposal.kind, proposal.rows)
        if proposal.keeps_blanks and proposal.kind in KINDS:
            # The corrected rows leave codes to the recorded ones, so `named` may lack some.
            self.has_renames |= KINDS[proposal.kind].describes_instruments
        if proposal.decision:
            self._apply_decision(proposal.decision)

    def _apply_decision(self, decision: Decision) -> None:
        if decision.kind in ("add", "replace", "fast-entry", "first-members"):
            self._learn_names([decision.instrument, decision.successor, *(decision.members or ())])
        if decision.kind in ("amend", "terminate"):
            self.decided[decision.id] = decision
        if decision.withdraws:
            self.decided.pop(decision.withdraws, None)

    def _learn_from_rows(self, kind: str, rows: Sequence[Row]) -> None:
        if not _introduces_instruments(kind):
            return
        introduced = KINDS[kind].introduced_by(rows)
        self.described |= KINDS[kind].describes_instruments
        self.named.update(introduced.described)
        self._learn_names(introduced.named)
        self.has_renames |= introduced.changes_ids

    def _learn_names(self, instruments: Iterable[str | None]) -> None:
        for instrument in filter(None, instruments):
            self.named.setdefault(instrument, ())


def _introduces_instruments(kind: str) -> bool:
    """A correction can also be of a decision or an edition, and those are not input kinds."""
    return kind in KINDS and KINDS[kind].introduces_instruments
