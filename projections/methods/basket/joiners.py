"""The caps of those who join between reviews, by a decision or to fill a seat.

A joiner takes its own cap. Where its group is then above the group's cap, the whole group comes down by one factor, as
at a review. What is cut is spread over the other members, whose own caps wait for the next review.
"""

from collections.abc import Collection, Mapping
from datetime import date
from decimal import Decimal

from ....domain.errors import Waiting
from ....domain.numbers import HUNDRED, ONE, ZERO, settled
from ....domain.problems import Place, Problem
from ....domain.problems.codes import reviews
from ....domain.results import some
from ....domain.rulebook.weights import GroupCap, Ucits
from ...formulas.capping import Weights
from ...formulas.capping_factors import capping_factors, factor_after_cut, without_capping_factor
from ...formulas.group_caps import Grouping, capped_in_groups
from ...formulas.index_shares import shares_for_value
from ...formulas.weights import values_after_cuts
from ...market import Market
from ...reviews.caps import caps_before_liquidity, group_of, lowest_cap, relaxed_caps
from ...reviews.context import ReviewContext
from ...reviews.liquidity import average_daily_value
from ...reviews.waits import committee_must_decide, missing_group
from .holdings import Holdings
from .portfolio import portfolio_of
from .state import Shares


def liquidity_cap(market: Market, name: str, day: date) -> Decimal:
    """Return the cap that an instrument's value traded gives it, which is 1 unless it is illiquid."""
    rules = market.rules.on(day)
    illiquid = rules.caps.illiquid
    liquidity = rules.universe.liquidity
    if not illiquid or not liquidity:
        return ONE
    adv, _ = average_daily_value(market, [name], liquidity, day)
    return illiquid.cap_pct / HUNDRED if adv[name] < illiquid.adv_below else ONE


def own_cap(market: Market, name: str, day: date) -> Decimal:
    """Return the rulebook's cap, or the lower one of an illiquid instrument."""
    return min(market.rules.on(day).caps.cap_pct / HUNDRED, liquidity_cap(market, name, day))


def capped_shares(holdings: Holdings, shares: Shares, joiners: Collection[str], day: date, priced_on: date) -> Shares:
    """Return the new shares of those that the joiners' caps cut, and note their capping factors."""
    rules = holdings.market.rules.on(day)
    if not _are_capped(holdings.market, joiners, day):
        return {}
    share_values = {name: holdings.share_value(name, priced_on) for name in shares}
    values = {name: count * share_values[name] for name, count in shares.items()}
    cut_values = capped_values(holdings, values, joiners, day, priced_on=priced_on)
    cut = {name: shares_for_value(value, share_values[name]) for name, value in cut_values.items()}
    if rules.sets_shares:
        factors = holdings.state.capping_factors
        for name, count in cut.items():
            factors[name] = factor_after_cut(factors.get(name, ONE), shares[name], cut_shares=count)
    return cut


def capped_values(
    holdings: Holdings, values: Mapping[str, Decimal], joiners: Collection[str], day: date, priced_on: date
) -> Weights:
    """Return the new values of those that the joiners' caps cut. The others keep theirs."""
    uncapped = {name: value for name, value in values.items() if value > 0}
    joining = [name for name in joiners if name in uncapped]
    if not _are_capped(holdings.market, joining, day):
        return {}
    weights = _capped_weights(
        ReviewContext(holdings.market, portfolio_of(holdings, day), "replacement", day, priced_on, day),
        uncapped,
        joining,
    )
    factors = capping_factors(uncapped, weights)
    cut = {name: weight for name, weight in weights.items() if factors[name] != 1}
    return values_after_cuts(uncapped, cut)


def _are_capped(market: Market, joiners: Collection[str], day: date) -> bool:
    """Under a breach rule, that rule alone caps between reviews (SMI §4.2)."""
    caps = market.rules.on(day).caps
    return bool(joiners) and caps.has_any and not caps.breach


def _capped_weights(context: ReviewContext, values: Weights, joiners: Collection[str]) -> Weights:
    rules = context.rules.caps
    relaxed = context.market.rules.relaxation(context.selection_day, context.day)
    floor = lowest_cap(relaxed)
    groupings = [_joined_groups(context, rule, list(values), joiners, floor) for rule in rules.groups]
    caps = dict.fromkeys(values, ONE) | _own_caps(context, values, joiners)
    ucits = None if relaxed else rules.ucits
    if ucits:
        caps |= {name: min(caps[name], ucits.cap_pct / HUNDRED) for name in joiners}
    while weights := capped_in_groups(values, caps, groupings):
        too_large = _joiner_over_ucits(ucits, weights, joiners) if ucits else None
        if not ucits or not too_large:
            return weights
        caps[too_large] = ucits.above_pct / HUNDRED
    raise Waiting(
        Problem(
            reviews.CAPS_CANNOT_BE_MET,
            f"The caps cannot be met once {some(joiners)} has joined on {context.day}. ",
            committee_must_decide(context.rules.name, context.day),
            place=Place(day=context.day),
        )
    )


def _own_caps(context: ReviewContext, values: Weights, joiners: Collection[str]) -> Weights:
    factors = context.portfolio.capping_factors
    uncapped = {name: without_capping_factor(value, factors.get(name, ONE)) for name, value in values.items()}
    caps = caps_before_liquidity(context, uncapped)
    own = {name: min(caps[name], liquidity_cap(context.market, name, context.selection_day)) for name in joiners}
    return relaxed_caps(context, own)


def _joined_groups(
    context: ReviewContext, rule: GroupCap, members: list[str], joiners: Collection[str], floor: Decimal
) -> Grouping:
    """Only a group that gains a member is capped. A member with no group, such as a spun-off line, is in none."""
    groups = {name: group_of(context.market, rule, name, context.day) for name in members}
    unknown = [name for name in joiners if groups[name] is None]
    if unknown:
        raise missing_group(rule, unknown, context.day)
    joined = dict.fromkeys(groups[name] for name in joiners)
    return Grouping(
        groups=[[name for name in members if groups[name] == group] for group in joined],
        cap=max(rule.cap_pct / HUNDRED, floor),
        exempt=[name for name in members if groups[name] not in joined],
    )


def _joiner_over_ucits(ucits: Ucits, weights: Weights, joiners: Collection[str]) -> str | None:
    """Return the smallest joiner among the large members, if those weigh too much together."""
    large = [name for name, weight in weights.items() if settled(weight) > ucits.above_pct / HUNDRED]
    if settled(sum((weights[name] for name in large), ZERO)) <= ucits.together_pct / HUNDRED:
        return None
    return min((name for name in large if name in joiners), key=lambda name: (weights[name], name), default=None)
