"""Step 3: the value rank, by how cheap each stock is against its sector."""

from decimal import Decimal

from ....domain.rulebook.value_quality import ValueQuality
from ...formulas.ranks import Ranks, doubled_rank, ranks_by
from ...formulas.value_score import sector_relative, total_value_score
from ..context import ReviewContext
from .fundamentals import from_facts


def value_ranks(
    context: ReviewContext, universe: list[str], calm: list[str], tie_order: list[str], rules: ValueQuality
) -> Ranks:
    """Rank the calm stocks by their total value score. One with too few ratios is left out."""
    scores = _total_value_scores(context, universe, calm, rules)
    context.candidates.note("total_value_score", scores)
    for name in calm:
        if name not in scores:
            context.candidates.leave(name, f"no value rank: it has fewer than {rules.fewest_value_ranks} value ratios")
    return ranks_by(scores, tie_order, highest_first=True)


def _total_value_scores(
    context: ReviewContext, universe: list[str], calm: list[str], rules: ValueQuality
) -> dict[str, Decimal]:
    """The medians and the ranks of each ratio run over the whole universe, and not only over the calm stocks."""
    sectors = _sectors(context, universe)
    all_ratios = from_facts(context, universe, rules.value_facts, tuple)
    doubled_ranks: dict[str, list[int]] = {name: [] for name in calm}
    for place, fact in enumerate(rules.value_facts):
        ratios = {name: own[place] for name, own in all_ratios.items() if own[place] is not None}
        scores = sector_relative(ratios, sectors)
        context.candidates.note(f"{fact}_score", scores)
        ascending = sorted(scores.values())
        for name in calm:
            if name in scores:
                doubled_ranks[name].append(doubled_rank(scores[name], ascending))
    return {name: total_value_score(own) for name, own in doubled_ranks.items() if len(own) >= rules.fewest_value_ranks}


def _sectors(context: ReviewContext, universe: list[str]) -> dict[str, str | None]:
    sectors = {}
    for name in universe:
        description = context.market.described.on(name, context.selection_day)
        sectors[name] = description.sector if description else None
    without_sector = [name for name, sector in sectors.items() if sector is None]
    if without_sector:
        context.warn_of_candidates("have no sector, and are compared with each other", without_sector)
    return sectors
