"""Merton's distance to default: equity is a one-year call on the company's assets, struck at its default point."""

from decimal import Decimal
from math import erfc, exp, log, log1p, pi, sqrt
from typing import NamedTuple

from indexledger.domain.currencies import parts_of
from indexledger.domain.numbers import HUNDRED
from indexledger.domain.rulebook.value_quality import ValueQuality

from ..context import ReviewContext
from .fundamentals import Figures, from_facts

_ROOT_2, _ROOT_2_PI = sqrt(2), sqrt(2 * pi)
_STEPS, _TOLERANCE = 100, 1e-11
# Below this distance N() is too small for a float; on a flatter slope rounding errors decide where the root lies.
_LOWEST_DISTANCE, _FLATTEST_SLOPE = -30.0, 1e-10


class Solution(NamedTuple):
    assets: float
    asset_volatility: float
    distance_to_default: float


def solve(equity: float, equity_volatility: float, default_point: float, rate: float) -> Solution | None:
    """The assets A and their volatility σA for which both hold, or None if the search does not converge:

        E = A × N(d) − K × N(d − σA)        σE × E = A × N(d) × σA

    K = e^−rate × default point, and d = (ln(A ÷ K) + σA² ÷ 2) ÷ σA. The distance to default is x = d − σA.
    A trial x gives σA and A outright, so one equation is left: ln(A ÷ K) − σA² ÷ 2 − σA × x = 0. Newton's method
    solves it, inside a bracket that is halved whenever a step would leave it.
    """
    strike = default_point * exp(-rate)
    e = equity / strike  # amounts are in units of K from here on
    least_volatility = equity_volatility * e / (e + 1)
    # The distance if the debt were riskless, which the true one cannot exceed.
    x = log1p(e) / least_volatility - least_volatility / 2
    low, high = _LOWEST_DISTANCE, x
    for _ in range(_STEPS if low < high else 0):
        assets_times_n = e + erfc(-x / _ROOT_2) / 2
        volatility = equity_volatility * e / assets_times_n
        d = x + volatility
        n = erfc(-d / _ROOT_2) / 2
        gap = log(assets_times_n / n) - volatility * (x + volatility / 2)
        growth = exp(-x * x / 2) / _ROOT_2_PI / assets_times_n
        hazard = exp(-d * d / 2) / _ROOT_2_PI / n
        slope = growth - hazard * (1 - volatility * growth) - volatility * (1 - growth * d)
        low, high = (x, high) if gap > 0 else (low, x)
        step = -gap / slope if slope < 0 else high - low
        if min(abs(step), high - low) <= _TOLERANCE * (1 + abs(x)):
            found = slope < -_FLATTEST_SLOPE and abs(step) < 1e-5 * (1 + abs(x))
            return Solution(strike * assets_times_n / n, volatility, x) if found else None
        x = x + step if low < x + step < high else (low + high) / 2
    return None


def distances_to_default(
    context: ReviewContext, eligible: list[str], volatilities: dict[str, float], rules: ValueQuality
) -> tuple[dict[str, float], dict[str, str]]:
    """The distances, and for each stock without one the reason. Liabilities are in the stock's own currency."""
    market, day, facts = context.market, context.selection_day, rules.statement_facts
    fields = (facts.current_liabilities, facts.long_term_liabilities)
    points = from_facts(market, eligible, day, fields, _default_point, rules.long_term_liabilities_pct)
    rate = float(market.rate(rules.rate, day))
    if (row := market.rows("rates").latest(day, rules.rate)) and row[0] != day.isoformat():
        context.notes.append(f"The {rules.rate} rate is carried from {row[0]}.")
    distances, lacks, unsolved = {}, {}, []
    for name in eligible:
        equity = float((market.shares(name, day) or 0) * (market.price(name, day) or 0))
        equity /= float(parts_of(market.currency_of(name, day)))
        if name not in volatilities:
            lacks[name] = f"it has fewer than {rules.equity_volatility_days} returns"
        elif (point := points[name]) is None:
            lacks[name] = f"{' or '.join(fields)} is not given"
        elif point <= 0:
            lacks[name] = "its default point is not above zero"
        elif equity <= 0:
            lacks[name] = "it has no share count, or no price above zero"
        elif volatilities[name] and (solution := solve(equity, volatilities[name], point, rate)):
            # Without the last digits, which differ between platforms and would break ties.
            distances[name] = round(solution.distance_to_default, 9)
        else:
            lacks[name] = "the solver did not converge" if volatilities[name] else "its price has not moved"
            unsolved.append(name)
    if unsolved:
        context.warn("have no Merton score, as the solver did not converge on a distance to default", unsolved)
    return distances, lacks


def _default_point(figures: Figures, long_term_pct: Decimal) -> float | None:
    """Current liabilities and a part of the long-term ones."""
    current, long_term = figures
    return None if current is None or long_term is None else float(current + long_term * long_term_pct / HUNDRED)
