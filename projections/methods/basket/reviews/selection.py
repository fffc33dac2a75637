"""Which of the universe are taken, best first."""

from decimal import Decimal

from indexledger.domain.numbers import ZERO
from indexledger.domain.rulebook.members import Top
from indexledger.domain.rulebook.tiers import Tiers
from indexledger.domain.rulebook.value_quality import ValueQuality
from indexledger.projections.market.free_float import float_shares

from .occasion import Occasion
from .tiers import select_tiers
from .value_quality import select_value_quality


def select(occasion: Occasion, universe: list[str]) -> list[str]:
    match selection := occasion.rules.selection:
        case Top():
            return _top(occasion, universe, selection)
        case Tiers():
            return select_tiers(occasion, universe, selection)
        case ValueQuality():
            return select_value_quality(occasion, universe, selection)
    for name in universe:
        occasion.take(name, "in the universe")
    return universe


def _top(occasion: Occasion, universe: list[str], top: Top) -> list[str]:
    """Ties go to the higher ADV, where the rulebook measures it, and then by name."""
    label = top.field or top.by.replace("-", "_")
    figures = {name: figure for name in universe if (figure := _ranked_figure(occasion, name, top)) is not None}
    if unranked := [name for name in universe if name not in figures]:
        occasion.warnings.append(
            f"{len(unranked)} candidates have no {label} and are left out: {', '.join(unranked[:10])}"
        )
    for name in unranked:
        occasion.leave(name, f"it has no {label}")
    sign = -1 if top.order == "highest" else 1
    ranked = sorted(figures, key=lambda name: (sign * figures[name], -occasion.adv.get(name, ZERO), name))
    occasion.note(label, figures)
    occasion.note("rank", {name: rank for rank, name in enumerate(ranked, 1)})
    for rank, name in enumerate(ranked, 1):
        if rank <= top.count:
            occasion.take(name, f"rank {rank} is among the first {top.count}")
        else:
            occasion.leave(name, f"rank {rank} is not among the first {top.count}")
    return ranked[: top.count]


def _ranked_figure(occasion: Occasion, name: str, top: Top) -> Decimal | None:
    market, day = occasion.market, occasion.selection_day
    match top.by:
        case "close":
            return market.value(name, day)
        case "adv":
            return occasion.adv[name]
        case "fact":
            return market.figure(name, str(top.field), day)
    shares = float_shares(market, name, day)
    return shares and shares * (market.value(name, day) or ZERO)
