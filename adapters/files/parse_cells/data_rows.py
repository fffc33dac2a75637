"""Separates a table's rows of data from its blank rows, comments, repeated headers and footer."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from ....domain.inputs import InputKind
from ....domain.problems import Problem
from ....domain.problems.codes import files
from ..cells.dates import has_date_shape, is_date, is_time_alone
from ..cells.numbers import is_number
from ..cells.words import folded, is_missing, is_missing_number, trimmed
from ..forms import date_column, value_columns
from ..headers import normalised
from ..map_columns import ColumnMap, Panel
from ..problems import ProblemList, in_column, shown
from ..table import Block, Cells, Mask, cell_at, is_blank
from .columns import Example

_FOOTER_WORDS = re.compile(
    r"(?:grand |sub)?total\b|sum(?:me)?\b|gesamt|average|mean\b|mittelwert|durchschnitt|moyenne|highest|lowest"
    r"|m(?:in|ax)(?:imum)?\b|count\b|anzahl|rows\b|records\b|source|quelle|notes?\b|hinweis|disclaimer|copyright|©"
    r"|\(c\)|generated|exported|created|downloaded|printed|erstellt|stand\b|as of\b|end\b|page\b|seite\b|\*|\(?\d+ rows"
)
# These are what a spreadsheet shows for an error or a narrow column. They begin no comment.
_SPREADSHEET_ERROR = re.compile(r"##+$|#[A-Z/0]+[!?]")
_MOST_FOOTER_ROWS = 200


class DataRows:
    """Goes through one panel, block by block. A note counts as a footer only as long as no data follows it."""

    def __init__(self, kind: InputKind, mapped: ColumnMap, panel: Panel, problems: ProblemList) -> None:
        self._panel = panel
        self._problems = problems
        self._header = [normalised(cell) for cell in mapped.header[panel.span]]
        self._date = date_column(kind) if date_column(kind) in panel.down else None
        self._required = [column.name for column in kind.columns if column.required and column.name in panel.down]
        self._values = [] if "void" in panel.down else [name for name in value_columns(kind) if name in panel.down]
        self.footer: list[Example] = []
        # The lines of the rows without a date that were skipped, by what they were.
        self.skipped: dict[str, list[int]] = {}

    def find(self, block: Block, down: dict[str, Cells], wanted: Mask) -> Mask:
        """Return the block's rows of data. A row that is not `wanted` is no problem, whatever it holds."""
        is_suspect = self._suspects(down, len(wanted))
        is_data = ~is_suspect
        suspects = np.flatnonzero(is_suspect & wanted)
        if len(suspects):
            for at, row in zip(suspects.tolist(), block.rows(suspects, self._panel.span), strict=True):
                is_data[at] = not is_blank(row) and self._is_data(row, int(block.lines[at]))
        if self.footer:
            self._refuse_notes_among_data(block, is_data)
        return is_data

    def _suspects(self, down: dict[str, Cells], length: int) -> Mask:
        """Return the rows that need a closer look. This is quick, since it looks at each distinct text once."""
        if self._date:
            return down[self._date].where(lambda text: not has_date_shape(text))
        suspects = np.zeros(length, bool)
        for name in self._required:
            suspects |= down[name].where(partial(_may_be_no_data, self._cell(self._header, name)))
        return suspects

    def _refuse_notes_among_data(self, block: Block, is_data: Mask) -> None:
        if len(self.footer) > _MOST_FOOTER_ROWS:
            footer_begins = self.footer[-1].line + 1
        else:
            footer_begins = int(block.lines[is_data][-1]) if is_data.any() else 0
        for note in self.footer:
            if note.line < footer_begins:
                why = f"{shown(note.text)} is not a row of data. Take it out, or begin the line with #"
                self._problems.add(note.line, Problem(files.INVALID_ROW, why))
        self.footer = [note for note in self.footer if note.line >= footer_begins]

    def _is_data(self, row: Sequence[str], line: int) -> bool:
        filled = [trimmed(cell) for cell in row if not is_missing(cell) and cell.strip("-=_ ")]
        if not filled or _is_comment(filled[0]) or self._is_repeated_header(row):
            return False
        skipped_as = self._harmless_row(row, self._cell(row, self._date), filled) if self._date else None
        if skipped_as:
            self.skipped.setdefault(skipped_as, []).append(line)
            return False
        if self._is_note(row, filled):
            self.footer.append(Example(line, filled[0]))
            return False
        if not self._date:
            return True
        day = self._cell(row, self._date)
        why = "is blank" if is_missing_number(day) else f"{shown(day)} is not a date; write it as 2024-01-31"
        self._problems.add(line, in_column(self._date, files.INVALID_CELL, f"`{self._date}` {why}"))
        return False

    def _is_repeated_header(self, row: Sequence[str]) -> bool:
        return len(row) > 1 and all(normalised(cell) == name for cell, name in zip(row, self._header, strict=False))

    def _harmless_row(self, row: Sequence[str], day: str, filled: list[str]) -> str | None:
        """Return what a row without a date is, if it can be skipped with a warning."""
        if is_time_alone(day):
            return "a live quote, with a time and no date"
        has_no_value = bool(self._values) and all(is_missing_number(self._cell(row, name)) for name in self._values)
        is_prose = len(filled) == 1 and " " in filled[0]
        if has_no_value and is_missing_number(day) and not is_prose:
            return "a row with no date and no figure"
        return None

    def _is_note(self, row: Sequence[str], filled: list[str]) -> bool:
        """A row that might be data with a slip in it is never taken for a note."""
        first = filled[0]
        has_footer_word = bool(_FOOTER_WORDS.match(folded(first[:40])))
        if not self._date:
            is_incomplete = any(is_missing(self._cell(row, name)) for name in self._required)
            is_wordy = ":" in first or len(first.split()) > 3
            return (has_footer_word and (is_incomplete or is_wordy)) or (is_wordy and len(filled) == 1)
        day = self._cell(row, self._date)
        if has_footer_word:
            # TOTAL is a company too: a row that has every other cell has only lost its date.
            others = [self._cell(row, name) for name in self._required if name != self._date]
            return trimmed(day) == first or not all(map(str.strip, others)) or len(others) < 2
        if any(map(is_number, filled)) and not first.endswith(":"):
            return False
        is_prose = len(re.findall(r"[^\W\d]{2,}", day)) > 1 or not re.search(r"\d", day)
        return is_prose and (len(filled) == 1 or first == trimmed(day)) and not is_date(first)

    def _cell(self, row: Sequence[str], column: str) -> str:
        return cell_at(row, self._panel.down[column] - self._panel.span.start)


def _is_comment(cell: str) -> bool:
    return cell.startswith("#") and not _SPREADSHEET_ERROR.match(cell)


def _may_be_no_data(header: str, text: str) -> bool:
    may_be_prose = ":" in text or " " in text
    return is_missing(text) or text.lstrip().startswith("#") or may_be_prose or normalised(text) == header
