"""JSON Lines: one object a line, whose keys are the columns."""

import json
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from ....domain.errors import Refused
from ..problems import Unreadable
from ..typed import EXACT_POINT
from .table import Table, check_width, table_of

Chunks = Iterable[tuple[int, bytes]]
# Rows are filled up to every key, so a file whose lines each have keys of their own would grow by its square.
KEYS = 200


def json_table(name: str, chunks: Callable[[], Chunks]) -> Table:
    # A line may leave keys out, so all of them are known only after a first pass.
    keys: dict[str, str] = {}
    widest = 0
    for line, cells in _objects(name, chunks()):
        keys.update(cells)
        widest = max(widest, len(cells))
        check_width(widest, name)
        if len(keys) > max(KEYS, 2 * widest):
            raise Refused(f"{name}, line {line}: the lines do not share their keys. Give each the same ones.")
    rows = ((line, [cells.get(key, "") for key in keys]) for line, cells in _objects(name, chunks()))
    return table_of(name, chain([(1, list(keys))], rows), {"format": "json lines"})


def json_cells(text: str) -> dict[str, str]:
    try:
        cells = _DECODER.decode(text.strip("\ufeff \t"))
    except (ValueError, RecursionError):
        cells = None
    if not isinstance(cells, dict):
        raise Unreadable("this is not one JSON object. Write one object on each line (JSON Lines), or save as CSV")
    return cells


def _objects(name: str, chunks: Chunks) -> Iterator[tuple[int, dict[str, str]]]:
    for first, data in chunks:
        for line, text in enumerate(data.decode().split("\n"), first):
            try:
                if text.strip():
                    yield line, json_cells(text)
            except Unreadable as error:
                raise Refused(f"{name}, line {line}: {error}.") from None


def _cells(pairs: list[tuple[str, object]]) -> dict[str, str]:
    cells = {key: value if isinstance(value, str) else _word(value) for key, value in pairs}
    if len(cells) < len(pairs):
        raise Unreadable("a key stands twice in this object. Keep one")
    return cells


def _word(value: object) -> str:
    # A control character makes a nested value unreadable wherever its column is used.
    return "" if value is None else str(value).lower() if isinstance(value, bool) else "\a(a list or an object)"


_DECODER = json.JSONDecoder(
    object_pairs_hook=_cells,
    parse_float=lambda text: text.replace(".", EXACT_POINT),
    parse_int=str,
    parse_constant=str,
)
