"""The index shares of a review that sets them: float shares, capping factors, one share each, or given counts."""

from datetime import date
from decimal import Decimal

from ....domain.events import ReviewCompleted, Target
from ....domain.numbers import HUNDRED, ONE
from ...formulas.index_shares import capped_float_shares, recapped_shares
from ...market.exits import exit_since
from ...market.free_float import needed_float_shares
from .holdings import Holdings
from .state import Pending, Shares
from .targets import fixed_shares
from .under_way import selected_share_factor


def outright_shares(holdings: Holdings, pending: Pending, day: date) -> Shares:
    """Return all the shares after a review, and note in the state the capping factors and counts that they rest on."""
    review = pending.review
    if review.fixes_shares:
        return fixed_shares(holdings, review, day)
    caps = holdings.market.rules.on(day).caps
    if review.leavers is None and (caps.breach or caps.transition):
        usual_cap = caps.cap_pct / HUNDRED
        holdings.state.eased_caps = {each.instrument: each.cap for each in review.targets if each.cap > usual_cap}
    if review.kind == "share-update":
        return holdings.market.edition.shares_after_update(holdings, pending, day)
    return shares_of_targets(holdings, pending, day)


def shares_after_update(holdings: Holdings, pending: Pending, day: date) -> Shares:
    """New share counts change nothing in an index that does not hold float shares."""
    if holdings.holds_float_shares(day):
        return shares_of_targets(holdings, pending, day)
    return _untouched_shares(holdings, pending.review)


def shares_of_targets(holdings: Holdings, pending: Pending, day: date) -> Shares:
    review = pending.review
    factors = holdings.state.capping_factors
    shares = _untouched_shares(holdings, review)
    for target in review.targets:
        if not _is_bought(holdings, review, target, day):
            continue
        name = target.instrument
        old_factor = factors.get(name, ONE)
        new_factor = old_factor if review.kind == "share-update" else target.capping_factor
        if review.sets == "capping-factors":
            shares[name] = recapped_shares(holdings.members[name], old_factor, new_factor)
        elif review.sets == "one-share":
            shares[name] = ONE
        else:
            shares[name] = _float_shares(holdings, pending, name, new_factor, day)
        factors.pop(name, None)
        if new_factor != 1:
            factors[name] = new_factor
    return shares


def _untouched_shares(holdings: Holdings, review: ReviewCompleted) -> Shares:
    """A review of the whole index keeps nothing. Any other keeps all but its leavers."""
    if review.leavers is None:
        return {}
    return {name: shares for name, shares in holdings.members.items() if name not in review.leavers}


def _is_bought(holdings: Holdings, review: ReviewCompleted, target: Target, day: date) -> bool:
    name = target.instrument
    if review.kind in ("breach", "share-update") and name not in holdings.members:
        return False
    if review.sets == "capping-factors" or not exit_since(holdings.market, name, review.selection_day, day):
        return True
    # An insolvent member serves its notice even across a review.
    return holdings.method(day).exits == "remove" and name in holdings.state.exits


def _float_shares(holdings: Holdings, pending: Pending, name: str, capping_factor: Decimal, day: date) -> Decimal:
    market = holdings.market
    selection_day = pending.review.selection_day
    counted_on = pending.float_share_dates.get(name, selection_day)
    if counted_on == selection_day and pending.float_shares.get(name):
        float_shares = pending.float_shares[name]
    else:
        float_shares = needed_float_shares(market, name, counted_on)
    share_factor = selected_share_factor(market, name, counted_on, day)
    holdings.state.float_share_dates[name] = counted_on
    return capped_float_shares(float_shares, share_factor, capping_factor)
