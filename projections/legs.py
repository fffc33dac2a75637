"""The names under which an index records the levels of the indices that it holds.

The series that the first rulebook holds is recorded under the held index's id. A series that an amendment switches
to is recorded beside it, as `id:SERIES`, so that each day's return can be taken within one series.
"""

from dataclasses import dataclass

from ..domain.rulebook.method_settings import Underlying
from .market import Market


@dataclass(frozen=True)
class HeldSeries:
    index: str
    series: str


def recorded_name(market: Market, leg: Underlying) -> str:
    """Return the name in the `baskets` rows that hold a leg's levels."""
    return market.edition.leg_name(market, leg)


def leg_name(market: Market, leg: Underlying) -> str:
    """Return the held index's id, with the series beside it if an amendment has switched to another."""
    first = next(each for each in market.rules.first.method.held if each.index == leg.index)
    return leg.index if leg.series == first.series else f"{leg.index}:{leg.series}"


def index_of(name: str) -> str:
    """Return the id of the index whose levels are recorded under a name."""
    return name.partition(":")[0]


def held_series(market: Market) -> dict[str, HeldSeries]:
    """Return every series that any version of the rulebook holds, by the name under which it is recorded.

    Earlier editions have one name for each index, and record the series of the last version under it.
    """
    legs = [leg for _, rules in market.rules.versions for leg in rules.method.held]
    return {recorded_name(market, leg): HeldSeries(leg.index, str(leg.series)) for leg in legs}


def series_under(market: Market, name: str) -> HeldSeries:
    """Return the series whose levels are recorded under a name, even one that only a withdrawn amendment held."""
    index, _, series = name.partition(":")
    return HeldSeries(index, series) if series else held_series(market)[name]
