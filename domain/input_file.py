"""A file's content, once it has been read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from .errors import as_problem
from .events import FileImported
from .events.inputs import ReadWith
from .inputs import Document, InputKind, Row
from .problems import FILE, Code, Part, Place, Problem
from .problems.remedy import Value
from .results import at_most

if TYPE_CHECKING:  # Importing it loads numpy.
    from .price_table import PriceTable


@dataclass(frozen=True)
class InputFile:
    """A valid table with no key twice (ticks aside). Prices come as `prices`, every other kind as `rows`."""

    kind: InputKind
    document: Document
    # How the file was understood (encoding, separator, columns, date order...). Recorded with the import.
    reading: Mapping[str, str]
    rows: Sequence[Row] = ()
    lines: Sequence[int] = ()
    prices: "PriceTable | None" = None
    # Rows that a correction takes away; only their key cells count.
    voids: Sequence[Row] = ()
    # Other names that the file itself gives its instruments, such as a header row of ISINs.
    aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    # A date of the file, if all of them may be midnights east of Europe, written in UTC.
    midnight: str | None = None
    # These options were given for reading the file. They are recorded, so that it can be read again.
    options: ReadWith = field(default_factory=dict, compare=False)
    # These are its path and reading options, as arguments for a remedy. They are never recorded.
    given_as: Mapping[str, Value] = field(default_factory=lambda: {"data": FILE}, compare=False)

    @property
    def name(self) -> str:
        return self.document.source.name

    def imported(self, rows: int, *, kept: bool, warnings: Sequence[str] = ()) -> FileImported:
        return FileImported(
            kind=self.kind.name,
            source=self.document.source,
            size=self.document.size,
            kept=kept,
            rows=rows,
            reading=dict(self.reading),
            warnings=tuple(at_most(warnings)),
            options=dict(self.options),
        )

    def all_rows(self) -> Sequence[Row]:
        """Return the rows of any kind. For prices this is slow, since it makes a row of each close."""
        if self.prices is None:
            return self.rows
        return [row for row, _ in self.prices.rows()]

    def problem(self, code: Code, line: int | None, *parts: Part, row: Row | None = None) -> Problem:
        """Return a problem that begins with the file's name and a line. `row` adds to its place."""
        place = Place(file=self.name, line=line)
        if row is not None:
            place = replace(place, day=self.kind.day(row), instrument=self.kind.subject(row))
        lead = f"{self.name}: " if line is None else f"{self.name}, line {line}: "
        return Problem(code, lead, *parts, place=place)

    def placed(self, text: str) -> str:
        """Return a warning that begins with the file's name, once."""
        if text.startswith((f"{self.name}:", f"{self.name},", f"{self.name} ")):
            return text
        return as_problem(text).prefixed(f"{self.name}: ", place=Place(file=self.name))
