"""Stage 2: find the table.

In come rows of text, which may begin with titles and notes, and the kind of input if the user named it.
Out comes a `FoundTable`: the kind, the row that is the header, and the rows with their dates running down.
"""

from .finding import FoundTable, find_table

__all__ = ["FoundTable", "find_table"]
