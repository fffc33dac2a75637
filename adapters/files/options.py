"""What a caller can say about a file where the file does not say it."""

from collections.abc import Mapping
from dataclasses import dataclass
from dataclasses import field as _field
from typing import Literal


@dataclass(frozen=True)
class ReadOptions:
    # Names the instrument, rate, contract or currency pair of a file that does not, or picks one of several.
    instrument: str | None = None
    # From a canonical column to the file's header.
    columns: Mapping[str, str] = _field(default_factory=dict)
    # A value for a column that the file lacks.
    constants: Mapping[str, str] = _field(default_factory=dict)
    # What a wide table of prices holds: close, volume or turnover.
    field: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    # For ticks whose times have no offset.
    zone: str | None = None
    # Which rows a correction takes away: none, those marked in a `void` column, or all.
    voids: Literal["never", "column", "all"] = "never"
