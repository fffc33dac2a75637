"""A date with a time of day, as a moment in UTC."""

from datetime import UTC, date, datetime, tzinfo
from typing import NamedTuple

from ....domain.problems import Option
from ....domain.problems.codes import files
from ..problems import Unreadable, shown
from .dates import Stamp


class Moments(NamedTuple):
    """The two differ only for a local time that came twice, as the clocks went back."""

    first: datetime
    second: datetime


def in_utc(text: str, stamp: Stamp, day: date, zone: tzinfo | None) -> Moments:
    if stamp.clock is None:
        raise Unreadable(f"{shown(text)} has no time of day; write it as 2024-01-31T09:00:00+01:00")
    if stamp.zone:
        moment = datetime.combine(day, stamp.clock, stamp.zone).astimezone(UTC)
        return Moments(moment, moment)
    if zone is None:
        why = f"{shown(text)} has no offset from UTC. Pass "
        raise Unreadable(
            why, Option("zone"), ", as in ", Option("zone"), " Europe/Zurich", code=files.TIME_ZONE_UNCLEAR
        )
    local = datetime.combine(day, stamp.clock, zone)
    moments = Moments(local.astimezone(UTC), local.replace(fold=1).astimezone(UTC))
    if moments.first > moments.second:
        why = f"{shown(text)} never came in {zone}, where the clocks went forward. Check the zone"
        raise Unreadable(why, code=files.TIME_ZONE_UNCLEAR)
    return moments


def repeated_hour(text: str) -> Unreadable:
    why = f"{shown(text)} came twice as the clocks went back, and the rows' order does not tell which. Add its offset"
    return Unreadable(why, code=files.TIME_ZONE_UNCLEAR)


def as_stored(moment: datetime) -> str:
    return moment.isoformat(timespec="microseconds")[:26] + "Z"
