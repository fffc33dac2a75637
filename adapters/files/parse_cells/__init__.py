"""Stage 4: parse the cells.

In come a `FoundTable` and its `ColumnMap`. The whole file is read here, once, and a wide table becomes a long one.
Out come `ParsedCells`: each column with every cell in its one spelling, and each row's line in the file. The order of
day and month, and the decimal mark, are decided for a whole column at once. A cell that cannot be read is refused.
"""

from .parsing import ParsedCells, parse_cells

__all__ = ["ParsedCells", "parse_cells"]
