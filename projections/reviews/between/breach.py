"""A breach: too many members above the limit after a close, so that the caps apply again after the next one."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from indexledger.domain.errors import UnknownDay
from indexledger.domain.events import ReviewCompleted
from indexledger.domain.numbers import HUNDRED, ONE, settled
from indexledger.domain.rulebook.weights import Breach
from indexledger.projections.market import Market
from indexledger.projections.reviews.portfolio import Portfolio
from indexledger.projections.reviews.record import Reviewed

from ..context import ReviewContext
from ..weighting import capped_targets, relaxed_caps, transition_reviews


def breach_due(market: Market, portfolio: Portfolio, day: date, breach: Breach) -> Reviewed | None:
    state, weights = portfolio, portfolio.prices.weights(day)
    above = sorted(name for name, weight in weights.items() if settled(weight) > breach.above_pct / HUNDRED)
    if len(above) < breach.members or day not in market.sessions.trading:
        return None
    try:
        following = market.sessions.trading.shift(day, 1)
    except UnknownDay:  # a step follows the first close from its day on
        following = market.expected.trading.shift(day, 1)
    context = ReviewContext(market, portfolio, "breach", day, day, following)
    if _is_in_hand(context) or (context.rules.caps.transition and not transition_reviews(context, day)):
        return None
    # From the float shares in force in the index, whatever newer rows say.
    values = portfolio.prices.share_values(day)
    floating = {name: shares / state.capping_factors.get(name, ONE) for name, shares in portfolio.members.items()}
    uncapped = {name: shares * values[name] for name, shares in floating.items() if shares * values[name] > 0}
    caps = _caps(context, uncapped)
    if all(settled(weights[name] - cap + 1) <= 1 for name, cap in relaxed_caps(context, caps).items()):
        return None
    context.notes.append(f"{', '.join(above)} closed above {breach.above_pct}%.")
    context.note("weight_before", weights)
    context.note("float_shares", floating)
    for name in uncapped:
        context.take(name, f"above {breach.above_pct}%" if name in above else "a member")
    result = ReviewCompleted(
        kind="breach",
        day=day,
        moment="after-rebalance",
        selection_day=day,
        adjustment_day=context.adjustment_day,
        sets="capping-factors",
        targets=tuple(capped_targets(context, uncapped, caps)),
        leavers=(),
    )
    return Reviewed(result, context.assessment())


def capped_again(market: Market, portfolio: Portfolio, first: ReviewCompleted, day: date) -> Reviewed:
    """Cap the values of the day of a breach again, under the caps that are in force on a later day."""
    context = ReviewContext(market, portfolio, "breach", day, first.selection_day, first.adjustment_day)
    uncapped = {target.instrument: target.uncapped for target in first.targets}
    for name in uncapped:
        context.take(name, "a member")
    targets = tuple(capped_targets(context, uncapped, _caps(context, uncapped)))
    result = first.model_copy(update={"day": day, "moment": "close", "targets": targets})
    return Reviewed(result, context.assessment())


def _caps(context: ReviewContext, names: Iterable[str]) -> dict[str, Decimal]:
    eased = context.portfolio.eased_caps
    return {name: eased.get(name, context.rules.caps.cap_pct / HUNDRED) for name in names}


def _is_in_hand(context: ReviewContext) -> bool:
    """Whether new factors come by the next close anyway: a review's, or those of a breach that a disruption delays."""
    postponed = context.market.rules.postponed
    return any(
        (review.kind == "breach" or review.leavers is None)
        and postponed(review.adjustment_day) <= context.adjustment_day
        for review in (pending.review for pending in context.portfolio.under_way)
    )
