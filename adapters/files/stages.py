"""The five stages that every file passes through. Each is the folder of its name, and any of them may refuse the file.

No stage knows a particular kind of input. What differs between kinds is in each kind's `FileForm`.
"""

from typing import TYPE_CHECKING

from ...domain.input_file import InputFile
from ...domain.inputs import InputKind
from .decode import DecodedFile, OpenFile, decode
from .find_table import FoundTable, find_table
from .map_columns import ColumnMap, map_columns
from .options import ReadOptions, as_recorded
from .parse_cells import ParsedCells, parse_cells
from .validate import ValidRows, validate

if TYPE_CHECKING:
    from pandas import DataFrame


def read_in_stages(source: "OpenFile | DataFrame", kind: InputKind | None, options: ReadOptions) -> InputFile:
    decoded: DecodedFile = decode(source, kind, options)
    found: FoundTable = find_table(decoded.table, kind, options)
    mapped: ColumnMap = map_columns(found)
    parsed: ParsedCells = parse_cells(found, mapped)
    valid: ValidRows = validate(found, mapped, parsed)

    return InputFile(
        kind=found.kind,
        document=decoded.document(),
        reading={**decoded.table.reading, **found.reading, **mapped.reading, **parsed.reading, **valid.reading},
        rows=valid.rows,
        lines=valid.lines,
        prices=valid.prices,
        voids=valid.voids,
        aliases=parsed.aliases,
        warnings=[*decoded.table.warnings, *mapped.warnings, *parsed.warnings, *valid.warnings],
        midnight=parsed.midnight,
        options=as_recorded(found.options),
    )
