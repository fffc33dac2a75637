"""`compositions`: the members that an index is given. The rows of one date are its whole composition."""

import datetime
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from ..numbers import HUNDRED, ONE, ZERO, plain
from .specification import Column, Introduced, Kind, Row, TakenBy, key_column, optional_decimal

_MOST_ROUNDING = Decimal("0.01")


class CompositionRow(NamedTuple):
    date: str
    instrument: str
    weight: str | None
    shares: str | None

    @property
    def day(self) -> datetime.date:
        return datetime.date.fromisoformat(self.date)

    @property
    def weight_decimal(self) -> Decimal | None:
        return optional_decimal(self.weight)

    @property
    def shares_decimal(self) -> Decimal | None:
        return optional_decimal(self.shares)

    @property
    def is_held(self) -> bool:
        """A row with zero names a stock that is not held."""
        return (self.weight or self.shares) != "0"


class CompositionsKind(Kind[CompositionRow]):
    name = "compositions"
    purpose = "The members, with their weights or index shares"
    row_type = CompositionRow
    columns = (
        key_column("date", "date"),
        key_column("instrument"),
        Column("weight", "number"),
        Column("shares", "number"),
    )
    fills_blanks = False
    taken_by = TakenBy.ONE_INDEX
    introduces_instruments = True
    import_order = 2
    holds_until_replaced = True

    def introduced_by(self, rows: Sequence[Row]) -> Introduced:
        return Introduced(named=[self.typed(row).instrument for row in rows])


COMPOSITIONS = CompositionsKind()


def held_in(rows: Iterable[Row]) -> list[CompositionRow]:
    return [row for row in map(COMPOSITIONS.typed, rows) if row.is_held]


def is_whole(weights: Collection[Decimal]) -> bool:
    """Say whether weights add up to 100% but for their rounding, so that no stock of their size can be missing."""
    exponents = [int(weight.normalize().as_tuple().exponent) for weight in weights]
    last_digit = Decimal(10) ** min(exponents, default=0)
    rounding = min(len(weights) * last_digit / 2, _MOST_ROUNDING)
    gap = abs(sum(weights, ZERO) - 1)
    return gap <= rounding and gap < ONE / (len(weights) + 1)


def fault_of(rows: Iterable[Row]) -> str | None:
    """Say what is wrong with one date's rows, in words that end a sentence about that composition."""
    held = held_in(rows)
    if not held:
        return "holds nothing"
    weights = [Decimal(row.weight) for row in held if row.weight]
    if weights and len(weights) < len(held):
        return "has weights for some members and shares for others"
    if weights and not is_whole(weights):
        return f"has weights that add up to {plain(sum(weights, ZERO) * HUNDRED)}%, not 100%"
    return None
