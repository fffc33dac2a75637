"""Adjustments that the rules call for between reviews."""

from datetime import date

from indexledger.domain.editions import Mistake
from indexledger.domain.rulebook import Rulebook
from indexledger.domain.rulebook.tiers import Tiers
from indexledger.projections.market import Market
from indexledger.projections.reviews.portfolio import Portfolio
from indexledger.projections.reviews.record import Reviewed

from .breach import breach_due
from .refill import refills_due
from .replacement import replacement_due
from .share_update import counts_due, share_update_due


def can_adjust(rules: Rulebook) -> bool:
    """Every rule of `adjustments_due` must be here: without any, it is asked only at a close."""
    return bool(isinstance(rules.selection, Tiers) or rules.share_updates or rules.caps.breach)


def adjustments_due(
    market: Market, portfolio: Portfolio, moment: str, previous: date | None, day: date
) -> list[Reviewed]:
    rules = market.rules.on(day)
    due = []
    # Under any other weighting a vacant seat waits for a review, which sets all the weights. One under way fills it.
    by_float = portfolio.holds_float_shares
    if moment == "open" and previous and by_float and isinstance(rules.selection, Tiers):
        due.append(replacement_due(market, portfolio, previous, day, rules.selection))
    fills_seats = moment == "close" and not market.keeps(Mistake.SEAT_LEFT_EMPTY)
    if fills_seats and previous and isinstance(rules.selection, Tiers):
        due += refills_due(market, portfolio, previous, day, rules.selection)
    if previous and rules.share_updates and rules.share_updates.always:
        due.append(counts_due(market, portfolio, previous, day) if moment == "close" else None)
    elif moment == "after-rebalance" and previous and rules.share_updates:
        due.append(share_update_due(market, portfolio, previous, day, rules.share_updates))
    if moment == "after-rebalance" and rules.caps.breach:
        due.append(breach_due(market, portfolio, day, rules.caps.breach))
    return list(filter(None, due))
