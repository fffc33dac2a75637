"""The result of validation."""

from dataclasses import dataclass, field

from ....domain.inputs import Row
from ....domain.price_table import PriceTable
from ....domain.problems import Problem


@dataclass
class ValidRows:
    rows: list[Row] = field(default_factory=list)
    # The line of each row in the file.
    lines: list[int] = field(default_factory=list)
    prices: PriceTable | None = None
    # The rows that a correction takes away. They have only their key cells.
    voids: list[Row] = field(default_factory=list)
    reading: dict[str, str] = field(default_factory=dict)
    warnings: list[Problem] = field(default_factory=list)
