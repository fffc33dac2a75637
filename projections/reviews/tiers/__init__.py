"""Selection into nested tiers of fixed size, from a ranked list."""

from ....domain.rulebook.tiers import Tiers
from ..occasion import Occasion


def select_tiers(occasion: Occasion, universe: list[str], tiers: Tiers) -> list[str]:
    raise NotImplementedError
