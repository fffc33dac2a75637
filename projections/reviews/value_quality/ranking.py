"""Rankings, and the deciles made from them."""

from collections.abc import Mapping
from decimal import Decimal
from typing import TypeVar

Score = TypeVar("Score", int, float, Decimal)
# By stock, from 1, in the order of rank.
Ranks = dict[str, int]


class Ranking:
    """Of two stocks with one score, the one with the higher ADV comes first; then the first by name."""

    def __init__(self, universe: list[str], adv: Mapping[str, Decimal]) -> None:
        self._most_traded_first = sorted(sorted(universe), key=adv.__getitem__, reverse=True)

    def lowest_first(self, scores: Mapping[str, Score]) -> Ranks:
        return self._ranks(scores, reverse=False)

    def highest_first(self, scores: Mapping[str, Score]) -> Ranks:
        return self._ranks(scores, reverse=True)

    def _ranks(self, scores: Mapping[str, Score], reverse: bool) -> Ranks:
        # Sorting keeps the order of equal scores, in either direction.
        scored = [name for name in self._most_traded_first if name in scores]
        return {name: rank for rank, name in enumerate(sorted(scored, key=scores.__getitem__, reverse=reverse), 1)}


def deciles(ranks: Ranks, count: int) -> dict[str, int]:
    """10 − floor(10 × rank ÷ count): 10 for the first, and 0 for the very last."""
    return {name: 10 - 10 * rank // count for name, rank in ranks.items()}
