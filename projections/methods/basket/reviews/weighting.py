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

from ..capping import can_be_met, capping_factors, within_caps
from .occasion import Occasion, spelled
from .plausibility import note_mixed_volatilities
from .statistics import TRADING_DAYS_A_YEAR, last_months, log_returns

# Of a window's returns, the part below which a volatility is reported.
_ENOUGH_RETURNS = 0.75


def targets(occasion: Occasion, members: list[str], given: dict[str, Decimal] | None = None) -> list[Target]:
    """`members` are best first. `given` takes the place of the weighting scheme."""
    uncapped = given or _uncapped(occasion, members)
    if worthless := [name for name, figure in uncapped.items() if figure <= 0]:
        raise Waiting(
            f"{', '.join(worthless)} would get no weight in the review of {occasion.selection_day}: a price, "
            "share count "
            "or free float is not above zero. Correct it, or set a price."
        )
    return capped_targets(occasion, uncapped, _caps(occasion, uncapped))


def capped_targets(occasion: Occasion, uncapped: dict[str, Decimal], caps: dict[str, Decimal]) -> list[Target]:
    if relaxed := occasion.relaxation:
        caps = relaxed_caps(occasion, caps)
        occasion.notes.append(f"Decision {relaxed.id} relaxes the caps and the minimum of members.")
    if not (weights := within_caps(occasion.market, uncapped, caps, occasion.day, relaxed)):
        why = "cannot be met" if can_be_met(caps) else f"sum to {sum(caps.values()):.0%}"
        raise Waiting(
            f"The caps of the {len(caps)} members {why} in the review of "
            f"{occasion.selection_day}. {committee_must_decide(occasion.rules.name, occasion.selection_day)}"
        )
    by_float = occasion.rules.weighting.kind == "float-capitalisation"
    factors = capping_factors(uncapped, weights) if by_float else dict.fromkeys(weights, ONE)
    occasion.note("weight", weights)
    if any(cap < 1 for cap in caps.values()) or occasion.rules.caps.groups or occasion.rules.caps.ucits:
        occasion.note("cap", caps)
        if by_float:
            occasion.note("capping_factor", factors)
    return [Target(name, weights[name], uncapped[name], caps[name], factors[name]) for name in sorted(weights)]


def relaxed_caps(occasion: Occasion, caps: dict[str, Decimal]) -> dict[str, Decimal]:
    if not (relaxed := occasion.relaxation):
        return caps
    return {name: max(cap, (relaxed.cap_pct or HUNDRED) / HUNDRED) for name, cap in caps.items()}


def transition_reviews(occasion: Occasion, through: date) -> int:
    """How many ordinary reviews of the transition to the cap fall on or before a day."""
    transition, schedule = occasion.rules.caps.transition, occasion.rules.schedule
    assert transition
    assert schedule
    return sum(
        month < add_months(month_of(through), -3)
        or review_dates(schedule, month, occasion.market.planned).adjustment <= through
        for month in months(date.fromisoformat(f"{transition.first_review}-01"), through)
        if month.month in schedule.months
    )


def committee_must_decide(index_id: str, day: date) -> str:
    return (
        f"The committee must decide: indexledger decide relax-caps --index {index_id} --effective {day} "
        '--reason "...", or terminate.'
    )


def _uncapped(occasion: Occasion, members: list[str]) -> dict[str, Decimal]:
    """In proportion to the weights."""
    market, day = occasion.market, occasion.selection_day
    match weighting := occasion.rules.weighting:
        case ByRank():
            return dict(zip(members, weighting.weights_pct, strict=False))
        case ByFact():
            return _facts(occasion, members, weighting.field)
        case InverseVolatility():
            volatilities = _volatilities(occasion, members, weighting)
            occasion.note("volatility", volatilities)
            return {name: 1 / volatilities[name] for name in members}
    if weighting.kind == "equal":
        return dict.fromkeys(members, ONE)
    values = {name: market.value(name, day) or ZERO for name in members}
    if weighting.kind == "one-share":
        return values
    shares = {name: needed_float_shares(market, name, day) for name in members}
    occasion.note("float_shares", shares)
    return {name: shares[name] * values[name] for name in members}


def _facts(occasion: Occasion, members: list[str], field: str) -> dict[str, Decimal]:
    figures = {name: occasion.market.figure(name, field, occasion.selection_day) or ZERO for name in members}
    if lacking := [name for name, figure in figures.items() if figure <= 0]:
        raise Waiting(
            f"The review of {occasion.selection_day} weighs by {field}, and has none above zero for {some(lacking)}. "
            "Import it (indexledger import facts FILE), or screen by it in the rulebook's universe."
        )
    occasion.note(field, figures)
    return figures


def _volatilities(occasion: Occasion, members: list[str], weighting: InverseVolatility) -> dict[str, Decimal]:
    """The provider's figure of that very day, or else the sample standard deviation of daily returns, a year."""
    market, day = occasion.market, occasion.selection_day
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
        occasion.warn(f"have a {weighting.months}-month volatility from a much shorter history", young)
    if weighting.fact:
        note_mixed_volatilities(occasion, weighting.fact, with_fact, volatilities)
    return volatilities


def _in_transition(occasion: Occasion, uncapped: dict[str, Decimal], cap: Decimal, step: Decimal) -> dict[str, Decimal]:
    """At its k-th review a member's cap is max(cap, uncapped weight − k × step). It ends once none is above the cap."""
    if not (k := transition_reviews(occasion, occasion.adjustment_day)):
        return dict.fromkeys(uncapped, ONE)
    begins = occasion.kind == "start" or (occasion.kind == "ordinary" and k == 1)
    if not begins and not occasion.holdings.state.eased_caps:
        return dict.fromkeys(uncapped, cap)
    total = sum(uncapped.values())
    occasion.notes.append(f"Review {k} of the transition to the cap.")
    occasion.note("uncapped_weight", {name: figure / total for name, figure in uncapped.items()})
    return {name: max(cap, settled(figure / total - k * step)) for name, figure in uncapped.items()}


def caps_before_liquidity(occasion: Occasion, uncapped: dict[str, Decimal]) -> dict[str, Decimal]:
    rules = occasion.rules.caps
    if rules.transition:
        return _in_transition(occasion, uncapped, rules.cap_pct / HUNDRED, rules.transition.step_pct / HUNDRED)
    return dict.fromkeys(uncapped, rules.cap_pct / HUNDRED)


def _caps(occasion: Occasion, uncapped: dict[str, Decimal]) -> dict[str, Decimal]:
    caps = caps_before_liquidity(occasion, uncapped)
    if illiquid := occasion.rules.caps.illiquid:
        thin = (name for name in caps if occasion.adv.get(name, ZERO) < illiquid.adv_below)
        caps.update({name: min(caps[name], illiquid.cap_pct / HUNDRED) for name in thin})
    return caps
