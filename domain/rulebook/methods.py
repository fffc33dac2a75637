"""Each method's settings. Its calculation is in projections/methods."""

from abc import abstractmethod
from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from ..model import Frozen, Name, Number, Text
from ..numbers import PRICE_DECIMALS
from ..results import counted
from .fields import CostPercent, Months
from .timing import DayRule
from .wording import day_rule, months, sentences


class Leg(Frozen):
    index: Name
    series: Name
    weight_pct: Annotated[Number, Field(ge=-1000, le=1000)]


class MethodSettings(Frozen):
    """What the rest of the product may ask about a method without calculating it."""

    # The kinds of input that it takes without being named, and the one that prices its positions.
    inputs: ClassVar[tuple[str, ...]] = ()
    priced_by: ClassVar[str]
    # The kinds of decision that apply to it, beyond those that apply to every index.
    decisions: ClassVar[tuple[str, ...]] = ()
    has_intraday_levels: ClassVar[bool] = False
    # Whether members are chosen in reviews, which are recorded.
    has_reviews: ClassVar[bool] = False

    @property
    def held(self) -> tuple[Leg, ...]:
        """The indices of this ledger whose levels it takes."""
        return ()

    @property
    def leg_decimals(self) -> int:
        """To which it rounds their levels."""
        return PRICE_DECIMALS

    @property
    def rate_names(self) -> tuple[str, ...]:
        return ()

    @property
    def feed(self) -> str | None:
        """Names what its files are of, where their rows do not."""
        return None

    def misfit_series(self, returns: Sequence[str]) -> str | None:
        return None if list(returns) == ["excess"] else 'series: this method has one, with returns = "excess"'

    @abstractmethod
    def in_words(self) -> str: ...

    def _costs(self) -> list[str]:
        return [
            f"{name.removesuffix('_pct').replace('_', ' ').capitalize()}: {value:f}% "
            f"{'of the turnover' if name == 'transaction_cost_pct' else 'a year'}."
            for name, value in self
            if name.endswith("_pct") and value
        ]


class BasketMethod(MethodSettings):
    """Level = Σ shares × price × FX, over a divisor or (standard) with each series' own shares."""

    inputs = ("instruments", "prices", "fx", "actions", "shares", "holdings", "facts", "taxes", "ticks")
    priced_by = "prices"
    decisions = ("add", "remove", "replace", "fast-entry", "first-members", "update-shares", "relax-caps", "rebalance")
    has_intraday_levels = True
    has_reviews = True

    kind: Literal["divisor", "standard"] = "divisor"
    exits: Literal["remove", "freeze"] = "remove"
    # Trading days for which an insolvent member stays before it is removed.
    insolvency_notice: Annotated[int, Field(ge=0, le=60)] = 0
    fee_pct: CostPercent = Decimal(0)
    transaction_cost_pct: CostPercent = Decimal(0)

    def misfit_series(self, returns: Sequence[str]) -> str | None:
        return "series.returns: use price, net, gross or dividend-points" if "excess" in returns else None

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
    inputs = ("settlements",)
    priced_by = "settlements"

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
    priced_by = "baskets"
    decisions = ("rebalance",)
    has_intraday_levels = True

    kind: Literal["long-short"]
    legs: Annotated[tuple[Leg, ...], Field(min_length=1)]
    cash_rate: Text
    quantity_lag: Annotated[int, Field(ge=0, le=20)] = 0
    basket_decimals: Annotated[int, Field(ge=0, le=12)] = 2
    structuring_fee_pct: CostPercent = Decimal(0)
    replication_cost_pct: CostPercent = Decimal(0)
    day_count: Literal["business", "calendar"] = "business"

    @property
    def held(self) -> tuple[Leg, ...]:
        return self.legs

    @property
    def leg_decimals(self) -> int:
        return self.basket_decimals

    @property
    def rate_names(self) -> tuple[str, ...]:
        return (self.cash_rate,)

    def in_words(self) -> str:
        legs = ", ".join(f"{leg.index} ({leg.series}) at {leg.weight_pct:f}%" for leg in self.legs)
        lag = f"{counted(self.quantity_lag, 'day')} before" if self.quantity_lag else "that day"
        return sentences(
            f"The level follows {legs}, financed at {self.cash_rate}.",
            f"Their levels count to {self.basket_decimals} decimals.",
            f"Each adjustment sets the quantities from the levels of {lag}.",
            f"Interest and fees accrue over {self.day_count} days, 360 to the year.",
            *self._costs(),
        )


Method = Annotated[BasketMethod | RollingFutureMethod | LongShortMethod, Field(discriminator="kind")]
