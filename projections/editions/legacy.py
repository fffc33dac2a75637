"""Rules that later editions corrected. They are kept so that the levels of older streams verify for ever.

Nothing here is how an index should be calculated, and nothing here may change. Only `tables.py` imports this module.
"""

from datetime import date
from decimal import Decimal

from ...domain.actions import Action
from ...domain.inputs import InputKind, Row
from ...domain.numbers import ONE
from ...domain.rulebook.futures import FuturesMethod
from ...domain.rulebook.method_settings import Underlying
from ...domain.rulebook.methods import LongShortMethod, RollingFutureMethod
from ...domain.rulebook.strategies import VolatilityTarget
from ..market import Market
from ..market.sessions import Sessions
from ..methods.strategies.long_short import with_newly_scheduled
from ..methods.strategies.rolling_future import Contract
from ..methods.strategies.rolls import Chain, Weights
from ..schedule import Timetable

# The rules of editions 1 and 2.


def is_disregarded_for_ever(kind: InputKind, seen: Row, standing: Row | None) -> bool:
    """A decision sets aside whatever stands under the key, even a row that has replaced the one it saw."""
    return True


def leg_name_without_series(market: Market, leg: Underlying) -> str:
    """Every series of a held index is recorded under the index's id."""
    return leg.index


def is_volatility_target_changed(old: VolatilityTarget | None, new: VolatilityTarget | None) -> bool:
    """Any change of the settings begins the volatility again."""
    return old != new


def dates_of_both_schedules(timetable: Timetable, due: list[date], previous: date, day: date) -> list[date]:
    """The old schedule's dates stay due, and the new one adds only what it selects today."""
    return with_newly_scheduled(timetable, due, previous, day)


def contract_as_bought(held: Contract, method: RollingFutureMethod, sessions: Sessions) -> Contract:
    """The contract that is held keeps the expiry and the roll of the old rules."""
    return held


def roll_weights_that_may_roll_back(chain: Chain, old: FuturesMethod, held: Weights, day: date) -> Weights:
    """The day's rules alone give the weights, even if that undoes a part of a roll."""
    return chain.weights_after(day)


# The rules of edition 1 alone.


def no_carried_cash_rate(market: Market, method: LongShortMethod, previous: date, day: date) -> tuple[str, ...]:
    """An old fixing is not marked as carried."""
    return ()


def whole_free_float(market: Market, instrument: str, day: date) -> Decimal:
    """A blank free float is 100%, whatever an earlier row gave."""
    return ONE


def first_exit_ever(market: Market, name: str, since: date, through: date) -> Action | None:
    """An exit counts for ever, even if the instrument trades again."""
    exits = market.actions.exits_of(name, through)
    return exits[0] if exits else None


def spin_off_without_price(market: Market, spin_off: Action, day: date) -> Action:
    """A spin-off that gives no price takes nothing from the parent's carried close."""
    return spin_off
