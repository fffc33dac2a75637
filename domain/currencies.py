"""Minor units, in which some shares are quoted."""

from decimal import Decimal

from .numbers import HUNDRED, ONE

# By the code under which it is stored: the currency, and how many make one of that.
MINOR_UNITS = {"GBp": ("GBP", HUNDRED), "ZAC": ("ZAR", HUNDRED), "ILA": ("ILS", HUNDRED), "KWF": ("KWD", Decimal(1000))}


def major_of(unit: str) -> str:
    return MINOR_UNITS.get(unit, (unit, ONE))[0]


def parts_of(unit: str) -> Decimal:
    return MINOR_UNITS.get(unit, (unit, ONE))[1]
