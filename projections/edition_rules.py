"""The form of an edition: a table with one function for each rule that has ever been corrected.

A calculator calls the entry, as in `market.edition.leg_name(market, leg)`, and never asks which edition it is under.
`editions/tables.py` says which function each entry is. The imports here are for the type checker alone.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..domain.rulebook.method_settings import Underlying
    from ..domain.rulebook.strategies import VolatilityTarget
    from .market import Market


@dataclass(frozen=True, kw_only=True)
class EditionRules:
    number: int

    # The rules of the chained methods.
    leg_name: Callable[[Market, Underlying], str]
    is_volatility_measured_anew: Callable[[VolatilityTarget | None, VolatilityTarget | None], bool]
