"""Rules that later editions corrected. They are kept so that the levels of older streams verify for ever.

Nothing here is how an index should be calculated, and nothing here may change. Only `tables.py` imports this module.
"""

from ...domain.rulebook.method_settings import Underlying
from ...domain.rulebook.strategies import VolatilityTarget
from ..market import Market

# The rules of editions 1 and 2.


def leg_name_without_series(market: Market, leg: Underlying) -> str:
    """Every series of a held index is recorded under the index's id."""
    return leg.index


def is_volatility_target_changed(old: VolatilityTarget | None, new: VolatilityTarget | None) -> bool:
    """Any change of the settings begins the volatility again."""
    return old != new


# The rules of edition 1 alone.
