"""Maps a table as a wide one if it is that, and as a long one otherwise."""

from ..find_table import FoundTable
from ..problems import ProblemList, listed, located
from .column_map import ColumnMap
from .long_table import map_long_table
from .matched_header import MatchedHeader, matched_header
from .wide_table import map_wide_table


def map_columns(found: FoundTable) -> ColumnMap:
    matched = matched_header(found)
    _refuse_errors(found, matched)
    mapped = map_wide_table(found, matched)
    if mapped is None:
        mapped = map_long_table(found, matched)
    _refuse_errors(found, matched)

    mapped.where |= matched.where
    mapped.warnings = [located(warning, found.table.name) for warning in (*matched.warnings, *mapped.warnings)]
    mapped.reading = {
        "header line": str(found.header_line),
        **mapped.reading,
        **{f"given {column}": text for column, text in mapped.constants.items()},
        **{f"picked {column}": text for column, text in mapped.pick.items()},
        **{f"where {header}": listed(texts) for header, texts in found.options.where.items()},
    }
    return mapped


def _refuse_errors(found: FoundTable, matched: MatchedHeader) -> None:
    problems = ProblemList(found.table.name)
    for error in matched.errors:
        problems.add(found.header_line, error)
    problems.refuse_if_any()
