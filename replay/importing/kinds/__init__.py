"""The table of the kinds that are not handled in the ordinary way. Each has a module in this package."""

from ....domain.inputs import (
    ACTIONS,
    COMPOSITIONS,
    FX,
    HOLIDAYS,
    INSTRUMENTS,
    LEVELS,
    PRICES,
    RATES,
    SETTLEMENTS,
    InputKind,
)
from ..handling import Handling
from .actions import ActionsHandling
from .closing_prices import ClosingPricesHandling, PricesHandling
from .compositions import CompositionsHandling
from .fx import FxHandling
from .holidays import HolidaysHandling
from .instruments import InstrumentsHandling
from .levels import LevelsHandling
from .rates import RatesHandling

_SPECIAL: dict[InputKind, type[Handling]] = {
    ACTIONS: ActionsHandling,
    COMPOSITIONS: CompositionsHandling,
    FX: FxHandling,
    HOLIDAYS: HolidaysHandling,
    INSTRUMENTS: InstrumentsHandling,
    LEVELS: LevelsHandling,
    PRICES: PricesHandling,
    RATES: RatesHandling,
    SETTLEMENTS: ClosingPricesHandling,
}


def handling_of(kind: InputKind) -> Handling:
    return _SPECIAL.get(kind, Handling)(kind)
