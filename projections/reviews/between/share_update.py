"""A large change of shares or free float that comes with a corporate action, and does not wait for the review."""

from datetime import date

from indexledger.domain.actions import ORDINARY
from indexledger.domain.calendars import months
from indexledger.domain.events import ReviewCompleted, Target
from indexledger.domain.events.reviews import Moment
from indexledger.domain.numbers import HUNDRED, ONE, ZERO, settled
from indexledger.domain.rulebook.weights import ShareUpdates
from indexledger.projections.market import Market
from indexledger.projections.market.exits import exit_since
from indexledger.projections.market.free_float import free_float, needed_float_shares
from indexledger.projections.reviews.portfolio import Portfolio
from indexledger.projections.reviews.record import Reviewed

from ..context import ReviewContext
from ..plausibility import implausible_inputs


def share_update_due(
    market: Market, portfolio: Portfolio, previous: date, day: date, rules: ShareUpdates
) -> Reviewed | None:
    market, state = market, portfolio
    actions = market.actions.between(market.sessions.calculation.shift(previous, -rules.action_days), day)
    tied = {name: each for each in actions if each.kind not in ORDINARY for name in (each.instrument, each.other)}
    if not tied:
        return None
    watched = {*portfolio.members, *(target.instrument for each in state.under_way for target in each.review.targets)}
    changes = {
        name: change
        for name in sorted(watched & tied.keys(), key=str)
        if name
        and not (name in state.exits and state.exits[name].is_frozen)
        and (change := _large_change(market, name, previous, day, rules))
    }
    if not changes:
        return None
    context = ReviewContext(
        market, portfolio, "share-update", day, day, market.sessions.trading.shift(day, rules.notice)
    )
    for name, change in changes.items():
        context.take(name, f"{change}, with {tied[name].instrument}'s {tied[name].kind} of {tied[name].ex_date}")
    return _updating(context, list(changes), "after-rebalance")


def counts_due(market: Market, portfolio: Portfolio, previous: date, day: date) -> Reviewed | None:
    """Each `shares` row of a member, or of one that is about to be bought, after the close of its date."""
    market, state, span = market, portfolio, (previous.isoformat(), day.isoformat())
    keys = (key for month in months(previous, day) for key in market.rows("shares").of_month(month))
    dated = {market.securities.meant_by(str(name), day) for on, name in keys if span[0] < str(on) <= span[1]}
    coming = {target.instrument for each in state.under_way for target in each.review.targets}
    context, names = ReviewContext(market, portfolio, "share-update", day, day, day), []
    for name in sorted(dated & {*portfolio.members, *coming}):
        held = portfolio.members.get(name, ZERO) / state.capping_factors.get(name, ONE)
        is_new = name in coming or settled(needed_float_shares(market, name, day)) != settled(held)
        if is_new and name not in state.exits and not exit_since(market, name, day, day):
            context.take(name, "it has a new share count or free float")
            names.append(name)
    return _updating(context, names, "close") if names else None


def _updating(context: ReviewContext, names: list[str], moment: Moment) -> Reviewed:
    market, state, day = context.market, context.portfolio, context.day
    floating = {name: needed_float_shares(market, name, day) for name in names}
    context.note("float_shares", floating)
    result = ReviewCompleted(
        kind="share-update",
        day=day,
        moment=moment,
        selection_day=day,
        adjustment_day=context.adjustment_day,
        sets="float-shares",
        targets=tuple(
            Target(
                instrument=name,
                weight=ZERO,
                uncapped=shares * (market.value(name, day) or ZERO),
                capping_factor=state.capping_factors.get(name, ONE),
            )
            for name, shares in floating.items()
        ),
        leavers=(),
    )
    return Reviewed(result, context.assessment(), findings=implausible_inputs(context, result))


def _large_change(market: Market, name: str, previous: date, day: date, rules: ShareUpdates) -> str | None:
    """What the actions' own share factors do to the count is in the index already, and is no change."""
    before, after = market.shares(name, previous), market.shares(name, day)
    if not before or not after or exit_since(market, name, day, day):
        return None
    growth = settled(after / (before * market.share_factor(name, previous, day))) - 1
    if abs(growth) > rules.shares_above_pct / HUNDRED:
        return f"its shares change by {growth:+.2%}"
    old, new = free_float(market, name, previous), free_float(market, name, day)
    limit = old * rules.free_float_above_pct if rules.free_float_above_pct else rules.free_float_above_points
    return f"its free float goes from {old:.2%} to {new:.2%}" if abs(new - old) > limit / HUNDRED else None
