"""What the specification of an input kind says. Each kind subclasses `Kind` in a module of its own."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from enum import Enum, auto
from functools import partial
from operator import itemgetter
from typing import Generic, Literal, TypeVar

from ..lazy import cached_property
from .file_form import FileForm

# Cells are canonical text, so equal values are equal strings: ISO dates, `numbers.plain` decimals,
# `true` or `false`, and UTC times as 2024-03-01T08:00:00.000000Z. A blank is None.
Row = tuple[str | None, ...]
# A kind's typed row is a named tuple of the same cells, so it equals the stored row and can be used in its place.
TypedRow = TypeVar("TypedRow", bound=Row)
CellType = Literal["date", "time", "number", "text", "currency", "boolean", "contract", "value"]


@dataclass(frozen=True)
class Column:
    name: str
    type: CellType = "text"
    required: bool = False
    key: bool = False


def key_column(name: str, cell_type: CellType = "text") -> Column:
    """Return a column that is part of the key and may not be blank."""
    return Column(name, cell_type, required=True, key=True)


class TakenBy(Enum):
    """Says which indices take a file when the user names none."""

    # The indices whose method lists the kind among its `inputs`.
    METHODS_THAT_USE_IT = auto()
    # Every index that has not ended.
    EVERY_INDEX = auto()
    # The indices whose rulebooks name an interest rate, whatever their method.
    INDICES_THAT_NAME_A_RATE = auto()
    # The rows belong to one index and do not say which, so the choice must be clear.
    ONE_INDEX = auto()


class Storage(Enum):
    """Says which events hold a kind's rows."""

    # An `inputs.recorded` event holds a month's rows.
    ROWS = auto()
    # A `closes.recorded` event holds a day's values as scaled integers.
    CLOSES = auto()
    # The intraday recorder keeps them. No end-of-day level rests on them, and they cannot be corrected.
    TICKS = auto()


@dataclass(frozen=True)
class Introduced:
    """Holds what some rows tell an index about which instruments exist."""

    # The rows describe these instruments. Each has its ISIN and RIC.
    described: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # The rows only name these instruments.
    named: Sequence[str] = ()
    # This is true if an id or a code can mean different securities on different days.
    changes_ids: bool = False


