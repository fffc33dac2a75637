"""Step 2: the stocks that are among the calmer over each window. The guideline calls them the Eligible Basket."""

import numpy as np
from numpy.typing import NDArray

from ....domain.rulebook.value_quality import ValueQuality
from ...formulas.ranks import deciles, ranks_by
from ...formulas.stock_volatility import volatilities
from ..context import ReviewContext


def calmer_stocks(
    context: ReviewContext, universe: list[str], returns: NDArray[np.float64], tie_order: list[str], rules: ValueQuality
) -> list[str]:
    left_out: dict[str, str] = {}
    for days in rules.volatility_days:
        volatility = volatilities_over(days, universe, returns)
        calmest_first = ranks_by(volatility, tie_order, highest_first=False)
        decile = deciles(calmest_first, count=len(universe))
        context.candidates.note(f"volatility_{days}", volatility)
        context.candidates.note(f"decile_{days}", decile)
        for name in universe:
            if name not in decile:
                left_out.setdefault(name, f"it has fewer than {days} returns")
            elif decile[name] < rules.lowest_decile:
                left_out.setdefault(name, f"its {days}-day volatility decile is under {rules.lowest_decile}")
    for name, reason in left_out.items():
        context.candidates.leave(name, reason)
    return [name for name in universe if name not in left_out]


def volatilities_over(
    days: int, names: list[str], returns: NDArray[np.float64], *, sample: bool = False
) -> dict[str, float]:
    """Return the yearly volatility over the last few days, of each stock that has a return on all of them."""
    yearly = volatilities(returns[-days:], sample=sample)
    columns = np.flatnonzero(~np.isnan(yearly)).tolist()
    known_names = [names[column] for column in columns]
    return dict(zip(known_names, yearly[columns].tolist(), strict=True))
