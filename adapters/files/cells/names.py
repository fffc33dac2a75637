"""Identifiers, codes and other text in their one spelling. Each function returns None for a blank."""

import re
import unicodedata

from stdnum import exceptions, isin

from ..problems import Unreadable, shown
from ..typed import with_points
from .words import checked, folded, is_missing, is_missing_number

_ISIN = re.compile("[A-Z]{2}[A-Z0-9]{9}[0-9]")
_SPOILED = re.compile(r"#[A-Z/0]+[!?]|#+|\d[.,]\d+E\+\d+")
_ECB_KEY = re.compile(r"EXR\.[A-Z]\.([A-Z]{3})\.([A-Z]{3})\.")
_BUNDESBANK_KEY = re.compile(r"BBEX3\.[A-Z]\.([A-Z]{3})\.([A-Z]{3})\.[\w.]+")
_PAIR = re.compile(r"([a-z]{3}) ?[-/_.: ]? ?([a-z]{3})(?:=[XR]?|(?: \w+)? Curncy)?", re.IGNORECASE | re.ASCII)
CURRENCY_SIGNS = {"€": "EUR", "£": "GBP", "US$": "USD", "FR.": "CHF", "SFR.": "CHF", "SFR": "CHF"}
_MINOR_SPELLINGS = {"GBp": "GBp", "ZAr": "ZAC", "ZAc": "ZAC", "ILs": "ILA", "ILa": "ILA", "KWd": "KWF", "KWf": "KWF"}


def text(cell: str) -> str | None:
    if is_missing(cell):
        return None
    plain = " ".join(with_points(checked(cell)).replace("\u00ad", "").split())
    if not plain.isprintable():
        raise Unreadable(f"{shown(cell)} holds a control character or a nested value; make it plain text")
    if "\ufffd" in plain:
        raise Unreadable(f"{shown(cell)} lost a letter when it was saved in the wrong encoding; export it again")
    return unicodedata.normalize("NFC", plain) or None


def has_isin_shape(name: str) -> bool:
    return bool(_ISIN.fullmatch(name))


def identifier(cell: str) -> str | None:
    name = text(cell)
    if name and _SPOILED.fullmatch(name):
        raise Unreadable(f"{shown(name)} is what a spreadsheet made of a name; format the column as text")
    if name and _ISIN.fullmatch(name):
        try:
            isin.validate(name)
        except exceptions.InvalidChecksum:
            raise Unreadable(str(isin_fault(name))) from None
        except exceptions.ValidationError:
            # There is no such country, so it only looks like an ISIN.
            pass
    return name


def isin_fault(name: str) -> str | None:
    if not _ISIN.fullmatch(name):
        return f"{shown(name)} is not an ISIN, which is two capital letters, nine letters or digits and a check digit"
    digit = isin.calc_check_digit(name[:-1])
    if digit != name[-1]:
        return f"the ISIN {name} is mistyped: its check digit would be {digit}. Look it up again"
    return None if isin.is_valid(name) else f"the ISIN {name} does not begin with a country's code"


def isin_code(cell: str) -> str | None:
    name = None if is_missing_number(cell) else (text(cell) or "").replace(" ", "").upper()
    fault = isin_fault(name) if name else None
    if fault:
        raise Unreadable(fault)
    return name or None


def currency(cell: str) -> str | None:
    if is_missing_number(cell):
        return None
    code = checked(cell)
    if code in _MINOR_SPELLINGS or code.upper() == "GBX":
        return _MINOR_SPELLINGS.get(code, "GBp")
    if re.fullmatch("[A-Z]{2}[a-z]", code) and code.upper() not in CURRENCY_SIGNS:
        raise Unreadable(
            f"{shown(cell)} may be a minor unit, such as cents. Those known are GBp, ZAc, ILA and KWF; "
            "for another, give the figures in the currency itself, with its code in capitals"
        )
    code = CURRENCY_SIGNS.get(code.upper(), code.upper())
    if not re.fullmatch("[A-Z]{3}", code):
        raise Unreadable(f"{shown(cell)} is not a currency; use a code such as EUR, or GBp for pence")
    return code


def currency_pair(cell: str) -> tuple[str, str] | None:
    """Return the base and the quote currency."""
    # The series keys of the ECB and the Bundesbank name the quote first.
    key = _ECB_KEY.search(cell) or _BUNDESBANK_KEY.fullmatch(cell.strip())
    if key:
        return key[2], key[1]
    pair = _PAIR.fullmatch(cell.strip())
    return (pair[1], pair[2]) if pair else None


def capitals(cell: str) -> str | None:
    name = text(cell)
    return unicodedata.normalize("NFKC", name).upper() if name else None


def snake_case(cell: str) -> str | None:
    name = text(cell)
    return re.sub(r"[\s_-]+", "_", name.lower()) if name else None


def unaccented(cell: str) -> str | None:
    """Return a word in snake case and without accents."""
    return folded(snake_case(cell) or "") or None


def marked_currency(sign: str) -> str | None:
    """Return the currency of a sign on a number or in its header, or None if several currencies share the sign."""
    try:
        return "GBp" if sign == "p" else currency(sign)
    except Unreadable:
        return None
