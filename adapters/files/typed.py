"""Values that come with a type (from Excel, Parquet, JSON or a DataFrame) as text, so that one reader serves all."""

from datetime import date, time
from decimal import Decimal

# A typed number's decimal mark is not open to doubt, and says nothing about the text cells around it.
# So it is written with one of these, which no text file may hold.
FLOAT_POINT = "\x02"
EXACT_POINT = "\x03"


def as_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return float.__repr__(value).removesuffix(".0").replace(".", FLOAT_POINT)
    if isinstance(value, Decimal):
        return str(value).replace(".", EXACT_POINT)
    if isinstance(value, date | time):
        return value.isoformat()
    return "" if value is None else str(value)


def as_percent(value: object) -> str:
    """Return a value as a spreadsheet shows it in percent: 0.035 is 3.5%."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return as_text(value)
    return f"{value * 100:.15g}%".replace(".", EXACT_POINT)


def with_points(text: str) -> str:
    return text.replace(FLOAT_POINT, ".").replace(EXACT_POINT, ".")
