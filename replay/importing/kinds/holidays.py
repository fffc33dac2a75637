"""Importing `holidays`. Where a closure needs a second actor, a row must not close a session in its place."""

from collections.abc import Iterator, Sequence
from datetime import date

from ....domain.currencies import major_of
from ....domain.errors import Refused
from ....domain.events import InputsRecorded
from ....domain.input_file import InputFile
from ....domain.inputs import HOLIDAYS, SETTLEMENTS, Row, Source
from ....domain.inputs.holidays import HolidayRow
from ....domain.problems import FILE, REASON, Option, Part, Place, Problem, Remedy
from ....domain.problems.codes import inputs as codes
from ....domain.results import at_most
from ....projections.market import Market
from ....projections.market.sessions import Exchange
from ...history.fold_cache import FoldCache
from ...history.history import History
from ...ports import Store
from ...writing.unit_of_work import UnitOfWork, needs_second_actor
from ..corrected_rows import correction_of
from ..handling import Drafted, Handling, PlacedRow, Routing
from .rates import rate_names


class HolidaysHandling(Handling):
    def route(self, routing: Routing, rows: Sequence[Row]) -> list[PlacedRow]:
        if routing.chosen:
            return list(enumerate(rows))
        holidays = [HOLIDAYS.typed(row) for row in rows]
        used = _used_calendars(routing.work, {row.calendar for row in holidays})
        return [(place, row) for place, row in enumerate(holidays) if row.calendar in used]

    def why_untaken(self, takers: Sequence[UnitOfWork]) -> list[Part]:
        text = "An index takes the calendars of its exchanges, currencies and interest rates; with "
        return [text, Option("index"), ", any."]

    def check_import(self, drafted: Drafted) -> None:
        if needs_second_actor(drafted.store):
            problems = list(_holidays_on_sessions(drafted))
            if problems:
                raise Refused(*at_most(problems))


def _used_calendars(work: UnitOfWork, names: set[str]) -> set[str]:
    """Besides its exchanges, an index uses the holidays of its currencies and interest rates, to explain gaps."""
    market = work.history.market
    units = {description.currency for _, description in market.described.versions()}
    units.update(each.currency for each in work.index.first_rules.method.underlyings if each.currency)
    sources = {market.currency, *map(major_of, units), *rate_names(work)}
    return {name for name in names if name in sources or market.uses_exchange(name)}


def _holidays_on_sessions(drafted: Drafted) -> Iterator[Problem]:
    """Find the new holidays that would close a recorded session with closes."""
    work = drafted.work
    if work.stored is None:
        return
    before = History.of(work.stored, work.cache).market
    lines = drafted.taken.new_rows
    for row in map(HOLIDAYS.typed, lines):
        if not is_recorded_session(before, row.calendar, row.day):
            continue
        markets = [work.history.market, *_legs_markets(drafted.store, before, row.day)]
        if any(has_closes(market, row.calendar, row.day) for market in markets):
            text = (
                f"{row.day} is a session of {row.calendar}, and {work.id} has closes for it. "
                "In this ledger it takes two actors to close it: "
            )
            yield drafted.file.problem(codes.HOLIDAY_HAS_CLOSES, lines[row], text, _closure(row), row=row)


def closes_on_holidays(work: UnitOfWork, file: InputFile) -> Iterator[Problem]:
    """Find the sessions that one actor's holiday closed before this file brought their closes."""
    if work.stored is None:
        return
    market = work.history.market
    days = set(file.prices.days) if file.prices else set(map(file.kind.day_of, file.rows))
    for row in market.rows(HOLIDAYS).all.values():
        if row.day not in days or work.index.is_published(row.day):
            continue
        if not _is_closed_by_one_actor(market, row):
            continue
        before = History.of(work.stored, work.cache).market
        if has_closes(market, row.calendar, row.day) and not has_closes(before, row.calendar, row.day):
            yield Problem(
                codes.HOLIDAY_HAS_CLOSES,
                f"{file.name} has closes for {row.day}, a session of {row.calendar} that a `holidays` row has closed. "
                "If the holiday is wrong, take its file back: ",
                Remedy("retract", file=FILE, reason=REASON),
                ". If it is right, it takes two actors in this ledger: ",
                _closure(row),
                place=Place(file=file.name, day=row.day),
            )


def is_recorded_session(market: Market, calendar: str, day: date) -> bool:
    exchange = market.exchanges.get(calendar)
    if exchange is None or not exchange.is_open(day):
        return False
    return not _is_closed_by_decision(market, calendar, day)


def has_closes(market: Market, calendar: str, day: date) -> bool:
    """Say whether the calendar's own instruments have closes on a day.

    One with no known exchange, such as a futures contract, belongs to each calendar that the rulebook names.
    """
    is_in_rulebook = calendar in market.rules.on(day).exchanges
    if is_in_rulebook and market.rows(SETTLEMENTS).on(day):
        return True
    for row in market.closes_by_id.rows(day, day):
        exchange = market.exchange_of(market.securities.holder(row.instrument, day), day)
        if row.close and (exchange == calendar or (exchange is None and is_in_rulebook)):
            return True
    return False


def _is_closed_by_one_actor(market: Market, holiday: HolidayRow) -> bool:
    if correction_of(market, HOLIDAYS.name, HOLIDAYS.key(holiday)):
        return False
    return _was_a_session(market, holiday) and not _is_closed_by_decision(market, holiday.calendar, holiday.day)


def _was_a_session(market: Market, holiday: HolidayRow) -> bool:
    """Say whether a holiday closed a recorded session. Of one's own calendar, the first file of a year records them."""
    day = holiday.day
    calendars = [event for event in market.recorded.calendars if event.exchange == holiday.calendar]
    from_library = Exchange(calendars).is_open(day)
    if from_library is not None:
        return from_library
    sources: dict[Row, Source] = {}
    for record in market.recorded.standing(HOLIDAYS.name, date(day.year, 1, 1), date(day.year, 12, 31)):
        event = record.read(InputsRecorded)
        sources |= {row: event.source for row in map(HOLIDAYS.typed, event.rows) if row.calendar == holiday.calendar}
    first_source = next(iter(sources.values()), None)
    return sources.get(holiday) != first_source


def _legs_markets(store: Store, market: Market, day: date) -> Iterator[Market]:
    """An index of indices records no closes, so those of the indices that it holds count."""
    for name in market.rules.on(day).children:
        leg = History.of(store.stream(name), FoldCache(name, store)).market
        yield leg
        yield from _legs_markets(store, leg, day)


def _is_closed_by_decision(market: Market, calendar: str, day: date) -> bool:
    """Say whether a decision closes the calendar on a day. If several cover the day, the latest counts."""
    for decision in reversed(market.rules.unplanned):
        if decision.exchange in (calendar, None) and decision.covers(day):
            return decision.kind == "closure"
    return False


def _closure(holiday: HolidayRow) -> Remedy:
    return Remedy("decide", kind="closure", exchange=holiday.calendar, effective=holiday.day, reason=REASON)
