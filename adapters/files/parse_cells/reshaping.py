"""Gives a block the kind's own columns: splits compound cells, adds constants, and makes a wide block long."""

import re
from collections.abc import Collection
from functools import partial
from typing import NamedTuple

import numpy as np

from ....domain.inputs import InputKind
from ..cells.names import currency_pair
from ..cells.numbers import parse_number
from ..cells.words import trimmed
from ..forms import compound_columns
from ..map_columns import ColumnMap, Panel
from ..problems import Unreadable
from ..table import Block, Cells, Codes, Mask

Columns = dict[str, Cells]
_RATIO = re.compile(r"([\d.,\x02\x03]+)(?: ?[:/] ?|[- ]?(?:for|für|pour)[- ]?)([\d.,\x02\x03]+)", re.IGNORECASE)


class LongRows(NamedTuple):
    columns: Columns
    lines: Codes
    kept: Mask


def completed(kind: InputKind, mapped: ColumnMap, block: Block, down: Columns) -> Columns:
    """Return the columns that run down the block, with those that other cells or the options give."""
    columns = _with_compounds_split(kind, down)
    if mapped.clock_position is not None:
        time = kind.names[0]
        columns[time] = _joined(columns[time], block.cells([mapped.clock_position]))
    zeros = np.zeros(len(block.lines), np.int32)
    constants = {column: Cells(zeros, [text]) for column, text in mapped.constants.items()}
    return constants | columns


def unpivoted(kind: InputKind, panel: Panel, block: Block, rows: LongRows) -> LongRows:
    """Return a wide block's series one after the other, each with all of the block's rows."""
    count = panel.series_count
    series = np.repeat(np.arange(count, dtype=np.int32), len(rows.lines))
    columns = {name: Cells(np.tile(cells.codes, count), cells.texts) for name, cells in rows.columns.items()}
    columns |= {name: Cells(series, labels) for name, labels in panel.labels.items()}
    columns |= {name: block.cells(positions) for name, positions in panel.across.items()}

    kept = np.tile(rows.kept, count)
    events = kind.file_form.event_columns
    if events:
        own = [each for each in events.columns if each.column in panel.across]
        kept &= np.any([columns[each.column].where(partial(_is_other_than, each.no_event)) for each in own], axis=0)
    elif "void" not in columns:
        kept &= np.any([~_is_empty(columns[name]) for name in panel.across], axis=0)
    return LongRows(_with_compounds_split(kind, columns), np.tile(rows.lines, count), kept)


def _with_compounds_split(kind: InputKind, columns: Columns) -> Columns:
    split = dict(columns)
    for compound in compound_columns(kind):
        cells = split.pop(compound.name, None)
        if cells is not None:
            splitter = _split_ratio if compound.syntax == "ratio" else _split_pair
            halves = [splitter(text) for text in cells.texts]
            for at, part in enumerate(compound.parts):
                split[part] = Cells(cells.codes, [each[at] for each in halves])
    return split


def _split_pair(text: str) -> tuple[str, str]:
    """What is no pair is left whole in both columns, to be refused there."""
    return currency_pair(text) or (text, text)


def _split_ratio(text: str) -> tuple[str, str]:
    """Split 4:1, 4/1, 3-for-2 or a bare factor. What is no ratio is left in the first column, to be refused there."""
    ratio = _RATIO.fullmatch(trimmed(text))
    if ratio:
        return ratio[1], ratio[2]
    return text, "1" if _is_other_than(("0",), text) else ""


def _is_other_than(numbers: Collection[str], text: str) -> bool:
    """Return whether a cell holds anything but a blank or one of these numbers."""
    try:
        number = parse_number(text)
    except Unreadable:
        return True
    return number is not None and number.under(".") not in numbers


def _joined(days: Cells, clocks: Cells) -> Cells:
    codes = zip(days.codes.tolist(), clocks.codes.tolist(), strict=True)
    return Cells.of([f"{days.texts[day].strip()} {clocks.texts[clock]}" for day, clock in codes])


def _is_empty(cells: Cells) -> Mask:
    if "" not in cells.texts:
        return np.zeros(len(cells.codes), bool)
    return np.asarray(cells.codes == cells.texts.index(""))
