"""The kinds of input, their columns, and a file's content once it has been read."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from operator import itemgetter
from typing import TYPE_CHECKING, Literal

from .calendars import LOOKS_AHEAD
from .errors import Refused
from .lazy import cached_property
from .model import Frozen

if TYPE_CHECKING:
    from .price_table import PriceTable

# Cells are canonical text, so equal values are equal strings: ISO dates, `numbers.plain` decimals,
# `true` or `false`, and UTC times as 2024-03-01T08:00:00.000000Z. A blank is None.
Row = tuple[str | None, ...]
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

    def cells(self, row: Row) -> dict[str, str | None]:
        return dict(zip(self.names, row, strict=True))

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
        InputKind("instruments", (_INSTRUMENT, Column("currency", "currency", True), *map(Column, _DESCRIPTION))),
        InputKind(
            "prices", (_DATE, _INSTRUMENT, _number("close", required=True), _number("volume"), _number("turnover"))
        ),
        InputKind("fx", (_DATE, _key("base", "currency"), _key("quote", "currency"), _number("rate", required=True))),
        InputKind(
            "actions",
            (_key("ex_date", "date"), _INSTRUMENT, _key("kind"), *_TERMS, Column("other"), Column("id", key=True)),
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


def in_order(rows: Iterable[Row]) -> list[Row]:
    """Sorted, with a blank before any text."""
    return sorted(rows, key=lambda row: [cell or "" for cell in row])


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
    # Its path and reading options as a command takes them, for a message that suggests one. Never recorded.
    given_as: str = field(default="FILE", compare=False)

    @property
    def name(self) -> str:
        return self.document.source.name

    def placed(self, text: str) -> str:
        """A warning that begins with the file's name, once."""
        return text if text.startswith((f"{self.name}:", f"{self.name},", f"{self.name} ")) else f"{self.name}: {text}"
