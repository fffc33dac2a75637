"""What use cases return. The command line, the Python API and the HTTP API each only present these."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Literal, TypeVar

from .problems import Problem
from .problems.codes import general

_Text = TypeVar("_Text", bound=str)

Cell = str | int | bool | Decimal | date | datetime | None


class Joined(str):
    """Several things in one cell of text. JSON also gives them apart."""

    parts: list[str] | dict[str, Any]


def joined(parts: Iterable[str] | Mapping[str, Any], text: str | None = None) -> Joined | None:
    """By default with spaces between them. None if there is nothing to say."""
    apart = dict(parts) if isinstance(parts, Mapping) else list(parts)
    words = (f"{name} {text_of(each)}" for name, each in apart.items()) if isinstance(apart, dict) else apart
    cell = Joined(" ".join(words) if text is None else text)
    cell.parts = apart
    return cell or None


@dataclass(frozen=True)
class Stop:
    """Where a view ends before the last day that was asked for, because it needs data or a decision to go on."""

    # The last day that it reaches. None if it reaches none of those asked for.
    after: date | None
    reason: Problem

    def as_data(self) -> dict[str, Cell]:
        return {"after": self.after, "reason": self.reason}


@dataclass(frozen=True)
class Table:
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    # For the reader; never part of the data.
    warnings: Sequence[str] = ()
    # Whether a screen may leave out its middle rows.
    abridge: bool = False
    # Whether its first column names the rows, as a DataFrame's index does.
    is_indexed: bool = False
    # Set where the rows are those of a view that ends early.
    stop: Stop | None = None

    def only(self, *columns: str) -> "Table":
        places = [self.columns.index(name) for name in columns]
        rows = [[row[place] for place in places] for row in self.rows]
        return Table(columns, rows, self.warnings, self.abridge, stop=self.stop)

    def stopping(self, stop: Stop | None) -> "Table":
        return replace(self, warnings=[*self.warnings, stop.reason], stop=stop) if stop else self

    def records(self) -> list[dict[str, Cell]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]


@dataclass(frozen=True)
class Report:
    # Sentences that say what happened or was found.
    summary: Sequence[str]
    # By name. The first is the main one, which a format with room for only one shows.
    tables: dict[str, Table] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    status: Literal["ok", "differs", "waiting"] = "ok"
    # What the summary says, for a program: cells, in lists and by name.
    facts: Mapping[str, Any] = field(default_factory=dict)

    def stopping(self, stop: Stop | None) -> "Report":
        """Mark a report that covers a view only as far as it goes."""
        if not stop:
            return self
        warnings = list(dict.fromkeys([*self.warnings, stop.reason]))
        return replace(self, warnings=warnings, status="waiting", facts={**self.facts, "stop": stop.as_data()})


def text_of(cell: Cell) -> str:
    """A cell's one spelling: decimals keep their digits, and times are UTC."""
    match cell:
        case None:
            return ""
        case bool():
            return "true" if cell else "false"
        case Decimal():
            return format(cell, "f")
        case datetime():
            return cell.isoformat(timespec="microseconds").replace("+00:00", "Z")
    return str(cell)


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def at_most(texts: Sequence[_Text], limit: int = 50) -> list[_Text | Problem]:
    """Return the first texts, and then a line that counts the rest."""
    listed: list[_Text | Problem] = list(texts[:limit])
    if len(texts) > limit:
        listed.append(Problem(general.MORE_PROBLEMS, f"... and {len(texts) - limit:,} more."))
    return listed


def some(names: Iterable[str], limit: int = 10) -> str:
    listed = sorted(names)
    return ", ".join(listed[:limit]) + (f" and {len(listed) - limit:,} more" if listed[limit:] else "")
