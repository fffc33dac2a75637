"""A review that sets float shares, between its cut-off and its day: it must not undo what changes meanwhile."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from ....domain.decisions import Decision
from ....domain.events import ReviewCompleted, Target
from ....domain.events.reviews import Lists
from ....domain.numbers import HUNDRED, ZERO
from ....domain.rulebook.tiers import Tiers
from ...formulas.capping_factors import capping_factors
from ...formulas.free_float import float_capitalisation
from ...market import Market
from ...market.free_float import float_shares, needed_float_shares
from ...reviews.caps import lowest_cap, within_caps
from ...reviews.tiers.nesting import after_planned_change, has_tiers, leavers_and_joiners
from .joiners import liquidity_cap
from .member_prices import freezes_exits
from .state import BasketState, Pending


def float_reviews(state: BasketState) -> list[Pending]:
    return [each for each in state.pending if each.review.sets == "float-shares" and each.review.leavers is None]


def add_under_way(state: BasketState, reviews: Iterable[Pending]) -> None:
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
    return market.edition.share_factor_until_bought(market, name, selected, day)


def share_factor_until_bought(market: Market, name: str, selected: date, day: date) -> Decimal:
    """Return what scales selected shares until they are bought. Guidelines that freeze exits leave buybacks out."""
    return market.share_factor(name, selected, day, buybacks=not freezes_exits(market, day))


def keep_share_counts(state: BasketState, names: Sequence[str], day: date) -> None:
    """Float shares that were updated after the cut-off do not go back to those of the cut-off."""
    for pending in float_reviews(state):
        if day > pending.review.selection_day:
            pending.float_share_dates.update(dict.fromkeys(names, day))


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


def relaxation_so_far(market: Market, review: ReviewCompleted, day: date) -> Decision | None:
    """A relaxation of the caps that takes effect after today has the review selected again on its own day."""
    return market.rules.relaxation(review.selection_day, day)


def new_target_cap(market: Market, name: str, cut_off: date, cap: Decimal, relaxation: Decision | None) -> Decimal:
    """A new target has the review's cap, or a lower one if it is illiquid and the caps are not relaxed."""
    return min(cap, max(liquidity_cap(market, name, cut_off), lowest_cap(relaxation)))


def _change_targets(
    market: Market, pending: Pending, leavers: Sequence[str], joiners: Sequence[str], day: date
) -> None:
    """The targets that result are capped again, from the share counts and closes of the cut-off."""
    review = pending.review
    targets = {target.instrument: target for target in review.targets if target.instrument not in leavers}
    new = [name for name in joiners if name not in targets]
    if not new and len(targets) in (0, len(review.targets)):
        return
    capitalisations = {name: _capitalisation(market, pending, name, day) for name in new}
    # Before a transition, or by decision, even the lowest of the review's caps lies above the rulebook's.
    review_cap = max(market.rules.on(day).caps.cap_pct / HUNDRED, min(target.cap for target in review.targets))
    relaxation = market.edition.relaxation_so_far(market, review, day)
    for name in new:
        cap = market.edition.new_target_cap(market, name, review.selection_day, review_cap, relaxation)
        targets[name] = Target(instrument=name, weight=ZERO, uncapped=capitalisations[name], cap=cap)
    targets = _capped_again(market, targets, day, relaxation)
    pending.review = review.model_copy(update={"targets": tuple(targets[name] for name in sorted(targets))})


def _capped_again(
    market: Market, targets: dict[str, Target], day: date, relaxation: Decision | None
) -> dict[str, Target]:
    """Targets stay as they are if one of them is worth nothing, or if their caps cannot be met."""
    uncapped = {name: target.uncapped for name, target in targets.items()}
    caps = {name: target.cap for name, target in targets.items()}
    weights = within_caps(market, uncapped, caps, day, relaxation) if all(uncapped.values()) else None
    if not weights:
        return targets
    factors = capping_factors(uncapped, weights)
    return {name: each._replace(weight=weights[name], capping_factor=factors[name]) for name, each in targets.items()}


def _capitalisation(market: Market, pending: Pending, name: str, day: date) -> Decimal:
    """Return the free float capitalisation on the cut-off day; or today's, for one that was not listed by then."""
    cut_off = pending.review.selection_day
    shares = float_shares(market, name, cut_off)
    share_value = market.value(name, cut_off) if shares else None
    if shares and share_value:
        return float_capitalisation(shares, share_value)
    pending.float_share_dates[name] = day
    return float_capitalisation(needed_float_shares(market, name, day), market.value(name, day) or ZERO)
