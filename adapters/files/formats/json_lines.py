"""JSON: an object for each row, whose keys are the columns. One a line, or all in an array."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any

from ....domain.errors import Refused
from ..limits import WORKBOOK_BYTES
from ..problems import Unreadable
from ..typed import EXACT_POINT
from .table import Table, check_width, table_of

Chunks = Iterable[tuple[int, bytes]]
# Rows are filled up to every key, so a file whose lines each have keys of their own would grow by its square.
KEYS = 200
_TWO_OBJECTS = re.compile(rb"\s*+\{[^\n]*+(?<!\[)\n\s*+\{")


def json_table(name: str, chunks: Callable[[], Chunks]) -> Table:
    if (whole := _as_one_document(name, chunks())) is None:
        return _of_objects(name, lambda: _objects(name, chunks()), "json lines")
    header, items = whole
    if all(isinstance(item, dict) for item in items):
        return _of_objects(name, lambda: enumerate(map(_flat, items), 1), "json")
    if not all(isinstance(item, list) for item in items):
        raise Refused(f"{name}: its array holds more than rows. Give an object for each row, or save it as CSV.")
    rows = [[*map(_text, row)] for row in [*([header] if header else ()), *items]]
    check_width(max(map(len, rows)), name)
    return table_of(name, enumerate(rows, 1), {"format": "json"})


def _as_one_document(name: str, chunks: Chunks) -> tuple[Any, list[Any]] | None:
    """The array of rows, alone or as an object's only one, and that object's `columns`. None for JSON Lines."""
    data = bytearray()
    for _, chunk in chunks:
        data += chunk
        if _TWO_OBJECTS.match(data):
            return None
        if len(data) > WORKBOOK_BYTES:
            raise Refused(f"{name} is larger than {WORKBOOK_BYTES >> 20} MiB, the limit. Save it as JSON Lines or CSV.")
    try:
        whole = _DECODER.decode(data.decode())
    except (ValueError, RecursionError, Unreadable) as error:
        if data.lstrip().startswith(b"{") and not data.lstrip()[1:].lstrip(b" ").startswith(b"\n"):
            return None
        raise Refused(f"{name} is not whole JSON ({str(error)[:100]}). Download it again.") from None
    if isinstance(whole, list):
        return None, whole
    arrays = [each for each in whole.values() if isinstance(each, list) and each and isinstance(each[0], dict | list)]
    if len(arrays) == 1:
        return columns if isinstance(columns := whole.get("columns"), list) else None, arrays[0]
    return None, [whole]


def _of_objects(name: str, objects: Callable[[], Iterable[tuple[int, dict[str, str]]]], format: str) -> Table:
    # A line may leave keys out, so all of them are known only after a first pass.
    keys: dict[str, str] = {}
    widest = 0
    for line, cells in objects():
        keys.update(cells)
        widest = max(widest, len(cells))
        check_width(widest, name)
        if len(keys) > max(KEYS, 2 * widest):
            raise Refused(f"{name}, line {line}: the lines do not share their keys. Give each the same ones.")
    rows = ((line, [cells.get(key, "") for key in keys]) for line, cells in objects())
    return table_of(name, chain([(1, list(keys))], rows), {"format": format})


def json_cells(text: str) -> dict[str, str]:
    try:
        cells = _DECODER.decode(text.strip("\ufeff \t"))
    except (ValueError, RecursionError):
        cells = None
    if not isinstance(cells, dict):
        raise Unreadable("this is not one JSON object. Write one object on each line (JSON Lines), or save as CSV")
    return _flat(cells)


def _objects(name: str, chunks: Chunks) -> Iterator[tuple[int, dict[str, str]]]:
    for first, data in chunks:
        for line, text in enumerate(data.decode().split("\n"), first):
            try:
                if text.strip():
                    yield line, json_cells(text)
            except Unreadable as error:
                raise Refused(f"{name}, line {line}: {error}.") from None


def _cells(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(cells := dict(pairs)) < len(pairs):
        raise Unreadable("a key stands twice in this object. Keep one")
    return cells


def _flat(cells: dict[str, object]) -> dict[str, str]:
    return {key: _text(value) for key, value in cells.items()}


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    # A control character makes a nested value unreadable wherever its column is used.
    return "" if value is None else str(value).lower() if isinstance(value, bool) else "\a(a list or an object)"


_DECODER = json.JSONDecoder(
    object_pairs_hook=_cells,
    parse_float=lambda text: text.replace(".", EXACT_POINT),
    parse_int=str,
    parse_constant=str,
)
