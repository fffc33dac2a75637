"""The review context: what one review is given, and what it has found out so far."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from decimal import Decimal

from ...domain.decisions import Decision
from ...domain.events import CandidatesAssessed, ReviewCompleted
from ...domain.events.reviews import Lists, ReviewKind
from ...domain.findings import Finding
from ...domain.results import some
from ...domain.rulebook import Rulebook
from ..market import Market
from .cache import ReviewCache
from .candidates import CandidateTable
from .portfolio import Portfolio
from .record import Reviewed


@dataclass
class ReviewContext:
    market: Market
    portfolio: Portfolio
    kind: ReviewKind
    # The review runs on `day` under that day's rules, and reads the inputs of the selection day.
    day: date
    selection_day: date
    # Its rebalance begins after the close of this day.
    adjustment_day: date
    _: KW_ONLY
    # A scheduled review has its month, and an extraordinary one has the id of its decision.
    month: date | None = None
    decision: str | None = None
    cache: ReviewCache = field(default_factory=ReviewCache)
    # In a trial run, a close without a volume counts as heavy trading, to see whether that would change the result.
    assumes_heavy_trading: bool = False

    # The steps of the review fill in the rest.
    candidates: CandidateTable = field(default_factory=CandidateTable)
    # These candidates passed every screen.
    eligible: Sequence[str] = ()
    # The screens measure the ADV, if the rulebook needs it.
    adv: Mapping[str, Decimal] = field(default_factory=dict)
    # The review hands these lists on to the next one.
    lists: Lists = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    # A warning is a note that the day's publication repeats.
    warnings: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    # These candidates have a close without a volume.
    unknown_volumes: set[str] = field(default_factory=set)
    # A rule depends on the exchange of these candidates, and it is not given as a MIC.
    unknown_exchanges: set[str] = field(default_factory=set)
    # These candidates passed the screens on facts, or failed only by a fact outside its plausible range.
    screened_by_facts: set[str] = field(default_factory=set)

    @property
    def rules(self) -> Rulebook:
        return self.market.rules.on(self.day)

    @property
    def relaxation(self) -> Decision | None:
        """This is the decision that relaxes the review's caps and its minimum of members, if there is one."""
        return self.market.edition.relaxation_of_review(self)

    def fresh_copy(self, *, assumes_heavy_trading: bool) -> "ReviewContext":
        """Return the context of the same review, with nothing found out yet."""
        return ReviewContext(
            self.market,
            self.portfolio,
            self.kind,
            self.day,
            self.selection_day,
            self.adjustment_day,
            month=self.month,
            decision=self.decision,
            cache=self.cache,
            assumes_heavy_trading=assumes_heavy_trading,
        )

    def warn_of_candidates(self, what: str, names: list[str]) -> None:
        self.warnings.append(f"In the review of {self.selection_day} these candidates {what}: {some(names)}.")

    def assessment(self) -> CandidatesAssessed:
        return self.candidates.as_event(self.kind, self.day, notes=[*self.notes, *self.warnings])

    def completed(self, result: ReviewCompleted) -> Reviewed:
        """Return a result together with the table of candidates and the warnings that led to it."""
        return Reviewed(result, self.assessment(), tuple(self.warnings))


def relaxation_of_review(context: ReviewContext) -> Decision | None:
    """A relaxation counts from the selection day to the rebalance, even while the rebalance is held back."""
    last_day = max(context.adjustment_day, context.day)
    return context.market.rules.relaxation(context.selection_day, last_day)
