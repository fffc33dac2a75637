"""One index's rules, composed of parts. A stream records them with every default written out."""

from decimal import Decimal
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from ..model import Currency, Frozen, Name, Number, Text
from ..policies import PRESETS, Policy
from .fields import Day, Positive
from .levels import Checks, DividendPoints, Rounding, Series
from .members import All, FreeFloat, Selection, Top, Universe
from .methods import BasketMethod, Method
from .timing import Calendar, Intraday, Notice, PhaseIn, Schedule
from .weights import ByRank, Caps, PlainWeighting, ShareUpdates, Weighting

# Statutory rates of May 2023. `taxes` rows override them.
WITHHOLDING_PCT = {
    "AT": "27.5",
    "BE": "30",
    "CH": "35",
    "DE": "26.375",
    "DK": "27",
    "ES": "19",
    "FI": "35",
    "FR": "25",
    "GB": "0",
    "IE": "25",
    "IT": "26",
    "NL": "15",
    "PT": "35",
    "SE": "30",
}


def _preset(value: object) -> object:
    if isinstance(value, str) and value not in PRESETS:
        raise ValueError(f"choose from {', '.join(PRESETS)}, or write a [policy] table")
    return PRESETS[value] if isinstance(value, str) else value


class Rulebook(Frozen, defer_build=False):  # built first, so that the models which hold one share its schema
    name: Name
    title: Text | None = None
    currency: Currency
    start: Day
    # Levels before this day are back-tested.
    live: Day | None = None
    base_level: Positive = Decimal(100)
    policy: Annotated[Policy, BeforeValidator(_preset)] = PRESETS["restate-all"]
    calendar: Calendar = Field(default_factory=Calendar)
    method: Method = Field(default_factory=BasketMethod)
    series: Annotated[tuple[Series, ...], Field(min_length=1)]
    dividend_points: DividendPoints = Field(default_factory=DividendPoints)
    rounding: Rounding = Field(default_factory=Rounding)
    schedule: Schedule | None = None
    universe: Universe = Field(default_factory=Universe)
    free_float: FreeFloat = Field(default_factory=FreeFloat)
    selection: Selection = Field(default_factory=All)
    weighting: Weighting = Field(default_factory=PlainWeighting)
    caps: Caps = Field(default_factory=Caps)
    phase_in: PhaseIn = Field(default_factory=PhaseIn)
    share_updates: ShareUpdates | None = None
    withholding_pct: dict[str, Annotated[Number, Field(ge=0, le=100)]] = Field(
        default_factory=lambda: {country: Decimal(rate) for country, rate in WITHHOLDING_PCT.items()}
    )
    notice: Notice = Field(default_factory=Notice)
    checks: Checks = Field(default_factory=Checks)
    intraday: Intraday = Field(default_factory=Intraday)

    @property
    def sets_shares(self) -> bool:
        """Whether a review sets shares outright, not weights."""
        return self.weighting.kind in ("float-capitalisation", "one-share")

    @property
    def basket_method(self) -> BasketMethod:
        """The method of an equity index. Only code that runs for such an index may ask."""
        assert isinstance(self.method, BasketMethod)
        return self.method

    @property
    def chains_rounded_levels(self) -> bool:
        return not isinstance(self.method, BasketMethod) and self.rounding.carry == "rounded"

    @property
    def named_instruments(self) -> tuple[str, ...]:
        """If there are any, it takes the prices of no others until it is told of them."""
        return (*self.universe.members, *(each.index for each in self.method.outside))

    @property
    def exchanges(self) -> set[str]:
        return {*self.calendar.calculation, *self.calendar.trading}

    @property
    def children(self) -> tuple[str, ...]:
        return tuple(leg.index for leg in self.method.held)

    @property
    def rate_names(self) -> set[str]:
        named = (*self.method.rate_names, getattr(self.selection, "rate", None))
        return {name for name in named if name}

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        if misfits := [why for wrong, why in self._misfits() if wrong]:
            raise ValueError("; ".join(misfits))
        return self

    def _misfits(self) -> list[tuple[object, str]]:
        returns = [series.returns for series in self.series]
        points = "dividend-points" in returns
        ranks = len(self.weighting.weights_pct) if isinstance(self.weighting, ByRank) else None
        ranks_by_adv = self.selection.kind == "value-quality" or getattr(self.selection, "by", None) == "adv"
        by_float, is_given = self.weighting.kind == "float-capitalisation", self.selection.kind == "given"
        underlyings = [each.index for each in self.method.underlyings]
        return [
            (len({series.name for series in self.series}) < len(self.series), "series: each needs its own name"),
            (misfit := self.method.misfit_series(returns), misfit or ""),
            (points and ("price" not in returns or self.method.kind != "divisor"),
             "series: dividend points need a price series and the divisor method"),
            (self.sets_shares and self.method.kind == "standard",
             f'weighting.kind: {self.weighting.kind} needs method.kind = "divisor"'),
            (self.sets_shares and self.phase_in.days > 1,
             "phase_in.days: only weights can be phased in; use 1, or another weighting.kind"),
            (self.weighting.kind == "one-share" and self.caps.has_any,
             "caps: one share each cannot be capped; leave [caps] out"),
            (ranks and not (isinstance(self.selection, Top) and self.selection.count == ranks),
             f'weighting.weights_pct: {ranks} weights need selection.kind = "top" with count = {ranks}'),
            ((self.caps.illiquid or ranks_by_adv) and not self.universe.liquidity,
             "universe.liquidity: needed, to say how ADV is measured"),
            ((self.caps.breach or self.caps.transition or self.share_updates) and not by_float,
             'caps.breach, caps.transition and share_updates need weighting.kind = "float-capitalisation"'),
            (self.caps.transition and not self.schedule, "caps.transition: needs a [schedule] of reviews to step at"),
            (self.selection.kind == "tiers" and self.schedule
             and self.selection.review_month not in self.schedule.months,
             "selection.review_month: must be one of schedule.months"),
            (self.sets_shares and self.weighting.fixed_on == "selection",
             f"weighting.fixed_on: {self.weighting.kind} sets shares already; leave it out"),
            (is_given and (self.weighting.kind != "equal" or self.universe.has_screens),
             'selection.kind: "given" takes its members and weights from compositions; leave out weighting.kind and '
             "the universe's members and screens"),
            (self.schedule and self.schedule.is_frequent and (self.caps.transition or self.selection.kind == "tiers"),
             "schedule.day: tiers and a transition need one review a month at most"),
            (len(set(underlyings)) < len(underlyings), "method.legs: name each index once"),
            (self.calendar.fixings and self.calendar.fixings not in self.method.rate_names,
             "calendar.fixings: name the rate that the method uses"),
        ]  # fmt: skip

    def rounding_like(self, other: Rounding) -> Self:
        """Where its file does not say how rates and closes are rounded, as in `other`."""
        omitted = {key: getattr(other, key) for key in ("fx", "close") if key not in self.rounding.model_fields_set}
        return self.model_copy(update={"rounding": self.rounding.model_copy(update=omitted)})

    def in_zone(self, zone: str) -> Self:
        return self.model_copy(update={"intraday": self.intraday.model_copy(update={"zone": zone})})

    def is_like(self, stored: "Rulebook") -> bool:
        """But for the settings that came after `stored` was recorded."""

        def agrees(given: object, known: object) -> bool:
            if isinstance(given, dict) and isinstance(known, dict):
                return all(agrees(given.get(key), value) for key, value in known.items())
            if isinstance(given, tuple) and isinstance(known, tuple):
                return len(given) == len(known) and all(map(agrees, given, known))
            return given == known

        known = stored.model_dump(exclude_unset=True)
        same_tables = self.withholding_pct == stored.withholding_pct and self.policy == stored.policy
        return same_tables and agrees(self.rounding_like(stored.rounding).model_dump(), known)

    def unamendable(self, amended: "Rulebook") -> list[str]:
        """The keys that an amendment changes though the history so far rests on them."""

        def fixed(rules: Rulebook) -> dict[str, object]:
            return {
                **{key: getattr(rules, key) for key in ("currency", "start", "base_level")},
                "method.kind": rules.method.kind,
                "method.legs": [(each.index, each.outside, each.currency) for each in rules.method.underlyings],
                # Their dates are counted back from days ahead, and no recorded review holds them in place.
                "calendar": None if rules.method.has_reviews else rules.calendar,
                "series": [(series.name, series.returns) for series in rules.series],
            }

        return [key for key, value in fixed(self).items() if fixed(amended)[key] != value]
