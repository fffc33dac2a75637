"""How a table is to be read."""

from dataclasses import dataclass, field

from ....domain.problems import Problem


@dataclass
class Panel:
    """Columns that share one column of dates. Most tables are a single panel."""

    # The position of each column that runs down the table.
    down: dict[str, int]
    span: slice = field(default_factory=lambda: slice(0, None))
    # In a wide table, these have one entry for each series: the key cells that its header stands for, and the
    # position of each of its values.
    labels: dict[str, list[str]] = field(default_factory=dict)
    across: dict[str, list[int | None]] = field(default_factory=dict)

    @property
    def series_count(self) -> int:
        return max(map(len, self.across.values()), default=1)


@dataclass
class ColumnMap:
    header: list[str]
    # The position of the first row of data among the table's first rows.
    start: int
    panels: list[Panel]
    # The values of columns that the file lacks.
    constants: dict[str, str] = field(default_factory=dict)
    # Only the rows that have these cells are read.
    pick: dict[str, str] = field(default_factory=dict)
    # By position: only the rows that have one of these texts there are read.
    where: dict[int, tuple[str, ...]] = field(default_factory=dict)
    # What to advise if a key turns out to have two values.
    advice_on_duplicates: Problem | None = None
    # For each column, `%` or a currency, where its header gives one.
    units: dict[str, str] = field(default_factory=dict)
    # An instrument's other names: those in the header rows, and the positions of columns that give more.
    aliases: dict[str, list[str]] = field(default_factory=dict)
    alias_positions: list[int] = field(default_factory=list)
    # The column that gives the time of day beside a date.
    clock_position: int | None = None
    reading: dict[str, str] = field(default_factory=dict)
    warnings: list[Problem] = field(default_factory=list)

    @property
    def down(self) -> dict[str, int]:
        """Return the columns of the first panel, which is the only one of a long table."""
        return self.panels[0].down

    @property
    def is_wide(self) -> bool:
        return bool(self.panels[0].across)
