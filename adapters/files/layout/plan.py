"""How a table is to be read."""

from dataclasses import dataclass, field

from ....domain.inputs import InputKind
from ..cells.words import trimmed
from ..typed import with_points

FIGURES = ("close", "volume", "turnover")
# The column that --instrument fills or picks by, and that the headers of a wide table stand for.
_SUBJECTS = {
    "holidays": "calendar",
    "fx": "pair",
    "rates": "name",
    "taxes": "country",
    "settlements": "contract",
    "levels": "series",
}


def subject(kind: InputKind) -> str:
    return _SUBJECTS.get(kind.name, "instrument")


def value_columns(kind: InputKind) -> tuple[str, ...]:
    if kind.name == "prices":
        return FIGURES
    if kind.name == "compositions":
        return ("weight", "shares")
    return tuple(column.name for column in kind.columns if column.required and not column.key)


def as_compared(text: str) -> str:
    """As --where compares a cell."""
    return with_points(trimmed(text)).casefold()


@dataclass
class Panel:
    """Columns that share one column of dates. Most tables are a single panel."""

    # The place of each column that runs down the table.
    down: dict[str, int]
    span: slice = field(default_factory=lambda: slice(0, None))
    # In a wide table: for each series, the key cells that its header stands for, and the places of its figures.
    labels: dict[str, list[str]] = field(default_factory=dict)
    across: dict[str, list[int | None]] = field(default_factory=dict)

    @property
    def series(self) -> int:
        return max(map(len, self.across.values()), default=1)


@dataclass
class Plan:
    header: list[str]
    # The place of the first row of data among the table's first rows.
    start: int
    panels: list[Panel]
    constants: dict[str, str] = field(default_factory=dict)
    # Only the rows that have these cells are read.
    pick: dict[str, str] = field(default_factory=dict)
    # By place: only the rows that have one of these texts there are read.
    where: dict[int, tuple[str, ...]] = field(default_factory=dict)
    # The way out if a key turns out to have two values.
    if_repeated: str = ""
    # `%` or a currency, where a header gives one.
    units: dict[str, str] = field(default_factory=dict)
    aliases: dict[str, list[str]] = field(default_factory=dict)
    # Columns that give the instrument's other names, and one that gives the time of day beside a date.
    alias_places: list[int] = field(default_factory=list)
    clock_place: int | None = None
    reading: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @property
    def is_wide(self) -> bool:
        return bool(self.panels[0].across)
