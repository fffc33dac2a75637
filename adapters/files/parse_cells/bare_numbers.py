"""Parses many plain numbers at once, to the same result as `parse_number`, and without passing through a float."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....domain.price_table import Units
from ..table import Mask, Positions
from ..typed import EXACT_POINT, FLOAT_POINT

Bytes = NDArray[np.uint8]
# 64 bits hold this many digits.
UNIT_DIGITS = 18
_LONGEST = 30
_IS_MARK = np.isin(np.arange(256), [ord(mark) for mark in (".", ",", FLOAT_POINT, EXACT_POINT)])


class BareNumbers(NamedTuple):
    """One entry for each text. The first three mean something only where the text is bare."""

    # The number as a scaled integer, rounded half up. In a doubtful one, the mark is taken to group thousands.
    units: Units
    # The byte of its decimal mark, or 0 if it shows none.
    marks: Bytes
    doubtful: Mask
    # Whether the text is nothing but digits, with at most one mark among them.
    is_bare: Mask


def parse_bare_numbers(texts: list[str], decimals: int) -> BareNumbers:
    count = len(texts)
    data = np.frombuffer(("\n".join(texts) + "\n").encode(errors="replace"), np.uint8)
    ends = np.flatnonzero(data == ord("\n"))
    if len(ends) != count:
        # A text holds a line feed itself, so the texts cannot be told apart here.
        return BareNumbers(
            np.zeros(count, np.int64), np.zeros(count, np.uint8), np.zeros(count, bool), np.zeros(count, bool)
        )
    starts = np.concatenate(([0], ends[:-1] + 1))

    # A text is bare if its first character that is no digit is its end, or a mark with only digits after it.
    non_digits = np.flatnonzero(data - np.uint8(ord("0")) > 9)
    last_non_digit = np.flatnonzero(data[non_digits] == ord("\n"))
    first_non_digit = np.concatenate(([0], last_non_digit[:-1] + 1))
    point = non_digits[first_non_digit]
    whole_digits = point - starts
    places = ends - point - 1
    has_mark = (last_non_digit - first_non_digit == 1) & _IS_MARK[data[point]] & (places > 0)
    is_bare = has_mark | (last_non_digit == first_non_digit)
    is_bare &= (whole_digits > 0) & (whole_digits <= UNIT_DIGITS - decimals) & (ends - starts <= _LONGEST)
    # The point of a typed number is a control character, which shows no mark.
    marks = np.where(has_mark & (data[point] > ord(" ")), data[point], 0).astype(np.uint8)
    doubtful = is_bare & (marks > 0) & (places == 3) & (whole_digits <= 3) & (data[starts] != ord("0"))

    def digits(at: Positions, exists: Mask) -> Bytes:
        return (data.take(at, mode="clip") - np.uint8(ord("0"))) * exists

    whole = np.zeros(count, np.int64)
    for back in range(int(whole_digits[is_bare].max(initial=0)), 0, -1):
        whole = whole * 10 + digits(point - back, whole_digits >= back)
    places_read = min(int(places[is_bare].max(initial=0)), max(decimals, 3))
    fraction = np.zeros(count, np.int64)
    for place in range(1, places_read + 1):
        fraction = fraction * 10 + digits(point + place, places >= place)

    units = whole * 10**decimals + fraction * 10**decimals // 10**places_read
    rounds_up = digits(point + decimals + 1, places > decimals) >= 5
    as_thousands = (whole * 1000 + fraction // 10 ** max(places_read - 3, 0)) * 10**decimals
    return BareNumbers(np.where(doubtful, as_thousands, units + rounds_up), marks, doubtful, is_bare)
