"""The last step of a review: the caps. This module finds which caps apply, and `formulas/` meets them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from ...domain.calendars import add_months, month_of, months
from ...domain.decisions import Decision
from ...domain.events import Target
from ...domain.numbers import HUNDRED, ONE, ZERO
from ...domain.rulebook.weights import GroupCap
from ..formulas.cap_transition import transition_cap
from ..formulas.capping import Weights
from ..formulas.capping_factors import capping_factors
from ..formulas.group_caps import Grouping, capped_in_groups
from ..formulas.ucits import capped_for_ucits
from ..formulas.weights import weights_from_values
from ..market import Market
from ..schedule import review_dates
from . import waits
from .context import ReviewContext


def apply_caps(context: ReviewContext, uncapped: Weights) -> list[Target]:
    """Return the targets, sorted by name. `uncapped` holds values in proportion to the weights before the caps."""
    worthless = [name for name, value in uncapped.items() if value <= 0]
    if worthless:
        raise waits.no_weight(worthless, context.selection_day)
    caps = caps_before_liquidity(context, uncapped)
    caps = _lowered_for_illiquid(context, caps)
    return capped_targets(context, uncapped, caps)


def caps_before_liquidity(context: ReviewContext, uncapped: Weights) -> Weights:
    """Return each member's own cap: the rulebook's, or a higher one during a transition to it."""
    rules = context.rules.caps
    cap = rules.cap_pct / HUNDRED
    if rules.transition:
        return _caps_in_transition(context, uncapped, cap, step=rules.transition.step_pct / HUNDRED)
    return dict.fromkeys(uncapped, cap)


def _caps_in_transition(context: ReviewContext, uncapped: Weights, cap: Decimal, step: Decimal) -> Weights:
    """Nothing is capped before the transition. It ends once a review has left no member above the cap."""
    review_number = transition_reviews(context, context.adjustment_day)
    if not review_number:
        return dict.fromkeys(uncapped, ONE)
    begins = context.kind == "start" or (context.kind == "ordinary" and review_number == 1)
    if not begins and not context.portfolio.eased_caps:
        return dict.fromkeys(uncapped, cap)
    weights = weights_from_values(uncapped)
    context.notes.append(f"Review {review_number} of the transition to the cap.")
    context.candidates.note("uncapped_weight", weights)
    return {name: transition_cap(weight, cap, step, review_number) for name, weight in weights.items()}


def transition_reviews(context: ReviewContext, through: date) -> int:
    """Count the ordinary reviews of the transition whose adjustment day is on or before a day."""
    transition = context.rules.caps.transition
    schedule = context.rules.schedule
    assert transition
    assert schedule
    first_month = date.fromisoformat(f"{transition.first_review}-01")
    # The review of an earlier month is surely over, so no calendar is needed for it.
    recent_since = add_months(month_of(through), -3)
    count = 0
    for month in months(first_month, through):
        if month.month not in schedule.months:
            continue
        if month < recent_since or review_dates(schedule, month, context.market.planned).adjustment <= through:
            count += 1
    return count


def _lowered_for_illiquid(context: ReviewContext, caps: Weights) -> Weights:
    illiquid = context.rules.caps.illiquid
    if not illiquid:
        return caps
    thinly_traded = [name for name in caps if context.adv.get(name, ZERO) < illiquid.adv_below]
    return caps | {name: min(caps[name], illiquid.cap_pct / HUNDRED) for name in thinly_traded}


def lowest_cap(relaxation: Decision | None) -> Decimal:
    """Return the level to which a decision raises every cap. A decision that names none lifts the caps whole."""
    if not relaxation:
        return ZERO
    return (relaxation.cap_pct or HUNDRED) / HUNDRED


def relaxed_caps(context: ReviewContext, caps: Weights) -> Weights:
    relaxation = context.relaxation
    if not relaxation:
        return caps
    lowest = lowest_cap(relaxation)
    return {name: max(cap, lowest) for name, cap in caps.items()}


def capped_targets(context: ReviewContext, uncapped: Weights, caps: Weights) -> list[Target]:
    """Return the targets under the members' own caps and the rulebook's others, as a decision may have relaxed them."""
    rules = context.rules
    relaxation = context.relaxation
    if relaxation:
        caps = relaxed_caps(context, caps)
        context.notes.append(f"Decision {relaxation.id} relaxes the caps and the minimum of members.")
    weights = within_caps(context.market, uncapped, caps, context.day, relaxation)
    if not weights:
        raise waits.caps_cannot_be_met(rules.name, context.selection_day, caps)
    is_by_float = rules.weighting.kind == "float-capitalisation"
    factors = capping_factors(uncapped, weights) if is_by_float else dict.fromkeys(weights, ONE)

    context.candidates.note("weight", weights)
    if any(cap < 1 for cap in caps.values()) or rules.caps.groups or rules.caps.ucits:
        context.candidates.note("cap", caps)
        if is_by_float:
            context.candidates.note("capping_factor", factors)
    return [
        Target(name, weight=weights[name], uncapped=uncapped[name], cap=caps[name], capping_factor=factors[name])
        for name in sorted(weights)
    ]


def within_caps(
    market: Market, uncapped: Weights, caps: Mapping[str, Decimal], day: date, relaxation: Decision | None = None
) -> Weights | None:
    """Return weights under the members' own caps, the caps on groups and the UCITS rule, or None if there are none."""
    rules = market.rules.on(day).caps
    groupings = [_grouping(market, rule, list(uncapped), day, relaxation) for rule in rules.groups]
    if not rules.ucits or relaxation:
        return capped_in_groups(uncapped, caps, groupings)
    return capped_for_ucits(
        uncapped,
        caps,
        groupings,
        cap=rules.ucits.cap_pct / HUNDRED,
        large_above=rules.ucits.above_pct / HUNDRED,
        large_together=rules.ucits.together_pct / HUNDRED,
    )


def group_of(market: Market, rule: GroupCap, name: str, day: date) -> str | None:
    """Return the group in which a cap counts an instrument. Groups that differ only in case are one."""
    group: str | None
    if rule.by in waits.DESCRIBED_GROUPS:
        group = getattr(market.described.on(name, day), rule.by, None)
    else:
        group = market.fact(name, rule.by, day)
    return None if group is None else group.casefold()


def _grouping(market: Market, rule: GroupCap, names: Sequence[str], day: date, relaxation: Decision | None) -> Grouping:
    groups: dict[str | None, list[str]] = defaultdict(list)
    for name in names:
        groups[group_of(market, rule, name, day)].append(name)
    if None in groups:
        raise waits.missing_group(rule, groups[None], day)
    return Grouping(groups=list(groups.values()), cap=max(rule.cap_pct / HUNDRED, lowest_cap(relaxation)))
