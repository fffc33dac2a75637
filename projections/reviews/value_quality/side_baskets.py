"""The side baskets, whose performance tilts the next selection to value or to quality."""

from datetime import date
from decimal import Decimal

from indexledger.domain.numbers import HUNDRED, ZERO, round_half_up, settled
from indexledger.domain.rulebook.value_quality import ValueQuality

from ..context import ReviewContext
from ..statistics import compounded_return
from .ranking import Ranks

_VALUE, _QUALITY, _SELECTED_ON = "value-basket", "quality-basket", "side-baskets-selected-on"
_EVEN = Decimal("0.5")


def tilted(value_performance: Decimal, quality_performance: Decimal, rules: ValueQuality) -> Decimal:
    """The weight of the value rank in the global rank. The quality rank has the rest."""
    lead_points = settled(HUNDRED + (value_performance - quality_performance) * HUNDRED) - HUNDRED
    if lead_points > rules.tilt_above_points:
        return rules.tilt_pct / HUNDRED
    if -lead_points > rules.tilt_above_points:
        return 1 - rules.tilt_pct / HUNDRED
    return _EVEN


def value_weight(context: ReviewContext, rules: ValueQuality) -> Decimal:
    state = context.portfolio
    # A selection whose adjustment is still to come has made its side baskets all the same.
    handed_on = [state.lists, *(pending.review.lists for pending in state.under_way)]
    lists = next((lists for lists in reversed(handed_on) if _SELECTED_ON in lists), None)
    if not lists or not lists[_VALUE] or not lists[_QUALITY]:
        context.notes.append("There are no earlier side baskets, so value and quality weigh 50% each.")
        return _EVEN
    since = date.fromisoformat(lists[_SELECTED_ON][0])
    value, quality = (_performance(context, lists[basket], since) for basket in (_VALUE, _QUALITY))
    weight = tilted(value, quality, rules)
    context.notes.append(
        f"Since {since} the value basket made {round_half_up(value * HUNDRED, 4)}% and the quality basket "
        f"{round_half_up(quality * HUNDRED, 4)}%, so value weighs {weight.normalize():%} and quality "
        f"{(1 - weight).normalize():%}."
    )
    return weight


def hand_on_side_baskets(context: ReviewContext, value: Ranks, quality: Ranks, rules: ValueQuality) -> None:
    """Each is the best of its own rank, whether or not they have the other."""
    context.lists[_VALUE] = tuple(value)[: rules.side_basket_count]
    context.lists[_QUALITY] = tuple(quality)[: rules.side_basket_count]
    context.lists[_SELECTED_ON] = (context.selection_day.isoformat(),)


def _performance(context: ReviewContext, basket: tuple[str, ...], since: date) -> Decimal:
    """The mean of the members' compounded returns."""
    returns = (compounded_return(context.market, name, since, context.selection_day) for name in basket)
    return sum(returns, ZERO) / len(basket)
