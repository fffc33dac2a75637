"""Free float: the part of a company's shares that is not in fixed ownership."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from ...domain.numbers import ZERO


class Stake(NamedTuple):
    """One holder's part of a company."""

    size: Decimal
    # The stake of a long-term holder is fixed however small it is.
    is_long_term: bool = False


def fixed_ownership(groups: Iterable[Sequence[Stake]], threshold: Decimal) -> Decimal:
    """Return the part of a company that is in fixed ownership. Its free float is the rest.

    SMI §2.5.1. Each group holds the stakes of holders who act together, or the one stake of a holder who acts alone.
    A group's stakes are fixed if together they reach the threshold. Exempt holders (§2.5.3) are left out beforehand.

    Two relatives hold 3% each, and so reach 5% together. A lone 4% floats. A long-term 1% does not. So 7% is fixed:

    >>> relatives = [Stake(Decimal("0.03")), Stake(Decimal("0.03"))]
    >>> others = [[Stake(Decimal("0.04"))], [Stake(Decimal("0.01"), is_long_term=True)]]
    >>> fixed_ownership([relatives, *others], threshold=Decimal("0.05"))
    Decimal('0.07')
    """
    fixed = ZERO
    for stakes in groups:
        reaches_threshold = sum(stake.size for stake in stakes) >= threshold
        fixed += sum(stake.size for stake in stakes if reaches_threshold or stake.is_long_term)
    return fixed


def float_capitalisation(float_shares: Decimal, share_value: Decimal) -> Decimal:
    """Return the market value of the shares that float. Float shares are shares outstanding × free float.

    SMI §2.1 and §2.5, Euro Premia §1.5.3. Of 1,000 shares 80% float, and each is worth 25:

    >>> float_capitalisation(float_shares=Decimal(800), share_value=Decimal(25))
    Decimal('20000')
    """
    return float_shares * share_value


def floating_shares(shares_outstanding: Decimal, free_float: Decimal) -> Decimal:
    """Return a company's float shares: those that are not in fixed ownership.

    SMI §2.1 and §2.5, Euro Premia §1.5.3.

    >>> floating_shares(Decimal(1000), free_float=Decimal("0.8"))
    Decimal('800.0')
    """
    return shares_outstanding * free_float
