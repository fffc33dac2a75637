"""How a review differs from the one that it replaces."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from ...domain.events import ReviewCompleted
from ...domain.numbers import round_half_up
from ...domain.results import Cell, some
from ...projections.market import Market
from ...projections.reviews import seated

# None stands for a review that is not called for on that side of a change.
Review = ReviewCompleted | None
WEIGHT_COLUMNS = ("index", "date", "review", "instrument", "change", "old_weight", "new_weight")
_WEIGHT_DECIMALS = 8
_SMALLEST_SHOWN = Decimal("1e-8")


def difference(market: Market, old: Review, new: Review) -> str:
    """Return a sentence that names the most important difference between two results of one review."""
    either = old or new
    assert either
    named = f"The {either.kind} review of {either.selection_day}"
    if old is None:
        return f"{named} is called for."
    if new is None:
        return f"{named} is no longer called for."
    was = _weights(old)
    now = _weights(new)
    if was.keys() != now.keys():
        joiners = _listed(market, now.keys() - was.keys(), new)
        leavers = _listed(market, was.keys() - now.keys(), new)
        return f"{named} has other members (in: {joiners}; out: {leavers})."
    most_changed = max(was, key=lambda name: abs(now[name] - was[name]), default=None)
    if most_changed and abs(now[most_changed] - was[most_changed]) >= _SMALLEST_SHOWN:
        instrument = market.id_of(most_changed, new.day)
        return f"{named} has other weights ({instrument}: {now[most_changed]:.8f}, not {was[most_changed]:.8f})."
    cause = "figures" if old.lists == new.lists else "ranks"
    return f"{named} has the same weights, from other {cause}."


def sets_the_same(old: Review, new: Review) -> bool:
    """Say whether two results differ only in values that are kept for the record, and reach no level."""
    if old is None or new is None:
        return False
    return _effect(old) == _effect(new)


def weight_rows(market: Market, old: Review, new: Review) -> Iterator[list[Cell]]:
    """Yield a row of `WEIGHT_COLUMNS` for each instrument that joins, leaves or gets another weight."""
    either = new or old
    assert either
    was = {name: round_half_up(weight, _WEIGHT_DECIMALS) for name, weight in _weights(old).items()}
    now = {name: round_half_up(weight, _WEIGHT_DECIMALS) for name, weight in _weights(new).items()}
    for name in sorted(was.keys() | now.keys()):
        if was.get(name) == now.get(name):
            continue
        if name not in was:
            change = "joins"
        elif name not in now:
            change = "leaves"
        else:
            change = "stays"
        instrument = market.id_of(name, either.day)
        yield [market.rules.first.name, either.day, either.kind, instrument, change, was.get(name), now.get(name)]


def _effect(review: ReviewCompleted) -> object:
    values: list[object]
    if review.sets == "weights":
        values = [target.weight for target in review.targets]
    else:
        values = [(target.capping_factor, target.shares) for target in review.targets]
    return review.adjustment_day, review.leavers, seated([review]), values


def _weights(review: Review) -> dict[str, Decimal]:
    if review is None:
        return {}
    return {target.instrument: target.weight for target in review.targets}


def _listed(market: Market, names: Iterable[str], review: ReviewCompleted) -> str:
    return some(market.id_of(name, review.day) for name in names) or "none"
