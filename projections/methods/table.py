"""The one table from a rulebook's `method.kind` to its method."""

from typing import Any, NamedTuple

from ...domain.rulebook import Rulebook
from .basket.basket import Basket
from .basket.explanation import BasketExplanation
from .calculator import Calculator
from .explanation import Explanation
from .strategies.compounded_rate import CompoundedRate
from .strategies.explanations.compounded_rate import CompoundedRateExplanation
from .strategies.explanations.exposure import ExposureExplanation
from .strategies.explanations.futures import FuturesExplanation
from .strategies.explanations.long_short import LongShortExplanation
from .strategies.explanations.rolling_future import RollingFutureExplanation
from .strategies.exposure import Exposure
from .strategies.futures import Futures
from .strategies.long_short import LongShort
from .strategies.rolling_future import RollingFuture


class Method(NamedTuple):
    calculator: type[Calculator]
    explanation: type[Explanation[Any]]


METHODS = {
    "divisor": Method(Basket, BasketExplanation),
    "standard": Method(Basket, BasketExplanation),
    "rolling-future": Method(RollingFuture, RollingFutureExplanation),
    "long-short": Method(LongShort, LongShortExplanation),
    "compounded-rate": Method(CompoundedRate, CompoundedRateExplanation),
    "exposure": Method(Exposure, ExposureExplanation),
    "futures": Method(Futures, FuturesExplanation),
}


def method_of(rules: Rulebook) -> Method:
    return METHODS[rules.method.kind]
