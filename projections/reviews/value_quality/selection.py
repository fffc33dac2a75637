"""The steps in order: eligible basket, value rank, quality rank, global rank."""

from decimal import Decimal

from indexledger.domain.rulebook.value_quality import ValueQuality

from ..context import ReviewContext
from ..statistics import last_days, log_returns
from .merton import distances_to_default
from .piotroski import piotroski_scores
from .ranking import Ranking, Ranks, deciles
from .side_baskets import hand_on_side_baskets, value_weight
from .value_ranks import total_value_scores
from .volatility_deciles import eligible_basket, volatilities


def select_value_quality(context: ReviewContext, universe: list[str], rules: ValueQuality) -> list[str]:
    if not universe:
        return []
    market, ranking = context.market, Ranking(universe, context.adv)
    longest = max(*rules.volatility_days, rules.equity_volatility_days)
    returns = log_returns(market, universe, last_days(market.sessions.trading, longest, context.selection_day))
    eligible = eligible_basket(context, universe, returns, ranking, rules)

    value_scores = total_value_scores(context, universe, eligible, rules)
    context.note("total_value_score", value_scores)
    value = ranking.highest_first(value_scores)
    for name in eligible:
        if name not in value:
            context.leave(name, f"no value rank: it has fewer than {rules.fewest_value_ranks} value ratios")

    equity_volatilities = volatilities(universe, returns, rules.equity_volatility_days, sample=True)
    quality = ranking.highest_first(_total_quality_scores(context, eligible, equity_volatilities, ranking, rules))

    places = _by_global_rank(context, value, quality, value_weight(context, rules), ranking)
    hand_on_side_baskets(context, value, quality, rules)
    for name, place in places.items():
        if place <= rules.count:
            context.take(name, f"rank {place} is among the first {rules.count}")
        else:
            context.leave(name, f"rank {place} is not among the first {rules.count}")
    return list(places)[: rules.count]


def _total_quality_scores(
    context: ReviewContext, eligible: list[str], volatility: dict[str, float], ranking: Ranking, rules: ValueQuality
) -> dict[str, int]:
    """Piotroski score + Merton score. The Merton score is the decile of the distance to default, farthest first."""
    piotroski = piotroski_scores(context, eligible, rules)
    distances, lacks = distances_to_default(context, eligible, volatility, rules)
    for name, reason in lacks.items():
        context.leave(name, f"no Merton score: {reason}")
    merton = deciles(ranking.highest_first(distances), len(distances))
    totals = {name: piotroski[name] + score for name, score in merton.items()}
    context.note("distance_to_default", distances)
    context.note("merton_score", merton)
    context.note("total_quality_score", totals)
    return totals


def _by_global_rank(context: ReviewContext, value: Ranks, quality: Ranks, weight: Decimal, ranking: Ranking) -> Ranks:
    """Value rank = 1 − place ÷ the stocks that have one; quality rank likewise. The global rank weighs the two."""
    values, qualities = len(value), len(quality)
    # Times both counts, so that no division rounds a tie apart.
    scaled = {
        name: weight * (values - place) * qualities + (1 - weight) * (qualities - quality[name]) * values
        for name, place in value.items()
        if name in quality
    }
    places = ranking.highest_first(scaled)
    context.note("value_rank", {name: (values - place) / values for name, place in value.items()})
    context.note("quality_rank", {name: (qualities - place) / qualities for name, place in quality.items()})
    context.note("global_rank", {name: float(rank) / (values * qualities) for name, rank in scaled.items()})
    context.note("rank", places)
    return places
