"""An index's levels as a function of one stream and of how each correction was ruled.

The corrected history has every correction from the start. The official history has the restated ones from the start,
and takes in each prospective one after its L, joined to what went before by a factor k.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from ...domain.aggregate.stream import Stream, events_of
from ...domain.calendars import DAY, month_of
from ...domain.decisions import Decision
from ...domain.editions import Mistake
from ...domain.errors import Waiting
from ...domain.events import (
    CorrectionApproved,
    CorrectionProposed,
    DecisionRecorded,
    LateInputsAccepted,
    LevelsPublished,
    ReviewsRedone,
)
from ...domain.events.corrections import Factors
from ...domain.lazy import cached_property
from ...domain.numbers import ONE, exact
from ...domain.policies import Outcome, ReviewRule
from ...projections.calculation import Calculation
from ...projections.editions.tables import market_of
from ...projections.market import Market, Recorded
from ...projections.market.market import Edit
from ...projections.methods.fold import Day, Fold, Levels
from ...projections.methods.table import Method, method_of
from ...projections.reviews import OtherReviews, Reviews, Rulings, Taken, is_carried_out
from ..ports import FoldState
from .fold_cache import FoldCache, Lineage

MakesReviews = Callable[[Market, date | None, Rulings], Reviews]


@dataclass(frozen=True)
class Correction:
    """An approved correction, or one that is being tried out."""

    proposal: CorrectionProposed
    version: int
    outcome: Outcome = "restate"
    last_published: date | None = None
    continuous: bool = True
    approval: CorrectionApproved | None = None
    reviews: ReviewRule | None = None
    # Of its approval, in the ledger.
    position: int = 0

    @property
    def id(self) -> str:
        return self.proposal.id

    @property
    def is_splice(self) -> bool:
        """Whether the official history only takes it in after its L."""
        return self.outcome == "prospective" and self.last_published is not None

    @property
    def revalues(self) -> bool:
        """Whether it is about closes and rates, not about what is held."""
        return self.proposal.about in ("prices", "fx", "settlements", "baskets", "rates")


@dataclass(frozen=True)
class Segment:
    """A stretch of the official history: a calculation, and the k by which each series' level is multiplied."""

    calculation: Calculation
    corrections: Sequence[Correction]
    factors: Levels
    splice: Correction | None

    def times_k(self, levels: Levels) -> Levels:
        with exact():
            return {series: level * self.factors.get(series, ONE) for series, level in levels.items()}

    def scaled(self, day: Day) -> Day:
        return replace(day, levels=self.times_k(day.levels)) if self.factors else day


