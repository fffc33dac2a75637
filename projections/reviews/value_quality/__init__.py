"""Selection of calm stocks by value and quality ranks."""

from ....domain.rulebook.value_quality import ValueQuality
from ..occasion import Occasion


def select_value_quality(occasion: Occasion, universe: list[str], selection: ValueQuality) -> list[str]:
    raise NotImplementedError
