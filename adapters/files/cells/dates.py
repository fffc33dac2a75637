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
from .words import checked, folded, is_missing_figure, trimmed

ORDERS = ("dmy", "mdy", "ymd")
EVIDENT = ""
# In English, German, French, Italian, Spanish, Portuguese, Dutch, the Nordic languages and Polish, without accents.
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
_EXCEL_DAY_ZERO, _UNIX_ZERO = datetime(1899, 12, 30, tzinfo=UTC), datetime(1970, 1, 1, tzinfo=UTC)


class Stamp(NamedTuple):
    # The day under each order that makes one; under EVIDENT alone if the spelling leaves no choice.
    days: Mapping[str, date]
    clock: time | None = None
    zone: tzinfo | None = None
    # A count of days or seconds. Only a column that is known to hold dates is read so.
    is_count: bool = False


def stamp(cell: str) -> Stamp | None:
    """None unless it has the shape of a date. It may still name no day, as 30 February does."""
    if len(cell) > 80:
        return None
    if _ISO.fullmatch(cell):  # the usual spelling needs none of the work below
        with suppress(ValueError):
            moment = datetime.fromisoformat(cell)
            return Stamp({EVIDENT: moment.date()}, moment.time() if len(cell) > 10 else None, moment.tzinfo)
    text = " ".join(folded(with_points(trimmed(cell))).removeprefix("'").split())
    if re.fullmatch(r"(?:\d{5}|\d{9,19})(?:[.,]\d+)?", text, re.ASCII):
        return _counted(text.replace(",", "."))
    found = _CLOCK.search(text) if ":" in text else None
    days = _days(text[: found.start()] if found else text)
    if days is None:
        return None
    try:
        return Stamp(days, _clock(found), _zone(found)) if found else Stamp(days)
    except ValueError:
        return Stamp({})


def is_date(cell: str) -> bool:
    """Beyond doubt, so that a row which has one is not a header."""
    found = stamp(cell) if len(cell) > 5 and not cell.isalpha() else None
    return bool(found and found.days and not found.is_count)


def is_time_alone(cell: str) -> bool:
    """As a live quote has it, in the place of a date."""
    return bool(re.fullmatch(r"\d\d?:\d\d(?::\d\d)?(?: ?[ap]\.?m\.?)?(?: [a-z]{2,4})?", folded(trimmed(cell[:40]))))


def has_date_shape(cell: str) -> bool:
    return (cell[4:8:3] == "--" and cell[:4].isdigit()) or stamp(cell) is not None


@lru_cache(maxsize=4096)
def _days(text: str) -> Mapping[str, date] | None:
    if weekday := _WEEKDAY.match(text):
        text = text[weekday.end() :]
    if re.fullmatch(r"(?:19|20|21)\d{6}(?:\.0)?", text, re.ASCII):
        return _valid({EVIDENT: (text[:4], text[4:6], text[6:8])})
    if found := _NUMERIC.fullmatch(text):
        first, _, second, third = found.groups()
        if len(first) > 2:
            return _valid({EVIDENT: (first, second, third)})
        return _valid({"dmy": (third, second, first), "mdy": (third, first, second), "ymd": (first, second, third)})
    if not re.fullmatch(r"[a-z0-9 ,./'-]+", text):
        return None
    tokens = re.findall(
        r"[a-z]+|\d+", re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de|del)\b|(?<=\d) ?r\.?$", "", text)
    )
    numbers, months = [token for token in tokens if token.isdigit()], [token for token in tokens if token in _MONTHS]
    if len(tokens) != 3 or len(numbers) != 2 or not months:
        return None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return _valid({EVIDENT: (year, str(_MONTHS[months[0]]), day)})


def _valid(spellings: Mapping[str, tuple[str, str, str]]) -> dict[str, date]:
    days = {}
    for order, (year, month, day) in spellings.items():
        if len(day) <= 2 and FIRST_YEAR <= _year(year) <= LAST_YEAR:
            with suppress(ValueError):
                days[order] = date(_year(year), int(month), int(day))
    return days


def _year(digits: str) -> int:
    return int(digits) + (0 if len(digits) != 2 else 2000 if digits < "60" else 1900)


def _clock(found: re.Match[str]) -> time:
    hour = int(found["hour"])
    if found["half"] and hour <= 12:
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    return time(hour, int(found["minute"]), int(found["second"] or 0), int((found["fraction"] or "").ljust(6, "0")[:6]))


def _zone(found: re.Match[str]) -> tzinfo | None:
    if found["sign"]:
        offset = timedelta(hours=int(found["hours"]), minutes=int(found["minutes"] or 0))
        return timezone(-offset if found["sign"] == "-" else offset)
    return timezone(timedelta(hours=_ZONES[found["zone"]])) if found["zone"] else None


def _counted(text: str) -> Stamp | None:
    whole, _, fraction = text.partition(".")
    if len(whole) == 5:
        # A spreadsheet's days. Its fractions are good to a millisecond.
        moment = _EXCEL_DAY_ZERO + timedelta(int(whole), milliseconds=round(float(f"0.{fraction}0") * 86_400_000))
        zone = None
    elif len(whole) % 3 != 2:
        # Seconds since 1970, or thousandths of them and finer, told apart by their number of digits.
        finer = (len(whole) - 9) // 3 * 3
        microseconds = int((whole + fraction.ljust(6, "0"))[: len(whole) - finer + 6])
        moment, zone = _UNIX_ZERO + timedelta(microseconds=microseconds), UTC
    else:
        return None
    clock = moment.time() if zone or fraction else None
    return Stamp({EVIDENT: moment.date()}, clock, zone, True) if 1950 <= moment.year < 2100 else None


def contract(cell: str) -> str | None:
    """A future's delivery month, as 2018-03."""
    text = folded(with_points(checked(cell)))
    if is_missing_figure(text):
        return None
    year, month = "", 0
    if found := re.fullmatch(r"(\d{4})[-/. ]?(\d\d)(?:-\d\d(?:[t ]00:00:00[.0]*)?)?", text, re.ASCII):
        year, month = found[1], int(found[2])
    elif found := re.fullmatch(r"(\d\d?)[-/. ](\d{4})", text, re.ASCII):
        year, month = found[2], int(found[1])
    elif (found := re.fullmatch(r"([a-z]+)[-/.' ]*(\d\d|\d{4})", text, re.ASCII)) and found[1] in _MONTHS:
        year, month = found[2], _MONTHS[found[1]]
    elif found := re.fullmatch(rf"([{_MONTH_CODES}]) ?(\d\d|\d{{4}})", text, re.ASCII):
        year, month = found[2], _MONTH_CODES.index(found[1]) + 1
    elif found := re.fullmatch(rf"([{_MONTH_CODES}]) ?\(([a-z]+)[-/.' ]*(\d\d|\d{{4}})\)", text, re.ASCII):
        year, month = found[3], _MONTH_CODES.index(found[1]) + 1
        month *= month == _MONTHS.get(found[2])
    if not (1 <= month <= 12 and FIRST_YEAR <= _year(year) <= LAST_YEAR):
        raise Unreadable(f"{shown(cell)} is not a delivery month; write it as 2018-03")
    return f"{_year(year)}-{month:02}"
