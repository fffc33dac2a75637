"""Input rows, and the files that carry them."""

from dataclasses import dataclass, replace
from datetime import date

from support.desk import text_file


@dataclass(frozen=True)
class Row:
    kind: str
    # The row comes with the end-of-day files of this day.
    day: date
    cells: dict

    def changed(self, **cells):
        return replace(self, cells=self.cells | cells)

    def __str__(self):
        return f"{self.kind}({' '.join(f'{column}={cell}' for column, cell in self.cells.items())})"


def dated(kind, day, /, **cells):
    date_column = "ex_date" if kind == "actions" else "date"
    return Row(kind, day, {date_column: day, **cells})


def of_kind(rows, kind, /, **cells):
    """Return the rows of one kind that have these cells."""
    return [row for row in rows if row.kind == kind and cells.items() <= row.cells.items()]


def files_of(rows):
    """Return one CSV file for each kind of row, named after the kind."""
    files = []
    for kind in dict.fromkeys(row.kind for row in rows):
        table = [row.cells for row in of_kind(rows, kind)]
        columns = list(dict.fromkeys(column for cells in table for column in cells))
        lines = [",".join(str(cells.get(column, "")) for column in columns) for cells in table]
        files.append(text_file("\n".join([",".join(columns), *lines]), f"{kind}.csv"))
    return files


def summary_of(rows):
    """Describe rows in one line. Actions are written out, and so is any kind with only a row or two."""
    parts = []
    for kind in dict.fromkeys(row.kind for row in rows):
        found = of_kind(rows, kind)
        if kind == "actions" or len(found) <= 2:
            parts += [str(row) for row in found]
        else:
            days = [row.day for row in found]
            parts.append(f"{len(found)} {kind} of {min(days)} to {max(days)}")
    return ", ".join(parts)
