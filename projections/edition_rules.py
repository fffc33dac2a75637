"""The form of an edition: a table with one function for each rule that has ever been corrected.

A calculator calls the entry, as in `market.edition.leg_name(market, leg)`, and never asks which edition it is under.
`editions/tables.py` says which function each entry is. The imports here are for the type checker alone.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..domain.actions import Action
    from ..domain.inputs import InputKind, Row
    from ..domain.rulebook.futures import FuturesMethod
    from ..domain.rulebook.method_settings import Underlying
    from ..domain.rulebook.methods import LongShortMethod, RollingFutureMethod
    from ..domain.rulebook.strategies import VolatilityTarget
    from .market import Market
    from .market.sessions import Sessions
    from .methods.strategies.rolling_future import Contract
    from .methods.strategies.rolls import Chain, Weights
    from .schedule import Timetable


@dataclass(frozen=True, kw_only=True)
class EditionRules:
    number: int

    # The rules by which the market reads its inputs.
    exit_since: Callable[[Market, str, date, date], Action | None]
    free_float_when_blank: Callable[[Market, str, date], Decimal]
    is_still_disregarded: Callable[[InputKind, Row, Row | None], bool]
    priced_spin_off: Callable[[Market, Action, date], Action]

    # The rules of the chained methods.
    leg_name: Callable[[Market, Underlying], str]
    amended_contract: Callable[[Contract, RollingFutureMethod, Sessions], Contract]
    next_roll_weights: Callable[[Chain, FuturesMethod, Weights, date], Weights]
    rescheduled_dates: Callable[[Timetable, list[date], date, date], list[date]]
    carried_cash_rate: Callable[[Market, LongShortMethod, date, date], tuple[str, ...]]
    is_volatility_measured_anew: Callable[[VolatilityTarget | None, VolatilityTarget | None], bool]
