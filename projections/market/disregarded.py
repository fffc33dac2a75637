"""Which row a `disregard` decision sets aside: the one that the committee saw, and not one that replaces it."""

from decimal import Decimal

from ...domain.inputs import KINDS, Row
from ...domain.numbers import PRICE_DECIMALS, round_half_up


def is_replaced(kind: str, seen: Row, standing: Row) -> bool:
    """Say whether the row that stands under a key is another than the one that was seen there.

    A row whose blanks have been filled is still the same row, and so is a close with another volume beside it.
    """
    if kind == "prices" and seen[2] and standing[2]:
        close = Decimal(standing[2])
        # A price that a decision set can have more decimals than the committee was shown.
        return Decimal(seen[2]) not in (close, round_half_up(close, PRICE_DECIMALS))
    if kind == "prices" and standing[2]:
        return True
    return KINDS[kind].overlaid(standing, seen) != standing
