"""A number as people write it. Whether 1,234 is large or small is left for its column to decide."""

import re
from decimal import Context, Decimal
from typing import NamedTuple

from ....domain.numbers import plain
from ..limits import DIGITS
from ..problems import Unreadable, shown
from ..typed import EXACT_POINT, FLOAT_POINT
from .words import checked, is_missing_number

_POWERS = {"k": 3, "tsd": 3, "m": 6, "mn": 6, "mm": 6, "mio": 6, "b": 9, "bn": 9, "mrd": 9, "md": 9, "bln": 9, "mln": 6}
_CODES = "AUD|BRL|CAD|CHF|CNY|CZK|DKK|EUR|GB[PpXx]|HKD|HUF|ILS|INR|JPY|KRW|MXN|NOK|NZD|PLN|RON|SEK|SGD|TRY|TWD|USD|ZAR"
_CODES += "|ZA[cr]|IL[As]|KW[DFd]"
CURRENCY = rf"(?:{_CODES}|(?:US|[ACRS]|HK|NZ)?\$|[€£¥₹₩]|S?Fr\.?|kr\.?|zł)"
_BARE = re.compile(r"(-?(?:0|[1-9][0-9]{0,14}))(?:\.([0-9]{1,14}))?")
_FORMATTED = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+])? ?(?P<before>{CURRENCY})? ?(?P<late_sign>[-+])?"
    r"(?P<body>[.,]?[0-9](?:[0-9.,' \x02\x03]*[0-9])?)(?:(?P<dash>[.,]--?)|\.)?(?:[eE](?P<exponent>[-+]?[0-9]{1,3}))?"
    rf" ?(?P<power>(?i:{'|'.join(_POWERS)})\.?)? ?(?:(?P<percent>%)|(?P<after>{CURRENCY}|p))?"
    r"(?P<last_sign>-)?(?(open)\))"
)
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,' ])(?:[0-9]{3}\1)*[0-9]{3}|[1-9][0-9]?(,)(?:[0-9]{2},)+[0-9]{3}")
_SAME_SIGNS = str.maketrans("−–—’‘´`ʼ\u00a0\u202f\u2009\u2007", "---'''''    ")  # noqa: RUF001
_OTHER_MARK = {".": ",", ",": "."}
_SPREADSHEET_DIGITS = Context(15, traps=[])


class Number(NamedTuple):
    # The number in its one spelling. In a doubtful number, the mark is taken to group thousands.
    value: str
    # The decimal mark that the number proves. In a doubtful number, it is the mark that the number has.
    mark: str = ""
    doubtful: bool = False
    percent: bool = False
    abbreviated: bool = False
    currency: str = ""
    is_float: bool = False

    def under(self, decimal_mark: str) -> str:
        """Return the value in a column with that decimal mark."""
        value = shifted(self.value, -3) if self.doubtful and self.mark == decimal_mark else self.value
        # A float's last digits are noise, which a spreadsheet does not show either.
        is_noisy = self.is_float and len(value) > 16
        return plain(_SPREADSHEET_DIGITS.plus(Decimal(value))) if is_noisy else value


class _Digits(NamedTuple):
    whole: str
    fraction: str = ""
    mark: str = ""
    # Whether the mark may be a decimal mark, though it was taken to group thousands.
    doubtful: bool = False


def shifted(value: str, power: int) -> str:
    """Return a number times a power of ten."""
    return plain(Decimal(f"{value}e{power}"))


def is_number(cell: str) -> bool:
    try:
        return parse_number(cell) is not None
    except Unreadable:
        return False


def parse_number(cell: str) -> Number | None:
    """Return None for a blank, or for a word that means one."""
    bare = _BARE.fullmatch(cell)
    if bare:
        return _bare_number(cell, whole=bare[1], fraction=bare[2] or "")
    text = checked(cell)
    if is_missing_number(text):
        return None
    found = _FORMATTED.fullmatch(text.translate(_SAME_SIGNS).removeprefix("'"))
    signs = [sign for sign in found.group("open", "sign", "late_sign", "last_sign") if sign] if found else []
    if not found or len(signs) > 1 or (found["before"] and found["after"]):
        raise Unreadable(f"{shown(cell)} is not a number")

    # A dash after the mark stands for no cents, as in 12.-
    digits = _digits(cell, found["body"] + (found["dash"] or "").replace("-", "0"))
    if digits.doubtful and found["exponent"]:
        # Nobody groups thousands before an exponent.
        digits = _Digits(digits.whole[:-3], digits.whole[-3:], digits.mark)
    power = int(found["exponent"] or 0) + _POWERS.get((found["power"] or "").lower().rstrip("."), 0)
    minus = "-" if signs and signs != ["+"] else ""
    number = Decimal(f"{minus}{digits.whole or 0}.{digits.fraction}0e{power}")
    if len(digits.whole + digits.fraction) > DIGITS or (number and abs(number.adjusted()) >= DIGITS):
        raise Unreadable(f"{shown(cell)} has more than {DIGITS} digits, the limit")
    return Number(
        plain(number),
        mark=digits.mark,
        doubtful=digits.doubtful,
        percent=bool(found["percent"]),
        abbreviated=bool(found["power"]),
        currency=found["before"] or found["after"] or "",
        is_float=FLOAT_POINT in text,
    )


def _bare_number(cell: str, whole: str, fraction: str) -> Number:
    """Most numbers are digits with at most one point, and need none of the work that the others do."""
    unsigned = whole.lstrip("-")
    if len(fraction) == 3 and len(unsigned) <= 3 and unsigned != "0":
        return Number(whole + fraction, mark=".", doubtful=True)
    value = cell.rstrip("0").rstrip(".") if fraction else cell
    return Number("0" if value == "-0" else value, mark="." if fraction else "")


def _digits(cell: str, body: str) -> _Digits:
    if body.isdigit():
        return _Digits(body)
    separator = _group_separator(body)
    if separator:
        whole = body.replace(separator, "")
        if separator in _OTHER_MARK and body.count(separator) == 1:
            return _Digits(whole, mark=separator, doubtful=True)
        return _Digits(whole, mark=_OTHER_MARK.get(separator, ""))

    at = max(map(body.rfind, (".", ",", FLOAT_POINT, EXACT_POINT)))
    whole = body[:at]
    mark = body[at]
    fraction = body[at + 1 :]
    separator = _group_separator(whole)
    if separator and separator != mark:
        whole = whole.replace(separator, "")
    if at < 0 or not fraction.isdigit() or not (whole + fraction).isdigit():
        raise Unreadable(f"{shown(cell)} is not a number: its digits are not grouped in threes")
    return _Digits(whole, fraction, mark if mark in _OTHER_MARK else "")


def _group_separator(digits: str) -> str | None:
    """Return what separates the thousands, if this is a whole number in proper groups."""
    grouped = _GROUPED.fullmatch(digits)
    return (grouped[1] or grouped[2]) if grouped else None
