"""The table in which a review notes each candidate's values, and why it was taken or left."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ...domain.events import CandidatesAssessed
from ...domain.events.reviews import ReviewKind
from ...domain.numbers import plain, round_half_up

Value = Decimal | Fraction | float | int | str | None


class CandidateTable:
    """A later verdict on a candidate replaces an earlier one. Only a candidate with a verdict gets a row."""

    def __init__(self) -> None:
        self._columns: dict[str, Mapping[str, Value]] = {}
        self._is_taken: dict[str, bool] = {}
        self._reasons: dict[str, str] = {}

    def note(self, column: str, values: Mapping[str, Value]) -> None:
        self._columns[column] = values

    def take(self, name: str, reason: str) -> None:
        self._is_taken[name] = True
        self._reasons[name] = reason

    def leave(self, name: str, reason: str) -> None:
        self._is_taken[name] = False
        self._reasons[name] = reason

    def left_out(self) -> dict[str, str]:
        """Return the reason of each candidate that is left out, in the order of their names."""
        return {name: self._reasons[name] for name in sorted(self._reasons) if not self._is_taken[name]}

    def as_event(self, kind: ReviewKind, day: date, notes: Sequence[str]) -> CandidatesAssessed:
        names = sorted(self._reasons)
        selected = ["true" if self._is_taken[name] else "false" for name in names]
        reasons = [self._reasons[name] for name in names]
        columns = [_formatted_column([column.get(name) for name in names]) for column in self._columns.values()]
        # Every cell was made here, and validating thousands of them would take a tenth of a review.
        return CandidatesAssessed.model_construct(
            kind=kind,
            day=day,
            columns=("instrument", "selected", "reason", *self._columns),
            rows=list(zip(names, selected, reasons, *columns, strict=True)),
            notes=tuple(notes),
        )


def formatted(value: Value) -> str | None:
    """Return a value as it is recorded. Ranks and weights are made from the value itself, and never from this text."""
    if value is None:
        return None
    if isinstance(value, Decimal):
        return _formatted_decimal(value)
    if isinstance(value, float):
        return _formatted_float(value)
    if isinstance(value, Fraction):
        return _formatted_decimal(Decimal(value.numerator) / value.denominator)
    return str(value)


def _formatted_decimal(value: Decimal) -> str:
    """Write at most ten decimals. Most values have fewer, and are spared the rounding."""
    text = str(value)
    has_few_decimals = "." in text[-11:] and "E" not in text
    if value and has_few_decimals:
        return text.rstrip("0").rstrip(".")
    if text.isdecimal():
        return text
    return plain(round_half_up(value, 10))


def _formatted_float(value: float) -> str:
    """Write nine digits, which are the same on every platform."""
    text = f"{value:.9g}"
    return plain(Decimal(text)) if "e" in text else text


_FORMATTERS: Mapping[type, Callable[[Any], str | None]] = {
    Decimal: _formatted_decimal,
    float: _formatted_float,
    int: str,
    str: str,
}


def _formatted_column(values: Sequence[Value]) -> list[str | None]:
    """A long review formats some ten thousand values, so a column of one type chooses its formatter once."""
    types = set(map(type, values)) - {type(None)}
    formatter = _FORMATTERS.get(types.pop(), formatted) if len(types) == 1 else formatted
    return [None if value is None else formatter(value) for value in values]
