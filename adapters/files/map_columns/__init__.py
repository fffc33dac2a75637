"""Stage 3: map the columns.

In comes a `FoundTable`, of which only the first rows are looked at.
Out comes a `ColumnMap`: where each of the kind's columns stands, whether the table is long or wide, which values the
user gives for columns that it lacks, and which rows are wanted. A layout that could be read in two ways is refused.
"""

from .column_map import ColumnMap, Panel
from .mapping import map_columns

__all__ = ["ColumnMap", "Panel", "map_columns"]
