"""`holidays`: the days on which an exchange, a currency or an interest rate has no session."""

import datetime
from typing import NamedTuple

from ..calendars import LOOKS_AHEAD
from .file_columns import DATE
from .file_form import FileColumn, FileForm, Recognition
from .specification import Kind, TakenBy, key_column


class HolidayRow(NamedTuple):
    date: str
    calendar: str

    @property
    def day(self) -> datetime.date:
        return datetime.date.fromisoformat(self.date)


class HolidaysKind(Kind[HolidayRow]):
    name = "holidays"
    purpose = "Days on which a calendar is closed"
    row_type = HolidayRow
    columns = (
        key_column("date", "date"),
        key_column("calendar"),
    )
    taken_by = TakenBy.EVERY_INDEX
    # A schedule counts back from days ahead, so a holiday can move a review long before it.
    reaches_back = LOOKS_AHEAD
    holds_until_replaced = True
    is_calendar = True

    file_form = FileForm(
        columns=(
            DATE,
            FileColumn("calendar", "kalender calendrier | exchange mic borse boerse bourse market", syntax="capitals"),
        ),
        well_known=("calendar",),
        # Any table of prices may have a date and an exchange.
        recognition=Recognition("holidays?|feiertage|feries", name_rank=70, needs_exact_header="calendar"),
        subject="calendar",
    )


HOLIDAYS = HolidaysKind()
