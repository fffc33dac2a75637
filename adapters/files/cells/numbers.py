"""A number as people write it. Whether 1,234 is large or small is left for its column to decide."""

import re
from decimal import Context, Decimal
from typing import NamedTuple

from ....domain.numbers import plain
from ..limits import DIGITS
from ..problems import Unreadable, shown
from ..typed import EXACT_POINT, FLOAT_POINT
from .words import checked, is_missing_figure

_POWERS = {"k": 3, "tsd": 3, "m": 6, "mn": 6, "mm": 6, "mio": 6, "b": 9, "bn": 9, "mrd": 9, "md": 9, "bln": 9, "mln": 6}
_CODES = "AUD|BRL|CAD|CHF|CNY|CZK|DKK|EUR|GB[PpXx]|HKD|HUF|ILS|INR|JPY|KRW|MXN|NOK|NZD|PLN|RON|SEK|SGD|TRY|TWD|USD|ZAR"
_CODES += "|ZA[cr]|IL[As]|KW[DFd]"
CURRENCY = rf"(?:{_CODES}|(?:US|[ACRS]|HK|NZ)?\$|[€£¥₹₩]|S?Fr\.?|kr\.?|zł)"
_BARE = re.compile(r"(-?(?:0|[1-9][0-9]{0,14}))(?:\.([0-9]{1,14}))?")
_DRESSED = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+])? ?(?P<before>{CURRENCY})? ?(?P<late_sign>[-+])?"
    r"(?P<body>[.,]?[0-9](?:[0-9.,' \x02\x03]*[0-9])?)(?:(?P<dash>[.,]--?)|\.)?(?:[eE](?P<exponent>[-+]?[0-9]{1,3}))?"
    rf" ?(?P<power>(?i:{'|'.join(_POWERS)})\.?)? ?(?:(?P<percent>%)|(?P<after>{CURRENCY}|p))?"
    r"(?P<last_sign>-)?(?(open)\))"
)
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,' ])(?:[0-9]{3}\1)*[0-9]{3}|[1-9][0-9]?(,)(?:[0-9]{2},)+[0-9]{3}")
_SAME_SIGNS = str.maketrans("−–—’‘´`ʼ\u00a0\u202f\u2009\u2007", "---'''''    ")  # noqa: RUF001
_OTHER_MARK = {".": ",", ",": "."}
_SPREADSHEET_DIGITS = Context(15, traps=[])


class Figure(NamedTuple):
    # Canonical. In a doubtful figure, the mark is taken to group thousands.
    value: str
    # The decimal mark that the figure proves; in a doubtful one, the mark that it has.
    mark: str = ""
    doubtful: bool = False
    percent: bool = False
    abbreviated: bool = False
    currency: str = ""
    is_float: bool = False

    def under(self, decimal_mark: str) -> str:
        """Its value in a column with that mark."""
        value = shifted(self.value, -3) if self.doubtful and self.mark == decimal_mark else self.value
        noisy = self.is_float and len(value) > 16
        return plain(_SPREADSHEET_DIGITS.plus(Decimal(value))) if noisy else value


def shifted(value: str, power: int) -> str:
    return plain(Decimal(f"{value}e{power}"))


def figure(cell: str) -> Figure | None:
    """None for a blank, or a word for one."""
    if bare := _BARE.fullmatch(cell):
        whole, fraction = bare.groups("")
        if len(fraction) == 3 and len(digits := whole.lstrip("-")) <= 3 and digits != "0":
            return Figure(whole + fraction, ".", True)
        value = cell.rstrip("0").rstrip(".") if fraction else cell
        return Figure("0" if value == "-0" else value, "." if fraction else "")
    text = checked(cell)
    if is_missing_figure(text):
        return None
    found = _DRESSED.fullmatch(text.translate(_SAME_SIGNS).removeprefix("'"))
    signs = [sign for sign in found.group("open", "sign", "late_sign", "last_sign") if sign] if found else []
    if not found or len(signs) > 1 or (found["before"] and found["after"]):
        raise Unreadable(f"{shown(cell)} is not a number")
    whole, fraction, mark, doubtful = _parts(cell, found["body"] + (found["dash"] or "").replace("-", "0"))
    if doubtful and found["exponent"]:
        whole, fraction, doubtful = whole[:-3], whole[-3:], False
    power = int(found["exponent"] or 0) + _POWERS.get((found["power"] or "").lower().rstrip("."), 0)
    number = Decimal(f"{'-' if signs and signs != ['+'] else ''}{whole or 0}.{fraction}0e{power}")
    if len(whole + fraction) > DIGITS or (number and abs(number.adjusted()) >= DIGITS):
        raise Unreadable(f"{shown(cell)} has more than {DIGITS} digits, the limit")
    dress = bool(found["percent"]), bool(found["power"]), found["before"] or found["after"] or ""
    return Figure(plain(number), mark, doubtful, *dress, FLOAT_POINT in text)


def _parts(cell: str, body: str) -> tuple[str, str, str, bool]:
    """The digits before and after the decimal mark, that mark, and whether it may group thousands instead."""
    if body.isdigit():
        return body, "", "", False
    if grouped := _GROUPED.fullmatch(body):
        group = grouped[1] or grouped[2]
        doubtful = group in _OTHER_MARK and body.count(group) == 1
        return body.replace(group, ""), "", group if doubtful else _OTHER_MARK.get(group, ""), doubtful
    at = max(map(body.rfind, (".", ",", FLOAT_POINT, EXACT_POINT)))
    whole, mark, fraction = body[:at], body[at], body[at + 1 :]
    if at >= 0 and (grouped := _GROUPED.fullmatch(whole)) and mark not in whole:
        whole = whole.replace(grouped[1] or grouped[2], "")
    if at < 0 or not fraction.isdigit() or not (whole + fraction).isdigit():
        raise Unreadable(f"{shown(cell)} is not a number: its digits are not grouped in threes")
    return whole, fraction, mark if mark in _OTHER_MARK else "", False
