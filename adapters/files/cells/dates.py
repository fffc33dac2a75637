"""A date or a time as people write it. Whether 03/04 is in March is left for its column to decide."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple

from ..limits import FIRST_YEAR, LAST_YEAR
from ..problems import Unreadable, shown
from ..typed import with_points
from .words import checked, folded, is_missing_number, trimmed

ORDERS = ("dmy", "mdy", "ymd")
EVIDENT = ""
# These are English, German, French, Italian, Spanish, Portuguese, Dutch, Nordic and Polish, without accents.
_MONTH_NAMES = (
    "jan january januar janner janv janvier gen gennaio ene enero janeiro januari sty styczen stycznia",
    "feb february februar fev fevr fevrier febbraio febrero fevereiro februari febr lut luty lutego",
    "mar march marz maerz mrz mars marzo marco maart mrt marts marzec marca",
    "apr april avr avril aprile abr abril kwi kwiecien kwietnia",
    "may mai mag maggio mayo maio mei maj maja",
    "jun june juni juin giu giugno junio junho cze czerwiec czerwca",
    "jul july juli juil juill juillet lug luglio julio julho lip lipiec lipca",
    "aug august aout ago agosto augustus augusti sie sierpien sierpnia",
    "sep sept september septembre set settembre septiembre setiembre setembro wrz wrzesien wrzesnia",
    "oct october okt oktober octobre ott ottobre octubre out outubro paz pazdziernik pazdziernika",
    "nov november novembre noviembre novembro lis listopad listopada",
    "dec december dez dezember decembre dic dicembre diciembre dezembro des desember gru grudzien grudnia",
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_MONTH_CODES = "fghjkmnquvxz"
_WEEKDAY = re.compile(
    r"(?:(?:mon|tues|wednes|thurs|fri|satur|sun)day|(?:mon|diens|donners|frei|sams|sonn)tag|mittwoch|dimanche"
    r"|(?:lun|mar|mercre|jeu|vendre|same)di|mon|tues?|wed|thur?s?|fri|sat|sun|mo|di|mi|do|fr|sa|so"
    r"|lun|mer|jeu|ven|sam|dim|mar(?=\.? \d+(?:er)?(?:[./]\d| [a-z])))\b[., ]+"
)
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "est": -5, "edt": -4, "bst": 1}
_CLOCK = re.compile(
    r"(?:t|,? (?:at |um |a )?)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,9}))?)?"
    rf"(?: ?(?P<half>[ap])\.?m\.?| uhr)? ?(?P<zone>{'|'.join(_ZONES)})?"
    r"(?: ?(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?)?(?:\[[\w/+-]+\])?$",
    re.ASCII,
)
_ISO = re.compile(r"20\d\d-\d\d-\d\d(?:[T ](?!24)\d\d:\d\d:\d\d(?:\.\d{1,9})?(?:Z|[-+]\d\d:[0-5]\d)?)?", re.ASCII)
_NUMERIC = re.compile(r"(\d{1,4})([-/. ]) ?(\d\d?)\2 ?(\d{1,4})\.?(?:z|[-+]\d\d:\d\d)?", re.ASCII)
_COUNT = re.compile(r"(?:\d{5}|\d{9,19})(?:[.,]\d+)?", re.ASCII)
_FILLERS = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de|del)\b|(?<=\d) ?r\.?$")
_EXCEL_DAY_ZERO = datetime(1899, 12, 30, tzinfo=UTC)
_UNIX_ZERO = datetime(1970, 1, 1, tzinfo=UTC)
# A delivery month is written as 2018-03, 03/2018, Mar 18, H18 or H (Mar 18).
_YEAR = r"(?P<year>\d\d|\d{4})"
_CONTRACTS = (
    r"(?P<year>\d{4})[-/. ]?(?P<number>\d\d)(?:-\d\d(?:[t ]00:00:00[.0]*)?)?",
    r"(?P<number>\d\d?)[-/. ](?P<year>\d{4})",
    rf"(?P<name>[a-z]{{2,}})[-/.' ]*{_YEAR}",
    rf"(?P<code>[{_MONTH_CODES}]) ?{_YEAR}",
    rf"(?P<code>[{_MONTH_CODES}]) ?\((?P<name>[a-z]+)[-/.' ]*{_YEAR}\)",
)


class Stamp(NamedTuple):
    """A date as it was written, perhaps with a time of day."""

    # The day under each order that makes one, or under EVIDENT alone if the spelling leaves no choice.
    days: Mapping[str, date]
    clock: time | None = None
    zone: tzinfo | None = None
    # Whether it is a count of days or seconds. Only a column that is known to hold dates is read so.
    is_count: bool = False


def parse_date(cell: str) -> Stamp:
    """Return a cell's date, and refuse a cell that names no day."""
    stamp = parse_stamp(checked(cell))
    if not stamp or not stamp.days:
        raise Unreadable(f"{shown(cell)} is not a day of the years {FIRST_YEAR} to {LAST_YEAR}; write it as 2024-01-31")
    return stamp


def parse_stamp(cell: str) -> Stamp | None:
    """Return None unless the cell has the shape of a date. It may still name no day, as 30 February does."""
    if len(cell) > 80:
        return None
    # The usual spelling needs none of the work below.
    if _ISO.fullmatch(cell):
        with suppress(ValueError):
            moment = datetime.fromisoformat(cell)
            return Stamp({EVIDENT: moment.date()}, moment.time() if len(cell) > 10 else None, moment.tzinfo)
    text = " ".join(folded(with_points(trimmed(cell))).removeprefix("'").split())
    if _COUNT.fullmatch(text):
        return _counted(text.replace(",", "."))
    clock = _CLOCK.search(text) if ":" in text else None
    days = _days(text[: clock.start()] if clock else text)
    if days is None:
        return None
    if clock is None:
        return Stamp(days)
    try:
        return Stamp(days, _clock(clock), _zone(clock))
    except ValueError:
        return Stamp({})


