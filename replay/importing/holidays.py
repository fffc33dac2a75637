"""Where a closure needs a second actor, a `holidays` row must not close a session in its place."""

from collections.abc import Iterator, Mapping
from datetime import date

from ...domain.calendars import month_of
from ...domain.events import InputsRecorded
from ...domain.input_file import InputFile
from ...domain.inputs import Row
from ...projections.market import Market
from ...projections.market.sessions import Exchange
from ..history.fold_cache import FoldCache
from ..history.history import History
from ..ports import Store
from ..writing.draft import Draft
from .corrected_rows import correction_of


def holidays_on_sessions(store: Store, draft: Draft, file: InputFile, new_rows: Mapping[Row, int]) -> Iterator[str]:
    """Find the new holidays that would close a recorded session with closes. Each row comes with its line."""
    if draft.stored is None:
        return
    before = History.of(draft.stored, draft.cache).market
    for row, line in new_rows.items():
        day = date.fromisoformat(str(row[0]))
        calendar = str(row[1])
        if not is_recorded_session(before, calendar, day):
            continue
        markets = [draft.history.market, *_legs_markets(store, before, day)]
        if any(has_closes(market, calendar, day) for market in markets):
            yield (
                f"{file.name}, line {line}: {day} is a session of {calendar}, and {draft.id} has closes for it. "
                f"In this ledger it takes two actors to close it: {_closure(calendar, day)}"
            )


def closes_on_holidays(draft: Draft, file: InputFile) -> Iterator[str]:
    """Find the sessions that one actor's holiday closed before this file brought their closes."""
    if draft.stored is None:
        return
    market = draft.history.market
    days = set(file.prices.days) if file.prices else {file.kind.day(row) for row in file.rows}
    for row in market.rows("holidays").all:
        day = date.fromisoformat(str(row[0]))
        calendar = str(row[1])
        if day not in days or draft.index.is_published(day) or correction_of(market, "holidays", row):
            continue
        if not _was_a_session(market, calendar, day) or _is_closed_by_decision(market, calendar, day):
            continue
        before = History.of(draft.stored, draft.cache).market
        if has_closes(market, calendar, day) and not has_closes(before, calendar, day):
            yield (
                f"{file.name} has closes for {day}, a session of {calendar} that a `holidays` row has closed. "
                'If the holiday is wrong, take its file back: indexledger retract FILE --reason "...". '
                f"If it is right, it takes two actors in this ledger: {_closure(calendar, day)}"
            )


def is_recorded_session(market: Market, calendar: str, day: date) -> bool:
    exchange = market.exchanges.get(calendar)
    return bool(exchange and exchange.is_open(day)) and not _is_closed_by_decision(market, calendar, day)


def has_closes(market: Market, calendar: str, day: date) -> bool:
    """Say whether the calendar's own instruments have closes on a day.

    One with no known exchange, such as a futures contract, belongs to each calendar that the rulebook names.
    """
    is_in_rulebook = calendar in market.rules.on(day).exchanges
    settlements = market.rows("settlements").of_month(month_of(day))
    if is_in_rulebook and any(key[0] == day.isoformat() for key in settlements):
        return True
    for _, name, close, *_ in market.closes_by_id.rows(day, day):
        exchange = market.exchange_of(market.securities.holder(str(name), day), day)
        if close and (exchange == calendar or (exchange is None and is_in_rulebook)):
            return True
    return False


def _was_a_session(market: Market, calendar: str, day: date) -> bool:
    """Say whether a holiday closed a recorded session. Of one's own calendar, the first file of a year records them."""
    from_library = Exchange([event for event in market.recorded.calendars if event.exchange == calendar]).is_open(day)
    if from_library is not None:
        return from_library
    records = market.recorded.standing("holidays", date(day.year, 1, 1), date(day.year, 12, 31))
    events = [record.read(InputsRecorded) for record in records]
    sources = {row: event.source for event in events for row in event.rows if row[1] == calendar}
    return sources.get((day.isoformat(), calendar)) != next(iter(sources.values()), None)


def _legs_markets(store: Store, market: Market, day: date) -> Iterator[Market]:
    """An index of indices records no closes, so those of the indices that it holds count."""
    for name in market.rules.on(day).children:
        leg = History.of(store.stream(name), FoldCache(name, store)).market
        yield leg
        yield from _legs_markets(store, leg, day)


def _is_closed_by_decision(market: Market, calendar: str, day: date) -> bool:
    """Of a closure and a session on one day, the later decision counts."""
    for decision in reversed(market.rules.unplanned):
        if decision.exchange in (calendar, None) and decision.covers(day):
            return decision.kind == "closure"
    return False


def _closure(calendar: str, day: date) -> str:
    return f'indexledger decide closure --exchange {calendar} --effective {day} --reason "..."'
