"""Tells the encoding of a text."""

import codecs
import re

from ...domain.problems.codes import files
from .problems import refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western European words never have four accented letters in a row, or these signs inside them.
_NOT_WESTERN = rb"[\xa1-\xff]{4}|\x83[@-~]|[A-Za-z][\x80-\x89\x8b\x8f\x9b\x9f\xa3\xa5\xb3\xb9\xbe\xbf][a-z]"


def evident_encoding(head: bytes) -> str | None:
    """Return the encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even = head[0:2000:2]
    odd = head[1:2000:2]
    if odd.count(0) > len(odd) / 2 and even.count(0) <= len(even) / 20:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and odd.count(0) <= len(odd) / 20:
        return "utf-16-be"
    return None


def has_utf8_letters(data: bytes) -> bool:
    return bool(re.search(rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]|\xe2\x82\xac", data))


def as_western(data: bytes) -> str | None:
    """Return the text as Windows-1252, unless that gives nonsense."""
    text = data.decode("cp1252", "replace")
    return None if "\ufffd" in text or re.search(_NOT_WESTERN, data) else text


def decode(data: bytes, name: str) -> str:
    """Return the text of a small file."""
    evident = evident_encoding(data)
    try:
        return data.decode(evident or "utf-8").lstrip("\ufeff")
    except UnicodeError:
        text = None if evident or has_utf8_letters(data) else as_western(data)
    if text is None:
        raise refusal(files.FILE_ENCODING, name, "is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.")
    return text
