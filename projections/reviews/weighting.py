"""The fourth step of a review: the weights before any cap."""

from datetime import date
from decimal import Decimal

import numpy as np

from ...domain.inputs import FACTS
from ...domain.numbers import ONE, ZERO
from ...domain.rulebook.weights import ByFact, ByRank, InverseVolatility
from ..formulas.free_float import float_capitalisation
from ..formulas.inverse_volatility import inverse_volatilities
from ..formulas.stock_volatility import sample_volatility
from ..market import Market
from ..market.free_float import needed_float_shares
from . import waits
from .context import ReviewContext
from .plausibility import note_mixed_volatilities
from .returns import log_returns
from .windows import last_months

# A volatility is reported if it rests on less than this part of its window's returns.
_ENOUGH_RETURNS = 0.75


def uncapped_weights(context: ReviewContext, members: list[str]) -> dict[str, Decimal]:
    """Return a value for each member that is in proportion to its weight. The members are given best first."""
    weighting = context.rules.weighting
    if isinstance(weighting, ByRank):
        return dict(zip(members, weighting.weights_pct, strict=False))
    if isinstance(weighting, ByFact):
        return _facts(context, members, weighting.field)
    if isinstance(weighting, InverseVolatility):
        return inverse_volatilities(_volatilities(context, members, weighting))
    if weighting.kind == "equal":
        return dict.fromkeys(members, ONE)
    if weighting.kind == "one-share":
        return _share_values(context, members)
    return _float_capitalisations(context, members)


def _share_values(context: ReviewContext, members: list[str]) -> dict[str, Decimal]:
    return {name: context.market.value(name, context.selection_day) or ZERO for name in members}


def _float_capitalisations(context: ReviewContext, members: list[str]) -> dict[str, Decimal]:
    share_values = _share_values(context, members)
    shares = {name: needed_float_shares(context.market, name, context.selection_day) for name in members}
    context.candidates.note("float_shares", shares)
    return {name: float_capitalisation(shares[name], share_values[name]) for name in members}


def _facts(context: ReviewContext, members: list[str], field: str) -> dict[str, Decimal]:
    values = {name: context.market.numeric_fact(name, field, context.selection_day) or ZERO for name in members}
    lacking = [name for name, value in values.items() if value <= 0]
    if lacking:
        raise waits.no_weighting_fact(field, lacking, context.selection_day)
    context.candidates.note(field, values)
    return values


def _volatilities(context: ReviewContext, members: list[str], weighting: InverseVolatility) -> dict[str, Decimal]:
    """Return the provider's volatility of the selection day, or else the one that the daily returns give."""
    market = context.market
    day = context.selection_day
    window = last_months(market.sessions.trading, weighting.months, day)
    returns = log_returns(market, members, window)
    volatilities = {}
    from_provider = []
    from_short_history = []
    for name, own_returns in zip(members, returns.T, strict=True):
        known_returns = own_returns[~np.isnan(own_returns)]
        volatility = _provided_volatility(market, name, weighting.fact, day)
        if volatility is not None:
            from_provider.append(name)
        else:
            volatility = sample_volatility(known_returns)
            if len(known_returns) < _ENOUGH_RETURNS * len(own_returns):
                from_short_history.append(name)
        if volatility <= 0:
            raise waits.no_volatility(name, day, volatility, len(known_returns), weighting.fact)
        volatilities[name] = volatility
    if from_short_history:
        what = f"have a {weighting.months}-month volatility from a much shorter history"
        context.warn_of_candidates(what, from_short_history)
    if weighting.fact:
        note_mixed_volatilities(context, weighting.fact, from_provider, volatilities)
    context.candidates.note("volatility", volatilities)
    return volatilities


def _provided_volatility(market: Market, name: str, fact: str | None, day: date) -> Decimal | None:
    """Unlike other facts, a volatility counts only on its own date."""
    if not fact:
        return None
    row = market.rows(FACTS).latest(day, name, fact)
    if not row or row.day != day:
        return None
    return market.numeric_fact(name, fact, day)
