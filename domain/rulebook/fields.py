"""Field types of the rulebook's parts."""

from datetime import date
from decimal import Decimal
from typing import Annotated

from pydantic import AfterValidator, Field, StringConstraints

from ..model import Number

Positive = Annotated[Number, Field(gt=0, lt=10**18)]
Percent = Annotated[Number, Field(gt=0, le=100)]
Factor = Annotated[Number, Field(gt=1, le=10**9)]
CostPercent = Annotated[Number, Field(ge=-25, le=25)]
Count = Annotated[int, Field(ge=1, le=100_000)]
DayCount = Annotated[int, Field(ge=0, le=260)]
WindowDays = Annotated[int, Field(ge=2, le=500)]
WindowMonths = Annotated[int, Field(ge=1, le=24)]
Month = Annotated[int, Field(ge=1, le=12)]
Months = Annotated[tuple[Month, ...], Field(min_length=1)]
Day = Annotated[date, Field(ge=date(1950, 1, 1), le=date(2150, 1, 1))]
# An exchange's MIC, or the name of a calendar of the user's own.
Mic = Annotated[str, StringConstraints(pattern=r"^[A-Z0-9][A-Z0-9_-]{3,31}$")]


def _lowest_then_highest(limits: tuple[Decimal, ...]) -> tuple[Decimal, ...]:
    if len(limits) != 2 or limits[0] >= limits[1]:
        raise ValueError("give the lowest value and then the highest, such as [0, 1]")
    return limits


Range = Annotated[tuple[Number, ...], AfterValidator(_lowest_then_highest)]