def is_date(cell: str) -> bool:
    """Return whether a cell is a date beyond doubt, so that a row which has it is not a header."""
    stamp = parse_stamp(cell) if len(cell) > 5 and not cell.isalpha() else None
    return bool(stamp and stamp.days and not stamp.is_count)


def is_time_alone(cell: str) -> bool:
    """Return whether a cell is a time without a date, as a live quote has it."""
    return bool(re.fullmatch(r"\d\d?:\d\d(?::\d\d)?(?: ?[ap]\.?m\.?)?(?: [a-z]{2,4})?", folded(trimmed(cell[:40]))))


def has_date_shape(cell: str) -> bool:
    begins_as_iso = cell[4:8:3] == "--" and cell[:4].isdigit()
    return begins_as_iso or parse_stamp(cell) is not None


@lru_cache(maxsize=4096)
def _days(text: str) -> Mapping[str, date] | None:
    weekday = _WEEKDAY.match(text)
    if weekday:
        text = text[weekday.end() :]
    if re.fullmatch(r"(?:19|20|21)\d{6}(?:\.0)?", text, re.ASCII):
        return _under(EVIDENT, year=text[:4], month=text[4:6], day=text[6:8])
    numeric = _NUMERIC.fullmatch(text)
    if numeric is None:
        return _days_with_month_name(text)
    first = numeric[1]
    second = numeric[3]
    third = numeric[4]
    if len(first) > 2:
        return _under(EVIDENT, year=first, month=second, day=third)
    return {
        **_under("dmy", day=first, month=second, year=third),
        **_under("mdy", month=first, day=second, year=third),
        **_under("ymd", year=first, month=second, day=third),
    }


def _days_with_month_name(text: str) -> dict[str, date] | None:
    if not re.fullmatch(r"[a-z0-9 ,./'-]+", text):
        return None
    tokens = re.findall(r"[a-z]+|\d+", _FILLERS.sub("", text))
    numbers = [token for token in tokens if token.isdigit()]
    months = [str(_MONTHS[token]) for token in tokens if token in _MONTHS]
    if len(tokens) != 3 or len(numbers) != 2 or not months:
        return None
    if len(numbers[0]) == 4:
        return _under(EVIDENT, year=numbers[0], month=months[0], day=numbers[1])
    return _under(EVIDENT, day=numbers[0], month=months[0], year=numbers[1])


def _under(order: str, *, year: str, month: str, day: str) -> dict[str, date]:
    """Return the day under the name of its order, or nothing if there is no such day."""
    if len(day) > 2 or not FIRST_YEAR <= _year(year) <= LAST_YEAR:
        return {}
    try:
        return {order: date(_year(year), int(month), int(day))}
    except ValueError:
        return {}


def _year(digits: str) -> int:
    if len(digits) != 2:
        return int(digits)
    return int(digits) + (2000 if digits < "60" else 1900)


def _clock(found: re.Match[str]) -> time:
    hour = int(found["hour"])
    if found["half"] and hour <= 12:
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    microsecond = int((found["fraction"] or "").ljust(6, "0")[:6])
    return time(hour, int(found["minute"]), int(found["second"] or 0), microsecond)


def _zone(found: re.Match[str]) -> tzinfo | None:
    if found["sign"]:
        offset = timedelta(hours=int(found["hours"]), minutes=int(found["minutes"] or 0))
        return timezone(-offset if found["sign"] == "-" else offset)
    return timezone(timedelta(hours=_ZONES[found["zone"]])) if found["zone"] else None


def _counted(text: str) -> Stamp | None:
    whole, _, fraction = text.partition(".")
    if len(whole) == 5:
        # This counts a spreadsheet's days. Its fractions are good to a millisecond.
        moment = _EXCEL_DAY_ZERO + timedelta(int(whole), milliseconds=round(float(f"0.{fraction}0") * 86_400_000))
        zone = None
    elif len(whole) % 3 != 2:
        # This counts seconds since 1970, or thousandths of them and finer, told apart by their number of digits.
        finer = (len(whole) - 9) // 3 * 3
        microseconds = int((whole + fraction.ljust(6, "0"))[: len(whole) - finer + 6])
        moment, zone = _UNIX_ZERO + timedelta(microseconds=microseconds), UTC
    else:
        return None
    clock = moment.time() if zone or fraction else None
    return Stamp({EVIDENT: moment.date()}, clock, zone, True) if 1950 <= moment.year < 2100 else None


def contract(cell: str) -> str | None:
    """Return a future's delivery month, as 2018-03."""
    text = folded(with_points(checked(cell)))
    if is_missing_number(text):
        return None
    for pattern in _CONTRACTS:
        found = re.fullmatch(pattern, text, re.ASCII)
        if found:
            month = _delivery_month(found.groupdict())
            year = _year(found["year"])
            if 1 <= month <= 12 and FIRST_YEAR <= year <= LAST_YEAR:
                return f"{year}-{month:02}"
    raise Unreadable(f"{shown(cell)} is not a delivery month; write it as 2018-03")


def _delivery_month(parts: Mapping[str, str]) -> int:
    """Return 0 if the month is unknown, or if its code and its name disagree."""
    months = set()
    if "number" in parts:
        months.add(int(parts["number"]))
    if "name" in parts:
        months.add(_MONTHS.get(parts["name"], 0))
    if "code" in parts:
        months.add(_MONTH_CODES.index(parts["code"]) + 1)
    return months.pop() if len(months) == 1 else 0
