"""Telling one step of a very low price from a split."""

from datetime import date
from decimal import Decimal
from itertools import pairwise

from ..domain.calendars import DAY
from ..domain.numbers import ONE
from .market.closes import Closes

# So many earlier closes must be whole multiples of a tick.
_CLOSES_LOOKED_AT = 20
# A tick that is not a usual one counts once the price has moved by exactly that much so often.
_STEPS_AS_EVIDENCE = 2


def is_one_tick(closes: Closes, name: str, day: date, before: Decimal, close: Decimal) -> bool:
    """Say whether a price went from one tick to two, or back: the only single step that is as large as a split.

    No input states a tick size, so it is read from the earlier closes. After 2.03 and 1.98, a fall from 2 to 1 is
    a hundred ticks.
    """
    tick = min(before, close)
    if max(before, close) != 2 * tick:
        return False
    earlier = _closes_before(closes, name, day)
    if any(each % tick for each in earlier):
        return False
    steps = sum(abs(one - other) == tick for one, other in pairwise(earlier))
    return _is_usual_tick(tick) or steps >= _STEPS_AS_EVIDENCE


def _is_usual_tick(size: Decimal) -> bool:
    """The usual ticks are 1, 0.1, 0.01 and so on, and 0.05, 0.005 and so on."""
    digits = size.normalize().as_tuple().digits
    return (digits == (1,) and size <= ONE) or (digits == (5,) and size <= Decimal("0.05"))


def _closes_before(closes: Closes, name: str, day: date) -> list[Decimal]:
    found: list[Decimal] = []
    while len(found) < _CLOSES_LOOKED_AT:
        latest = closes.latest(name, day - DAY)
        if latest is None:
            break
        day, close = latest
        found.append(close)
    return found
