"""What an `instruments` row says beyond its columns."""

from datetime import date

from .inputs import KINDS, Row


def codes_of(row: Row) -> tuple[str, ...]:
    """Return the ISIN and the RIC of an `instruments` row, as far as it gives them."""
    codes = (KINDS["instruments"].cell(row, column) for column in ("isin", "ric"))
    return tuple(filter(None, codes))


def described_from(row: Row) -> date:
    """Return the day from which an `instruments` row holds. A row with no date has always held."""
    day = KINDS["instruments"].cell(row, "date")
    return date.fromisoformat(day) if day else date.min
