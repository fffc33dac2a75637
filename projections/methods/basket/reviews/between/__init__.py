"""Adjustments that the rules call for between reviews."""

from datetime import date

from indexledger.domain.editions import Mistake
from indexledger.domain.rulebook import Rulebook
from indexledger.domain.rulebook.tiers import Tiers
from indexledger.projections.reviews import Reviewed

from ...holdings import Holdings
from .breach import breach_due
from .refill import refills_due
from .replacement import replacement_due
from .share_update import counts_due, share_update_due


def can_adjust(rules: Rulebook) -> bool:
    """Every rule of `adjustments_due` must be here: without any, it is asked only at a close."""
    return bool(isinstance(rules.selection, Tiers) or rules.share_updates or rules.caps.breach)


def adjustments_due(moment: str, day: date, holdings: Holdings) -> list[Reviewed]:
    rules, previous = holdings.market.rules.on(day), holdings.state.day
    due = []
    # Under any other weighting a vacant seat waits for a review, which sets all the weights. One under way fills it.
    by_float = holdings.holds_float_shares(day)
    if moment == "open" and previous and by_float and isinstance(rules.selection, Tiers):
        due.append(replacement_due(holdings, previous, day, rules.selection))
    fills_seats = moment == "close" and not holdings.market.keeps(Mistake.SEAT_LEFT_EMPTY)
    if fills_seats and previous and isinstance(rules.selection, Tiers):
        due += refills_due(holdings, previous, day, rules.selection)
    if previous and rules.share_updates and rules.share_updates.always:
        due.append(counts_due(holdings, previous, day) if moment == "close" else None)
    elif moment == "after-rebalance" and previous and rules.share_updates:
        due.append(share_update_due(holdings, previous, day, rules.share_updates))
    if moment == "after-rebalance" and rules.caps.breach:
        due.append(breach_due(holdings, day, rules.caps.breach))
    return list(filter(None, due))
