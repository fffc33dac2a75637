"""A fixed yearly deduction that stands in for dividends. `years` is the day's part of a year."""

from decimal import Decimal

from ...domain.numbers import HUNDRED


def less_points(previous: Decimal, growth: Decimal, yearly_points: Decimal, years: Decimal) -> Decimal:
    """Return the level after a decrement in index points.

    No guideline: this is the convention of decrement indices.

    1,000 grows to 1,010, and a hundredth of a year takes 0.5 of 50 points:

    >>> less_points(Decimal(1000), Decimal("1.01"), yearly_points=Decimal(50), years=Decimal("0.01"))
    Decimal('1009.50')
    """
    return previous * growth - yearly_points * years


def less_percentage(previous: Decimal, growth: Decimal, yearly_pct: Decimal, years: Decimal) -> Decimal:
    """Return the level after a percentage decrement that is subtracted from the day's return.

    No guideline: this is the convention of decrement indices.

    A return of 1% becomes 0.95%:

    >>> less_percentage(Decimal(1000), Decimal("1.01"), yearly_pct=Decimal(5), years=Decimal("0.01"))
    Decimal('1009.5000')
    """
    accrued = yearly_pct / HUNDRED * years
    return previous * (growth - accrued)


def less_percentage_as_factor(previous: Decimal, growth: Decimal, yearly_pct: Decimal, years: Decimal) -> Decimal:
    """Return the level after a percentage decrement that is taken from the grown level.

    No guideline: some providers of decrement indices do so.

    1,000 grows to 1,010, and loses 0.05% of that:

    >>> less_percentage_as_factor(Decimal(1000), Decimal("1.01"), yearly_pct=Decimal(5), years=Decimal("0.01"))
    Decimal('1009.495000')
    """
    accrued = yearly_pct / HUNDRED * years
    return previous * (growth * (1 - accrued))
