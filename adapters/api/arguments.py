"""Dates, numbers, views and files as users give them."""

import re
from collections.abc import Mapping
from dataclasses import fields
from datetime import UTC, date, datetime, time
from decimal import Decimal, InvalidOperation
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, overload

from ...domain.calendars import EARLIEST, LATEST
from ...domain.errors import Refused
from ...domain.policies import Policy
from ...replay.views.views import View
from ..files import ReadOptions, Upload
from ..rulebooks import load_policy, parse_policy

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


def read_options(reading: Mapping[str, object], **more: Any) -> ReadOptions:
    if unknown := sorted(reading.keys() - ({field.name for field in fields(ReadOptions)} - {"voids"}) - {"saved"}):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    given: dict[str, Any] = {name: value for name, value in reading.items() if value is not None and name != "saved"}
    return ReadOptions(**given, **more)


def source_of(data: Data) -> "Path | Upload | DataFrame":
    return Path(data) if isinstance(data, str | PathLike) else data


@overload
def day_of(value: DateLike, option: str) -> date: ...
@overload
def day_of(value: DateLike | None, option: str) -> date | None: ...
def day_of(value: DateLike | None, option: str) -> date | None:
    if value is None:
        return None
    try:
        # By way of its text, which also takes numpy's dates and refuses pandas' NaT.
        day = date.fromisoformat(value if isinstance(value, str) else re.split("[T ]", str(value))[0])
    except (ValueError, TypeError):
        raise Refused(f"{option}: {value!r} is not a date. Write it as YYYY-MM-DD, such as 2024-03-01.") from None
    if not EARLIEST <= day <= LATEST:
        raise Refused(f"{option}: {day} is out of range. Give a day from {EARLIEST} through {LATEST}.")
    return day


def time_of(value: DateLike, option: str) -> datetime:
    """UTC, unless it has an offset."""
    try:
        moment = datetime.fromisoformat(value) if isinstance(value, str) and len(value) > 10 else value
    except ValueError:
        moment = value
    if not isinstance(moment, datetime):
        raise Refused(f"{option}: {str(value)!r} is not a time. Write it as 2024-03-01T09:30:00+01:00.")
    day_of(moment, option)
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def day_or_time_of(value: DateLike | None, option: str) -> date | None:
    is_time = isinstance(value, datetime) or (isinstance(value, str) and len(value) > 10)
    return time_of(value, option) if value and is_time else day_of(value, option)


def number_of(value: NumberLike | None, option: str) -> Decimal | None:
    try:
        number = None if value is None else Decimal(str(value))
    except InvalidOperation:
        number = Decimal("NaN")
    if number is not None and not number.is_finite():
        raise Refused(f"{option}: {value!r} is not a number. Write it with a decimal point, such as 104.62.")
    return number


def known_at_of(value: KnownAt | None, option: str = "--as-known-at") -> int | datetime | None:
    if isinstance(value, str):
        try:
            value = (
                int(value)
                if re.fullmatch(r"\d{1,18}", value)
                else date.fromisoformat(value)
                if len(value) <= 10
                else datetime.fromisoformat(value)
            )
        except ValueError:
            raise Refused(
                f"{option}: {value!r} is neither a position nor a time. Give 8841, "
                "2024-03-01 or 2024-03-01T17:30:00+01:00."
            ) from None
    if value is None or not isinstance(value, date):
        return None if value is None else min(int(value), 2**62)
    day_of(value, option)
    moment = value if isinstance(value, datetime) else datetime.combine(value, time.max)
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def policy_of(policy: PolicyLike | None) -> Policy | None:
    if isinstance(policy, Upload):
        return parse_policy(policy.data, policy.name)
    return policy if policy is None or isinstance(policy, Policy) else load_policy(str(policy))


def view_of(which: Mapping[str, Any]) -> View:
    return View(which.get("view", "official"), policy_of(which.get("policy")), known_at_of(which.get("as_known_at")))
