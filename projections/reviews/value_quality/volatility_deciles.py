"""The eligible basket: the stocks of the universe that are among the calmer over each window."""

import numpy as np
from numpy.typing import NDArray

from indexledger.domain.rulebook.value_quality import ValueQuality

from ..context import ReviewContext
from ..statistics import TRADING_DAYS_A_YEAR
from .ranking import Ranking, deciles


def volatilities(
    names: list[str], returns: NDArray[np.float64], days: int, *, sample: bool = False
) -> dict[str, float]:
    """√(252 ÷ n × Σ (r − mean)²) over the last n returns, or ÷ (n − 1) for a sample. For stocks that have all n."""
    yearly = returns[-days:].std(axis=0, ddof=int(sample)) * TRADING_DAYS_A_YEAR**0.5
    # Without the last digits, which differ between platforms and would break ties.
    known = np.flatnonzero(~np.isnan(yearly)).tolist()
    return dict(zip((names[place] for place in known), yearly[known].round(12).tolist(), strict=True))


def eligible_basket(
    context: ReviewContext, universe: list[str], returns: NDArray[np.float64], ranking: Ranking, rules: ValueQuality
) -> list[str]:
    failed: dict[str, str] = {}
    for days in rules.volatility_days:
        volatility = volatilities(universe, returns, days)
        decile = deciles(ranking.lowest_first(volatility), len(universe))
        context.note(f"volatility_{days}", volatility)
        context.note(f"decile_{days}", decile)
        for name in universe:
            if name not in decile:
                failed.setdefault(name, f"it has fewer than {days} returns")
            elif decile[name] < rules.lowest_decile:
                failed.setdefault(name, f"its {days}-day volatility decile is under {rules.lowest_decile}")
    for name, reason in failed.items():
        context.leave(name, reason)
    return [name for name in universe if name not in failed]
