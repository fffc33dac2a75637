"""Merton's distance to default. Equity is a one-year call on the company's assets, struck at its default point."""

from decimal import Decimal
from math import erfc, exp, log, log1p, pi, sqrt
from typing import NamedTuple

from ...domain.numbers import HUNDRED

_ROOT_2 = sqrt(2)
_ROOT_2_PI = sqrt(2 * pi)
_MOST_STEPS = 100
_TOLERANCE = 1e-11
# Below this distance, the normal distribution is too small for a float.
_LOWEST_DISTANCE = -30.0
# On a flatter slope, rounding errors decide where the root lies.
_FLATTEST_SLOPE = 1e-10
# If the bracket closes while Newton's step is still longer than this, it has closed on no root.
_LONGEST_LAST_STEP = 1e-5


class Solution(NamedTuple):
    assets: float
    asset_volatility: float
    distance_to_default: float


def default_point(current_liabilities: Decimal, long_term_liabilities: Decimal, long_term_pct: Decimal) -> Decimal:
    """Return the debt that a company must cover within a year: its current liabilities and a part of the others.

    Euro Premia §2.1.1 step 4.2. Current liabilities of 6, and half of long-term ones of 8, make 10:

    >>> default_point(Decimal(6), Decimal(8), long_term_pct=Decimal(50))
    Decimal('10')
    """
    return current_liabilities + long_term_liabilities * long_term_pct / HUNDRED


def solve(equity: float, equity_volatility: float, default_point: float, rate: float) -> Solution | None:
    """Return a company's assets A, their volatility σA and its distance to default, or None if none is found.

    Euro Premia §2.1.1 step 4.2. With equity E of volatility σE, both of these must hold:

        E = A × N(d) − K × N(d − σA)        σE × E = A × N(d) × σA

    K is e^−rate × the default point, and d = (ln(A ÷ K) + σA² ÷ 2) ÷ σA. The distance to default is x = d − σA.
    A trial x gives σA and A outright, so one equation is left: ln(A ÷ K) − σA² ÷ 2 − σA × x = 0. Newton's method
    solves it, inside a bracket that is halved whenever a step would leave it.

    Take equity of 3 with a volatility of 80%, and debt of 10 at 5%, so that K is 9.512. With A = 12.40 and σA = 21.23%,
    d is 1.353. Then 12.40 × 0.912 − 9.512 × 0.873 = 3.00, and 12.40 × 0.912 × 0.2123 = 2.40 = 0.8 × 3:

    >>> [round(value, 2) for value in solve(equity=3, equity_volatility=0.8, default_point=10, rate=0.05)]
    [12.4, 0.21, 1.14]
    """
    strike = default_point * exp(-rate)
    equity_in_strikes = equity / strike
    # The search starts from the distance that riskless debt would give, which the true one cannot exceed.
    least_volatility = equity_volatility * equity_in_strikes / (equity_in_strikes + 1)
    x = log1p(equity_in_strikes) / least_volatility - least_volatility / 2
    low = _LOWEST_DISTANCE
    high = x
    if not low < high:
        return None
    for _ in range(_MOST_STEPS):
        # Here `delta` is N(d), and `exposure` is A × N(d) ÷ K.
        exposure = equity_in_strikes + erfc(-x / _ROOT_2) / 2
        volatility = equity_volatility * equity_in_strikes / exposure
        d = x + volatility
        delta = erfc(-d / _ROOT_2) / 2
        gap = log(exposure / delta) - volatility * (x + volatility / 2)

        exposure_growth = exp(-x * x / 2) / _ROOT_2_PI / exposure
        delta_growth = exp(-d * d / 2) / _ROOT_2_PI / delta
        slope = (
            exposure_growth - delta_growth * (1 - volatility * exposure_growth) - volatility * (1 - exposure_growth * d)
        )

        if gap > 0:
            low = x
        else:
            high = x
        step = -gap / slope if slope < 0 else high - low
        if min(abs(step), high - low) <= _TOLERANCE * (1 + abs(x)):
            if slope < -_FLATTEST_SLOPE and abs(step) < _LONGEST_LAST_STEP * (1 + abs(x)):
                return Solution(assets=strike * exposure / delta, asset_volatility=volatility, distance_to_default=x)
            return None
        x = x + step if low < x + step < high else (low + high) / 2
    return None
