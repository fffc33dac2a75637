"""Which adjustments are due at each moment of a day."""

from datetime import date

from ....domain.events.reviews import Moment
from ....domain.rulebook import Rulebook
from ....domain.rulebook.tiers import Tiers
from ...market import Market
from ..cache import ReviewCache
from ..portfolio import Portfolio
from ..record import Reviewed
from .breach import breach_due
from .replacement import replacement_due
from .share_update import large_changes_due, new_counts_due


def can_adjust(rules: Rulebook) -> bool:
    """Say whether a rulebook has any of the rules below. If none has, `adjustments_due` is never called."""
    return bool(isinstance(rules.selection, Tiers) or rules.share_updates or rules.caps.breach)


def adjustments_due(
    market: Market, portfolio: Portfolio, moment: Moment, previous: date | None, day: date, cache: ReviewCache
) -> list[Reviewed]:
    """Run the adjustments of one moment. `previous` is None on the index's first day."""
    rules = market.rules.on(day)
    tiers = rules.selection if isinstance(rules.selection, Tiers) else None
    share_updates = rules.share_updates
    due: list[Reviewed | None] = []
    if moment == "open":
        # Under any other weighting, a vacant seat waits for a review, which sets all the weights.
        if previous and tiers and portfolio.holds_float_shares:
            due.append(replacement_due(market, portfolio, tiers, previous, day, cache))
    elif moment == "close":
        if previous and tiers:
            due += market.edition.refills_due(market, portfolio, tiers, previous, day, cache)
        if previous and share_updates and share_updates.always:
            due.append(new_counts_due(market, portfolio, previous, day))
    else:
        if previous and share_updates and not share_updates.always:
            due.append(large_changes_due(market, portfolio, share_updates, previous, day))
        if rules.caps.breach:
            due.append(breach_due(market, portfolio, rules.caps.breach, day))
    return [reviewed for reviewed in due if reviewed]
