"""How closely the checks look at each day, and what excuses a gap in its inputs."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date
from itertools import islice

from ..domain.findings import Check, Finding
from ..domain.inputs import HOLIDAYS, KINDS
from ..domain.releases import THIS_RELEASE, Release
from .market import Market


@dataclass(frozen=True)
class CheckScope:
    """Deep in a history, later data excuses a gap or an odd close. On a day that is watched, it does not."""

    # Inputs dated after this day count as not yet there.
    horizon: date = date.max
    # Every check watches the days from this one on.
    watched_from: date = date.max
    # By day, the checks that watch it because it has waited.
    waited: Mapping[date, Collection[Check]] = field(default_factory=dict)
    # The release that publishes the days, or did. They are held to its checks.
    release: Release = THIS_RELEASE

    def watches(self, day: date, check: Check) -> bool:
        return day >= self.watched_from or check in self.waited.get(day, ())


def first_recent_day(market: Market, horizon: date) -> date:
    """Return the earliest of the last `catch_up_days` days with closes, or `date.max` if there are none."""
    count = market.rules.on(horizon).checks.catch_up_days
    return min(islice(market.closes.days_back(horizon), count), default=date.max)


def is_set_aside(market: Market, kind: str, name: str, day: date) -> bool:
    """Say whether the committee disregarded the day's row, and so knows that it is not late."""
    decisions = (each for each in market.rules.decided("disregard") if each.effective == day)
    rows = (row for each in decisions if each.input_kind == kind for row in each.rows or ())
    return any(name in KINDS[kind].key(row) for row in rows)


def is_gap_explained(market: Market, kind: str, name: str, day: date) -> bool:
    """Say whether a `holidays` row or a decision explains why a currency or an interest rate has no row of a day."""
    if market.row(HOLIDAYS, (day.isoformat(), name)):
        return True
    closures = (each for each in market.rules.decided("closure") if each.exchange in (None, name))
    return any(each.covers(day) for each in closures) or is_set_aside(market, kind, name, day)


def holiday_notice(name: str, what: str, missing: date, day: date) -> Finding:
    """Return what the publication of `day` says where a later rate excuses the one of `missing`."""
    text = f"{name} has no {what} of {missing}. A later one has come, so that day is taken for a holiday."
    return Finding(day=day, name=name, text=text, is_notice=True, condition="holiday")
