"""Selection of calm stocks by value and quality ranks, tilted to the style that did better."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ..model import Frozen, Number, Text
from .fields import Count, WindowDays
from .wording import listed, pct, sentences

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
        usual = dict(StatementFacts())
        renamed = [f"{name} as {given}" for name, given in self.statement_facts if given != usual[name]]
        return sentences(
            f"A stock is eligible if its volatility over {listed(self.volatility_days)} trading days is in decile",
            f"{self.lowest_decile} or higher, where 10 is the calmest. Its value rank averages its ranks by",
            f"{listed(self.value_facts)}, each against its sector's median; it needs {self.fewest_value_ranks}.",
            "Its quality rank adds the Piotroski score to the decile of Merton's distance to default.",
            f"The first allows {pct(self.new_shares_pct)} of new shares. The second takes",
            f"{self.equity_volatility_days} daily returns, {pct(self.long_term_liabilities_pct)} of long-term",
            f"liabilities, and the rate {self.rate}. The two ranks weigh the same, unless the best",
            f"{self.side_basket_count} by one of them led by over {self.tilt_above_points:f} points since the last",
            f"selection: that one then weighs {pct(self.tilt_pct)}. The best {self.count} are members.",
            renamed and f"The accounts are read with {listed(renamed)}.",
        )
