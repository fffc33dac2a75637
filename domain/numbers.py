"""The one door for decimals: working precision, rounding and spelling."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from decimal import (
    ROUND_HALF_EVEN,
    ROUND_HALF_UP,
    Context,
    Decimal,
    DivisionByZero,
    InvalidOperation,
    Overflow,
    localcontext,
)
from itertools import repeat

ZERO, ONE, HUNDRED = Decimal(0), Decimal(1), Decimal(100)
BASIS_POINT = Decimal("0.0001")
PRICE_DECIMALS = 6
VOLUME_DECIMALS = 2


def _context(digits: int, rounding: str = ROUND_HALF_EVEN) -> Context:
    traps = [InvalidOperation, DivisionByZero, Overflow]
    return Context(digits, rounding, -999_999, 999_999, capitals=1, clamp=0, traps=list(traps))


_WORKING, _SETTLED, _WIDE = _context(40), _context(32), _context(200)
_HALF_UP = _context(200, ROUND_HALF_UP)
_STEPS = [Decimal((0, (1,), -decimals)) for decimals in range(41)]


def exact() -> AbstractContextManager[Context]:
    """Arithmetic to 40 significant digits, whatever the caller's decimal context is."""
    return localcontext(_WORKING)


def settled(value: Decimal) -> Decimal:
    """Without the last working digits, so that three thirds are one and equal things compare equal."""
    return _SETTLED.plus(value)


def round_half_up(value: Decimal, decimals: int) -> Decimal:
    rounded = settled(value).quantize(_STEPS[decimals], ROUND_HALF_UP, _WIDE)
    return rounded if rounded else rounded.copy_abs()


def in_steps(value: Decimal, decimals: int, step: Decimal | None) -> Decimal:
    return round_half_up(_WIDE.multiply(round_half_up(_WIDE.divide(value, step), 0), step) if step else value, decimals)


def scaled(value: Decimal, decimals: int) -> int:
    """104.62 at 6 decimals is 104620000."""
    return int(value.scaleb(decimals, _WIDE).to_integral_value(ROUND_HALF_UP, _WIDE))


def unscaled(units: int, decimals: int) -> Decimal:
    return Decimal(units).scaleb(-decimals, _WIDE)


def all_scaled(values: Iterable[Decimal], decimals: int) -> Iterator[int]:
    return map(int, map(_HALF_UP.to_integral_value, map(_WIDE.scaleb, values, repeat(Decimal(decimals)))))


def all_unscaled(units: Iterable[int], decimals: int) -> Iterator[Decimal]:
    return map(_WIDE.scaleb, units, repeat(Decimal(-decimals)))


def plain(value: Decimal) -> str:
    """The one spelling of a number: no exponent and no trailing zeros."""
    return format(value.normalize(_WIDE), "f") if value else "0"


def shown(figure: Decimal) -> Decimal:
    """An unrounded figure, with digits enough to check a level by hand."""
    return Decimal(plain(round_half_up(figure, 12)))
