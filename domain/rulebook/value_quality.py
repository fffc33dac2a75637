"""Selection of calm stocks by value and quality ranks, tilted to the style that did better."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ..model import Frozen, Number, Text
from .fields import Count, WindowDays

_ZeroToHundred = Annotated[Number, Field(ge=0, le=100)]


class StatementFacts(Frozen):
    """The names of the facts that give a company's accounts."""

    net_income: Text = "net_income"
    operating_cash_flow: Text = "operating_cash_flow"
    total_assets: Text = "total_assets"
    long_term_debt: Text = "long_term_debt"
    current_assets: Text = "current_assets"
    current_liabilities: Text = "current_liabilities"
    long_term_liabilities: Text = "long_term_liabilities"
    shares_outstanding: Text = "shares_outstanding"
    gross_income: Text = "gross_income"
    sales: Text = "sales"
    # What a name ends in for the twelve months before, and for the twelve before those.
    prior: Text = "_prior"
    prior2: Text = "_prior2"


class ValueQuality(Frozen):
    kind: Literal["value-quality"]
    count: Count = 30
    # A stock is eligible if its decile is at least `lowest_decile` over each window. The calmest are in decile 10.
    volatility_days: Annotated[tuple[WindowDays, ...], Field(min_length=1)] = (20, 60)
    lowest_decile: Annotated[int, Field(ge=0, le=10)] = 5
    # Ratios of which more is cheaper.
    value_facts: Annotated[tuple[Text, ...], Field(min_length=1)] = (
        "book_to_price",
        "earnings_to_price",
        "forward_earnings_to_price",
        "ebitda_to_ev",
        "fcf_to_price",
    )
    fewest_value_ranks: Count = 2
    statement_facts: StatementFacts = Field(default_factory=StatementFacts)
    # Piotroski: the growth in the number of shares that still earns the point.
    new_shares_pct: _ZeroToHundred = Decimal(5)
    # Merton: the returns behind σE, the part of long-term liabilities in the default point, and the interest rate.
    equity_volatility_days: WindowDays = 130
    long_term_liabilities_pct: _ZeroToHundred = Decimal(50)
    rate: Text = "EURIBOR6M"
    # The style whose side basket led by more than `tilt_above_points` weighs `tilt_pct` in the global rank.
    side_basket_count: Count = 30
    tilt_above_points: _ZeroToHundred = Decimal("2.5")
    tilt_pct: _ZeroToHundred = Decimal(80)

    @model_validator(mode="after")
    def _can_rank_value(self) -> Self:
        if len(set(self.value_facts)) < len(self.value_facts):
            raise ValueError("value_facts: name each fact once")
        if self.fewest_value_ranks > len(self.value_facts):
            raise ValueError(f"fewest_value_ranks cannot be more than the {len(self.value_facts)} value_facts")
        return self

    def in_words(self) -> str:
        return (
            f"Of the calmer stocks, the {self.count} with the best global rank are members. It weighs a value rank, "
            "from ratios against the sector's median, and a quality rank, from the Piotroski score and Merton's "
            f"distance to default. A style that led by over {self.tilt_above_points:f} points "
            f"weighs {self.tilt_pct:f}%."
        )
