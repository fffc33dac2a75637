"""A review that sets float shares, between its cut-off and its day: it must not undo what changes meanwhile."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from ....domain.decisions import Decision
from ....domain.editions import Mistake
from ....domain.events import Target
from ....domain.events.reviews import Lists
from ....domain.numbers import HUNDRED, ZERO
from ....domain.rulebook.tiers import Tiers
from ...market import Market
from ...market.free_float import float_shares, needed_float_shares
from ...reviews.caps import capping_factors, within_caps
from ...reviews.tiers.nesting import after_planned_change, has_tiers, leavers_and_joiners
from .joiners import liquidity_cap
from .state import BasketState, Pending


def float_reviews(state: BasketState) -> list[Pending]:
    return [each for each in state.pending if each.review.sets == "float-shares" and each.review.leavers is None]


def take_up(state: BasketState, reviews: Iterable[Pending]) -> None:
    """Add new reviews to those under way. One that was made again to fill a seat takes the place of the first."""
    for new in reviews:
        refilled = [old for old in state.pending if _refills(new, old)]
        if refilled:
            refilled[-1].review = new.review
        else:
            state.pending.append(new)


def _refills(new: Pending, old: Pending) -> bool:
    is_whole = new.review.leavers is None and old.review.leavers is None
    return new.review.kind == "replacement" and is_whole and new.review.selection_day == old.review.selection_day


def selected_share_factor(market: Market, name: str, selected: date, day: date) -> Decimal:
    """What scales selected shares until they are bought. Guidelines that freeze exits leave buybacks out."""
    freezes = getattr(market.rules.on(day).method, "exits", None) == "freeze"
    return market.share_factor(name, selected, day, buybacks=not freezes or market.keeps(Mistake.BUYBACK_SCALES_TARGET))


def keep_figures(state: BasketState, names: Iterable[str], day: date) -> None:
    """Float shares that were updated after the cut-off do not go back to those of the cut-off."""
    for pending in float_reviews(state):
        if day > pending.review.selection_day:
            pending.figures_of.update(dict.fromkeys(names, day))


def follow_decision(market: Market, pending: Pending, decision: Decision, day: date) -> None:
    tiers = market.rules.on(day).selection
    lists = pending.review.lists
    leaver = decision.leaver
    joiner = decision.joiner
    if isinstance(tiers, Tiers) and has_tiers(tiers, lists):
        changed = after_planned_change(tiers, lists, decision.tier or tiers.hold, leaver, joiner)
        take_lists(market, pending, tiers, changed, day)
    else:
        _change_targets(market, pending, [leaver] if leaver else [], [joiner] if joiner else [], day)


def take_lists(market: Market, pending: Pending, tiers: Tiers, lists: Lists, day: date) -> None:
    leavers, joiners = leavers_and_joiners(tiers, pending.review.lists, lists)
    pending.review = pending.review.model_copy(update={"lists": {**pending.review.lists, **lists}})
    _change_targets(market, pending, leavers, joiners, day)


def _change_targets(
    market: Market, pending: Pending, leavers: Sequence[str], joiners: Sequence[str], day: date
) -> None:
    """The targets that result are capped again, from the figures and closes of the cut-off."""
    review = pending.review
    kept = {target.instrument: target for target in review.targets if target.instrument not in leavers}
    new = [name for name in joiners if name not in kept]
    if not (kept or new) or (not new and len(kept) == len(review.targets)):
        return
    uncapped = {name: target.uncapped for name, target in kept.items()}
    uncapped |= {name: _capitalisation(market, pending, name, day) for name in new}
    # Before a transition, or by decision, even the lowest of the review's caps lies above the rulebook's.
    cap = max(market.rules.on(day).caps.cap_pct / HUNDRED, min(target.cap for target in review.targets))
    caps = {name: kept[name].cap if name in kept else cap for name in uncapped}
    # A relaxation that takes effect later has the review selected again on its own day.
    known_through = review.adjustment_day if market.keeps(Mistake.REVIEW_MISSES_DECISION) else day
    relaxed = market.rules.relaxation(review.selection_day, known_through)
    if not market.keeps(Mistake.JOINER_UNCAPPED):
        floor = (relaxed.cap_pct or HUNDRED) / HUNDRED if relaxed else ZERO
        caps |= {name: min(cap, max(liquidity_cap(market, name, review.selection_day), floor)) for name in new}
    targets = [
        kept.get(name) or Target(instrument=name, weight=ZERO, uncapped=uncapped[name], cap=caps[name]) for name in caps
    ]
    if all(uncapped.values()) and (weights := within_caps(market, uncapped, caps, day, relaxed)):
        factors = capping_factors(uncapped, weights)
        targets = [
            each._replace(weight=weights[each.instrument], capping_factor=factors[each.instrument]) for each in targets
        ]
    pending.review = review.model_copy(update={"targets": tuple(sorted(targets, key=lambda each: each.instrument))})


def _capitalisation(market: Market, pending: Pending, name: str, day: date) -> Decimal:
    """On the cut-off day; or today, for one that was not listed by then."""
    cut_off = pending.review.selection_day
    if (shares := float_shares(market, name, cut_off)) and (value := market.value(name, cut_off)):
        return shares * value
    pending.figures_of[name] = day
    return needed_float_shares(market, name, day) * (market.value(name, day) or ZERO)
