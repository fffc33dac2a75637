"""A given basket: the `compositions` rows of one date. A row with zero names a stock that is not held."""

from collections.abc import Collection, Iterable
from decimal import Decimal

from .inputs import Row
from .numbers import HUNDRED, ONE, ZERO, plain

_MOST_ROUNDING = Decimal("0.01")


def held_in(rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if (row[2] or row[3]) != "0"]


def is_whole(weights: Collection[Decimal]) -> bool:
    """Whether they add up to 100% but for their rounding, and no stock of their usual size can be missing."""
    last_digit = Decimal(10) ** min((int(weight.normalize().as_tuple().exponent) for weight in weights), default=0)
    gap = abs(sum(weights, ZERO) - 1)
    return gap <= min(len(weights) * last_digit / 2, _MOST_ROUNDING) and gap < ONE / (len(weights) + 1)


def fault_of(rows: Iterable[Row]) -> str | None:
    """As the end of a sentence about the basket."""
    if not (held := held_in(rows)):
        return "holds nothing"
    weights = [Decimal(weight) for _, _, weight, _ in held if weight]
    if weights and len(weights) < len(held):
        return "has weights for some members and shares for others"
    if weights and not is_whole(weights):
        return f"has weights that add up to {plain(sum(weights, ZERO) * HUNDRED)}%, not 100%"
    return None
