"""Exchanges' sessions, from the exchange_calendars library.

Loading the library and building a calendar takes seconds, so its answers are cached on disk under its version.
"""

import os
from contextlib import suppress
from datetime import date
from difflib import get_close_matches
from functools import cache, lru_cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from ..domain.calendars import DAY, LATEST
from ..domain.errors import NotFound, Refused
from ..domain.events import CalendarRecorded
from ..domain.model import Frozen
from ..domain.problems import Placeholder, Problem, Remedy
from ..domain.problems.codes import rulebooks
from .evidence.files import write_whole

CACHE_VARIABLE = "INDEXLEDGER_CACHE"
# Before this day, some versions of the library silently stop applying their holiday rules.
_RULES_BEGIN = date(1970, 1, 1)
# What ISO 10383 calls a trade on no market. It can have no holidays.
_NO_MARKET = "XXXX"


class _Answer(Frozen):
    """What the library said when it was asked about some years."""

    first: date
    last: date
    # The days that it can answer for at all.
    earliest: date = _RULES_BEGIN
    latest: date = LATEST
    sessions: CalendarRecorded | None = None
    # If it has no such calendar: the names that it has.
    names: tuple[str, ...] = ()


class _Library:
    @property
    def origin(self) -> str:
        return _origin()

    def __call__(self, mic: str, first: date, last: date) -> CalendarRecorded:
        """An exchange's sessions from `first` through `last`, or as far as the library knows them."""
        answer = _answer(mic, date(first.year, 1, 1), date(last.year, 12, 31))
        if answer.names:
            raise _unknown(mic, answer.names)
        if not answer.sessions or max(first, answer.earliest) > min(last, answer.latest):
            raise Refused(
                Problem(
                    rulebooks.NO_CALENDAR,
                    f"The sessions of {mic} are known from {answer.earliest} through {answer.latest}, not from "
                    f"{first} through {last}. Change the rulebook's start or its [calendar].",
                )
            )
        return answer.sessions.within(first, last)


exchange_sessions = _Library()


@cache
def _origin() -> str:
    return f"exchange_calendars {version('exchange_calendars')}"


def _unknown(mic: str, names: tuple[str, ...]) -> Refused:
    """NotFound for a name that may be a calendar of the user's own; a plain refusal for a likely slip."""
    near = get_close_matches(mic.upper(), names, n=5, cutoff=0.5) or ["XNYS", "XLON", "XETR"]
    is_slip = mic in ("", _NO_MARKET) or any(_one_letter_apart(mic.upper(), name) for name in names)
    return (Refused if is_slip else NotFound)(
        Problem(
            rulebooks.NO_CALENDAR,
            f"There is no calendar for the exchange {mic!r}. Give its MIC, such as {', '.join(near)}. For a "
            "calendar of your own, give its holidays with the rulebook: ",
            Remedy("run", rulebook=Placeholder("RULEBOOK"), data="holidays.csv"),
        )
    )


def _one_letter_apart(one: str, other: str) -> bool:
    if len(one) == len(other):
        return sum(a != b for a, b in zip(one, other, strict=True)) <= 1 or sorted(one) == sorted(other)
    shorter, longer = sorted((one, other), key=len)
    return any(longer[:place] + longer[place + 1 :] == shorter for place in range(len(longer)))


@lru_cache(maxsize=256)
def exchange_zone(mic: str) -> str | None:
    """Return the name of an exchange's time zone, or None if the library does not know the exchange."""
    path = _cache_file(mic, "zone")
    with suppress(OSError, ValueError):
        return _unsealed(path).decode() or None

    import exchange_calendars  # noqa: PLC0415 - it loads pandas, and a cached calendar needs neither

    is_known = mic in exchange_calendars.get_calendar_names()
    zone = str(exchange_calendars.get_calendar(mic).tz) if is_known else ""
    _keep(path, zone.encode())
    return zone or None


@lru_cache(maxsize=256)
def _answer(mic: str, first: date, last: date) -> _Answer:
    path = _cache_file(mic, "json")
    if kept := _read(path):
        if kept.names or kept.first <= first <= last <= kept.last:
            return kept
        first, last = min(first, kept.first), max(last, kept.last)
    answer = _ask(mic, first, last)
    _keep(path, answer.model_dump_json().encode())
    return answer


def _cache_file(mic: str, suffix: str) -> Path:
    folder = Path(os.environ.get(CACHE_VARIABLE) or user_cache_path("indexledger", appauthor=False))
    return folder / _origin().replace(" ", "-") / f"{mic.encode(errors='replace').hex()[:100]}.{suffix}"


def _keep(path: Path, body: bytes) -> None:
    with suppress(OSError, Refused):  # the cache is only a short cut
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, sha256(body).hexdigest().encode() + b"\n" + body, replace=True)


def _unsealed(path: Path) -> bytes:
    """Raises ValueError for a damaged file. That is made again, since what it says would be recorded for good."""
    digest, _, body = path.read_bytes().partition(b"\n")
    if digest != sha256(body).hexdigest().encode():
        raise ValueError(f"{path} is damaged")
    return body


def _read(path: Path) -> _Answer | None:
    with suppress(OSError, ValueError):
        return _Answer.model_validate_json(_unsealed(path))
    return None


def _ask(mic: str, first: date, last: date) -> _Answer:
    import exchange_calendars  # noqa: PLC0415 - it loads pandas, and a cached calendar needs neither

    if mic not in (names := exchange_calendars.get_calendar_names()):
        return _Answer(first=first, last=last, names=tuple(names))
    try:
        calendar = exchange_calendars.get_calendar(mic, str(max(first, _RULES_BEGIN)), str(min(last, LATEST)))
    except ValueError:  # beyond its bounds, which only a calendar that has been built can tell
        calendar = exchange_calendars.get_calendar(mic)
    earliest = max(_RULES_BEGIN, calendar.bound_min().date()) if calendar.bound_min() else _RULES_BEGIN
    latest = min(LATEST, calendar.bound_max().date()) if calendar.bound_max() else LATEST
    start, end = max(first, earliest), min(last, latest)
    sessions = (
        _as_event(mic, exchange_calendars.get_calendar(mic, str(start), str(end)), start, end) if start < end else None
    )
    return _Answer(first=first, last=last, earliest=earliest, latest=latest, sessions=sessions)


def _as_event(mic: str, calendar: Any, first: date, last: date) -> CalendarRecorded:
    days, sessions = [first + DAY * n for n in range((last - first).days + 1)], set(calendar.sessions.date)
    return CalendarRecorded(
        exchange=mic,
        first=first,
        last=last,
        holidays=tuple(day for day in days if day.weekday() < 5 and day not in sessions),
        weekend_sessions=tuple(day for day in days if day.weekday() >= 5 and day in sessions),
        short_days=tuple(sorted({*calendar.early_closes.date, *calendar.late_opens.date} & sessions)),
        origin=_origin(),
    )
