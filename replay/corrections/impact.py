"""What a correction would change, and what the index's policy makes of that."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal

from ...domain.errors import Refused, Waiting
from ...domain.events import CorrectionProposed, PublishedDay
from ...domain.numbers import ZERO, round_half_up
from ...domain.policies import Outcome, Policy
from ...projections.reviews import Reviewed
from ..history import Correction, History
from ..publishing.published import for_publication, standing

_BP = Decimal(10_000)


def change_bp(old: Decimal | None, new: Decimal | None) -> Decimal | None:
    return (new / old - 1) * _BP if old and new is not None else None


@dataclass
class Impact:
    """The corrected history with this correction, against the corrected history without it."""

    history: History
    proposal: CorrectionProposed
    policy: Policy
    age: int = 0
    impact_bp: Decimal = ZERO
    first_changed: date | None = None
    reviews_differing: list[str] = field(default_factory=list)
    # Reviews that the correction itself calls for.
    reviews: list[Reviewed] = field(default_factory=list)

    @property
    def policy_says(self) -> Outcome | Literal["committee"]:
        return self.policy.rule(self.age, self.impact_bp)

    def ruled(self, outcome: Outcome) -> History:
        history, continuous = self.history, self.policy.prospective == "continuous"
        correction = Correction(
            self.proposal, history.stream.version + 1, outcome, history.published_through, continuous
        )
        return history.with_correction(correction)

    def restated(self) -> list[tuple[PublishedDay | None, PublishedDay]]:
        """The official levels that a restatement would replace, each with what would replace it."""
        first, last = self.proposal.first_day, self.history.published_through
        if not last or first > last:
            return []
        history = self.ruled("restate")
        old = {day: publication.day for day, publication in standing(history.stream, first, last).items()}
        new = {day.day: for_publication(history, day) for day in history.official(first, last)}
        new |= {day: PublishedDay(day=day, levels={}) for day in old.keys() - new.keys()}
        return [(old.get(day), new[day]) for day in sorted(new) if day not in old or old[day].levels != new[day].levels]


def impact_of(history: History, proposal: CorrectionProposed, *, with_reviews: bool = True) -> Impact:
    last = history.published_through
    impact = Impact(history, proposal, history.market.rules.on(last or date.min).policy)
    if last and proposal.first_day <= last:
        try:
            _measure(impact, last, with_reviews)
        except Waiting as waiting:
            raise Refused(
                f"{history.stream.index_id}: with {proposal.id}, published days could not be calculated. {waiting}"
            ) from None
    return impact


def _measure(impact: Impact, last: date, with_reviews: bool) -> None:
    history, first = impact.history, impact.proposal.first_day
    corrected = impact.ruled("restate")
    calculation = corrected.calculation(corrected.corrections, first)
    calculation.reviews.doubt_from = first if with_reviews else date.max
    after = {day.day: day for day in calculation.run(first, last)}
    before = {day.day: day for day in history.calculation(history.corrections, first).run(first, last)}
    # Dividend points start from zero, so a relative change says nothing about their size.
    measured = [series.name for series in history.market.rules.first.series if series.returns != "dividend-points"]
    largest = ZERO
    for day in sorted(before.keys() | after.keys()):
        old, new = (history.rounded(days[day]) if day in days else {} for days in (before, after))
        if not impact.first_changed and (old != new or before[day].holdings != after[day].holdings):
            impact.first_changed = day
        largest = max([largest, *(abs(change_bp(old.get(name), new.get(name)) or ZERO) for name in measured)])
    impact.age = sum(day >= (impact.first_changed or date.max) for day in before)
    impact.impact_bp = round_half_up(largest, 6)
    impact.reviews, impact.reviews_differing = calculation.reviews.new, calculation.reviews.differences
