"""Events of the trading day. No closing level depends on them.

Their integer times count from 00:00 UTC of `day`, so east of Greenwich a day's first may be negative.
"""

from datetime import date
from typing import Annotated, ClassVar, Self

from pydantic import AwareDatetime, Field, model_validator

from ..inputs import Source
from ..model import Frozen, Number
from .base import Event, Span

Decimals = Annotated[int, Field(ge=0, le=12)]


class IntradayEvent(Event):
    # The date in the rulebook's time zone.
    day: date

    def span(self) -> Span:
        return self.day, self.day


class Hours(Frozen):
    """As moments, so that a new time zone database cannot change a replay."""

    opens: AwareDatetime
    first_level: AwareDatetime
    closes: AwareDatetime
    settlement_until: AwareDatetime | None = None


class SeriesTerms(Frozen):
    """Level = constant + factor × Σ shares × price × FX, with the shares of one book."""

    book: str
    factor: Number
    constant: Number


class DayOpened(IntradayEvent):
    """What the day's levels are calculated with, from the events before this one. A later one holds from then on."""

    topic: ClassVar[str] = "intraday.opened"

    hours: Hours
    decimals: Decimals
    series: dict[str, SeriesTerms]
    # The lists that follow are in this order.
    members: tuple[str, ...]
    shares: dict[str, tuple[Number, ...]]
    # Each stands until the member's first tick.
    prices: tuple[Number, ...]
    fx: tuple[Number, ...]
    # Members whose price no tick moves.
    frozen: tuple[str, ...] = ()
    step: Annotated[Number, Field(gt=0)] | None = None
    # For spot rates: each member's quote unit, the index's currency and a rate's decimals. Empty if all are alike.
    currencies: tuple[str, ...] = ()
    currency: str | None = None
    fx_decimals: Annotated[int, Field(ge=0, le=20)] | None = None
    software: str

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if any(
            len(figures) != len(self.members)
            for figures in (self.prices, self.fx, self.currencies or self.fx, *self.shares.values())
        ):
            raise ValueError("each member needs one figure in each list")
        if any(terms.book not in self.shares for terms in self.series.values()):
            raise ValueError("each series needs a book of shares")
        return self


class TicksRecorded(IntradayEvent):
    """Ticks in the order in which they came."""

    topic: ClassVar[str] = "ticks.recorded"

    # None for ticks that came line by line. For a held index's levels: `index@version`, and that event's hash.
    source: Source | None
    instruments: tuple[str, ...]
    # For each tick: its place in `instruments`, the microseconds since the tick before, and its price.
    places: list[int]
    gaps: list[int]
    decimals: Annotated[int, Field(ge=0, le=6)]
    units: list[int]
    # Which ticks, counting from 0, were not on the order book.
    off_book: list[int] = Field(default_factory=list)

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if not len(self.places) == len(self.gaps) == len(self.units) > 0:
            raise ValueError("each tick needs an instrument, a time and a price")
        if min(self.places) < 0 or max(self.places) >= len(self.instruments):
            raise ValueError("a tick names an instrument that is not listed")
        return self


class IntradayPublished(IntradayEvent):
    """The levels of the seconds since the event before, from the ticks recorded so far. They are never restated."""

    topic: ClassVar[str] = "intraday.published"

    # No second up to this one will have another level.
    through: int
    seconds: list[int]
    decimals: Decimals
    # By series, one for each of `seconds`.
    units: dict[str, list[int]]
    # The final settlement value by series, once a day, and the second from which it is known.
    settlement: dict[str, Number] | None = None
    settlement_second: int | None = None

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if any(len(units) != len(self.seconds) for units in self.units.values()):
            raise ValueError("each series needs a level for each second")
        return self
