"""Parts a table's rows of data from its blank rows, comments, repeated headers and footer."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from ....domain.inputs import InputKind
from ..cells.dates import has_date_shape, is_date, is_time_alone
from ..cells.vocabulary import word
from ..cells.words import folded, is_missing, is_missing_figure, trimmed
from ..formats.table import Block, Cells, Mask, is_blank
from ..layout.headings import is_figure
from ..layout.plan import Panel, Plan, value_columns
from ..problems import Problems, shown

_FOOTER = re.compile(
    r"(?:grand |sub)?total\b|sum(?:me)?\b|gesamt|average|mean\b|mittelwert|durchschnitt|moyenne|highest|lowest"
    r"|m(?:in|ax)(?:imum)?\b|count\b|anzahl|rows\b|records\b|source|quelle|notes?\b|hinweis|disclaimer|copyright|©"
    r"|\(c\)|generated|exported|created|downloaded|printed|erstellt|stand\b|as of\b|end\b|page\b|seite\b|\*|\(?\d+ rows"
)
_FOOTER_ROWS = 200


class Sieve:
    """A footer is known for one only once no data has followed it."""

    def __init__(self, kind: InputKind, plan: Plan, panel: Panel, problems: Problems) -> None:
        self._panel, self._problems = panel, problems
        self._header = [word(cell) for cell in plan.header[panel.span]]
        self._dated = kind.names[0] if kind.dated and kind.names[0] in panel.down else None
        self._needed = [column.name for column in kind.columns if column.required and column.name in panel.down]
        self._figures = [name for name in value_columns(kind) if name in panel.down] if "void" not in panel.down else []
        self.footer: list[tuple[int, str]] = []
        # The lines of rows with no date that were skipped, by why.
        self.skipped: dict[str, list[int]] = {}

    def data_rows(self, block: Block, down: dict[str, Cells], wanted: Mask) -> Mask:
        """A row that is not `wanted` is no problem, whatever it holds."""
        kept = ~(odd := self._suspects(down, len(wanted)))
        suspects = np.flatnonzero(odd & wanted)
        for at, row in zip(
            suspects.tolist(), block.rows(suspects, self._panel.span) if len(suspects) else (), strict=True
        ):
            kept[at] = not is_blank(row) and self._is_data(row, int(block.lines[at]))
        last = block.lines[kept][-1] if self.footer and kept.any() else 0
        if len(self.footer) > _FOOTER_ROWS:
            last = self.footer[-1][0] + 1
        for line, text in self.footer:
            if line < last:
                self._problems.add(line, f"{shown(text)} is not a row of data. Take it out, or begin the line with #")
        self.footer = [note for note in self.footer if note[0] >= last]
        return kept

    def _suspects(self, down: dict[str, Cells], length: int) -> Mask:
        if self._dated:
            return down[self._dated].where(lambda text: not has_date_shape(text))
        suspects = np.zeros(length, bool)
        for name in self._needed:
            suspects |= down[name].where(partial(_is_odd, self._cell(self._header, name)))
        return suspects

    def _is_data(self, row: Sequence[str], line: int) -> bool:
        cells = [trimmed(cell) for cell in row if not is_missing(cell) and cell.strip("-=_ ")]
        if not cells or (cells[0].startswith("#") and not re.match(r"##+$|#[A-Z/0]+[!?]", cells[0])):
            return False
        if all(word(cell) == name for cell, name in zip(row, self._header, strict=False)) and len(row) > 1:
            return False
        if self._dated and (why := self._why_skipped(row, self._cell(row, self._dated), cells)):
            self.skipped.setdefault(why, []).append(line)
            return False
        if self._is_note(row, cells):
            self.footer.append((line, cells[0]))
            return False
        if not self._dated:
            return True
        text = self._cell(row, self._dated)
        why = "is blank" if is_missing_figure(text) else f"{shown(text)} is not a date; write it as 2024-01-31"
        self._problems.add(line, f"`{self._dated}` {why}")
        return False

    def _why_skipped(self, row: Sequence[str], day: str, cells: list[str]) -> str | None:
        if is_time_alone(day):
            return "a live quote, with a time and no date"
        has_no_figure = self._figures and all(is_missing_figure(self._cell(row, name)) for name in self._figures)
        is_prose = len(cells) == 1 and " " in cells[0]
        return "a row with no date and no figure" if has_no_figure and is_missing_figure(day) and not is_prose else None

    def _is_note(self, row: Sequence[str], cells: list[str]) -> bool:
        """A row that might be data with a slip in it is never taken for a note."""
        announced = bool(_FOOTER.match(folded(cells[0][:40])))
        if not self._dated:
            lacking = any(is_missing(self._cell(row, name)) for name in self._needed)
            wordy = ":" in cells[0] or len(cells[0].split()) > 3
            return (announced and (lacking or wordy)) or (wordy and len(cells) == 1)
        if announced:
            # TOTAL is a company too: a row that has every other cell has only lost its date.
            keys = [self._cell(row, name) for name in self._needed if name != self._dated]
            return trimmed(self._cell(row, self._dated)) == cells[0] or not all(map(str.strip, keys)) or not keys[1:]
        if any(map(is_figure, cells)) and not cells[0].endswith(":"):
            return False
        day = self._cell(row, self._dated)
        is_prose = len(re.findall(r"[^\W\d]{2,}", day)) > 1 or not re.search(r"\d", day)
        return is_prose and (len(cells) == 1 or cells[0] == trimmed(day)) and not is_date(cells[0])

    def _cell(self, row: Sequence[str], column: str) -> str:
        place = self._panel.down[column] - self._panel.span.start
        return row[place] if place < len(row) else ""


def _is_odd(header: str, text: str) -> bool:
    return is_missing(text) or text.lstrip().startswith("#") or ":" in text or " " in text or word(text) == header
