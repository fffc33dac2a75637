"""The kinds of input, and their columns."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from operator import itemgetter
from typing import Literal, TypeVar

from .calendars import LOOKS_AHEAD
from .errors import Refused
from .lazy import cached_property
from .model import Frozen

# Cells are canonical text, so equal values are equal strings: ISO dates, `numbers.plain` decimals,
# `true` or `false`, and UTC times as 2024-03-01T08:00:00.000000Z. A blank is None.
Row = tuple[str | None, ...]
Rows = TypeVar("Rows", list[Row], tuple[Row, ...])
CellType = Literal["date", "time", "number", "text", "currency", "boolean", "contract", "value"]


@dataclass(frozen=True)
class Column:
    name: str
    type: CellType = "text"
    required: bool = False
    key: bool = False


@dataclass(frozen=True)
class InputKind:
    name: str
    columns: tuple[Column, ...]
    # Whether a blank only means "not given here", so that another file may fill it.
    fills_blanks: bool = True

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    @cached_property
    def key_places(self) -> tuple[int, ...]:
        return tuple(place for place, column in enumerate(self.columns) if column.key)

    @property
    def dated(self) -> bool:
        return self.columns[0].type in ("date", "time")

    @cached_property
    def key(self) -> Callable[[Row], Row]:
        """A row's key cells. Taken for every row of every file, so without a call into Python."""
        first, *others = self.key_places
        return itemgetter(first, *others) if others else itemgetter(slice(first, first + 1))

    def day(self, row: Row) -> date | None:
        return date.fromisoformat(str(row[0])[:10]) if self.dated else None

    def bears_from(self, day: date) -> date:
        """The first day whose calculation a row of this date can touch. A schedule counts back from days ahead."""
        return day - LOOKS_AHEAD if self.name == "holidays" else day

    def by_key(self, rows: Iterable[Row]) -> list[Row]:
        may_be_blank = any(column.key and not column.required for column in self.columns)
        return sorted(rows, key=(lambda row: _blanks_first(self.key(row))) if may_be_blank else self.key)

    def cell(self, row: Row, column: str) -> str | None:
        return row[self.names.index(column)]

    def with_cells(self, row: Row, **cells: str | None) -> Row:
        return tuple(cells.get(name, cell) for name, cell in zip(self.names, row, strict=True))

    def row(self, **cells: str | None) -> Row:
        return tuple(map(cells.get, self.names))

    def cells(self, row: Row) -> dict[str, str | None]:
        return dict(zip(self.names, row, strict=True))

    def overlaid(self, recorded: Row | None, row: Row) -> Row:
        """A blank keeps what is recorded, in the kinds whose blanks mean "not given here"."""
        if recorded is None or not self.fills_blanks:
            return row
        return tuple(old if new is None else new for old, new in zip(recorded, row, strict=True))

    def describe(self, row: Row) -> str:
        return " ".join(cell for cell in self.key(row) if cell)


def _key(name: str, cell_type: CellType = "text") -> Column:
    return Column(name, cell_type, required=True, key=True)


def _number(name: str, *, required: bool = False) -> Column:
    return Column(name, "number", required)


_DATE, _INSTRUMENT = _key("date", "date"), _key("instrument")
_DESCRIPTION = ("exchange", "country", "type", "sector", "name", "isin", "ric")
_TERMS = (_number("amount"), Column("currency", "currency"), _number("new"), _number("old"), _number("price"))

KINDS: Mapping[str, InputKind] = {
    kind.name: kind
    for kind in (
        InputKind(
            "instruments",
            (
                *(_INSTRUMENT, Column("currency", "currency", True), *map(Column, _DESCRIPTION)),
                Column("date", "date", key=True),
            ),
        ),
        InputKind(
            "prices", (_DATE, _INSTRUMENT, _number("close", required=True), _number("volume"), _number("turnover"))
        ),
        InputKind("fx", (_DATE, _key("base", "currency"), _key("quote", "currency"), _number("rate", required=True))),
        InputKind(
            "actions",
            (
                *(_key("ex_date", "date"), _INSTRUMENT, _key("kind"), *_TERMS, Column("other"), Column("id", key=True)),
                *(Column("basis"), Column("status")),
            ),
            fills_blanks=False,
        ),
        InputKind("shares", (_DATE, _INSTRUMENT, _number("shares", required=True), _number("free_float"))),
        InputKind(
            "holdings",
            (
                *(_DATE, _INSTRUMENT, _key("holder"), Column("holder_type", required=True)),
                *(_number("stake", required=True), Column("group")),
            ),
        ),
        InputKind("facts", (_DATE, _INSTRUMENT, _key("field"), Column("value", "value", True))),
        InputKind("rates", (_DATE, _key("name"), _number("rate_pct", required=True))),
        InputKind("taxes", (_DATE, _key("country"), _number("rate_pct", required=True))),
        InputKind("settlements", (_DATE, _key("contract", "contract"), _number("settlement", required=True))),
        InputKind(
            "ticks", (_key("time", "time"), _INSTRUMENT, _number("price", required=True), Column("on_book", "boolean"))
        ),
        InputKind("holidays", (_DATE, _key("calendar"))),
        InputKind("compositions", (_DATE, _INSTRUMENT, _number("weight"), _number("shares")), fills_blanks=False),
        # What was published elsewhere, before the index came here.
        InputKind(
            "levels",
            (
                *(_DATE, Column("series", key=True), _number("level", required=True)),
                *(Column("published_at", "time", key=True), Column("reason")),
            ),
        ),
        # Only the ledger records these: the levels of the indices that another index holds.
        InputKind("baskets", (_DATE, _key("index"), _number("level", required=True))),
    )
}
FILE_KINDS = tuple(name for name in KINDS if name != "baskets")
# A provider's published levels: compared with ours, never recorded.
PROVIDER_LEVELS = InputKind("levels", (_DATE, Column("series", key=True), _number("level", required=True)))


def input_kind(name: str) -> InputKind:
    if name not in KINDS:
        raise Refused(f"There is no input kind {name!r}. Choose from: {', '.join(FILE_KINDS)}.")
    return KINDS[name]


def widened(kind_name: str | None, rows: Rows) -> Rows:
    """Rows that were stored before their kind gained its last columns, with blanks for those."""
    kind = KINDS.get(kind_name or "")
    if not rows or not kind or len(rows[0]) >= len(kind.columns):
        return rows
    blanks: Row = (None,) * (len(kind.columns) - len(rows[0]))
    return type(rows)([row + blanks for row in rows])


def in_order(rows: Iterable[Row]) -> list[Row]:
    return sorted(rows, key=_blanks_first)


def _blanks_first(row: Row) -> list[str]:
    return [cell or "" for cell in row]


class Source(Frozen):
    """A file by its base name and the SHA-256 of its bytes."""

    name: str
    sha256: str


@dataclass(frozen=True)
class Document:
    """A file as it is kept: its bytes in one Zstandard frame."""

    source: Source
    size: int
    compressed: bytes