class History:
    def __init__(
        self, recorded: Recorded, cache: FoldCache, corrections: Sequence[Correction], factors: Factors
    ) -> None:
        self.recorded, self.stream, self.cache = recorded, recorded.stream, cache
        self.corrections = list(corrections)
        self.splices = [correction for correction in corrections if correction.is_splice]
        # Reviews that are redone but not recorded yet, and the day from which a view runs every review.
        self.trial: Sequence[ReviewsRedone] = ()
        self.run_from = date.max
        self.other_reviews: OtherReviews | None = None
        # The first day that a view of a leg does not reach, and why.
        self.stop: tuple[date, str] = date.max, ""
        self._factors = dict(factors)
        self._markets: dict[tuple[str, ...], Market] = {}

    @classmethod
    def of(cls, stream: Stream, cache: FoldCache, earlier: Recorded | None = None) -> "History":
        """As it was ruled."""
        corrections = []
        approvals = [(record, record.read(CorrectionApproved)) for record in stream.select([CorrectionApproved])]
        proposals = {proposal.id: proposal for proposal in events_of(stream, CorrectionProposed)} if approvals else {}
        for record, approval in approvals:
            continuous = approval.policy.prospective == "continuous"
            ruled = (approval.outcome, approval.last_published, continuous, approval, approval.reviews)
            corrections.append(Correction(proposals[approval.id], record.header.version, *ruled, record.position))
        return cls(
            Recorded(stream, cache.decode_cache, earlier),
            cache,
            corrections,
            approvals[-1][1].factors if approvals else {},
        )

    def restated(self) -> "History":
        """With every correction from the start, and the reviews on record."""
        return self.ruled([replace(correction, outcome="restate") for correction in self.corrections])

    def corrected(self) -> "History":
        """What a new ledger would publish. The reviews on record serve until the first that may be wrong."""
        history = self.restated()
        left = [correction.proposal.first_day for correction in self.corrections if self.left_reviews(correction)]
        late = (event.first_day for _, event in self._late_inputs if not (event.calendar or event.reviews_checked))
        history.run_from = min([*left, *late], default=date.max) if self.has_reviews else date.max
        return history

    def left_reviews(self, correction: Correction) -> bool:
        """Whether reviews that it changes may stand. An approval with no rule did not compare their lists."""
        if correction.reviews or not correction.approval or not self.reaches_reviews(correction):
            return correction.reviews == "stand"
        has_lists = any(rules.selection.kind in ("tiers", "value-quality") for _, rules in self.market.rules.versions)
        return has_lists or bool(correction.approval.reviews_differing)

    def reaches_reviews(self, correction: Correction) -> bool:
        return self.has_reviews and correction.proposal.first_day <= (correction.last_published or date.min)

    @property
    def has_reviews(self) -> bool:
        return self.recorded.created.rulebook.method.has_reviews

    def with_correction(self, correction: Correction) -> "History":
        """A restatement changes the k of each splice that it reaches back before, so those are calculated again."""
        reach = date.max if correction.is_splice else correction.proposal.first_day
        standing = {splice.id for splice in self.splices if (splice.last_published or date.max) < reach}
        return self.ruled([*self.corrections, correction], {n: k for n, k in self._factors.items() if n in standing})

    def with_reviews(self, redone: Sequence[ReviewsRedone]) -> "History":
        history = self.ruled(self.corrections, self._factors)
        history.trial = redone
        return history

    def with_other_reviews(self, other: OtherReviews) -> "History":
        history = self.ruled(self.corrections, self._factors)
        history.other_reviews = other
        return history

    def as_published_through(self, day: date | None) -> "History":
        history = self.ruled(self.corrections, self._factors)
        history.published_through = day
        return history

    @property
    def off_record_from(self) -> date:
        """The first day whose reviews may differ from those on record."""
        return min(self.run_from, self.other_reviews.since if self.other_reviews else date.max)

    def ruled(self, corrections: Sequence[Correction], factors: Factors | None = None) -> "History":
        """Another history of the same stream, which shares all that has been read."""
        history = History(self.recorded, self.cache, corrections, factors or {})
        history._markets, history.trial, history.run_from, history.stop = (
            self._markets,
            self.trial,
            self.run_from,
            self.stop,
        )
        history.other_reviews = self.other_reviews
        shared = ("published_through", "decisions", "_late_inputs")
        vars(history).update({name: getattr(self, name) for name in shared})
        return history

    @cached_property
    def published_through(self) -> date | None:
        span = self.stream.span(LevelsPublished, "first")
        return span and span[1]

    @cached_property
    def decisions(self) -> list[tuple[int, Decision]]:
        """Those recorded without a correction, each with its version."""
        return [(r.header.version, r.read(DecisionRecorded).decision) for r in self.stream.select([DecisionRecorded])]

    @cached_property
    def _late_inputs(self) -> list[tuple[int, LateInputsAccepted]]:
        return [(r.header.version, r.read(LateInputsAccepted)) for r in self.stream.select([LateInputsAccepted])]

    @cached_property
    def market(self) -> Market:
        """With every correction and decision."""
        return self.market_with(self.corrections)

    @cached_property
    def inputs(self) -> Market:
        """The inputs as corrected, without the prices that the committee set or disregarded."""
        return self._market([c for c in self.corrections if not c.proposal.decision])

    @property
    def edition(self) -> int:
        return max([self.recorded.edition, *(each.proposal.edition or 0 for each in self.corrections)])

    @property
    def has_voids(self) -> bool:
        return bool(self.recorded.retracted) or any(correction.proposal.voids for correction in self.corrections)

    @cached_property
    def uncorrected(self) -> Market:
        return market_of(self.recorded)

    def market_with(self, corrections: Sequence[Correction]) -> Market:
        if (key := tuple(correction.id for correction in corrections)) not in self._markets:
            self._markets[key] = self._market(corrections, self.decisions)
        return self._markets[key]

    def _market(self, corrections: Sequence[Correction], decisions: Sequence[tuple[int, Decision]] = ()) -> Market:
        changes: list[tuple[int, Edit]] = [*decisions, *self.recorded.revisions]
        changes += [(correction.version, correction.proposal) for correction in corrections]
        return market_of(self.recorded, [change for _, change in sorted(changes, key=lambda change: change[0])])

    def lineage(self, corrections: Sequence[Correction]) -> Lineage:
        """Only a change of closes is trusted to leave the earlier days of its month alone."""

        def since(proposal: CorrectionProposed) -> date:
            return proposal.first_day if proposal.kind == "prices" else month_of(proposal.first_day)

        reaches = [
            (date.min, f"edition {self.recorded.edition}"),
            *((month_of(late.first_day), f"late inputs {version}") for version, late in self._late_inputs),
            *((since(each.proposal), f"{each.id} {each.reviews}") for each in corrections),
            (month_of(self.run_from), f"reviews from {self.run_from}"),
        ]
        if other := self.other_reviews:
            reaches.append((month_of(other.since), f"reviews under {other.name}"))
        return Lineage(self.cache, reaches, self.published_through)

    def calculation(self, corrections: Sequence[Correction], first: date, kind: MakesReviews = Reviews) -> Calculation:
        reviews = kind(self.market_with(corrections), self.published_through, self.rulings(corrections))
        return Calculation(reviews, self.lineage(corrections), first)

    def rulings(self, corrections: Sequence[Correction]) -> Rulings:
        in_force = {each.id: each for each in corrections}

        def holds(redone: ReviewsRedone, version: int) -> bool:
            cause = in_force.get(redone.correction or "")
            if redone.correction and not cause:
                return False
            earlier = (
                each for each in self.corrections if each.version <= version and each.proposal.first_day <= redone.day
            )
            return all((each.id in in_force) != (each.id in redone.without) for each in earlier)

        def made_in(taken: Taken) -> Market | None:
            for each in (each for each in corrections if each.reviews == "stand" and each.version > taken.version):
                if is_carried_out(self.market_with(corrections), taken.result, each.last_published or date.min):
                    return self.market_with([other for other in corrections if other.version < each.version])
            return None

        return Rulings(holds, made_in, self.trial, self.run_from, self.other_reviews)

    @property
    def method(self) -> Method:
        return method_of(self.recorded.created.rulebook)

    def fold_after(self, day: date) -> Fold:
        """After a day's close, in the history that publication goes on from."""
        return self.calculation(self.corrections, day).advance_through(day).fold

    def check_reaches(self, day: date) -> None:
        """Raise Waiting if the view of a leg stops before a day."""
        first_unreached, why = self.stop
        if day >= first_unreached:
            raise Waiting(why)

    def official(self, first: date, last: date) -> Iterator[Day]:
        """Unrounded."""
        ends = [splice.last_published or date.max for splice in self.splices]
        while first <= last:
            self.check_reaches(first)
            through = min([last, self.stop[0] - DAY, *(end for end in ends if end >= first)])
            segment = self.segment(first)
            yield from map(segment.scaled, segment.calculation.run(first, through))
            first = through + DAY

    def after_close(self, day: date) -> Segment:
        """With the holdings that the next level uses: on a splice's L, those of the corrected history."""
        segment = self.segment(day + DAY * any(splice.last_published == day for splice in self.splices))
        segment.calculation.advance_through(day)
        return segment

    def segment(self, day: date, kind: MakesReviews = Reviews) -> Segment:
        """The one that covers a day, ready to calculate it."""
        if day > self.stop[0]:
            raise Waiting(self.stop[1])
        passed = [splice for splice in self.splices if (splice.last_published or date.max) < day]
        corrections = self.with_splices(passed)
        if not passed or not passed[-1].continuous:
            return Segment(self.calculation(corrections, day, kind), corrections, {}, passed[-1] if passed else None)
        splice, factors = passed[-1], self._factor(passed)
        versions = (rules for _, rules in self.market.rules.versions)
        is_proportional = all(rules.method.is_proportional for rules in versions)
        if is_proportional and not self._chains_rounded_levels(corrections):
            return Segment(self.calculation(corrections, day, kind), corrections, factors, splice)
        assert splice.last_published
        calculation = self.calculation(corrections, splice.last_published, kind).advance_through(splice.last_published)
        with exact():
            calculation.fold.go_on_from(factors)
        calculation.states = None  # from here on it is no longer the corrected history
        return Segment(calculation, corrections, {}, splice)

    def _chains_rounded_levels(self, corrections: Sequence[Correction]) -> bool:
        """Say whether the index ever builds on its rounded level. A k cannot then be applied from outside."""
        market = self.market_with(corrections)
        if market.keeps(Mistake.AMENDMENT_NOT_APPLIED):
            return market.rules.first.chains_rounded_levels
        return any(rules.chains_rounded_levels for _, rules in market.rules.versions)

    def factors(self) -> Factors:
        """Every k in force."""
        return {
            splice.id: self._factor(self.splices[:n]) for n, splice in enumerate(self.splices, 1) if splice.continuous
        }

    def with_splices(self, splices: Sequence[Correction]) -> list[Correction]:
        taken = {splice.id for splice in splices}
        return [correction for correction in self.corrections if not correction.is_splice or correction.id in taken]

    def _factor(self, splices: Sequence[Correction]) -> Levels:
        """k = the official level of L, valued again with L's corrected closes and rates ÷ the corrected level of L."""
        # Each k builds on the one before; going forward keeps the recursion shallow.
        for count, splice in enumerate(splices, 1):
            if splice.continuous and splice.id not in self._factors and splice.last_published:
                corrected, official = self._levels_on(splice.last_published, splices[:count])
                with exact():
                    self._factors[splice.id] = {
                        name: official[name] / level if level else ONE for name, level in corrected.items()
                    }
        return self._factors[splices[-1].id]

    def _levels_on(self, last_published: date, splices: Sequence[Correction]) -> tuple[Levels, Levels]:
        rules, corrections = self.recorded.created.rulebook, self.with_splices(splices)
        spliced = [series.name for series in rules.series if series.returns != "dividend-points"]
        market = self.market_with(corrections)
        day = market.sessions.calculation.on_or_before(min(last_published, market.rules.last_day))
        if day <= rules.start:
            return dict.fromkeys(spliced, ONE), dict.fromkeys(spliced, ONE)
        levels = next(self.calculation(corrections, day).run(day, day)).levels
        segment = self.segment(day)
        in_force = {correction.id for correction in segment.corrections}
        revalued = self.market_with([c for c in corrections if c.id in in_force or c.revalues])
        with exact():
            official = segment.times_k(segment.calculation.open(day).levels(day, revalued))
        return {name: levels[name] for name in spliced}, official

    def rounded(self, day: Day) -> dict[str, Decimal]:
        """As published."""
        rounding = self.market.rules.on(day.day).rounding
        return {series: rounding.published(level) for series, level in day.levels.items()}

    def fold_states(self) -> list[FoldState]:
        """The corrected history's states that the store lacks. Publication goes on from these."""
        if not (last := self.published_through):
            return []
        lineage, last = self.lineage(self.corrections), min(last, self.market.rules.last_day)
        month = month_of(last)
        if month > self.recorded.created.rulebook.start and not self.cache.has(month, lineage.of(month)):
            self.calculation(self.corrections, last).advance_through(last)
        made = sorted(self.cache.made.items())
        return [FoldState(m, name, state) for (m, name), state in made if m <= month and name == lineage.of(m)]
