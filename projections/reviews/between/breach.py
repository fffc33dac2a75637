"""A breach: too many members weigh more than a limit after a close, so the caps apply again after the next one."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal

from ....domain.errors import UnknownDay
from ....domain.events import ReviewCompleted
from ....domain.numbers import HUNDRED, ONE, settled
from ....domain.rulebook.weights import Breach
from ...formulas.capping import Weights, members_above
from ...formulas.free_float import float_capitalisation
from ...market import Market
from ..caps import capped_targets, relaxed_caps, transition_reviews
from ..context import ReviewContext
from ..portfolio import Portfolio
from ..record import Reviewed


def breach_due(market: Market, portfolio: Portfolio, breach: Breach, day: date) -> Reviewed | None:
    """Return new capping factors if a day's close is a breach (SMI §2.3)."""
    weights = portfolio.prices.weights(day)
    above = sorted(members_above(weights, breach.above_pct / HUNDRED))
    if len(above) < breach.members or day not in market.sessions.trading:
        return None
    next_day = _next_trading_day(market, day)
    context = ReviewContext(market, portfolio, "breach", day, selection_day=day, adjustment_day=next_day)
    if _is_capped_anyway(context) or _is_before_transition(context):
        return None
    # The float shares in force in the index count, whatever newer rows say.
    float_shares = {name: portfolio.float_shares_held(name) for name in portfolio.members}
    share_values = portfolio.prices.share_values(day)
    sizes = {name: float_capitalisation(shares, share_values[name]) for name, shares in float_shares.items()}
    uncapped = {name: size for name, size in sizes.items() if size > 0}
    caps = _caps(context, uncapped)
    if _are_within(weights, relaxed_caps(context, caps)):
        return None

    context.notes.append(f"{', '.join(above)} closed above {breach.above_pct}%.")
    context.candidates.note("weight_before", weights)
    context.candidates.note("float_shares", float_shares)
    for name in uncapped:
        context.candidates.take(name, f"above {breach.above_pct}%" if name in above else "a member")
    result = ReviewCompleted(
        kind="breach",
        day=day,
        moment="after-rebalance",
        selection_day=day,
        adjustment_day=next_day,
        sets="capping-factors",
        targets=tuple(capped_targets(context, uncapped, caps)),
        leavers=(),
    )
    return context.completed(result)


def capped_again(market: Market, portfolio: Portfolio, first: ReviewCompleted, day: date) -> Reviewed:
    """Cap the values of the day of a breach again, under the caps that are in force on a later day."""
    context = ReviewContext(market, portfolio, "breach", day, first.selection_day, first.adjustment_day)
    uncapped = {target.instrument: target.uncapped for target in first.targets}
    for name in uncapped:
        context.candidates.take(name, "a member")
    targets = tuple(capped_targets(context, uncapped, _caps(context, uncapped)))
    return context.completed(first.model_copy(update={"day": day, "moment": "close", "targets": targets}))


def _next_trading_day(market: Market, day: date) -> date:
    try:
        return market.sessions.trading.shift(day, 1)
    except UnknownDay:
        # A guess does no harm, since a step follows the first close from its day on.
        return market.expected.trading.shift(day, 1)


def _is_capped_anyway(context: ReviewContext) -> bool:
    """Say whether new factors come by the next close: a review's, or those of a breach that a disruption delays."""
    for review in context.portfolio.reviews_under_way:
        sets_all_factors = review.kind == "breach" or review.leavers is None
        if sets_all_factors and context.market.rules.postponed(review.adjustment_day) <= context.adjustment_day:
            return True
    return False


def _is_before_transition(context: ReviewContext) -> bool:
    return bool(context.rules.caps.transition) and not transition_reviews(context, context.day)


def _caps(context: ReviewContext, names: Iterable[str]) -> Weights:
    """A member goes back to the rulebook's cap, or to the higher one that it had at the last review."""
    cap = context.rules.caps.cap_pct / HUNDRED
    return {name: context.portfolio.eased_caps.get(name, cap) for name in names}


def _are_within(weights: Mapping[str, Decimal], caps: Weights) -> bool:
    # The excess is settled beside 1, so that the last working digits of a weight at its cap do not count.
    return all(settled(weights[name] - cap + ONE) <= ONE for name, cap in caps.items())
