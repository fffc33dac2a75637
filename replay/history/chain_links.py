"""Chain links: how the official history takes in a prospective correction.

A prospective correction leaves the published levels as they are. From the day after its last published date, the
official history follows the corrected one. So that the level does not jump, each series is multiplied by

    link factor = official level of the last published date, valued again with that day's corrected closes and rates
                  ÷ corrected level of that date

Suppose that a missed split left the index at 102 where 100 was right. The link factor is 1.02, and when the corrected
history goes on to 105, the official level is 107.10. Had a wrong close of that last day caused the 102, the same
holdings would be worth 100 at the right close. The factor would be 1, and the error would pass by itself.

The ratio is `link_factor` in `projections/formulas/`. This module finds the two levels, and applies the factor.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Protocol

from ...domain.events.corrections import Factors
from ...domain.lazy import cached_property
from ...domain.numbers import ONE, exact
from ...projections.calculation import Calculation
from ...projections.formulas.link_factor import link_factor, linked_level
from ...projections.market import Market
from ...projections.methods.calculator import Day, Levels
from .correction import Correction


@dataclass(frozen=True)
class Segment:
    """Holds the stretch of the official history between two chain links."""

    calculation: Calculation
    # The corrections that are in force in it.
    corrections: Sequence[Correction]
    # By series, the link factor by which the calculation's levels are still to be multiplied.
    factors: Levels
    # The prospective correction with which it begins, if it is not the first.
    chain_link: Correction | None

    def linked_levels(self, levels: Levels) -> Levels:
        """Return the official levels for those of the calculation."""
        with exact():
            return {series: linked_level(level, self.factors.get(series, ONE)) for series, level in levels.items()}

    def scaled(self, day: Day) -> Day:
        """Return a day of the calculation with its official levels."""
        if not self.factors:
            return day
        return replace(day, levels=self.linked_levels(day.levels))


class LinkedHistory(Protocol):
    """Names what a link factor needs from its history."""

    @property
    def chain_links(self) -> Sequence[Correction]: ...

    def in_force_after(self, chain_links: Sequence[Correction]) -> list[Correction]: ...

    def market_with(self, corrections: Sequence[Correction]) -> Market: ...

    def calculation(self, corrections: Sequence[Correction], first: date) -> Calculation: ...

    def segment(self, day: date) -> Segment: ...


def calculate_link_factors(history: LinkedHistory, chain_links: Sequence[Correction]) -> Levels:
    """Return the link factor of each series at the last of `chain_links`. The others are the links before it."""
    last_published = chain_links[-1].last_published
    assert last_published
    corrections = history.in_force_after(chain_links)
    market = history.market_with(corrections)
    rules = market.recorded.created.rulebook
    # Dividend points are a sum and not a level, so they are not linked.
    linked = [series.name for series in rules.series if series.returns != "dividend-points"]
    day = market.sessions.calculation.on_or_before(min(last_published, market.rules.last_day))
    if day <= rules.start:
        return dict.fromkeys(linked, ONE)
    corrected = next(history.calculation(corrections, day).run(day, day)).levels
    official = _official_levels_revalued(history, corrections, day)
    with exact():
        return {series: link_factor(official[series], corrected[series]) for series in linked}


def _official_levels_revalued(history: LinkedHistory, corrections: Sequence[Correction], day: date) -> Levels:
    """Return what the official holdings of a day are worth at its corrected closes and rates."""
    segment = history.segment(day)
    in_force = {correction.id for correction in segment.corrections}
    prices = history.market_with([each for each in corrections if each.id in in_force or each.revalues])
    with exact():
        levels = segment.calculation.open(day).levels(day, prices)
    return segment.linked_levels(levels)


@dataclass(frozen=True)
class _Link:
    history: LinkedHistory
    # This chain link, after all those before it.
    chain_links: Sequence[Correction]
    given: Levels | None

    @cached_property
    def factors(self) -> Levels:
        if self.given is not None:
            return self.given
        return calculate_link_factors(self.history, self.chain_links)


class LinkFactors:
    """Gives one history's link factors. One that was not given is calculated when it is first asked for."""

    def __init__(self, history: LinkedHistory, given: Factors) -> None:
        self._links: dict[str, _Link] = {}
        for count, correction in enumerate(history.chain_links, 1):
            if correction.continuous:
                self._links[correction.id] = _Link(history, history.chain_links[:count], given.get(correction.id))

    def of(self, chain_link: Correction) -> Levels:
        # Each factor builds on the one before. Going forward keeps the recursion shallow.
        for reference, link in self._links.items():
            factors = link.factors
            if reference == chain_link.id:
                return factors
        raise KeyError(chain_link.id)

    def all(self) -> Factors:
        """Return the factors of every continuous chain link, by the id of its correction."""
        return {reference: link.factors for reference, link in self._links.items()}


def can_scale_levels(with_every_correction: Market, in_segment: Market) -> bool:
    """Say whether a link factor can multiply the levels from outside the calculation.

    It cannot if the method is not proportional to its level, or if the index ever builds on its rounded level.
    """
    is_proportional = all(rules.method.is_proportional for _, rules in with_every_correction.rules.versions)
    return is_proportional and not in_segment.edition.ever_chains_rounded_levels(in_segment.rules)


def go_on_from_linked_level(calculation: Calculation, last_published: date, factors: Levels) -> None:
    """Bring a calculation to the last published date, and put the link factors into its own state."""
    calculation.advance_through(last_published)
    with exact():
        calculation.calculator.go_on_from(factors)
    # It is no longer the corrected history, so its states must not be cached as those.
    calculation.states = None
