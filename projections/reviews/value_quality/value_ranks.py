"""The total value score: how cheap a stock is against its sector, averaged over several ratios."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from statistics import median

from indexledger.domain.rulebook.value_quality import ValueQuality

from ..context import ReviewContext
from .fundamentals import from_facts


def sector_relative(ratios: Mapping[str, Decimal], sectors: Mapping[str, str | None]) -> dict[str, Decimal]:
    """Each stock's ratio less the median of its sector."""
    by_sector = defaultdict(list)
    for name, ratio in ratios.items():
        by_sector[sectors[name]].append(ratio)
    medians = {sector: median(of_sector) for sector, of_sector in by_sector.items()}
    return {name: ratio - medians[sectors[name]] for name, ratio in ratios.items()}


def doubled_rank(score: Decimal, ascending: list[Decimal]) -> int:
    """The lowest score has rank 1, and ties share the average of their ranks. Twice that is a whole number."""
    first, last = bisect_left(ascending, score) + 1, bisect_right(ascending, score)
    return first + last


def total_value_scores(
    context: ReviewContext, universe: list[str], eligible: list[str], rules: ValueQuality
) -> dict[str, Decimal]:
    """The mean of an eligible stock's ranks, if it has enough. Medians and ranks run over the whole universe."""
    sectors = _sectors(context, universe)
    figures = from_facts(context.market, universe, context.selection_day, rules.value_facts, tuple)
    ranks: dict[str, list[int]] = {name: [] for name in eligible}
    for place, fact in enumerate(rules.value_facts):
        ratios = {name: ratio for name, own in figures.items() if (ratio := own[place]) is not None}
        scores = sector_relative(ratios, sectors)
        context.note(f"{fact}_score", scores)
        ascending = sorted(scores.values())
        for name in eligible:
            if name in scores:
                ranks[name].append(doubled_rank(scores[name], ascending))
    return {
        name: Decimal(sum(own)) / (2 * len(own)) for name, own in ranks.items() if len(own) >= rules.fewest_value_ranks
    }


def _sectors(context: ReviewContext, universe: list[str]) -> dict[str, str | None]:
    described = {name: context.market.described.on(name, context.selection_day) for name in universe}
    sectors = {name: each and each.sector for name, each in described.items()}
    if without := [name for name, sector in sectors.items() if sector is None]:
        context.warn("have no sector, and are compared with each other", without)
    return sectors
