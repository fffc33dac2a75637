"""Exact sums of products of whole numbers, without a Python multiplication for each member."""

from collections.abc import Sequence
from itertools import product
from operator import lshift, mul

import numpy as np

from ....domain.price_table import Units

_PIECE_BITS = 16
# Two such pieces multiply to 52 bits, which leaves room for the sum of 2,048 days.
_WIDE_BITS = 26
# With fewer factors than this, arrays cost more than they save.
_FEW = 64


class Factors:
    """Whole numbers of any size, none negative, by which one day's figures after another are multiplied."""

    def __init__(self, factors: Sequence[int]) -> None:
        self._factors, self._largest_figure = factors, 0
        if len(factors) >= _FEW:
            # Cut into pieces so short that a row's sum of products fits 64 bits, for figures up to a limit.
            count = max(factors).bit_length() // _PIECE_BITS + 1
            packed = b"".join([factor.to_bytes(count * _PIECE_BITS // 8, "little") for factor in factors])
            self._pieces = np.frombuffer(packed, "<u2").reshape(-1, count).T.astype(np.int64, order="C")
            self._shifts = range(0, count * _PIECE_BITS, _PIECE_BITS)
            self._largest_figure = 2 ** (63 - _PIECE_BITS) // len(factors)

    def sum_of_products(self, figures: Units) -> int:
        if self._largest_figure and _largest_size(figures) <= self._largest_figure:
            return sum(map(lshift, self._pieces.dot(figures).tolist(), self._shifts))
        return sum(map(mul, self._factors, figures.tolist()))


def _largest_size(figures: Units) -> int:
    """On one day's figures, `max()` takes several times as long as `argmax()`."""
    return max(figures.item(figures.argmax()), -figures.item(figures.argmin()))


def sums_by_column(left: Units, right: Units) -> list[int]:
    """By column, exactly. A product can pass 64 bits, so each factor is cut into pieces whose sums cannot."""

    def pieces(units: Units) -> list[tuple[int, Units]]:
        shifts = range(0, max(int(units.max(initial=0)).bit_length(), 1), _WIDE_BITS)
        return [(shift, (units >> shift) & (2**_WIDE_BITS - 1)) for shift in shifts]

    totals = np.zeros(left.shape[1], dtype=object)
    for (left_shift, left_piece), (right_shift, right_piece) in product(pieces(left), pieces(right)):
        totals += (left_piece * right_piece).sum(axis=0).astype(object) << (left_shift + right_shift)
    return list(totals)
