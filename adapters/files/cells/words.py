"""Trimming, and the words for missing, true and false."""

import re
import unicodedata

from ..limits import CELL_CHARACTERS
from ..problems import Unreadable, shown
from ..typed import with_points

_PADDING = " \t\n\r\u00a0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"
_MISSING = {"", "-", "--", "---", "–", "—", ".", "..", "...", "n/a", "n.a.", "n.a", "nan", "nat", "null", "<na>", "\\n"}
_MISSING |= {"k.a.", "k. a.", "n.v.", "n/d", "n.d.", "#nv", "#na", "#n.a.", "#n/d", "(null)", "(blank)", "(leer)"}
_MISSING |= {"n/e"}
# These can be names too: NA is a ticker and a country.
_MISSING_NUMBER = {"na", "nd", "nc", "none", "nil", "missing", "no data", "not available", "?"}
TRUE_WORDS = {"true", "wahr", "vrai", "yes", "ja", "oui"}
FALSE_WORDS = {"false", "falsch", "faux", "no", "nein", "non"}


def trimmed(text: str) -> str:
    text = text.strip(_PADDING)
    # Exports write ="007" to keep a spreadsheet from making a number of it.
    return text[2:-1].strip(_PADDING) if text.startswith('="') and text.endswith('"') else text


def as_compared(text: str) -> str:
    """Return a cell as the `where` option compares it."""
    return with_points(trimmed(text)).casefold()


def checked(text: str) -> str:
    """Return a cell trimmed, and refuse one that is too long."""
    if len(text) > CELL_CHARACTERS:
        raise Unreadable(f"the cell is longer than {CELL_CHARACTERS:,} characters, the limit")
    return trimmed(text)


def is_missing(text: str) -> bool:
    lower = trimmed(text).lower()
    return lower in _MISSING or lower.startswith("#n/a")


def is_missing_number(text: str) -> bool:
    return is_missing(text) or trimmed(text).lower() in _MISSING_NUMBER


def boolean(text: str) -> str | None:
    lower = checked(text).lower()
    if is_missing_number(lower):
        return None
    if lower in TRUE_WORDS or lower in ("1", "1.0", "y", "j", "t", "x", "void"):
        return "true"
    if lower in FALSE_WORDS or lower in ("0", "0.0", "n", "f"):
        return "false"
    raise Unreadable(f"{shown(text)} is neither true nor false")


def folded(text: str) -> str:
    """Return a text in lower case and without accents."""
    text = text.casefold()
    return text if text.isascii() else re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
