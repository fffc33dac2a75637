"""The volatility that a risk control index has measured so far, and the exposure that follows from it."""

from collections.abc import Sequence
from decimal import Decimal

from pydantic import BaseModel

from ....domain.rulebook.strategies import VolatilityTarget
from ...formulas.volatility_target import (
    daily_variance,
    exposure_with_tolerance,
    target_exposure,
    weighted_variance,
    window_variance,
    yearly_volatility,
)

# The mean square of so many returns is the first variance under a decay.
_FIRST_RETURNS = 20


class Risk(BaseModel, defer_build=True, frozen=True):
    """What has been measured by a close."""

    # The daily variance under each decay.
    variances: list[Decimal]
    # As many as the longest window needs, oldest first.
    log_returns: list[Decimal]
    # The yearly volatilities of the days that the lag reaches, oldest first.
    volatilities: list[Decimal]

    @property
    def lagged_volatility(self) -> Decimal:
        return self.volatilities[0]

    def after(self, log_return: Decimal, target: VolatilityTarget) -> "Risk":
        pairs = zip(self.variances, target.decays, strict=True)
        variances = [weighted_variance(previous, decay, log_return) for previous, decay in pairs]
        return _measured(variances, [*self.log_returns, log_return], self.volatilities, target)

    def wanted_exposure(self, target: VolatilityTarget) -> Decimal:
        return target_exposure(self.lagged_volatility, target.target_pct, target.cap_pct)

    def next_exposure(self, held: Decimal | None, target: VolatilityTarget) -> Decimal:
        wanted = self.wanted_exposure(target)
        if not held:
            return wanted
        return exposure_with_tolerance(held, wanted, target.tolerance_pct)


def _measured(
    variances: list[Decimal], log_returns: Sequence[Decimal], earlier: Sequence[Decimal], target: VolatilityTarget
) -> Risk:
    of_windows = [window_variance(log_returns[-days:], around_mean=target.around_mean) for days in target.windows]
    volatility = yearly_volatility(variances + of_windows, target.days_a_year)
    kept_returns = list(log_returns[-max(target.windows) :]) if target.windows else []
    kept_volatilities = [*earlier, volatility][-target.lag - 1 :]
    return Risk(variances=variances, log_returns=kept_returns, volatilities=kept_volatilities)


def returns_needed(target: VolatilityTarget) -> int:
    for_decays = _FIRST_RETURNS if target.decays else 0
    return max([*target.windows, for_decays]) + target.lag


def risk_from_returns(log_returns: Sequence[Decimal], target: VolatilityTarget) -> Risk:
    count = returns_needed(target) - target.lag
    first_returns = log_returns[:count]
    variances = [window_variance(first_returns, around_mean=False)] * len(target.decays)
    risk = _measured(variances, first_returns, (), target)
    for log_return in log_returns[count:]:
        risk = risk.after(log_return, target)
    return risk


def risk_from_volatility(volatility: Decimal, target: VolatilityTarget) -> Risk:
    variances = [daily_variance(volatility, target.days_a_year)] * len(target.decays)
    return Risk(variances=variances, log_returns=[], volatilities=[volatility] * (target.lag + 1))


def is_volatility_measured_anew(old: VolatilityTarget | None, new: VolatilityTarget | None) -> bool:
    """A new target, cap or tolerance goes on from the volatility that has been measured so far."""
    if old and new:
        return old.measure != new.measure
    return old != new
