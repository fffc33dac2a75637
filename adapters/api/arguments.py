"""Reads dates, numbers, views, rulebooks and files from the forms in which users give them."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import fields
from datetime import UTC, date, datetime, time
from decimal import Decimal, InvalidOperation
from os import PathLike
from pathlib import Path
from textwrap import dedent
from typing import TYPE_CHECKING, Any, TypeAlias, overload

from ...domain.calendars import EARLIEST, LATEST
from ...domain.errors import Refused
from ...domain.inputs import FILE_KINDS, InputKind, input_kind
from ...domain.policies import Policy
from ...domain.problems import Option, Part, Problem
from ...domain.problems.codes import usage
from ...domain.rulebook.family import Family
from ...replay.views.views import View
from ..files import ReadOptions, Upload
from ..rulebooks import Overrides, load_family, load_policy, parse_family, parse_policy
from ..rulebooks.writing import as_toml

if TYPE_CHECKING:
    from pandas import DataFrame

DateLike: TypeAlias = date | str
NumberLike: TypeAlias = Decimal | int | float | str
PathLikeStr: TypeAlias = str | PathLike[str]
PolicyLike: TypeAlias = PathLikeStr | Policy | Upload
RulebookLike: TypeAlias = PathLikeStr | Upload | Mapping[str, Any]
# A ledger position, a time (UTC unless it says otherwise), or a day, meaning its end.
KnownAt: TypeAlias = int | datetime | date | str
Data: TypeAlias = "PathLikeStr | Upload | DataFrame"


# No ledger has a later position, and every database can compare with this one.
LAST_POSITION = 2**62
_DATE_LENGTH = len("2024-03-01")


def invalid(*parts: Part) -> Refused:
    return Refused(Problem(usage.INVALID_OPTION, *parts))


def missing(*parts: Part) -> Refused:
    return Refused(Problem(usage.MISSING_OPTION, *parts))


def conflicting(*parts: Part) -> Refused:
    return Refused(Problem(usage.CONFLICTING_OPTIONS, *parts))


def read_options(reading: Mapping[str, object], **more: Any) -> ReadOptions:
    known = {field.name for field in fields(ReadOptions)} - {"voids"}
    unknown = sorted(reading.keys() - known - {"saved"})
    if unknown:
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    given: dict[str, Any] = {name: value for name, value in reading.items() if value is not None and name != "saved"}
    return ReadOptions(**given, **more)


def source_of(data: Data) -> "Path | Upload | DataFrame":
    return Path(data) if isinstance(data, str | PathLike) else data


def file_kind(name: str) -> InputKind:
    if name not in FILE_KINDS:
        raise invalid(f"There is no input kind {name!r}. Choose from: {', '.join(FILE_KINDS)}.")
    return input_kind(name)


def list_of(given: str | Sequence[str] | None) -> list[str]:
    """Return the values of an option that takes one text or several."""
    return [given] if isinstance(given, str) else list(given or ())


@overload
def day_of(value: DateLike, option: Part) -> date: ...
@overload
def day_of(value: DateLike | None, option: Part) -> date | None: ...
def day_of(value: DateLike | None, option: Part) -> date | None:
    if value is None:
        return None
    # Going by way of its text also takes numpy's dates, and refuses pandas' NaT.
    text = value if isinstance(value, str) else re.split("[T ]", str(value))[0]
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise invalid(option, f": {value!r} is not a date. Write it as YYYY-MM-DD, such as 2024-03-01.") from None
    if not EARLIEST <= day <= LATEST:
        raise invalid(option, f": {day} is out of range. Give a day from {EARLIEST} through {LATEST}.")
    return day


def period_of(first: DateLike | None, last: DateLike | None) -> tuple[date | None, date | None]:
    return day_of(first, Option("first")), day_of(last, Option("last"))


def time_of(value: DateLike, option: Part) -> datetime:
    """Return a time in UTC. One without an offset is taken to be in UTC already."""
    moment = value
    if isinstance(value, str) and len(value) > _DATE_LENGTH:
        with suppress(ValueError):
            moment = datetime.fromisoformat(value)
    if not isinstance(moment, datetime):
        raise invalid(option, f": {str(value)!r} is not a time. Write it as 2024-03-01T09:30:00+01:00.")
    day_of(moment, option)
    return _in_utc(moment)


def day_or_time_of(value: DateLike | None, option: Part) -> date | None:
    if isinstance(value, datetime) or (isinstance(value, str) and len(value) > _DATE_LENGTH):
        return time_of(value, option)
    return day_of(value, option)


def number_of(value: NumberLike | None, option: Part) -> Decimal | None:
    if value is None:
        return None
    try:
        number = Decimal(str(value))
    except InvalidOperation:
        number = Decimal("NaN")
    if not number.is_finite():
        raise invalid(option, f": {value!r} is not a number. Write it with a decimal point, such as 104.62.")
    return number


def known_at_of(value: KnownAt | None, keyword: str = "as_known_at") -> int | datetime | None:
    if value is None:
        return None
    if isinstance(value, str):
        value = _position_or_time(value, Option(keyword))
    if not isinstance(value, date):
        return min(int(value), LAST_POSITION)
    day_of(value, Option(keyword))
    moment = value if isinstance(value, datetime) else datetime.combine(value, time.max)
    return _in_utc(moment)


def _position_or_time(text: str, option: Option) -> int | date:
    if re.fullmatch(r"\d{1,18}", text):
        return int(text)
    try:
        return date.fromisoformat(text) if len(text) <= _DATE_LENGTH else datetime.fromisoformat(text)
    except ValueError:
        examples = "Give 8841, 2024-03-01 or 2024-03-01T17:30:00+01:00."
        raise invalid(option, f": {text!r} is neither a position nor a time. {examples}") from None


def _in_utc(moment: datetime) -> datetime:
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def policy_of(policy: PolicyLike | None) -> Policy | None:
    if policy is None or isinstance(policy, Policy):
        return policy
    if isinstance(policy, Upload):
        return parse_policy(policy.data, policy.name)
    return load_policy(str(policy))


def view_of(view: str, policy: PolicyLike | None, as_known_at: KnownAt | None) -> View:
    return View(name=view, policy=policy_of(policy), known_at=known_at_of(as_known_at))


def family_of(rulebook: RulebookLike, overrides: Overrides) -> Family:
    if isinstance(rulebook, Mapping):
        rulebook = as_toml(rulebook)
    if isinstance(rulebook, str) and "\n" in rulebook:
        rulebook = Upload("rulebook.toml", dedent(rulebook).encode(errors="replace"))
    if isinstance(rulebook, Upload):
        return parse_family(rulebook.data, rulebook.name, overrides)
    if not isinstance(rulebook, str | PathLike):
        raise invalid(
            f"Give a built-in rulebook's name, a TOML file's path or text, or a dict, not a {type(rulebook).__name__}."
        )
    return load_family(rulebook if isinstance(rulebook, str) else Path(rulebook), overrides)


def overrides_of(
    id: str | None = None,
    start: DateLike | None = None,
    base_level: NumberLike | None = None,
    currency: str | None = None,
    calendar: str | None = None,
    policy: PolicyLike | None = None,
) -> Overrides:
    return Overrides(
        id=id,
        start=day_of(start, Option("start")),
        base_level=number_of(base_level, Option("base_level")),
        currency=currency,
        calendar=calendar,
        policy=policy_of(policy),
    )
