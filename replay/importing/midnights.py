"""Days that were written as midnights in UTC, and so may each be a day early."""

from collections.abc import Sequence
from datetime import date

from ...domain.calendars import DAY
from ...domain.errors import Refused
from ...domain.input_file import InputFile
from ..writing.draft import Draft


def check_days(file: InputFile, takers: Sequence[Draft]) -> None:
    """Refuses the file if a calendar has it on closed days, and a day later it would fit better."""
    if not file.midnight or not file.kind.dated:
        return
    rows = [row for row, _ in file.prices.rows()] if file.prices is not None else file.rows
    first_names = {str(row[1]): None for row in rows[:1000]}
    days = {date.fromisoformat(str(row[0])) for row in rows}
    for draft in takers:
        market = draft.history.market
        exchanges = {market.exchange_of(name, max(days)) for name in first_names}
        calendars = [market.expected.of_exchange(exchange) for exchange in exchanges]
        shut, shut_later = (
            [day for day in sorted(days) if not any(day + DAY * n in each for each in calendars)] for n in (0, 1)
        )
        if len(shut_later) < len(shut):
            raise Refused(
                f"{file.name}: {file.midnight} looks like midnight of the next day. As written, {shut[0]:%A, %Y-%m-%d} "
                f"has a figure, and the calendar of {draft.id} has that day closed. Pass --zone to say where the day "
                "is, as in --zone Asia/Tokyo, or --zone UTC to take the days as written."
            )
