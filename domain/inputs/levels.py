"""`levels`: what was published elsewhere, before the index came to this ledger."""

import datetime
from decimal import Decimal
from typing import NamedTuple

from .file_columns import CLOSE_HEADERS, DATE, PRICE_HEADERS, VALUE_HEADERS
from .file_form import FileColumn, FileForm, Recognition, WideForm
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

    file_form = FileForm(
        columns=(
            DATE,
            FileColumn("series", "serie reihe variant | index instrument symbol ticker"),
            FileColumn(
                "level",
                f"indexlevel indexvalue indexstand stand niveau "
                f"| close {CLOSE_HEADERS} | {PRICE_HEADERS} {VALUE_HEADERS}",
                is_price=True,
            ),
            FileColumn("published_at", "published publicationtime publishedon"),
            FileColumn("reason", "grund motif"),
        ),
        well_known=("series", "level"),
        # Closes have the same columns as levels without a time of publication.
        recognition=Recognition("levels?", name_rank=140, needs_columns=("published_at",)),
        subject="series",
        wide=WideForm(),
        skips_blank_values=True,
    )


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
    file_form = LevelsKind.file_form


PROVIDER_LEVELS = ProviderLevelsKind()
