"""The read-only picture of an equity index that its reviews are given."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from ...reviews.portfolio import HeldExit, Portfolio, UnderWay
from .holdings import Holdings
from .state import Pending
from .targets import bought_at


def portfolio_of(holdings: Holdings, day: date) -> Portfolio:
    state = holdings.state
    exits = {name: HeldExit(each.kind, each.ex_date, is_frozen=each.frozen) for name, each in state.exits.items()}
    return Portfolio(
        members=holdings.members,
        holds_float_shares=holdings.holds_float_shares(day),
        lists=state.lists,
        under_way=[as_under_way(each) for each in state.pending],
        exits=exits,
        capping_factors=state.capping_factors,
        eased_caps=state.eased_caps,
        float_share_dates=state.float_share_dates,
        admitted=state.admitted,
        struck_off=state.struck_off,
        valuer=_HoldingsValuer(holdings),
    )


def as_under_way(pending: Pending) -> UnderWay:
    return UnderWay(pending.review, pending.steps_taken)


class _HoldingsValuer:
    def __init__(self, holdings: Holdings) -> None:
        self._holdings = holdings

    def purchase_value(self, name: str, day: date) -> Decimal:
        return bought_at(self._holdings, name, day)

    def share_values(self, day: date) -> Mapping[str, Decimal]:
        return self._holdings.valuation.share_values(day)

    def weights(self, day: date) -> Mapping[str, Decimal]:
        # Only the divisor method has a rule that asks for weights, and its one book has no name.
        return self._holdings.weights(day)[""]
