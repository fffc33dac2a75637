"""What a review's rebalance is to buy: weights, float shares, one share each, or numbers of shares."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from ...domain.events import Target
from ...domain.events.reviews import Sets
from ..formulas.capping_factors import capping_factors, with_capping_factor
from ..formulas.index_shares import shares_for_value
from .context import ReviewContext

# These weightings give share counts of their own. Under any other, a review sets weights.
SETS_BY_WEIGHTING: Mapping[str, Sets] = {"float-capitalisation": "float-shares", "one-share": "one-share"}


class Purchase(NamedTuple):
    sets: Sets
    targets: tuple[Target, ...]


def purchase_of_weights(context: ReviewContext, targets: Sequence[Target]) -> Purchase:
    """Weights are turned into shares on the adjustment day, unless the rulebook fixes them on the selection day."""
    weighting = context.rules.weighting
    if weighting.fixed_on == "adjustment":
        return Purchase(SETS_BY_WEIGHTING.get(weighting.kind, "weights"), tuple(targets))
    fixed = []
    for target in targets:
        share_value = context.portfolio.prices.purchase_value(target.instrument, context.selection_day)
        fixed.append(target._replace(shares=shares_for_value(target.weight, share_value)))
    return Purchase("fixed-shares", tuple(fixed))


def purchase_of_given_shares(targets: Sequence[Target], shares: Mapping[str, Decimal]) -> Purchase:
    """Given index shares are bought as they are, but for the members that a cap cuts."""
    uncapped = {target.instrument: target.uncapped for target in targets}
    weights = {target.instrument: target.weight for target in targets}
    factors = capping_factors(uncapped, weights)
    capped = []
    for target in targets:
        held = with_capping_factor(shares[target.instrument], factors[target.instrument])
        capped.append(target._replace(shares=held))
    return Purchase("index-shares", tuple(capped))
