"""The chain link that joins two histories of a level without a jump."""

from decimal import Decimal

from ...domain.numbers import ONE


def link_factor(level: Decimal, other_level: Decimal) -> Decimal:
    """Return the factor that brings another history to a level, on the day that both share.

    No guideline gives the formula. SMI §4.6 and Aktionär §4.5 provide for errors that are not restated. After such a
    prospective correction, `level` is the official level of the last published date, valued again with that day's
    corrected closes and rates, and `other_level` is the corrected history's. A history at zero has the factor 1.

    102 was published where 100 was right:

    >>> link_factor(Decimal(102), other_level=Decimal(100))
    Decimal('1.02')
    """
    if not other_level:
        return ONE
    return level / other_level


def linked_level(other_level: Decimal, factor: Decimal) -> Decimal:
    """Return a later level of the other history, as the linked one shows it.

    No guideline: see `link_factor`.

    The corrected history gains 5%, and so does the official level of 102:

    >>> linked_level(Decimal(105), factor=Decimal("1.02"))
    Decimal('107.10')
    """
    return other_level * factor
