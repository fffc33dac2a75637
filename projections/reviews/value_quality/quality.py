"""Step 4: the quality rank, by the Piotroski score plus the Merton score."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from ....domain.currencies import parts_of
from ....domain.inputs import RATES
from ....domain.rulebook.value_quality import StatementFacts, ValueQuality
from ...formulas import merton
from ...formulas.piotroski import Accounts, piotroski_criteria
from ...formulas.ranks import Ranks, deciles, ranks_by
from ...market import Market
from ..context import ReviewContext
from .fundamentals import FactValues, from_facts

# The last digits of a distance differ between platforms, and would break ties.
_DISTANCE_DECIMALS = 9


def quality_ranks(
    context: ReviewContext,
    calm: list[str],
    equity_volatilities: Mapping[str, float],
    tie_order: list[str],
    rules: ValueQuality,
) -> Ranks:
    """Rank by total quality score. The Merton score is the decile of the distance to default, farthest first."""
    piotroski_scores = _piotroski_scores(context, calm, rules)
    distances = _distances_to_default(context, calm, equity_volatilities, rules)
    farthest_first = ranks_by(distances, tie_order, highest_first=True)
    merton_scores = deciles(farthest_first, count=len(distances))
    totals = {name: piotroski_scores[name] + score for name, score in merton_scores.items()}
    context.candidates.note("distance_to_default", distances)
    context.candidates.note("merton_score", merton_scores)
    context.candidates.note("total_quality_score", totals)
    return ranks_by(totals, tie_order, highest_first=True)


def _piotroski_scores(context: ReviewContext, names: list[str], rules: ValueQuality) -> dict[str, int]:
    fields = _facts_of_two_years(rules.statement_facts)
    marks = from_facts(context, names, fields, _piotroski_marks, rules.new_shares_pct)
    scores = {name: own.count("y") for name, own in marks.items()}
    context.candidates.note("piotroski_criteria", marks)
    context.candidates.note("piotroski_score", scores)
    return scores


def _facts_of_two_years(facts: StatementFacts) -> tuple[str, ...]:
    """Return the fact for each field of `Accounts`: first for the latest year, and then for the one before."""
    latest = [getattr(facts, field) for field in Accounts._fields if field != "opening_assets"]
    prior = [name + facts.prior for name in latest]
    latest_opening_assets = facts.total_assets + facts.prior
    prior_opening_assets = facts.total_assets + facts.prior2
    return (*latest, latest_opening_assets, *prior, prior_opening_assets)


def _piotroski_marks(values: FactValues, new_shares_pct: Decimal) -> str:
    """Return a y or an n for each of the nine criteria."""
    fields_a_year = len(Accounts._fields)
    latest = Accounts._make(values[:fields_a_year])
    prior = Accounts._make(values[fields_a_year:])
    criteria = piotroski_criteria(latest, prior, new_shares_pct)
    return "".join("y" if is_met else "n" for is_met in criteria)


def _distances_to_default(
    context: ReviewContext, names: list[str], volatilities: Mapping[str, float], rules: ValueQuality
) -> dict[str, float]:
    """Return each stock's distance. One that has none is left out, with the reason."""
    fields = (rules.statement_facts.current_liabilities, rules.statement_facts.long_term_liabilities)
    default_points = from_facts(context, names, fields, _default_point, rules.long_term_liabilities_pct)
    rate = _interest_rate(context, rules.rate)
    distances = {}
    reasons = {}
    unsolved = []
    for name in names:
        equity = _equity(context.market, name, context.selection_day)
        default_point = default_points[name]
        if name not in volatilities:
            reasons[name] = f"it has fewer than {rules.equity_volatility_days} returns"
        elif default_point is None:
            reasons[name] = f"{' or '.join(fields)} is not given"
        elif default_point <= 0:
            reasons[name] = "its default point is not above zero"
        elif equity <= 0:
            reasons[name] = "it has no share count, or no price above zero"
        elif not volatilities[name]:
            reasons[name] = "its price has not moved"
            unsolved.append(name)
        elif solution := merton.solve(equity, volatilities[name], default_point, rate):
            distances[name] = round(solution.distance_to_default, _DISTANCE_DECIMALS)
        else:
            reasons[name] = "the solver did not converge"
            unsolved.append(name)
    for name, reason in reasons.items():
        context.candidates.leave(name, f"no Merton score: {reason}")
    if unsolved:
        what = "have no Merton score, as the solver did not converge on a distance to default"
        context.warn_of_candidates(what, unsolved)
    return distances


def _default_point(liabilities: FactValues, long_term_pct: Decimal) -> float | None:
    current, long_term = liabilities
    if current is None or long_term is None:
        return None
    return float(merton.default_point(current, long_term, long_term_pct))


def _equity(market: Market, name: str, day: date) -> float:
    """Return the market value of all shares. Like the liabilities it is in the stock's currency, and not in pence."""
    shares = market.shares(name, day) or 0
    price = market.price(name, day) or 0
    return float(shares * price) / float(parts_of(market.currency_of(name, day)))


def _interest_rate(context: ReviewContext, name: str) -> float:
    day = context.selection_day
    rate = context.market.rate(name, day)
    fixing = context.market.rows(RATES).latest(day, name)
    if fixing and fixing.day != day:
        context.notes.append(f"The {name} rate is carried from {fixing.day}.")
    return float(rate)
