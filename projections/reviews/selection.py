"""Which of the universe are taken, best first."""

from collections.abc import Collection, Iterable
from decimal import Decimal

from indexledger.domain.numbers import ZERO
from indexledger.domain.rulebook.members import Top
from indexledger.domain.rulebook.tiers import Tiers
from indexledger.domain.rulebook.value_quality import ValueQuality
from indexledger.projections.market.free_float import float_shares

from .context import ReviewContext
from .tiers import select_tiers
from .value_quality import select_value_quality


def select(context: ReviewContext, universe: list[str]) -> list[str]:
    match selection := context.rules.selection:
        case Top():
            return _top(context, universe, selection)
        case Tiers():
            return select_tiers(context, universe, selection)
        case ValueQuality():
            return select_value_quality(context, universe, selection)
    for name in universe:
        context.take(name, "in the universe")
    return universe


def _top(context: ReviewContext, universe: list[str], top: Top) -> list[str]:
    """Ties go to the higher ADV, where the rulebook measures it, and then by name."""
    label = top.field or top.by.replace("-", "_")
    figures = {
        name: figure
        for name, figure in zip(universe, _ranked_figures(context, universe, top), strict=True)
        if figure is not None
    }
    if unranked := [name for name in universe if name not in figures]:
        context.warnings.append(
            f"{len(unranked)} candidates have no {label} and are left out: {', '.join(unranked[:10])}"
        )
    for name in unranked:
        context.leave(name, f"it has no {label}")
    # A sort keeps the order of equals, so the last tie-break goes first.
    ranked = sorted(figures)
    if context.adv:
        ranked.sort(key=lambda name: context.adv.get(name, ZERO), reverse=True)
    ranked.sort(key=figures.__getitem__, reverse=top.order == "highest")
    context.note(label, figures)
    context.note("rank", ranks := {name: rank for rank, name in enumerate(ranked, 1)})
    admit, keep, present = top.admit or top.count, top.keep or top.count, _present(context)
    reasons = {name: f"rank {rank} is among the first {admit}" for rank, name in enumerate(ranked[:admit], 1)}
    for rank, name in enumerate(ranked[:keep], 1):
        if name in present:
            reasons.setdefault(name, f"a member, and rank {rank} is among the first {keep}")
    for rank, name in enumerate(ranked[: top.count], 1):
        reasons.setdefault(name, f"rank {rank} is among the best of the rest")
    count, taken = top.count, set(list(reasons)[: top.count])
    for name in figures:
        if name in taken:
            context.take(name, reasons[name])
        elif ranks[name] <= count:
            context.leave(name, f"rank {ranks[name]} gives way to a member")
        else:
            context.leave(name, f"rank {ranks[name]} is not among the first {count}")
    return sorted(taken, key=ranks.__getitem__)


def _present(context: ReviewContext) -> Collection[str]:
    """The members, as a review that is still under way will leave them."""
    under_way = [each.review for each in context.portfolio.under_way if each.review.leavers is None]
    return {target.instrument for target in under_way[-1].targets} if under_way else context.portfolio.members


def _ranked_figures(context: ReviewContext, names: list[str], top: Top) -> Iterable[Decimal | None]:
    market, day = context.market, context.selection_day
    match top.by:
        case "close":
            return market.values(names, day)
        case "adv":
            return (context.adv[name] for name in names)
        case "fact":
            return (market.figure(name, str(top.field), day) for name in names)
    counts = ((name, float_shares(market, name, day)) for name in names)
    return (shares and shares * (market.value(name, day) or ZERO) for name, shares in counts)
