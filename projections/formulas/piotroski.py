"""The Piotroski score: a point for each of nine signs of sound and improving accounts."""

from decimal import Decimal
from typing import NamedTuple

from ...domain.numbers import HUNDRED, ZERO


class Accounts(NamedTuple):
    """Twelve months of a company's accounts. A ratio is None if it lacks a value or would divide by zero."""

    net_income: Decimal | None
    operating_cash_flow: Decimal | None
    total_assets: Decimal | None
    long_term_debt: Decimal | None
    current_assets: Decimal | None
    current_liabilities: Decimal | None
    shares_outstanding: Decimal | None
    gross_income: Decimal | None
    sales: Decimal | None
    # These are the total assets of the twelve months before.
    opening_assets: Decimal | None

    def return_on_assets(self) -> Decimal | None:
        return _ratio(self.net_income, self.opening_assets)

    def cash_flow_on_assets(self) -> Decimal | None:
        return _ratio(self.operating_cash_flow, self.opening_assets)

    def leverage(self) -> Decimal | None:
        if self.total_assets is None or self.opening_assets is None:
            return None
        average_assets = (self.total_assets + self.opening_assets) / 2
        return _ratio(self.long_term_debt, average_assets)

    def current_ratio(self) -> Decimal | None:
        return _ratio(self.current_assets, self.current_liabilities)

    def gross_margin(self) -> Decimal | None:
        return _ratio(self.gross_income, self.sales)

    def asset_turnover(self) -> Decimal | None:
        return _ratio(self.sales, self.opening_assets)


class Criteria(NamedTuple):
    """The nine criteria, in the guideline's order. The score is the number that are met."""

    makes_no_loss: bool
    burns_no_cash: bool
    cash_flow_covers_income: bool
    return_on_assets_held: bool
    leverage_did_not_rise: bool
    current_ratio_held: bool
    issued_few_shares: bool
    gross_margin_held: bool
    asset_turnover_held: bool


def piotroski_criteria(latest: Accounts, prior: Accounts, new_shares_pct: Decimal) -> Criteria:
    """Return which criteria a company meets. One that cannot be worked out is not met.

    Euro Premia §2.1.1 step 4.1. A criterion is met at equality. This company's year is like the one before, but for
    a tenth more shares where 5% are allowed. So it scores 8:

    >>> prior = Accounts(
    ...     net_income=Decimal(50), operating_cash_flow=Decimal(60), total_assets=Decimal(1000),
    ...     long_term_debt=Decimal(400), current_assets=Decimal(300), current_liabilities=Decimal(200),
    ...     shares_outstanding=Decimal(100), gross_income=Decimal(90), sales=Decimal(900), opening_assets=Decimal(1000),
    ... )
    >>> criteria = piotroski_criteria(prior._replace(shares_outstanding=Decimal(110)), prior, new_shares_pct=Decimal(5))
    >>> sum(criteria), criteria.issued_few_shares
    (8, False)
    """
    share_growth = _ratio(latest.shares_outstanding, prior.shares_outstanding)
    return Criteria(
        makes_no_loss=_at_least(latest.return_on_assets(), ZERO),
        burns_no_cash=_at_least(latest.cash_flow_on_assets(), ZERO),
        cash_flow_covers_income=_at_least(latest.cash_flow_on_assets(), latest.return_on_assets()),
        return_on_assets_held=_at_least(latest.return_on_assets(), prior.return_on_assets()),
        leverage_did_not_rise=_at_least(prior.leverage(), latest.leverage()),
        current_ratio_held=_at_least(latest.current_ratio(), prior.current_ratio()),
        issued_few_shares=_at_least(1 + new_shares_pct / HUNDRED, share_growth),
        gross_margin_held=_at_least(latest.gross_margin(), prior.gross_margin()),
        asset_turnover_held=_at_least(latest.asset_turnover(), prior.asset_turnover()),
    )


def _ratio(value: Decimal | None, base: Decimal | None) -> Decimal | None:
    if value is None or not base:
        return None
    return value / base


def _at_least(value: Decimal | None, limit: Decimal | None) -> bool:
    return value is not None and limit is not None and value >= limit
