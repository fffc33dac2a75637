"""Step 5: the side baskets that each review hands on, and the tilt that their performance gives the next one."""

from datetime import date
from decimal import Decimal

from ....domain.events.reviews import Lists
from ....domain.numbers import HUNDRED, round_half_up
from ....domain.rulebook.value_quality import ValueQuality
from ...formulas.ranks import Ranks
from ...formulas.side_baskets import EVEN_WEIGHT, basket_performance, tilted_value_weight
from ..context import ReviewContext
from ..portfolio import Portfolio
from ..returns import compounded_return

# These are the names of the lists that are handed on.
_VALUE = "value-basket"
_QUALITY = "quality-basket"
_SELECTED_ON = "side-baskets-selected-on"


def hand_on_side_baskets(context: ReviewContext, value: Ranks, quality: Ranks, rules: ValueQuality) -> None:
    """Each basket holds the best by its own rank, whether or not they have the other rank."""
    context.lists[_VALUE] = tuple(value)[: rules.side_basket_count]
    context.lists[_QUALITY] = tuple(quality)[: rules.side_basket_count]
    context.lists[_SELECTED_ON] = (context.selection_day.isoformat(),)


def value_weight(context: ReviewContext, rules: ValueQuality) -> Decimal:
    """Return the weight of the value rank in the global rank, by how the last side baskets have done."""
    baskets = _last_side_baskets(context.portfolio)
    if not baskets or not baskets[_VALUE] or not baskets[_QUALITY]:
        context.notes.append("There are no earlier side baskets, so value and quality weigh 50% each.")
        return EVEN_WEIGHT
    since = date.fromisoformat(baskets[_SELECTED_ON][0])
    value = _performance(context, baskets[_VALUE], since)
    quality = _performance(context, baskets[_QUALITY], since)
    weight = tilted_value_weight(value, quality, above_points=rules.tilt_above_points, tilt_pct=rules.tilt_pct)
    context.notes.append(
        f"Since {since} the value basket made {round_half_up(value * HUNDRED, 4)}% and the quality basket "
        f"{round_half_up(quality * HUNDRED, 4)}%, so value weighs {weight.normalize():%} and quality "
        f"{(1 - weight).normalize():%}."
    )
    return weight


def _last_side_baskets(portfolio: Portfolio) -> Lists | None:
    """A review whose rebalance is still to come has made its side baskets all the same."""
    for lists in reversed(portfolio.present_and_planned_lists):
        if _SELECTED_ON in lists:
            return lists
    return None


def _performance(context: ReviewContext, basket: tuple[str, ...], since: date) -> Decimal:
    returns = [compounded_return(context.market, name, since, context.selection_day) for name in basket]
    return basket_performance(returns)
