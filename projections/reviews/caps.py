"""Capping of weights: each member's, those of groups, and the UCITS rule."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ...domain.decisions import Decision
from ...domain.errors import Waiting
from ...domain.numbers import HUNDRED, ONE, ZERO, settled
from ...domain.results import some
from ...domain.rulebook.weights import GroupCap
from ..market import Market

Weights = dict[str, Decimal]
_MOST_ROUNDS, _SETTLED, _CLOSE_ENOUGH = 2000, Decimal("1e-34"), Decimal("1e-9")
# The groups that an `instruments` row gives. Any other is a fact.
_DESCRIBED = ("sector", "country")


class Grouping(NamedTuple):
    groups: Sequence[Sequence[str]]
    cap: Decimal
    # Members that are in none of the capped groups.
    exempt: Sequence[str] = ()


def can_be_met(caps: Mapping[str, Decimal]) -> bool:
    return settled(sum(caps.values(), Decimal(0))) >= 1


def capped(uncapped: Mapping[str, Decimal], caps: Mapping[str, Decimal], whole: Decimal = ONE) -> Weights:
    """Sets each weight above its cap to the cap, spreads the excess over the others in proportion, and repeats.

    `uncapped` may be in any unit. The caps must sum to `whole` or more.
    """
    weights: dict[str, Decimal] = {}
    free = dict(uncapped)
    while free:
        room, total = whole - sum(weights.values()), sum(free.values())
        spread = {name: figure * room / total for name, figure in free.items()}
        over = [name for name, weight in spread.items() if weight > caps[name]]
        weights.update({name: caps[name] for name in over} or spread)
        free = {name: figure for name, figure in free.items() if name not in weights}
    return {name: weights[name] for name in uncapped}


def _scale(uncapped: Mapping[str, Decimal], weights: Weights) -> Decimal:
    """Weight ÷ uncapped figure, of the members that are not at their caps."""
    return max(weights[name] / uncapped[name] for name in weights)


def _group_factors(uncapped: Weights, caps: Mapping[str, Decimal], grouping: Grouping) -> Weights | None:
    """By member: 1 in a group under its cap, and in any other what brings the group down to it."""
    scales: Weights = {}
    free, room = list(grouping.groups), ONE
    while free or grouping.exempt:
        figures = {name: uncapped[name] for group in (*free, grouping.exempt) for name in group}
        if settled(sum((caps[name] for name in figures), ZERO)) < settled(room):
            return None
        weights = capped(figures, caps, room)
        if not (over := [group for group in free if settled(sum((weights[n] for n in group), ZERO)) > grouping.cap]):
            common = _scale(uncapped, weights)
            return {name: min(scales.get(name, common) / common, ONE) for name in uncapped}
        for group in over:
            own = capped({name: uncapped[name] for name in group}, caps, grouping.cap)
            scales |= dict.fromkeys(group, _scale(uncapped, own))
        free, room = [group for group in free if group not in over], room - grouping.cap * len(over)
    return None


def capped_in_groups(uncapped: Weights, caps: Mapping[str, Decimal], groupings: Sequence[Grouping]) -> Weights | None:
    """Weight = min(its own cap, its uncapped weight × the factor of each of its groups). None if that cannot be met.

    With several groupings, each one's factors are found in turn under the others', until they stand still.
    """
    if not can_be_met(caps):
        return None
    factors, figures, before = [dict.fromkeys(uncapped, ONE) for _ in groupings], uncapped, None
    for _ in range(_MOST_ROUNDS):
        for place, grouping in enumerate(groupings):
            figures = {name: figure / factors[place][name] for name, figure in figures.items()}
            if (found := _group_factors(figures, caps, grouping)) is None:
                return None
            factors[place], figures = found, {name: figure * found[name] for name, figure in figures.items()}
        weights = capped(figures, caps)
        if len(groupings) < 2 or (before and all(abs(weights[name] - before[name]) < _SETTLED for name in weights)):
            break
        before = weights
    sums = ((sum(weights[name] for name in group), each.cap) for each in groupings for group in each.groups)
    return weights if all(total <= cap + _CLOSE_ENOUGH for total, cap in sums) else None


def group_of(market: Market, rule: GroupCap, name: str, day: date) -> str | None:
    if rule.by in _DESCRIBED:
        trait: str | None = getattr(market.described.on(name, day), rule.by, None)
    else:
        trait = market.fact(name, rule.by, day)
    return trait and trait.casefold()


def missing_group(rule: GroupCap, names: Sequence[str], day: date) -> Waiting:
    kind = "instruments" if rule.by in _DESCRIBED else "facts"
    return Waiting(
        f"The cap on each {rule.by} needs that of {some(names)} on {day}. Run: indexledger import {kind} FILE"
    )


def _grouping(market: Market, rule: GroupCap, names: Sequence[str], day: date, floor: Decimal) -> Grouping:
    groups: dict[str | None, list[str]] = defaultdict(list)
    for name in names:
        groups[group_of(market, rule, name, day)].append(name)
    if None in groups:
        raise missing_group(rule, groups[None], day)
    return Grouping(list(groups.values()), max(rule.cap_pct / HUNDRED, floor))


def within_caps(
    market: Market, uncapped: Weights, caps: Mapping[str, Decimal], day: date, relaxed: Decision | None = None
) -> Weights | None:
    """Under the members' own caps and the rest of the rulebook's. None if they cannot be met."""
    rules, floor = market.rules.on(day).caps, (relaxed.cap_pct or HUNDRED) / HUNDRED if relaxed else ZERO
    groupings = [_grouping(market, rule, list(uncapped), day, floor) for rule in rules.groups]
    if not (ucits := rules.ucits) or relaxed:
        return capped_in_groups(uncapped, caps, groupings)
    large, small, together = (pct / HUNDRED for pct in (ucits.cap_pct, ucits.above_pct, ucits.together_pct))
    limits = {name: min(caps[name], large) for name in uncapped}
    while weights := capped_in_groups(uncapped, limits, groupings):
        above = sorted(
            (n for n in weights if settled(weights[n]) > small), key=lambda n: (-weights[n], -uncapped[n], n)
        )
        if settled(sum((weights[name] for name in above), ZERO)) <= together:
            break
        # The smallest of them comes down, and none of the others may rise into its place.
        limits = {name: cap if name in above[:-1] else min(cap, small) for name, cap in limits.items()}
    return weights


def capping_factors(uncapped: Mapping[str, Decimal], weights: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """What each member's float shares are multiplied by to give it its weight: 1 for those not capped."""
    scales = {name: weights[name] / figure for name, figure in uncapped.items()}
    largest = max(scales.values())
    return {name: ONE if settled(scale / largest) == 1 else scale / largest for name, scale in scales.items()}
