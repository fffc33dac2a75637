"""`levels`: what was published elsewhere, before the index came to this ledger."""

import datetime
from decimal import Decimal
from typing import NamedTuple

from .specification import Column, Kind, TakenBy, key_column


class LevelRow(NamedTuple):
    date: str
    # A file may leave this blank if the index has one series.
    series: str | None
    level: str
    published_at: str | None
    reason: str | None

    @property
    def day(self) -> datetime.date:
        return datetime.date.fromisoformat(self.date)

    @property
    def level_decimal(self) -> Decimal:
        return Decimal(self.level)


class LevelsKind(Kind[LevelRow]):
    name = "levels"
    purpose = "Published elsewhere before the start: taken over, and not recalculated"
    row_type = LevelRow
    columns = (
        key_column("date", "date"),
        Column("series", key=True),
        Column("level", "number", required=True),
        Column("published_at", "time", key=True),
        Column("reason"),
    )
    taken_by = TakenBy.ONE_INDEX
    is_published_history = True


LEVELS = LevelsKind()


class ProviderLevelRow(NamedTuple):
    date: str
    series: str | None
    level: str

    @property
    def day(self) -> datetime.date:
        return datetime.date.fromisoformat(self.date)

    @property
    def level_decimal(self) -> Decimal:
        return Decimal(self.level)


class ProviderLevelsKind(Kind[ProviderLevelRow]):
    """A provider's levels are only compared with the ledger's. They are never recorded, so `KINDS` omits them."""

    name = "levels"
    purpose = "Compared with the levels that the ledger has calculated"
    row_type = ProviderLevelRow
    columns = (
        key_column("date", "date"),
        Column("series", key=True),
        Column("level", "number", required=True),
    )


PROVIDER_LEVELS = ProviderLevelsKind()
