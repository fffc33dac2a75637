"""An exposure to one underlying that is reset at each close: 2 is leveraged, −1 is short, and 0.6 is partly in cash."""

from decimal import Decimal

from ...domain.numbers import HUNDRED, ONE, ZERO


def simple_return(value: Decimal, previous: Decimal) -> Decimal:
    """Return the underlying's move since the day before.

    No guideline: this is the usual definition.

    >>> simple_return(Decimal(202), previous=Decimal(200))
    Decimal('0.01')
    """
    return value / previous - 1


def cash_part(exposure: Decimal, *, is_total_return: bool, is_funded: bool) -> Decimal:
    """Return the part of the level that earns interest. It is negative where money is borrowed.

    No guideline: this is the convention of leveraged indices. A total return series earns interest on its own capital,
    and a funded underlying has to be paid for.

    Twice the exposure borrows the level once more. A short index earns on its capital and on the sale:

    >>> cash_part(Decimal(2), is_total_return=True, is_funded=True)
    Decimal('-1')
    >>> cash_part(Decimal(-1), is_total_return=True, is_funded=True)
    Decimal('2')
    """
    capital = ONE if is_total_return else ZERO
    paid_for = exposure if is_funded else ZERO
    return capital - paid_for


def yearly_costs(exposure: Decimal, fee_pct: Decimal, borrowing_cost_pct: Decimal) -> Decimal:
    """Return the fee, plus the cost of borrowing the underlying where it is sold short.

    No guideline: this is the convention of short indices.

    A fee of 1%, and 0.5% on twice the level:

    >>> yearly_costs(Decimal(-2), fee_pct=Decimal(1), borrowing_cost_pct=Decimal("0.5"))
    Decimal('0.02')
    """
    borrowed = max(-exposure, ZERO)
    return (fee_pct + borrowing_cost_pct * borrowed) / HUNDRED


def exposure_growth(exposure: Decimal, move: Decimal, cash: Decimal, interest: Decimal, costs: Decimal) -> Decimal:
    """Return a day's growth: 1 + exposure × the underlying's move + cash part × interest − the day's costs.

    No guideline: this is the convention of leveraged and short indices.

    Twice a move of 1%, less 0.01% of interest on what is borrowed:

    >>> exposure_growth(Decimal(2), Decimal("0.01"), cash=Decimal(-1), interest=Decimal("0.0001"), costs=Decimal(0))
    Decimal('1.0199')
    """
    return 1 + exposure * move + cash * interest - costs


def after_reverse_split(level: Decimal, factor: Decimal) -> Decimal:
    """Return the level after a reverse split, which lifts a level that has become too small to quote well.

    No guideline: this is the convention of leveraged and short indices.

    >>> after_reverse_split(Decimal("0.85"), factor=Decimal(100))
    Decimal('85.00')
    """
    return level * factor


def accrued_costs(costs_a_year: Decimal, years: Decimal) -> Decimal:
    """Return the part of the yearly costs that falls on the days since the last close.

    No guideline: this is the convention of leveraged and short indices.

    >>> accrued_costs(Decimal("0.02"), years=Decimal("0.01"))
    Decimal('0.0002')
    """
    return costs_a_year * years


def grown_level(previous: Decimal, growth: Decimal) -> Decimal:
    """Return the day's level of an index that has no decrement.

    No guideline: this is the convention of leveraged and short indices.

    >>> grown_level(Decimal(200), growth=Decimal("1.02"))
    Decimal('204.00')
    """
    return previous * growth


def underlying_units(exposure: Decimal, level: Decimal, underlying: Decimal) -> Decimal:
    """Return the units of the underlying that give a level its exposure.

    No guideline: it states the exposure as a position.

    Twice a level of 100 buys 4 units at 50:

    >>> underlying_units(Decimal(2), level=Decimal(100), underlying=Decimal(50))
    Decimal('4')
    """
    return exposure * level / underlying
