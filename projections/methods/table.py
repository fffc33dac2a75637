"""The one table from a rulebook's `method.kind` to its method."""

from typing import Any, NamedTuple

from ...domain.rulebook import Rulebook
from .basket.basket import Basket
from .basket.explanation import BasketExplanation
from .explanation import Explanation
from .fold import Fold
from .long_short import LongShort, LongShortExplanation
from .rolling_future import FutureExplanation, RollingFuture
from .strategies.compounded_rate import CompoundedRate, CompoundedRateExplanation
from .strategies.exposure import Exposure, ExposureExplanation
from .strategies.futures import Futures, FuturesExplanation


class Method(NamedTuple):
    fold: type[Fold]
    explanation: type[Explanation[Any]]


METHODS = {
    "divisor": Method(Basket, BasketExplanation),
    "standard": Method(Basket, BasketExplanation),
    "rolling-future": Method(RollingFuture, FutureExplanation),
    "long-short": Method(LongShort, LongShortExplanation),
    "compounded-rate": Method(CompoundedRate, CompoundedRateExplanation),
    "exposure": Method(Exposure, ExposureExplanation),
    "futures": Method(Futures, FuturesExplanation),
}


def method_of(rules: Rulebook) -> Method:
    return METHODS[rules.method.kind]
