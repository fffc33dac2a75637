"""Reading levels, members, inputs and events. Nothing here writes."""

from collections.abc import Sequence
from typing import Annotated

from ....domain.problems import Option
from ....domain.results import Table
from ....replay.clients.constituents import constituents
from ....replay.intraday.levels import intraday_levels, levels_at
from ....replay.ports import EventFilter
from ....replay.queries.inputs import inputs as inputs_table
from ....replay.queries.log import log as log_table
from ....replay.views.views import as_wide
from ....replay.views.views import composition as composition_table
from ....replay.views.views import levels as closing_levels
from ..arguments import (
    LAST_POSITION,
    DateLike,
    conflicting,
    day_of,
    day_or_time_of,
    known_at_of,
    list_of,
    period_of,
    time_of,
    view_of,
)
from ..call import Call
from ..options import About, Form, switch
from ..shared_options import AsKnownAt, First, IndexId, Kind, Last, OnDate, OnlyIndex, Series, UnderPolicy, ViewName

_LARGEST_LIMIT = 2**31


def levels(
    call: Call,
    index: IndexId,
    *,
    series: Series = None,
    first: First = None,
    last: Last = None,
    details: Annotated[bool, switch("Add what is back-tested, disrupted, carried or suspicious.")] = False,
    intraday: Annotated[
        bool, switch("Each second's level; --from and --to may be times. Default: the latest day.")
    ] = False,
    at: Annotated[DateLike | None, About("TIME", "The intraday level that stood at this time.")] = None,
    wide: Annotated[bool, switch("A row for each date, and a column for each series.")] = False,
    view: ViewName = "official",
    policy: UnderPolicy = None,
    as_known_at: AsKnownAt = None,
) -> Table:
    """Return the columns date, series and level. `details` adds what is back-tested, disrupted, carried or suspicious.

    `intraday` gives those of each second, by default of the latest day, and `at` those that stood at one time.
    They are the same in every view. `wide` gives a row for each date, and a column for each series.
    """
    if wide and details:
        cause = " has room for the levels alone. Leave out "
        raise conflicting(Option("wide"), cause, Option("details"), ", or ", Option("wide"), ".")
    seen = view_of(view, policy, as_known_at)
    if (details and (intraday or at)) or (at and (first or last)):
        about_at = (Option("at"), " takes no ", Option("first"), " or ", Option("last"))
        raise conflicting(Option("details"), " is for closing levels, and ", *about_at, ". Leave one out.")
    if at:
        table = levels_at(call.store(), index, series, time_of(at, Option("at")), seen.known_at)
    elif intraday:
        bounds = (day_or_time_of(first, Option("first")), day_or_time_of(last, Option("last")))
        table = intraday_levels(call.store(), index, series, bounds, seen.known_at)
    else:
        first_day, last_day = period_of(first, last)
        table = closing_levels(call.store(), index, seen, series, first_day, last_day, details=details)
    return as_wide(table) if wide else table


def composition(
    call: Call,
    index: IndexId,
    date: OnDate,
    *,
    series: Series = None,
    at: Annotated[
        str, About("MOMENT", "open (after the day's actions), close (during the day) or after-close.")
    ] = "after-close",
    view: ViewName = "official",
    policy: UnderPolicy = None,
    as_known_at: AsKnownAt = None,
) -> Table:
    """Return the members after that day's close and its rebalance: weight, shares, price and FX.

    `at="close"` gives those in force during the day, and `at="open"` those after its actions, at the previous
    closes as adjusted. Both have the columns of the end-of-day files.
    """
    seen = view_of(view, policy, as_known_at)
    store = call.store()
    day = day_of(date, "DATE")
    if at == "after-close":
        return composition_table(store, index, day, seen, series)
    return constituents(store, index, day, seen, series, at)


def inputs(
    call: Call,
    kind: Kind,
    *,
    index: OnlyIndex = None,
    instrument: Annotated[str | None, About("ID", "Only this instrument, rate, currency or contract.")] = None,
    first: First = None,
    last: Last = None,
    as_known_at: AsKnownAt = None,
) -> Table:
    """Return the recorded inputs of a kind, as corrected."""
    first_day, last_day = period_of(first, last)
    return inputs_table(call.store(), kind, index, instrument, first_day, last_day, known_at_of(as_known_at))


def log(
    call: Call,
    *,
    index: OnlyIndex = None,
    topic: Annotated[
        str | Sequence[str] | None, About("TOPIC", "Such as correction or levels.published.", Form.TEXTS)
    ] = None,
    actor: Annotated[str | None, About("NAME", "Only this actor's events.")] = None,
    first: First = None,
    last: Last = None,
    after: Annotated[int, About("POSITION", "Only events after this position.", Form.COUNT, minimum=0)] = 0,
    limit: Annotated[int | None, About("N", "At most this many.", Form.COUNT, minimum=1)] = None,
    newest_first: Annotated[
        bool,
        About(
            None, "Begin with the latest event.", Form.SWITCH, field_help="Only the latest events, with no next page."
        ),
    ] = False,
    payloads: Annotated[bool, switch("Add each event's stored JSON.")] = False,
) -> Table:
    """List the events, by position. `first` and `last` filter by the days that an event is about."""
    first_day, last_day = period_of(first, last)
    if limit is not None:
        limit = min(max(limit, 0), _LARGEST_LIMIT)
    wanted = EventFilter(
        index=index,
        topics=list_of(topic),
        actor=actor,
        first=first_day,
        last=last_day,
        after_position=min(after, LAST_POSITION),
        limit=limit,
        newest_first=newest_first,
    )
    return log_table(call.store(), wanted, payloads=payloads)
