"""Each method's settings. Its calculation is in projections/methods."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from ..model import Text
from ..results import counted
from .fields import CostPercent, Months
from .futures import FuturesMethod
from .method_settings import AtZero, DayBasis, Interest, Leg, MethodSettings, at_zero_in_words, misfit_without_cash
from .strategies import CompoundedRateMethod, ExposureMethod
from .timing import DayRule
from .wording import day_rule, months, sentences


class BasketMethod(MethodSettings):
    """Level = Σ shares × price × FX, over a divisor or (standard) with each series' own shares."""

    inputs: ClassVar[tuple[str, ...]] = (
        *("instruments", "prices", "fx", "actions", "shares", "holdings", "facts", "taxes", "ticks"),
    )
    priced_by: ClassVar[str] = "prices"
    decisions = ("add", "remove", "replace", "fast-entry", "first-members", "update-shares", "relax-caps", "rebalance")
    has_intraday_levels: ClassVar[bool] = True
    has_reviews = True

    kind: Literal["divisor", "standard"] = "divisor"
    exits: Literal["remove", "freeze"] = "remove"
    # Trading days for which an insolvent member stays before it is removed.
    insolvency_notice: Annotated[int, Field(ge=0, le=60)] = 0
    fee_pct: CostPercent = Decimal(0)
    transaction_cost_pct: CostPercent = Decimal(0)

    def misfit_series(self, returns: Sequence[str]) -> str | None:
        is_strategy = {"excess", "total"} & {*returns}
        return "series.returns: use price, net, gross or dividend-points" if is_strategy else None

    def in_words(self) -> str:
        level = ", divided by the series' divisor." if self.kind == "divisor" else ". Each series has its own shares."
        exits = "leaves at the open of its ex-date" if self.exits == "remove" else "is frozen until the next adjustment"
        return sentences(
            f"Level = sum of shares × price × exchange rate{level}",
            "A price is the latest close, adjusted for the corporate actions since.",
            f"A member with an exit {exits}.",
            self.insolvency_notice and f"An insolvent one stays for {counted(self.insolvency_notice, 'trading day')}.",
            *self._costs(),
        )


class RollingFutureMethod(MethodSettings):
    inputs: ClassVar[tuple[str, ...]] = ("settlements",)
    priced_by: ClassVar[str] = "settlements"
    can_fall_below_zero = True

    kind: Literal["rolling-future"]
    # Settlement files do not name their underlying, so this keeps two futures' files apart.
    chain: Text
    contract_months: Months = (3, 6, 9, 12)
    expiry: DayRule = "third-friday"
    roll_interval: Annotated[int, Field(ge=0, le=15)] = 2

    @property
    def feed(self) -> str:
        return self.chain

    def in_words(self) -> str:
        return (
            f"The level follows the settlement price of one contract of {self.chain}. "
            f"Contracts expire on {day_rule(self.expiry)} of {months(*self.contract_months)}, or the session before. "
            f"It rolls into the next {self.roll_interval} trading days before expiry."
        )


class LongShortMethod(MethodSettings):
    decisions = ("rebalance",)

    kind: Literal["long-short"]
    legs: Annotated[tuple[Leg, ...], Field(min_length=1)]
    cash_rate: Text | None = None
    # As `Interest.holds_days`. Left out, a fixing holds until the next, unless a leg is outside.
    cash_rate_holds_days: Annotated[int, Field(ge=0, le=400)] | None = None
    quantity_lag: Annotated[int, Field(ge=0, le=20)] = 0
    basket_decimals: Annotated[int, Field(ge=0, le=12)] = 2
    structuring_fee_pct: CostPercent = Decimal(0)
    replication_cost_pct: CostPercent = Decimal(0)
    day_count: Literal["business", "calendar"] = "business"
    day_basis: DayBasis = 360
    at_zero: AtZero = "wait"

    @property
    def underlyings(self) -> tuple[Leg, ...]:
        return self.legs

    @property
    def has_intraday_levels(self) -> bool:
        return not self.inputs

    @property
    def leg_decimals(self) -> int:
        return self.basket_decimals

    @property
    def rate_names(self) -> tuple[str, ...]:
        return (self.cash_rate,) if self.cash_rate else ()

    @property
    def watched_rate(self) -> Interest | None:
        """The cash rate, where a late or stale fixing makes a day wait."""
        if not self.cash_rate or (self.cash_rate_holds_days is None and not self.outside):
            return None
        return Interest(rate=self.cash_rate, holds_days=self.cash_rate_holds_days or 0)

    def misfit_series(self, returns: Sequence[str]) -> str | None:
        return super().misfit_series(returns) if self.cash_rate else misfit_without_cash(returns)

    def in_words(self) -> str:
        legs = ", ".join(f"{leg.in_words()} at {leg.weight_pct:f}%" for leg in self.legs)
        lag = f"{counted(self.quantity_lag, 'day')} before" if self.quantity_lag else "that day"
        return sentences(
            f"The level follows {legs}, {f'financed at {self.cash_rate}' if self.cash_rate else 'with no cash leg'}.",
            self.held and f"The levels of this ledger's indices count to {self.basket_decimals} decimals.",
            f"Each adjustment sets the quantities from the levels of {lag}.",
            f"Interest and fees accrue over {self.day_count} days, {self.day_basis} to the year.",
            *self._costs(),
            at_zero_in_words(self.at_zero),
        )


Method = Annotated[
    BasketMethod | RollingFutureMethod | LongShortMethod | CompoundedRateMethod | ExposureMethod | FuturesMethod,
    Field(discriminator="kind"),
]
