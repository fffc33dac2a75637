"""An FX rate and its inverse are one fact, so two that disagree on a day are one key with two values."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from ...domain.inputs import Row
from ...projections.market import Market

# Two fixings of one day, or a rounded inverse, differ by less.
_TOLERANCE = Decimal("0.01")


def inverse_key(row: Row) -> Row:
    day, base, quote, _ = row
    return day, quote, base


def disagreement(row: Row, inverse: Row) -> Decimal:
    """Return by what fraction a rate differs from the one that its inverse implies."""
    return abs(Decimal(str(row[3])) * Decimal(str(inverse[3])) - 1)


def contradicted_rates(market: Market, rows: Iterable[Row]) -> Iterator[tuple[Row, str]]:
    """Find the rows whose inverse in the market disagrees, each with a sentence. A pair is reported once."""
    reported: set[Row] = set()
    for row in rows:
        inverse = market.row("fx", inverse_key(row))
        if inverse is None or inverse in reported or disagreement(row, inverse) <= _TOLERANCE:
            continue
        reported.add(row)
        day, base, quote, rate = row
        implied = Decimal(f"{1 / Decimal(str(inverse[3])):.6g}")
        yield row, f"{base}/{quote} is {rate} on {day}, but {quote}/{base} is {inverse[3]}, which gives {implied:f}."