class Kind(Generic[TypedRow]):
    """The specification of one kind of input. The defaults suit a dated series of values."""

    # Commands, events and packs know the kind by this name.
    name: str
    # A pack's report says this about what the rows are used for.
    purpose: str
    # The fields of the named tuple and the columns are in the stored order. A new column goes last.
    row_type: type[TypedRow]
    columns: tuple[Column, ...]
    # The file reader knows the kind only through this: its headers, its layouts and the checks of its rows.
    file_form: FileForm = FileForm()

    storage: Storage = Storage.ROWS
    # This is false if only the ledger itself records such rows.
    comes_from_files: bool = True
    # If true, a blank only means "not given here", so another file may fill it.
    fills_blanks: bool = True

    taken_by: TakenBy = TakenBy.METHODS_THAT_USE_IT
    # If true, the rows can make instruments known to an index. See `introduced_by`.
    introduces_instruments: bool = False
    # If true, the rows say what each instrument is. An index that has such rows takes only the instruments it knows.
    describes_instruments: bool = False
    # The files of one import are recorded in this order, so that an instrument is known before its closes arrive.
    import_order: int = 100

    # A row can bear on days this long before its own date.
    reaches_back: timedelta = timedelta()
    # If true, a row still counts after its date, so a pack of a period also needs the earlier ones.
    holds_until_replaced: bool = False
    # If true, the rows say on which days a market is closed.
    is_calendar: bool = False
    # If true, a market gives a value on each of its days.
    is_market_data: bool = False
    # If true, a row is the end-of-day price of something that an index holds.
    is_closing_price: bool = False
    # If true, the rows are levels that were published before the index came to this ledger.
    is_published_history: bool = False

    # An import warns when this column jumps from one row of a series to the next.
    watched_column: str | None = None
    # If true, only a jump that looks like a change of unit is worth a warning.
    jumps_are_usual: bool = False

    def __repr__(self) -> str:
        return f"<input kind {self.name}>"

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other)

    def __hash__(self) -> int:
        return hash(type(self))

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """A kind has no state of its own, so another process simply makes it again."""
        return type(self), ()

    # A kind may override the next six methods.

    def faults(self, row: TypedRow) -> list[str]:
        """Say why a row with well-formed cells is still not valid. The list is empty if it is valid."""
        return []

    def subjects(self, row: TypedRow) -> Row:
        """Return the names under which a user would look for the row."""
        return (self.subject(row),)

    def introduced_by(self, rows: Sequence[Row]) -> Introduced:
        return Introduced()

    def first_day_affected(self, rows: Sequence[Row], start: date, known: Callable[[], set[str]]) -> date | None:
        """Return the first day whose calculation the rows can touch.

        `start` is the index's start date, and `known` gives the instruments that the index has met so far.
        """
        days = [day for day in map(self.day, rows) if day]
        return self.bears_from(min(days)) if days else None

    def is_cancelled(self, row: Row) -> bool:
        """Say whether a row only records that something will not happen."""
        return False

    def is_replaced(self, seen: Row, standing: Row) -> bool:
        """Say whether the row that stands under a key differs from the one that was once seen there.

        A row whose blanks have been filled is still the same row.
        """
        return self.overlaid(standing, seen) != standing

    # The rest follows from the declarations above.

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    @cached_property
    def key_places(self) -> tuple[int, ...]:
        return tuple(place for place, column in enumerate(self.columns) if column.key)

    @cached_property
    def key_names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns if column.key)

    @property
    def value_column(self) -> str:
        """This is the first column that is not part of the key."""
        return next(column.name for column in self.columns if not column.key)

    @cached_property
    def dated(self) -> bool:
        """A dated kind has its date in the first column, and its subject in the second."""
        return self.columns[0].type in ("date", "time")

    @property
    def is_about_instruments(self) -> bool:
        """This is true if each row is dated and names an instrument as its subject."""
        return self.dated and self.names[1] == "instrument"

    @property
    def is_intraday(self) -> bool:
        return self.storage is Storage.TICKS

    @property
    def is_stored_as_closes(self) -> bool:
        return self.storage is Storage.CLOSES

    @cached_property
    def typed(self) -> Callable[[Iterable[str | None]], TypedRow]:
        """This function gives a stored row its field names. It runs for every row, so it calls no Python code."""
        return partial(tuple.__new__, self.row_type)

    @cached_property
    def key(self) -> Callable[[Row], Row]:
        """This function returns a row's key cells. It runs for every row, so it calls no Python code."""
        first = self.key_places[0]
        if len(self.key_places) == 1:
            return itemgetter(slice(first, first + 1))
        return itemgetter(*self.key_places)

    def date_text(self, row_or_key: Row) -> str:
        """Return the date or time of a dated row as it is stored. Such texts sort in the order of time."""
        return row_or_key[0] or ""

    def day(self, row_or_key: Row) -> date | None:
        return self.day_of(row_or_key) if self.dated else None

    def day_of(self, row_or_key: Row) -> date:
        """Return the day of a row whose kind is known to be dated."""
        return date.fromisoformat(self.date_text(row_or_key)[:10])

    def subject(self, row_or_key: Row) -> str:
        """Return what the row is about: its instrument, contract, rate, calendar and so on."""
        return row_or_key[1 if self.dated else 0] or ""

    def with_subject(self, row_or_key: Row, subject: str) -> Row:
        cells = list(row_or_key)
        cells[1 if self.dated else 0] = subject
        return tuple(cells)

    def value(self, row: Row) -> Decimal:
        """Return the number in the `value_column`, such as a close or a settlement. It must not be blank."""
        return Decimal(str(self.cell(row, self.value_column)))

    def with_value(self, key: Row, value: str, recorded: Row | None = None) -> Row:
        """Return the row of a key with a new number in the `value_column`. The other recorded cells stay."""
        cells = self.cells(recorded) if recorded else {}
        cells.update(zip(self.key_names, key, strict=True))
        cells[self.value_column] = value
        return self.row(**cells)

    def series_of(self, key: Row) -> Row:
        """Return a dated key without its date. The rows that share it are the history of one value."""
        return key[1:]

    def qualifiers(self, row: Row) -> Row:
        """Return the key cells that tell apart the rows of one date and subject, such as an action's kind."""
        return self.key(row)[2:]

    def bears_from(self, day: date) -> date:
        """Return the first day whose calculation a row of this date can touch."""
        return day - self.reaches_back

    def by_key(self, rows: Iterable[Row]) -> list[Row]:
        """Sort rows by their keys."""
        may_be_blank = any(column.key and not column.required for column in self.columns)
        if may_be_blank:
            return sorted(rows, key=lambda row: _blanks_first(self.key(row)))
        return sorted(rows, key=self.key)

    def cell(self, row: Row, column: str) -> str | None:
        return row[self.names.index(column)]

    def cells(self, row: Row) -> dict[str, str | None]:
        return dict(zip(self.names, row, strict=True))

    def row(self, **cells: str | None) -> TypedRow:
        """Make a row from cells by column name. The other columns are blank."""
        return self.typed(map(cells.get, self.names))

    def with_cells(self, row: Row, **cells: str | None) -> TypedRow:
        return self.row(**(self.cells(row) | cells))

    def overlaid(self, recorded: Row | None, row: Row) -> Row:
        """Return a row with its blanks filled from the recorded one, if this kind's blanks mean "not given here"."""
        if recorded is None or not self.fills_blanks:
            return row
        return tuple(old if new is None else new for old, new in zip(recorded, row, strict=True))

    def describe(self, row: Row) -> str:
        return " ".join(cell for cell in self.key(row) if cell)


def optional_decimal(cell: str | None) -> Decimal | None:
    return None if cell is None else Decimal(cell)


def in_order(rows: Iterable[Row]) -> list[Row]:
    return sorted(rows, key=_blanks_first)


def _blanks_first(row: Row) -> list[str]:
    return [cell or "" for cell in row]
