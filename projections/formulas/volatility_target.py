"""The exposure that aims at a volatility. Its logarithms and roots are decimal, so that every machine agrees."""

from collections.abc import Sequence
from decimal import Decimal

from ...domain.numbers import HUNDRED, ZERO


def log_return(value: Decimal, previous: Decimal) -> Decimal:
    """Return the natural logarithm of a day's growth.

    No guideline: this is the usual definition.

    >>> round(log_return(Decimal(200), previous=Decimal(100)), 6)
    Decimal('0.693147')
    """
    return (value / previous).ln()


def weighted_variance(previous: Decimal, decay: Decimal, daily_return: Decimal) -> Decimal:
    """Return the exponentially weighted variance after one more day.

    No guideline: this is the convention of risk control indices.

    94% of 0.0001, and 6% of the square of 2%:

    >>> weighted_variance(Decimal("0.0001"), decay=Decimal("0.94"), daily_return=Decimal("0.02"))
    Decimal('0.000118')
    """
    return decay * previous + (1 - decay) * daily_return**2


def window_variance(daily_returns: Sequence[Decimal], *, around_mean: bool) -> Decimal:
    """Return the mean square of some returns, or their sample variance if it is taken around their mean.

    No guideline: risk control indices use either.

    >>> window_variance([Decimal("0.01"), Decimal("0.03")], around_mean=False)
    Decimal('0.0005')
    >>> window_variance([Decimal("0.01"), Decimal("0.03")], around_mean=True)
    Decimal('0.0002')
    """
    count = len(daily_returns)
    mean = sum(daily_returns, ZERO) / count if around_mean else ZERO
    squares = sum(((each - mean) ** 2 for each in daily_returns), ZERO)
    degrees_of_freedom = count - 1 if around_mean else count
    return squares / degrees_of_freedom


def yearly_volatility(daily_variances: Sequence[Decimal], days_a_year: int) -> Decimal:
    """Return the yearly volatility that the highest of some measures gives.

    No guideline: risk control indices take the higher of a fast and a slow measure.

    0.0001 × 256 is the square of 16%:

    >>> yearly_volatility([Decimal("0.00005"), Decimal("0.0001")], days_a_year=256)
    Decimal('0.16')
    """
    return (max(daily_variances) * days_a_year).sqrt()


def daily_variance(volatility: Decimal, days_a_year: int) -> Decimal:
    """Return the daily variance behind a yearly volatility.

    No guideline: it starts an index whose underlying has no past.

    >>> daily_variance(Decimal("0.16"), days_a_year=256)
    Decimal('0.0001')
    """
    return volatility**2 / days_a_year


def target_exposure(volatility: Decimal, target_pct: Decimal, cap_pct: Decimal) -> Decimal:
    """Return the target ÷ the volatility, but no more than the cap.

    No guideline: this is the convention of risk control indices.

    >>> target_exposure(Decimal("0.16"), target_pct=Decimal(10), cap_pct=Decimal(150))
    Decimal('0.625')
    >>> target_exposure(Decimal("0.05"), target_pct=Decimal(10), cap_pct=Decimal(150))
    Decimal('1.5')
    """
    cap = cap_pct / HUNDRED
    if not volatility:
        return cap
    return min(cap, target_pct / HUNDRED / volatility)


def exposure_with_tolerance(held: Decimal, wanted: Decimal, tolerance_pct: Decimal) -> Decimal:
    """Return the exposure to hold next. One that is near enough to the wanted one is kept, to save trading.

    No guideline: this is the convention of risk control indices.

    0.52 is 4% from 0.50, and 0.53 is 6%:

    >>> exposure_with_tolerance(Decimal("0.50"), wanted=Decimal("0.52"), tolerance_pct=Decimal(5))
    Decimal('0.50')
    >>> exposure_with_tolerance(Decimal("0.50"), wanted=Decimal("0.53"), tolerance_pct=Decimal(5))
    Decimal('0.53')
    """
    distance_pct = abs(wanted / held - 1) * HUNDRED
    return held if distance_pct <= tolerance_pct else wanted
