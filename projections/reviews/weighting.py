"""Target weights: the weighting scheme, then the caps."""

from datetime import date
from decimal import Decimal

import numpy as np

from indexledger.domain.calendars import add_months, month_of, months
from indexledger.domain.errors import Waiting
from indexledger.domain.events import Target
from indexledger.domain.numbers import HUNDRED, ONE, ZERO, settled
from indexledger.domain.results import some
from indexledger.domain.rulebook.weights import ByFact, ByRank, InverseVolatility
from indexledger.projections.market.free_float import needed_float_shares
from indexledger.projections.schedule import review_dates

from .caps import can_be_met, capping_factors, within_caps
from .context import ReviewContext, spelled
from .plausibility import note_mixed_volatilities
from .statistics import TRADING_DAYS_A_YEAR, last_months, log_returns

# Of a window's returns, the part below which a volatility is reported.
_ENOUGH_RETURNS = 0.75


def targets(context: ReviewContext, members: list[str], given: dict[str, Decimal] | None = None) -> list[Target]:
    """`members` are best first. `given` takes the place of the weighting scheme."""
    uncapped = given or _uncapped(context, members)
    if worthless := [name for name, figure in uncapped.items() if figure <= 0]:
        raise Waiting(
            f"{', '.join(worthless)} would get no weight in the review of {context.selection_day}: a price, "
            "share count "
            "or free float is not above zero. Correct it, or set a price."
        )
    return capped_targets(context, uncapped, _caps(context, uncapped))


def capped_targets(context: ReviewContext, uncapped: dict[str, Decimal], caps: dict[str, Decimal]) -> list[Target]:
    if relaxed := context.relaxation:
        caps = relaxed_caps(context, caps)
        context.notes.append(f"Decision {relaxed.id} relaxes the caps and the minimum of members.")
    if not (weights := within_caps(context.market, uncapped, caps, context.day, relaxed)):
        why = "cannot be met" if can_be_met(caps) else f"sum to {sum(caps.values()):.0%}"
        raise Waiting(
            f"The caps of the {len(caps)} members {why} in the review of "
            f"{context.selection_day}. {committee_must_decide(context.rules.name, context.selection_day)}"
        )
    by_float = context.rules.weighting.kind == "float-capitalisation"
    factors = capping_factors(uncapped, weights) if by_float else dict.fromkeys(weights, ONE)
    context.note("weight", weights)
    if any(cap < 1 for cap in caps.values()) or context.rules.caps.groups or context.rules.caps.ucits:
        context.note("cap", caps)
        if by_float:
            context.note("capping_factor", factors)
    return [Target(name, weights[name], uncapped[name], caps[name], factors[name]) for name in sorted(weights)]


def relaxed_caps(context: ReviewContext, caps: dict[str, Decimal]) -> dict[str, Decimal]:
    if not (relaxed := context.relaxation):
        return caps
    return {name: max(cap, (relaxed.cap_pct or HUNDRED) / HUNDRED) for name, cap in caps.items()}


def transition_reviews(context: ReviewContext, through: date) -> int:
    """How many ordinary reviews of the transition to the cap fall on or before a day."""
    transition, schedule = context.rules.caps.transition, context.rules.schedule
    assert transition
    assert schedule
    return sum(
        month < add_months(month_of(through), -3)
        or review_dates(schedule, month, context.market.planned).adjustment <= through
        for month in months(date.fromisoformat(f"{transition.first_review}-01"), through)
        if month.month in schedule.months
    )


def committee_must_decide(index_id: str, day: date) -> str:
    return (
        f"The committee must decide: indexledger decide relax-caps --index {index_id} --effective {day} "
        '--reason "...", or terminate.'
    )


def _uncapped(context: ReviewContext, members: list[str]) -> dict[str, Decimal]:
    """In proportion to the weights."""
    market, day = context.market, context.selection_day
    match weighting := context.rules.weighting:
        case ByRank():
            return dict(zip(members, weighting.weights_pct, strict=False))
        case ByFact():
            return _facts(context, members, weighting.field)
        case InverseVolatility():
            volatilities = _volatilities(context, members, weighting)
            context.note("volatility", volatilities)
            return {name: 1 / volatilities[name] for name in members}
    if weighting.kind == "equal":
        return dict.fromkeys(members, ONE)
    values = {name: market.value(name, day) or ZERO for name in members}
    if weighting.kind == "one-share":
        return values
    shares = {name: needed_float_shares(market, name, day) for name in members}
    context.note("float_shares", shares)
    return {name: shares[name] * values[name] for name in members}


