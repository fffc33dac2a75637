"""Identifiers, codes and other text in their one spelling. Each reader gives None for a blank."""

import re
import unicodedata

from ....domain.actions import CANCELLED, TERMS
from ..problems import Unreadable, shown
from ..typed import with_points
from .words import checked, folded, is_missing, is_missing_figure

_ISIN = re.compile("[A-Z]{2}[A-Z0-9]{9}[0-9]")
_SPOILED = re.compile(r"#[A-Z/0]+[!?]|#+|\d[.,]\d+E\+\d+")
CURRENCY_SIGNS = {"€": "EUR", "£": "GBP", "US$": "USD", "FR.": "CHF", "SFR.": "CHF", "SFR": "CHF"}
_ACTION_KINDS = {kind.replace("_", ""): kind for kind in TERMS} | {
    **dict.fromkeys(("cashdividend", "ordinarydividend", "regulardividend", "dividende"), "dividend"),
    **dict.fromkeys(("specialcashdividend", "sonderdividende"), "special_dividend"),
    **dict.fromkeys(("stocksplit", "sharesplit", "aktiensplit"), "split"),
    "rightsissue": "rights",
    "bonusissue": "stock_dividend",
    "nationalization": "nationalisation",
    **dict.fromkeys(("placement", "conversion"), "share_change"),
    **dict.fromkeys(("tickerchange", "symbolchange"), "rename"),
}
# ISO 15022's event codes.
_ACTION_KINDS |= {
    "dvca": "dividend", "capd": "capital_repayment", "dvse": "stock_dividend", "bonu": "stock_dividend",
    "splf": "split", "splr": "split", "rhts": "rights", "soff": "spin_off", "bids": "buyback", "mrgr": "merger",
    "tend": "takeover", "dlst": "delisting", "brup": "insolvency",
}  # fmt: skip
# ISO's code for a change of id, or of name alone. Only the row's `other` tells which.
NAME_CHANGE = "chan"
_MINOR_SPELLINGS = {"GBp": "GBp", "ZAr": "ZAC", "ZAc": "ZAC", "ILs": "ILA", "ILa": "ILA", "KWd": "KWF", "KWf": "KWF"}
_CANCELLING = re.compile(
    "cancel|^canc$|^with$|withdr|lapsed|delet|rescind|revok|void|omitted|abort|abandon|storn|abgesagt|annul|zuruckgez"
)
_STANDING = re.compile(
    "(re|un|not_)?(confirm|announc|declar|approv|activ|effectiv|complet|final|paid|payable|pending|propos|estimat|expect"
    "|updat|revis|amend|correct|valid|open|new|repl|live|ok|bestatigt|angekundigt|annonc|definiti)"
)


def text(cell: str) -> str | None:
    if is_missing(cell):
        return None
    plain = " ".join(with_points(checked(cell)).replace("\u00ad", "").split())
    if not plain.isprintable():
        raise Unreadable(f"{shown(cell)} holds a control character or a nested value; make it plain text")
    if "\ufffd" in plain:
        raise Unreadable(f"{shown(cell)} lost a letter when it was saved in the wrong encoding; export it again")
    return unicodedata.normalize("NFC", plain) or None


def identifier(cell: str) -> str | None:
    name = text(cell)
    if name and _SPOILED.fullmatch(name):
        raise Unreadable(f"{shown(name)} is what a spreadsheet made of a name; format the column as text")
    if name and _ISIN.fullmatch(name):
        from stdnum import exceptions, isin

        try:
            isin.validate(name)
        except exceptions.InvalidChecksum:
            raise Unreadable(isin_fault(name)) from None
        except exceptions.ValidationError:  # no such country, so it only looks like an ISIN
            pass
    return name


def isin_fault(name: str) -> str | None:
    from stdnum import isin

    if not _ISIN.fullmatch(name):
        return f"{shown(name)} is not an ISIN, which is two capital letters, nine letters or digits and a check digit"
    if (digit := isin.calc_check_digit(name[:-1])) != name[-1]:
        return f"the ISIN {name} is mistyped: its check digit would be {digit}. Look it up again"
    return None if isin.is_valid(name) else f"the ISIN {name} does not begin with a country's code"


def isin_code(cell: str) -> str | None:
    name = None if is_missing_figure(cell) else (text(cell) or "").replace(" ", "").upper()
    if name and (fault := isin_fault(name)):
        raise Unreadable(fault)
    return name or None


def currency(cell: str) -> str | None:
    if is_missing_figure(cell):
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
    """Base and quote."""
    if key := re.search(r"EXR\.[A-Z]\.([A-Z]{3})\.([A-Z]{3})\.", cell):  # the ECB's series keys name the quote first
        return key[2], key[1]
    if key := re.fullmatch(r"BBEX3\.[A-Z]\.([A-Z]{3})\.([A-Z]{3})\.[\w.]+", cell.strip()):  # so do the Bundesbank's
        return key[2], key[1]
    found = re.fullmatch(r"([a-z]{3}) ?[-/_.: ]? ?([a-z]{3})(?:=[XR]?|(?: \w+)? Curncy)?", cell.strip(), re.I | re.A)
    return (found[1], found[2]) if found else None


def capitals(cell: str) -> str | None:
    return unicodedata.normalize("NFKC", name).upper() if (name := text(cell)) else None


def snake_case(cell: str) -> str | None:
    return re.sub(r"[\s_-]+", "_", name.lower()) if (name := text(cell)) else None


def action_kind(cell: str) -> str | None:
    return _ACTION_KINDS.get(name.replace("_", ""), name) if (name := snake_case(cell)) else None


def marked_currency(sign: str) -> str | None:
    """That of a sign on a figure or in its header. None for one that several currencies share."""
    try:
        return "GBp" if sign == "p" else currency(sign)
    except Unreadable:
        return None


def basis(cell: str) -> str | None:
    if (name := snake_case(cell)) not in (None, "cum", "ex"):
        raise Unreadable(f"{shown(cell)} is neither cum nor ex")
    return name


def status(cell: str) -> str | None:
    """`cancelled`; nothing for an action that stands; and any other word as it is."""
    word = folded(snake_case(cell) or "")
    if _CANCELLING.search(word) and not word.startswith(("not_", "un")):
        return CANCELLED
    return None if not word or _STANDING.match(word) else word
