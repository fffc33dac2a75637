"""Reads what the workbook library does not tell: a sheet's size, its percent formats, and its formulas."""

import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import PurePosixPath
from xml.parsers import expat

from ....domain.errors import Refused
from ....domain.problems import Place, Problem
from ....domain.problems.codes import files
from ..limits import WORKBOOK_BYTES, WORKBOOK_CELLS
from ..problems import refusal
from .archives import check_unpacked, member

_BUILT_IN_PERCENT = ("9", "10")
_NOTED_FORMULAS = 100_000
_LITERALS = re.compile(r'"[^"]*"|[\\_*].')
Attributes = dict[str, str]


@dataclass
class Marked:
    """The cells of one sheet that need care, by their row and column. Both count from 1."""

    percents: set[tuple[int, int]] = field(default_factory=set)
    # These are errors, and formulas that give no text. The library shows those without a value as blank.
    calculated: set[tuple[int, int]] = field(default_factory=set)
    counts_from_1904: bool = False


def marked_cells(name: str, archive: zipfile.ZipFile, size: int) -> dict[str, Marked]:
    """Return the marked cells of each sheet. Refuse a sheet that would not fit in memory."""
    check_unpacked(name, sum(entry.file_size for entry in archive.infolist()), size, WORKBOOK_BYTES)
    entries = {entry.filename.lower().replace("\\", "/"): entry for entry in archive.infolist()}

    def walk(path: str, visit: Callable[[str, Attributes], None]) -> None:
        if path in entries:
            parser = expat.ParserCreate()
            parser.StartElementHandler = lambda tag, attributes: visit(tag.rpartition(":")[2], attributes)
            parser.StartDoctypeDeclHandler = _no_doctype
            try:
                parser.ParseFile(member(name, archive, entries[path], size))
            except (expat.ExpatError, ValueError, LookupError) as error:
                raise refusal(
                    files.FILE_DAMAGED, name, f"is a damaged workbook ({str(error)[:100]!r}). Save it again."
                ) from None

    parts = _Parts()
    for path in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"):
        walk(path, parts.visit)
    marked = {}
    seen: dict[str, _Sheet] = {}
    for title, reference in parts.sheets.items():
        target = parts.targets.get(reference, "").lower().lstrip("/")
        path = str(PurePosixPath("xl", target.removeprefix("xl/")))
        if path not in seen:
            seen[path] = _Sheet(name, title, parts.percent_styles)
            walk(path, seen[path].visit)
        marked[title] = seen[path].marked
        marked[title].counts_from_1904 = parts.counts_from_1904
    return marked


def shows_percent(number_format: str) -> bool:
    return "%" in _LITERALS.sub("", number_format)


def _no_doctype(*_: object) -> None:
    raise ValueError("it declares a document type")


class _Parts:
    """Visits the XML that lists a workbook's sheets and styles."""

    def __init__(self) -> None:
        self.sheets: dict[str, str] = {}
        self.targets: dict[str, str] = {}
        self.percent_styles: set[str] = set()
        self._percent_formats = set(_BUILT_IN_PERCENT)
        self._style: int | None = None
        self.counts_from_1904 = False

    def visit(self, tag: str, attributes: Attributes) -> None:
        if tag == "sheet":
            references = [value for key, value in attributes.items() if key.endswith(":id")]
            self.sheets[attributes["name"]] = references[0]
        elif tag == "workbookPr" and "date1904" in attributes:
            self.counts_from_1904 = attributes["date1904"] in ("1", "true")
        elif tag == "Relationship":
            self.targets[attributes["Id"]] = attributes["Target"]
        elif tag == "numFmt" and self._style is None and shows_percent(attributes["formatCode"]):
            self._percent_formats.add(attributes["numFmtId"])
        elif tag == "cellXfs":
            self._style = 0
        elif tag == "xf" and self._style is not None:
            if attributes.get("numFmtId") in self._percent_formats:
                self.percent_styles.add(str(self._style))
            self._style += 1


class _Sheet:
    """Visits the XML of one sheet."""

    def __init__(self, file_name: str, title: str, percent_styles: set[str]) -> None:
        self.marked = Marked()
        self._file_name = file_name
        self._title = title
        self._percent_styles = percent_styles
        # The cell at hand.
        self._row = 0
        self._column = 0
        self._is_percent = False
        self._type = ""
        # The size of the sheet so far.
        self._rows = 0
        self._columns = 0
        self._values = 0

    def visit(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            reference = attributes.get("r")
            if reference:
                letters = reference.rstrip("0123456789")
                self._row = int(reference[len(letters) :])
                self._column = _column(letters)
            else:
                self._column += 1
            self._is_percent = attributes.get("s", "0") in self._percent_styles
            self._type = attributes.get("t", "")
        elif tag in ("v", "is"):
            self._count_value()
        elif tag == "f" and self._type != "str" and len(self.marked.calculated) < _NOTED_FORMULAS:
            self.marked.calculated.add((self._row, self._column))
        elif tag == "row":
            self._row = int(attributes.get("r", self._row + 1))
            self._column = 0

    def _count_value(self) -> None:
        """The library holds the whole rectangle, so one far cell costs as much as a full sheet."""
        self._rows = max(self._rows, self._row)
        self._columns = max(self._columns, self._column)
        self._values += 1
        if max(self._rows * self._columns, self._values) > WORKBOOK_CELLS:
            why = (
                f"{self._file_name}, sheet {self._title!r} reaches row {self._rows:,} and column {self._columns:,}: "
                f"more than {WORKBOOK_CELLS:,} cells, the limit. Delete stray cells, or save it as CSV."
            )
            raise Refused(Problem(files.FILE_OVER_LIMIT, why, place=Place(file=self._file_name)))
        if self._is_percent:
            self.marked.percents.add((self._row, self._column))
        if self._type == "e" and len(self.marked.calculated) < _NOTED_FORMULAS:
            self.marked.calculated.add((self._row, self._column))


@lru_cache(maxsize=20_000)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError("a cell's address is wrong")
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters.upper())))
