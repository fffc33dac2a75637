"""Renames onto an id under which another security still trades."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from ...domain.calendars import DAY
from .market import Market

# An id that has had no close for longer than this is free, though no exit of its security is recorded.
_STILL_TRADING = timedelta(days=7)


class Displacement(NamedTuple):
    day: date
    # The renamed security, which would be priced at the other one's closes from that day.
    security: str
    text: str


def displacements(market: Market, after: date = date.min, through: date = date.max) -> Iterator[Displacement]:
    """Find them among the renames whose ex-date lies after one day, and through another."""
    for name, holders in market.securities.holders.items():
        for day, security in holders:
            old_id = market.id_of(security, day - DAY)
            if after < day <= through and old_id != name and _is_in_use(market, name, old_id, day):
                text = (
                    f"{old_id} is renamed {name} on {day}, but {name} has closes of its own until then, "
                    "and no exit or rename."
                )
                yield Displacement(day, security, text)


def _is_in_use(market: Market, name: str, old_id: str, ex_date: date) -> bool:
    eve = ex_date - DAY
    holder = market.securities.holder(name, eve)
    if market.id_of(holder, ex_date) != name or market.actions.exits_of(holder, ex_date):
        return False
    latest = market.closes.latest(holder, eve)
    if latest is None:
        return False
    day, close = latest
    if day < ex_date - _STILL_TRADING:
        return False
    # A vendor may give a security's past closes under its new id too.
    return close != market.closes.close(market.securities.holder(old_id, eve), day)
