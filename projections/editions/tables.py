"""The editions of the calculation. Each older table is the one after it, with a few entries replaced.

The comments name the mistakes that `domain/editions.py` describes.
"""

from collections.abc import Sequence
from dataclasses import replace

from ...domain.events import CorrectionProposed
from .. import legs
from ..edition_rules import EditionRules
from ..market import Market
from ..market.market import Edit
from ..market.recorded import Recorded
from ..methods.strategies import exposure
from . import legacy

EDITION_3 = EditionRules(
    number=3,
    leg_name=legs.leg_name,
    is_volatility_measured_anew=exposure.is_volatility_measured_anew,
)

EDITION_2 = replace(
    EDITION_3,
    number=2,
    # UNDERLYING_SWITCHED_EARLY
    leg_name=legacy.leg_name_without_series,
    # AMENDMENT_NOT_APPLIED
    is_volatility_measured_anew=legacy.is_volatility_target_changed,
)

EDITION_1 = replace(
    EDITION_2,
    number=1,
)

EDITIONS = {table.number: table for table in (EDITION_1, EDITION_2, EDITION_3)}


def market_of(recorded: Recorded, changes: Sequence[Edit] = ()) -> Market:
    """Return a stream's market with some changes, under the latest edition that the stream or an upgrade names."""
    upgrades = [change.edition for change in changes if isinstance(change, CorrectionProposed) and change.edition]
    number = max([recorded.edition, *upgrades])
    return Market(recorded, changes, EDITIONS[number])
