"""The score of a selection list, which ranks stocks by size and by turnover over a year."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction

from ...domain.numbers import ZERO, settled


def score(capitalisation_share: Fraction, turnover_share: Fraction) -> Fraction:
    """Return a stock's score: half its share of the list's capitalisation, plus half its share of the turnover.

    SMI §3.2. A stock with 30% of the capitalisation and 10% of the turnover scores 20%:

    >>> score(Fraction(3, 10), Fraction(1, 10))
    Fraction(1, 5)
    """
    return (capitalisation_share + turnover_share) / 2


def shares_of_total(values: Mapping[str, Decimal]) -> dict[str, Fraction]:
    """Return each value ÷ the sum of all. They are exact fractions, so that no rounding decides a rank.

    SMI §3.2. Values of 100 and 200 are one third and two thirds:

    >>> shares_of_total({"A": Decimal(100), "B": Decimal(200)})
    {'A': Fraction(1, 3), 'B': Fraction(2, 3)}
    """
    total = sum(map(Fraction, values.values())) or 1
    return {name: Fraction(value) / total for name, value in values.items()}


def average_capitalisation(periods: Iterable[tuple[Decimal, Sequence[Decimal]]]) -> Decimal:
    """Return the mean of float shares × share value over some sessions, or zero if there are none.

    SMI §3.2. A period is a number of float shares, and the share's value on each session for which that number held.

    100 shares close at 10 and 12, and then 200 shares at 10. That is (1,000 + 1,200 + 2,000) ÷ 3:

    >>> average_capitalisation([(Decimal(100), [Decimal(10), Decimal(12)]), (Decimal(200), [Decimal(10)])])
    Decimal('1400')
    """
    total = ZERO
    sessions = 0
    for float_shares, share_values in periods:
        total += float_shares * sum(share_values)
        sessions += len(share_values)
    return settled(total / sessions) if sessions else ZERO


def yearly_turnover(turnover: Decimal, counted_sessions: int, window_sessions: int) -> Decimal:
    """Return the turnover of the counted sessions, scaled to the whole window. Only a new listing has fewer.

    SMI §3.2. A new listing trades 1,000 in the 50 sessions that count, of a year of 250:

    >>> yearly_turnover(Decimal(1000), counted_sessions=50, window_sessions=250)
    Decimal('5000')
    """
    if not counted_sessions:
        return ZERO
    return settled(turnover * window_sessions / counted_sessions)