def _facts(context: ReviewContext, members: list[str], field: str) -> dict[str, Decimal]:
    figures = {name: context.market.figure(name, field, context.selection_day) or ZERO for name in members}
    if lacking := [name for name, figure in figures.items() if figure <= 0]:
        raise Waiting(
            f"The review of {context.selection_day} weighs by {field}, and has none above zero for {some(lacking)}. "
            "Import it (indexledger import facts FILE), or screen by it in the rulebook's universe."
        )
    context.note(field, figures)
    return figures


def _volatilities(context: ReviewContext, members: list[str], weighting: InverseVolatility) -> dict[str, Decimal]:
    """The provider's figure of that very day, or else the sample standard deviation of daily returns, a year."""
    market, day = context.market, context.selection_day
    returns = log_returns(market, members, last_months(market.sessions.trading, weighting.months, day))
    volatilities = {}
    young = []
    with_fact = []
    for name, column in zip(members, returns.T, strict=True):
        known = column[~np.isnan(column)]
        given = market.rows("facts").latest(day, name, weighting.fact) if weighting.fact else None
        if weighting.fact and given and given[0] == day.isoformat():
            volatility = market.figure(name, weighting.fact, day)
            with_fact.append(name)
        else:
            yearly = float(known.std(ddof=1)) * TRADING_DAYS_A_YEAR**0.5 if len(known) > 1 else 0.0
            volatility = Decimal(f"{yearly:.12g}")  # few enough digits to be the same on every platform
            young += [name] if len(known) < _ENOUGH_RETURNS * len(column) else []
        if not volatility or volatility < 0:
            way_out = (
                f"Import more closes, or a {weighting.fact} fact dated {day}."
                if weighting.fact
                else "Import more closes."
            )
            raise Waiting(
                f"{name}'s volatility is {spelled(volatility)} on {day}, from {len(known)} returns. {way_out}"
            )
        volatilities[name] = volatility
    if young:
        context.warn(f"have a {weighting.months}-month volatility from a much shorter history", young)
    if weighting.fact:
        note_mixed_volatilities(context, weighting.fact, with_fact, volatilities)
    return volatilities


def _in_transition(
    context: ReviewContext, uncapped: dict[str, Decimal], cap: Decimal, step: Decimal
) -> dict[str, Decimal]:
    """At its k-th review a member's cap is max(cap, uncapped weight − k × step). It ends once none is above the cap."""
    if not (k := transition_reviews(context, context.adjustment_day)):
        return dict.fromkeys(uncapped, ONE)
    begins = context.kind == "start" or (context.kind == "ordinary" and k == 1)
    if not begins and not context.portfolio.eased_caps:
        return dict.fromkeys(uncapped, cap)
    total = sum(uncapped.values())
    context.notes.append(f"Review {k} of the transition to the cap.")
    context.note("uncapped_weight", {name: figure / total for name, figure in uncapped.items()})
    return {name: max(cap, settled(figure / total - k * step)) for name, figure in uncapped.items()}


def caps_before_liquidity(context: ReviewContext, uncapped: dict[str, Decimal]) -> dict[str, Decimal]:
    rules = context.rules.caps
    if rules.transition:
        return _in_transition(context, uncapped, rules.cap_pct / HUNDRED, rules.transition.step_pct / HUNDRED)
    return dict.fromkeys(uncapped, rules.cap_pct / HUNDRED)


def _caps(context: ReviewContext, uncapped: dict[str, Decimal]) -> dict[str, Decimal]:
    caps = caps_before_liquidity(context, uncapped)
    if illiquid := context.rules.caps.illiquid:
        thin = (name for name in caps if context.adv.get(name, ZERO) < illiquid.adv_below)
        caps.update({name: min(caps[name], illiquid.cap_pct / HUNDRED) for name in thin})
    return caps
