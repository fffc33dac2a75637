"""JSON with an object for each row, whose keys are the columns. The objects stand one on each line, or in an array."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from ....domain.errors import Refused
from ....domain.problems.codes import files
from ..limits import WORKBOOK_BYTES
from ..problems import Unreadable, at_line, located, refusal
from ..table import Record, Table, check_width, numbered, table_of
from ..typed import EXACT_POINT
from .text import Chunk

# Rows are filled up to every key, so a file whose lines each have keys of their own would grow by its square.
KEYS = 200
_TWO_OBJECTS = re.compile(rb"\s*+\{[^\n]*+(?<!\[)\n\s*+\{")
# Each object with its line.
Objects = Iterable[tuple[int, dict[str, str]]]


class _Array(NamedTuple):
    items: list[Any]
    # The header, where the items are lists and the document names its columns beside them.
    columns: list[Any] | None = None


def json_table(name: str, chunks: Callable[[], Iterable[Chunk]]) -> Table:
    array = _as_one_document(name, chunks())
    if array is None:
        return _table_of_objects(name, lambda: _objects_by_line(name, chunks()), "json lines")
    if all(isinstance(item, dict) for item in array.items):
        return _table_of_objects(name, lambda: enumerate(map(_flat, array.items), 1), "json")
    if not all(isinstance(item, list) for item in array.items):
        why = "its array holds more than rows. Give an object for each row, or save it as CSV."
        raise Refused(at_line(files.FILE_FORMAT, name, None, why))
    lists = [array.columns, *array.items] if array.columns else array.items
    rows = [[_text(value) for value in each] for each in lists]
    check_width(max(map(len, rows)), name)
    return table_of(name, numbered(rows), {"format": "json"})


def _as_one_document(name: str, chunks: Iterable[Chunk]) -> _Array | None:
    """Return the array of rows, which stands alone or is an object's only one. Return None for JSON Lines."""
    data = bytearray()
    for chunk in chunks:
        data += chunk.data
        if _TWO_OBJECTS.match(data):
            return None
        if len(data) > WORKBOOK_BYTES:
            why = f"is larger than {WORKBOOK_BYTES >> 20} MiB, the limit. Save it as JSON Lines or CSV."
            raise refusal(files.FILE_OVER_LIMIT, name, why)
    try:
        whole = _DECODER.decode(data.decode())
    except (ValueError, RecursionError, Unreadable) as error:
        if _begins_as_json_lines(data.lstrip()):
            return None
        raise refusal(files.FILE_DAMAGED, name, f"is not whole JSON ({str(error)[:100]}). Download it again.") from None
    if isinstance(whole, list):
        return _Array(whole)
    arrays = [each for each in whole.values() if isinstance(each, list) and each and isinstance(each[0], dict | list)]
    if len(arrays) != 1:
        return _Array([whole])
    columns = whole.get("columns")
    return _Array(arrays[0], columns if isinstance(columns, list) else None)


def _begins_as_json_lines(data: bytearray) -> bool:
    """A document that is laid out over many lines has nothing after its first brace."""
    return data.startswith(b"{") and not data[1:].lstrip(b" ").startswith(b"\n")


def _table_of_objects(name: str, objects: Callable[[], Objects], format_name: str) -> Table:
    # A line may leave keys out, so all of them are known only after a first pass.
    keys: dict[str, str] = {}
    widest = 0
    for line, cells in objects():
        keys.update(cells)
        widest = max(widest, len(cells))
        check_width(widest, name)
        if len(keys) > max(KEYS, 2 * widest):
            why = "the lines do not share their keys. Give each the same ones."
            raise Refused(at_line(files.UNEVEN_ROW, name, line, why))
    rows = (Record(line, [cells.get(key, "") for key in keys]) for line, cells in objects())
    return table_of(name, chain([Record(1, list(keys))], rows), {"format": format_name})


def json_cells(text: str) -> dict[str, str]:
    try:
        cells = _DECODER.decode(text.strip("\ufeff \t"))
    except (ValueError, RecursionError):
        cells = None
    if not isinstance(cells, dict):
        why = "this is not one JSON object. Write one object on each line (JSON Lines), or save as CSV"
        raise Unreadable(why, code=files.FILE_DAMAGED)
    return _flat(cells)


def _objects_by_line(name: str, chunks: Iterable[Chunk]) -> Iterator[tuple[int, dict[str, str]]]:
    for chunk in chunks:
        for line, text in enumerate(chunk.data.decode().split("\n"), chunk.first_line):
            try:
                if text.strip():
                    yield line, json_cells(text)
            except Unreadable as error:
                raise Refused(located(error.problem, name, line).followed_by(".")) from None


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    cells = dict(pairs)
    if len(cells) < len(pairs):
        raise Unreadable("a key stands twice in this object. Keep one", code=files.FILE_DAMAGED)
    return cells


def _flat(cells: dict[str, object]) -> dict[str, str]:
    return {key: _text(value) for key, value in cells.items()}


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    # A control character makes a nested value unreadable wherever its column is used.
    return "\a(a list or an object)"


# Numbers stay text, so that none passes through a float.
_DECODER = json.JSONDecoder(
    object_pairs_hook=_object,
    parse_float=lambda text: text.replace(".", EXACT_POINT),
    parse_int=str,
    parse_constant=str,
)
