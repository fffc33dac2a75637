"""A correction, together with how it was ruled."""

from dataclasses import dataclass
from datetime import date

from ...domain.aggregate.stream import Stream, events_of
from ...domain.events import CorrectionApproved, CorrectionProposed
from ...domain.inputs import KINDS
from ...domain.policies import Outcome, ReviewRule

_VALUATION_INPUTS = {kind.name for kind in KINDS.values() if kind.is_market_data}


@dataclass(frozen=True)
class Correction:
    """Holds an approved correction, or one that is being tried out."""

    proposal: CorrectionProposed
    # The version of its approval in the stream.
    version: int
    outcome: Outcome = "restate"
    # The last day that had been published when it was approved.
    last_published: date | None = None
    # If it is prospective: whether a link factor keeps the level from jumping.
    continuous: bool = True
    approval: CorrectionApproved | None = None
    # Whether the reviews that it changes are redone or stand. The oldest approvals do not say.
    reviews: ReviewRule | None = None
    # The position of its approval in the ledger.
    position: int = 0

    @property
    def id(self) -> str:
        return self.proposal.id

    @property
    def is_chain_link(self) -> bool:
        """Say whether the official history takes it in only after its last published date."""
        return self.outcome == "prospective" and self.last_published is not None

    @property
    def revalues(self) -> bool:
        """Say whether it changes the closes and rates that value the holdings, and not the holdings themselves."""
        return self.proposal.about in _VALUATION_INPUTS

    def is_linked_before(self, day: date) -> bool:
        """Say whether it is a chain link that the official history has taken in by a day."""
        return self.is_chain_link and (self.last_published or date.max) < day


def approved_corrections(stream: Stream) -> tuple[Correction, ...]:
    """Return a stream's corrections as they were ruled, in the order of their approval."""
    records = stream.select([CorrectionApproved])
    if not records:
        return ()
    proposals = {proposal.id: proposal for proposal in events_of(stream, CorrectionProposed)}
    corrections = []
    for record in records:
        approval = record.read(CorrectionApproved)
        correction = Correction(
            proposal=proposals[approval.id],
            version=record.header.version,
            outcome=approval.outcome,
            last_published=approval.last_published,
            continuous=approval.policy.prospective == "continuous",
            approval=approval,
            reviews=approval.reviews,
            position=record.position,
        )
        corrections.append(correction)
    return tuple(corrections)
