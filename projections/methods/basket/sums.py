"""Exact sums of products of whole numbers, without a Python multiplication for each member."""

from collections.abc import Sequence
from operator import lshift, mul

import numpy as np

from ....domain.price_table import Units

_PIECE_BITS = 16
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
