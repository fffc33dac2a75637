"""Ranks, the way in which their ties are broken, and deciles."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import TypeVar

from ...domain.numbers import ZERO

Score = TypeVar("Score", int, float, Decimal)
# Each stock's rank, from 1. The best stock comes first.
Ranks = dict[str, int]


def most_traded_first(names: Iterable[str], adv: Mapping[str, Decimal]) -> list[str]:
    """Return the order in which ties are broken: by the higher ADV, and then by name.

    Euro Premia §2.1.1. B and C trade more than A, and as much as each other:

    >>> most_traded_first("CBA", adv={"A": Decimal(1), "B": Decimal(2), "C": Decimal(2)})
    ['B', 'C', 'A']
    """
    ordered = sorted(names)
    if adv:
        ordered.sort(key=lambda name: adv.get(name, ZERO), reverse=True)
    return ordered


def ranks_by(scores: Mapping[str, Score], tie_order: Sequence[str], *, highest_first: bool) -> Ranks:
    """Return the rank of each stock that has a score. Of two with one score, the earlier in `tie_order` ranks better.

    Euro Premia §2.1.1. A and B tie behind C, and B wins the tie:

    >>> ranks_by({"A": 5, "B": 5, "C": 7}, tie_order=["B", "A", "C"], highest_first=True)
    {'C': 1, 'B': 2, 'A': 3}
    """
    names = [name for name in tie_order if name in scores]
    # A sort keeps the order of equal scores, in either direction.
    names.sort(key=scores.__getitem__, reverse=highest_first)
    return {name: rank for rank, name in enumerate(names, 1)}


def deciles(ranks: Ranks, count: int) -> dict[str, int]:
    """Return 10 − floor(10 × rank ÷ count) for each stock. The best have 10, and the very last has 0.

    Euro Premia §2.1.1 steps 2 and 4.2. Of 20 stocks, the eleventh has 10 − floor(5.5):

    >>> deciles({"A": 1, "B": 11, "C": 20}, count=20)
    {'A': 10, 'B': 5, 'C': 0}
    """
    return {name: 10 - 10 * rank // count for name, rank in ranks.items()}


def doubled_rank(score: Decimal, ascending: Sequence[Decimal]) -> int:
    """Return twice a score's rank, where the lowest has rank 1 and equal scores share the mean of their ranks.

    Euro Premia §2.1.1 step 3. Twice such a rank is a whole number. Two scores that share ranks 2 and 3 have 2.5:

    >>> doubled_rank(Decimal(7), ascending=[Decimal(1), Decimal(7), Decimal(7), Decimal(9)])
    5
    """
    first = bisect_left(ascending, score) + 1
    last = bisect_right(ascending, score)
    return first + last
