"""Events of corrections and of the committee."""

from datetime import date
from typing import ClassVar, Literal

from pydantic import Field, ValidationInfo, field_validator

from ..decisions import Decision
from ..editions import Edition
from ..inputs import KINDS, Row, Source, widened
from ..model import Name, Number, Text
from ..policies import Outcome, Policy, ReviewRule
from .base import Event, Span

# By prospective correction, then by series: the k that joins the official levels to the corrected history.
Factors = dict[str, dict[str, Number]]


class DecisionRecorded(Event):
    topic: ClassVar[str] = "decision.recorded"

    decision: Decision

    def subject(self) -> str:
        return self.decision.id

    def span(self) -> Span:
        return self.decision.effective, self.decision.until or self.decision.effective


class CorrectionEvent(Event):
    id: Name

    def subject(self) -> str:
        return self.id


class CorrectionProposed(CorrectionEvent):
    """Rows of one input kind to add, replace or void, a decision that reaches into published days, or an edition."""

    topic: ClassVar[str] = "correction.proposed"

    reason: Text
    # The first day whose calculation it can touch.
    first_day: date
    kind: str
    rows: tuple[Row, ...] = ()
    voids: tuple[Row, ...] = ()
    decision: Decision | None = None
    source: Source | None = None
    # The correction of a held index that led to this one.
    linked_to: Name | None = None
    # For a linked correction: the version and hash of each restated index, by its id.
    baskets: dict[str, Source] = Field(default_factory=dict)
    # Whether it takes back the import of `source`.
    retracts: bool = False
    # The edition of the calculation that it moves the index to.
    edition: Edition | None = None
    # Whether a blank in `rows` keeps the figure that stands.
    keeps_blanks: bool = False

    @field_validator("rows", "voids")
    @classmethod
    def _widened(cls, rows: tuple[Row, ...], info: ValidationInfo) -> tuple[Row, ...]:
        return widened(info.data.get("kind"), rows)

    def span(self) -> Span:
        return self.first_day, self.first_day

    @property
    def is_of_taken_over_levels(self) -> bool:
        return self.kind in KINDS and KINDS[self.kind].is_published_history

    @property
    def about(self) -> str:
        """The kind of input; for a decision that sets a price or disregards a row, that row's."""
        if self.edition:
            return "edition"
        if not self.decision:
            return self.kind
        return self.decision.input_kind or ("prices" if self.decision.kind == "set-price" else self.kind)


class CorrectionApproved(CorrectionEvent):
    topic: ClassVar[str] = "correction.approved"

    # L: the last published day at approval.
    last_published: date | None
    age: int
    impact_bp: Number
    policy: Policy
    policy_says: Outcome | Literal["committee"]
    outcome: Outcome
    # The reason for a ruling, which is a use of discretion.
    ruling: Text | None = None
    # Every k in force after this approval.
    factors: Factors = Field(default_factory=dict)
    # What became of the reviews that were carried out. With neither, all kept their members and capping factors.
    reviews: ReviewRule | None = None
    # The approver's reason for letting them stand.
    reviews_reason: Text | None = None
    # The reviews that stand, and would have come out differently.
    reviews_differing: tuple[str, ...] = ()
    # Whether the levels that the index took over count as published, in the age, the impact and the outcome.
    counts_taken_over: bool = False
    software: str


class CorrectionRejected(CorrectionEvent):
    topic: ClassVar[str] = "correction.rejected"

    reason: Text
