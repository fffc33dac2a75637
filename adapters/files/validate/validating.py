"""Validates a file as rows, or as a price table."""

from ....domain.problems.codes import files
from ..find_table import FoundTable
from ..map_columns import ColumnMap
from ..parse_cells import ParsedCells
from ..problems import ProblemList, of_file
from .price_table import validate_price_table
from .rows import validate_rows
from .valid_rows import ValidRows


def validate(found: FoundTable, mapped: ColumnMap, parsed: ParsedCells) -> ValidRows:
    problems = ProblemList(found.table.name, mapped.advice_on_duplicates)
    if found.kind.file_form.is_price_table:
        valid = validate_price_table(found, mapped, parsed, problems)
    else:
        valid = validate_rows(found, mapped, parsed, problems)
    if not (valid.rows or valid.voids or valid.prices):
        valid.warnings.append(of_file(files.FILE_EMPTY, found.table.name, f"has no rows of {found.kind.name}."))
    return valid
