"""Changes of shares or free float that do not wait for the next review."""

from datetime import date

from ....domain.actions import ORDINARY, Action
from ....domain.calendars import months
from ....domain.events import ReviewCompleted, Target
from ....domain.events.reviews import Moment
from ....domain.inputs import SHARES
from ....domain.numbers import ONE, ZERO, settled
from ....domain.rulebook.weights import ShareUpdates
from ...formulas.free_float import float_capitalisation
from ...formulas.share_updates import is_large_count_change, is_large_float_change, share_count_growth
from ...market import Market
from ...market.exits import exit_since
from ...market.free_float import free_float, needed_float_shares
from ..context import ReviewContext
from ..plausibility import implausible_inputs
from ..portfolio import Portfolio
from ..record import Reviewed


def large_changes_due(
    market: Market, portfolio: Portfolio, rules: ShareUpdates, previous: date, day: date
) -> Reviewed | None:
    """Return an update of each large change that comes with a corporate action. It follows a notice (SMI §4.2)."""
    actions = _recent_actions(market, rules, previous, day)
    if not actions:
        return None
    reasons = {}
    for name in sorted(_targets_under_way(portfolio).union(portfolio.members) & actions.keys()):
        if name in portfolio.exits and portfolio.exits[name].is_frozen:
            continue
        change = _large_change(market, name, rules, previous, day)
        if change:
            action = actions[name]
            reasons[name] = f"{change}, with {action.instrument}'s {action.kind} of {action.ex_date}"
    if not reasons:
        return None
    after_notice = market.sessions.trading.shift(day, rules.notice)
    context = ReviewContext(market, portfolio, "share-update", day, selection_day=day, adjustment_day=after_notice)
    return _update(context, reasons, "after-rebalance")


def new_counts_due(market: Market, portfolio: Portfolio, previous: date, day: date) -> Reviewed | None:
    """Return an update for each `shares` row of a member, or of one about to be bought, after the close of its date."""
    coming = _targets_under_way(portfolio)
    reasons = {}
    for name in sorted(_with_new_rows(market, previous, day)):
        if name not in coming and not _has_other_float_shares(market, portfolio, name, day):
            continue
        if name not in portfolio.exits and not exit_since(market, name, day, day):
            reasons[name] = "it has a new share count or free float"
    if not reasons:
        return None
    context = ReviewContext(market, portfolio, "share-update", day, selection_day=day, adjustment_day=day)
    return _update(context, reasons, "close")


def _targets_under_way(portfolio: Portfolio) -> set[str]:
    return {target.instrument for review in portfolio.reviews_under_way for target in review.targets}


def _recent_actions(market: Market, rules: ShareUpdates, previous: date, day: date) -> dict[str, Action]:
    """Return the last action that names each instrument, other than an ordinary dividend."""
    since = market.sessions.calculation.shift(previous, -rules.action_days)
    by_instrument = {}
    for action in market.actions.between(since, day):
        if action.kind in ORDINARY:
            continue
        by_instrument[action.instrument] = action
        if action.other:
            by_instrument[action.other] = action
    return by_instrument


def _large_change(market: Market, name: str, rules: ShareUpdates, previous: date, day: date) -> str | None:
    """Say what has changed by more than the rulebook's limits, if anything has."""
    old_count = market.shares(name, previous)
    new_count = market.shares(name, day)
    if not old_count or not new_count or exit_since(market, name, day, day):
        return None
    growth = share_count_growth(old_count, new_count, market.share_factor(name, previous, day))
    if is_large_count_change(growth, rules.shares_above_pct):
        return f"its shares change by {growth:+.2%}"
    old_float = free_float(market, name, previous)
    new_float = free_float(market, name, day)
    if is_large_float_change(old_float, new_float, rules.free_float_above_points, rules.free_float_above_pct):
        return f"its free float goes from {old_float:.2%} to {new_float:.2%}"
    return None


def _with_new_rows(market: Market, previous: date, day: date) -> set[str]:
    # This runs at every close, so the rows' dates are compared as the text that they are.
    after = previous.isoformat()
    through = day.isoformat()
    securities = set()
    for month in months(previous, day):
        for row in market.rows(SHARES).of_month(month).values():
            if after < row.date <= through:
                securities.add(market.securities.meant_by(row.instrument, day))
    return securities


def _has_other_float_shares(market: Market, portfolio: Portfolio, name: str, day: date) -> bool:
    if name not in portfolio.members:
        return False
    return settled(needed_float_shares(market, name, day)) != settled(portfolio.float_shares_held(name))


def _update(context: ReviewContext, reasons: dict[str, str], moment: Moment) -> Reviewed:
    """Give some members their float shares of the day. Each keeps its capping factor."""
    market = context.market
    day = context.day
    for name, reason in reasons.items():
        context.candidates.take(name, reason)
    float_shares = {name: needed_float_shares(market, name, day) for name in reasons}
    context.candidates.note("float_shares", float_shares)
    targets = [
        Target(
            instrument=name,
            weight=ZERO,
            uncapped=float_capitalisation(shares, market.value(name, day) or ZERO),
            capping_factor=context.portfolio.capping_factors.get(name, ONE),
        )
        for name, shares in float_shares.items()
    ]
    result = ReviewCompleted(
        kind="share-update",
        day=day,
        moment=moment,
        selection_day=day,
        adjustment_day=context.adjustment_day,
        sets="float-shares",
        targets=tuple(targets),
        leavers=(),
    )
    return context.completed(result).with_findings(implausible_inputs(context, result))
