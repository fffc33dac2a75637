"""Days that were written as midnights in UTC, and so may each be a day early."""

from collections.abc import Iterable, Sequence
from datetime import date

from ...domain.calendars import DAY, Days
from ...domain.errors import Refused
from ...domain.input_file import InputFile
from ...domain.problems import Option
from ...domain.problems.codes import inputs as codes
from ..writing.unit_of_work import UnitOfWork

# This many rows are enough to tell on which exchanges a file's instruments trade.
_SAMPLE = 1000


def check_days(file: InputFile, takers: Sequence[UnitOfWork]) -> None:
    """Refuse a file that has values on closed days, if it would fit the calendars better a day later."""
    if not file.midnight or not file.kind.dated:
        return
    rows = file.all_rows()
    names = set(map(file.kind.subject, rows[:_SAMPLE]))
    days = sorted(set(map(file.kind.day_of, rows)))
    for work in takers:
        market = work.history.market
        exchanges = {market.exchange_of(name, days[-1]) for name in names}
        calendars = [market.expected.of_exchange(exchange) for exchange in exchanges]
        closed = _closed_days(days, calendars)
        closed_if_later = _closed_days([day + DAY for day in days], calendars)
        if len(closed_if_later) < len(closed):
            problem = file.problem(
                codes.DAYS_SHIFTED,
                None,
                f"{file.midnight} looks like midnight of the next day. As written, {closed[0]:%A, %Y-%m-%d} "
                f"has a figure, and the calendar of {work.id} has that day closed. Pass ",
                Option("zone"),
                " to say where the day is, as in ",
                Option("zone", "Asia/Tokyo"),
                ", or ",
                Option("zone", "UTC"),
                " to take the days as written.",
            )
            raise Refused(problem)


def _closed_days(days: Iterable[date], calendars: Sequence[Days]) -> list[date]:
    return [day for day in days if not any(day in calendar for calendar in calendars)]
