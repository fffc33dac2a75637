"""The exposure that aims at a volatility. Its logarithms and roots are decimal, so every machine agrees."""

from collections.abc import Sequence
from decimal import Decimal

from pydantic import BaseModel

from ....domain.numbers import HUNDRED, ZERO
from ....domain.rulebook.strategies import VolatilityTarget

# The mean square of so many returns is the first variance under a decay.
_FIRST_RETURNS = 20


def weighted_variance(previous: Decimal, decay: Decimal, log_return: Decimal) -> Decimal:
    return decay * previous + (1 - decay) * log_return**2


def window_variance(log_returns: Sequence[Decimal], around_mean: bool) -> Decimal:
    mean = sum(log_returns, ZERO) / len(log_returns) if around_mean else ZERO
    return sum(((each - mean) ** 2 for each in log_returns), ZERO) / (len(log_returns) - around_mean)


def exposure_for(volatility: Decimal, target: VolatilityTarget) -> Decimal:
    cap = target.cap_pct / HUNDRED
    return min(cap, target.target_pct / HUNDRED / volatility) if volatility else cap


class Risk(BaseModel, defer_build=True, frozen=True):
    """After a close. Variances are daily ones, a decay each."""

    variances: list[Decimal]
    # As many as the longest window, oldest first.
    log_returns: list[Decimal]
    # Yearly, of the days that the lag reaches, oldest first.
    volatilities: list[Decimal]

    def after(self, log_return: Decimal, target: VolatilityTarget) -> "Risk":
        pairs = zip(self.variances, target.decays, strict=True)
        variances = [weighted_variance(previous, decay, log_return) for previous, decay in pairs]
        return _measured(variances, [*self.log_returns, log_return], self.volatilities, target)

    def exposure(self, held: Decimal | None, target: VolatilityTarget) -> Decimal:
        wanted = exposure_for(self.volatilities[0], target)
        return held if held and abs(wanted / held - 1) * HUNDRED <= target.tolerance_pct else wanted


def _measured(
    variances: list[Decimal], log_returns: Sequence[Decimal], earlier: Sequence[Decimal], target: VolatilityTarget
) -> Risk:
    windows = (window_variance(log_returns[-days:], target.around_mean) for days in target.windows)
    volatility = (max([*variances, *windows]) * target.days_a_year).sqrt()
    kept = list(log_returns[-max(target.windows) :]) if target.windows else []
    return Risk(variances=variances, log_returns=kept, volatilities=[*earlier, volatility][-target.lag - 1 :])


def returns_needed(target: VolatilityTarget) -> int:
    return max([*target.windows, _FIRST_RETURNS if target.decays else 0]) + target.lag


def from_the_past(log_returns: Sequence[Decimal], target: VolatilityTarget) -> Risk:
    first = returns_needed(target) - target.lag
    variances = [window_variance(log_returns[:first], around_mean=False)] * len(target.decays)
    risk = _measured(variances, log_returns[:first], (), target)
    for log_return in log_returns[first:]:
        risk = risk.after(log_return, target)
    return risk


def from_a_figure(volatility: Decimal, target: VolatilityTarget) -> Risk:
    variances = [volatility**2 / target.days_a_year] * len(target.decays)
    return Risk(variances=variances, log_returns=[], volatilities=[volatility] * (target.lag + 1))
