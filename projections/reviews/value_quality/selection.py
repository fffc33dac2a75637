"""The steps in order: the calmer stocks, the value rank, the quality rank, and the global rank."""

from decimal import Decimal

from ....domain.rulebook.value_quality import ValueQuality
from ...formulas.global_rank import relative_ranks, scaled_global_ranks
from ...formulas.ranks import Ranks, most_traded_first, ranks_by
from ..context import ReviewContext
from ..returns import log_returns
from ..windows import last_days
from .quality import quality_ranks
from .side_baskets import hand_on_side_baskets, value_weight
from .value import value_ranks
from .volatility import calmer_stocks, volatilities_over


def select_value_quality(context: ReviewContext, universe: list[str], rules: ValueQuality) -> list[str]:
    """Return the best by global rank. As in the guideline, `universe` holds the stocks that passed the screens."""
    if not universe:
        return []
    tie_order = most_traded_first(universe, context.adv)
    longest = max(*rules.volatility_days, rules.equity_volatility_days)
    window = last_days(context.market.sessions.trading, longest, context.selection_day)
    returns = log_returns(context.market, universe, window)

    calm = calmer_stocks(context, universe, returns, tie_order, rules)
    value = value_ranks(context, universe, calm, tie_order, rules)
    equity_volatilities = volatilities_over(rules.equity_volatility_days, universe, returns, sample=True)
    quality = quality_ranks(context, calm, equity_volatilities, tie_order, rules)
    ranks = _global_ranks(context, value, quality, value_weight(context, rules), tie_order)
    hand_on_side_baskets(context, value, quality, rules)

    for name, rank in ranks.items():
        if rank <= rules.count:
            context.candidates.take(name, f"rank {rank} is among the first {rules.count}")
        else:
            context.candidates.leave(name, f"rank {rank} is not among the first {rules.count}")
    return list(ranks)[: rules.count]


def _global_ranks(context: ReviewContext, value: Ranks, quality: Ranks, weight: Decimal, tie_order: list[str]) -> Ranks:
    scaled = scaled_global_ranks(value, quality, value_weight=weight)
    ranks = ranks_by(scaled, tie_order, highest_first=True)
    scale = len(value) * len(quality)
    context.candidates.note("value_rank", relative_ranks(value))
    context.candidates.note("quality_rank", relative_ranks(quality))
    context.candidates.note("global_rank", {name: float(score) / scale for name, score in scaled.items()})
    context.candidates.note("rank", ranks)
    return ranks
