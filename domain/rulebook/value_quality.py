"""Selection of calm stocks by value and quality ranks, tilted to the style that did better."""

from typing import Literal

from ..model import Frozen
from .fields import Count


class ValueQuality(Frozen):
    kind: Literal["value-quality"]
    count: Count = 30
