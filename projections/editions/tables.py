"""The editions of the calculation. Each older table is the one after it, with a few entries replaced.

The comments name the mistakes that `domain/editions.py` describes.
"""

from collections.abc import Sequence
from dataclasses import replace

from ...domain.events import CorrectionProposed
from .. import legs
from ..edition_rules import EditionRules
from ..market import Market, edits, exits, free_float
from ..market.market import Edit
from ..market.recorded import Recorded
from ..methods.strategies import long_short, rolling_future, rolls, volatility
from . import legacy

EDITION_3 = EditionRules(
    number=3,
    exit_since=exits.standing_exit,
    free_float_when_blank=free_float.last_given_free_float,
    is_still_disregarded=edits.is_still_disregarded,
    priced_spin_off=Market.at_first_close,
    leg_name=legs.leg_name,
    amended_contract=rolling_future.amended_contract,
    next_roll_weights=rolls.next_roll_weights,
    rescheduled_dates=long_short.rescheduled_dates,
    carried_cash_rate=long_short.carried_cash_rate,
    is_volatility_measured_anew=volatility.is_volatility_measured_anew,
)

EDITION_2 = replace(
    EDITION_3,
    number=2,
    # DISREGARD_HIDES_REPLACEMENT
    is_still_disregarded=legacy.is_disregarded_for_ever,
    # UNDERLYING_SWITCHED_EARLY
    leg_name=legacy.leg_name_without_series,
    # REVIEW_MISSES_DECISION
    rescheduled_dates=legacy.dates_of_both_schedules,
    # AMENDMENT_NOT_APPLIED
    amended_contract=legacy.contract_as_bought,
    next_roll_weights=legacy.roll_weights_that_may_roll_back,
    is_volatility_measured_anew=legacy.is_volatility_target_changed,
)

EDITION_1 = replace(
    EDITION_2,
    number=1,
    # STALE_RATE_UNREPORTED
    carried_cash_rate=legacy.no_carried_cash_rate,
    # BLANK_FREE_FLOAT
    free_float_when_blank=legacy.whole_free_float,
    # EXIT_BARS_FOR_EVER
    exit_since=legacy.first_exit_ever,
    # SPIN_OFF_COUNTED_TWICE
    priced_spin_off=legacy.spin_off_without_price,
)

EDITIONS = {table.number: table for table in (EDITION_1, EDITION_2, EDITION_3)}


def market_of(recorded: Recorded, changes: Sequence[Edit] = ()) -> Market:
    """Return a stream's market with some changes, under the latest edition that the stream or an upgrade names."""
    upgrades = [change.edition for change in changes if isinstance(change, CorrectionProposed) and change.edition]
    number = max([recorded.edition, *upgrades])
    return Market(recorded, changes, EDITIONS[number])
