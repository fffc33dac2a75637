"""The Piotroski score: a point for each of nine signs of sound and improving accounts."""

from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from indexledger.domain.numbers import HUNDRED
from indexledger.domain.rulebook.value_quality import StatementFacts, ValueQuality

from ..context import ReviewContext
from .fundamentals import Figures, from_facts

Figure = Decimal | None


class Year(NamedTuple):
    """Twelve months of accounts. A ratio is None if it lacks a figure or divides by zero."""

    net_income: Figure
    operating_cash_flow: Figure
    total_assets: Figure
    long_term_debt: Figure
    current_assets: Figure
    current_liabilities: Figure
    shares_outstanding: Figure
    gross_income: Figure
    sales: Figure
    # The total assets of the twelve months before.
    opening_assets: Figure

    def return_on_assets(self) -> Figure:
        return _ratio(self.net_income, self.opening_assets)

    def cash_flow_from_operations(self) -> Figure:
        return _ratio(self.operating_cash_flow, self.opening_assets)

    def leverage(self) -> Figure:
        if self.total_assets is None or self.opening_assets is None:
            return None
        return _ratio(self.long_term_debt, (self.total_assets + self.opening_assets) / 2)

    def current_ratio(self) -> Figure:
        return _ratio(self.current_assets, self.current_liabilities)

    def gross_operating_margin(self) -> Figure:
        return _ratio(self.gross_income, self.sales)

    def asset_turnover(self) -> Figure:
        return _ratio(self.sales, self.opening_assets)


def criteria(now: Year, prior: Year, new_shares_pct: Decimal) -> tuple[bool, ...]:
    """In the guideline's order. One that cannot be worked out is false."""

    def did_not_fall(ratio: Callable[[Year], Figure]) -> bool:
        return _at_most(ratio(prior), ratio(now))

    return (
        _at_most(0, now.return_on_assets()),
        _at_most(0, now.cash_flow_from_operations()),
        _at_most(now.return_on_assets(), now.cash_flow_from_operations()),
        did_not_fall(Year.return_on_assets),
        _at_most(now.leverage(), prior.leverage()),
        did_not_fall(Year.current_ratio),
        _at_most(_ratio(now.shares_outstanding, prior.shares_outstanding), 1 + new_shares_pct / HUNDRED),
        did_not_fall(Year.gross_operating_margin),
        did_not_fall(Year.asset_turnover),
    )


def piotroski_scores(context: ReviewContext, eligible: list[str], rules: ValueQuality) -> dict[str, int]:
    fields = _fields_of_two_years(rules.statement_facts)
    met = from_facts(context.market, eligible, context.selection_day, fields, _criteria_met, rules.new_shares_pct)
    scores = {name: marks.count("y") for name, marks in met.items()}
    context.note("piotroski_criteria", met)
    context.note("piotroski_score", scores)
    return scores


def _fields_of_two_years(facts: StatementFacts) -> tuple[str, ...]:
    named = [getattr(facts, field) for field in Year._fields[:-1]]
    prior = [name + facts.prior for name in named]
    return (*named, facts.total_assets + facts.prior, *prior, facts.total_assets + facts.prior2)


def _criteria_met(figures: Figures, new_shares_pct: Decimal) -> str:
    """A y or an n for each."""
    now, prior = Year(*figures[: len(Year._fields)]), Year(*figures[len(Year._fields) :])
    return "".join("y" if met else "n" for met in criteria(now, prior, new_shares_pct))


def _ratio(figure: Figure, base: Figure) -> Figure:
    return figure / base if figure is not None and base else None


def _at_most(figure: Figure | int, limit: Figure) -> bool:
    return figure is not None and limit is not None and figure <= limit
