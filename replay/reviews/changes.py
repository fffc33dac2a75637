"""How a review differs from the one that it replaces."""

from collections.abc import Iterator
from decimal import Decimal

from ...domain.events import ReviewCompleted, Target
from ...domain.numbers import round_half_up
from ...domain.results import Cell, some
from ...projections.market import Market
from ...projections.reviews import seated

Review = ReviewCompleted | None
WEIGHT_COLUMNS = ("index", "date", "review", "instrument", "change", "old_weight", "new_weight")


def difference(market: Market, old: Review, new: Review) -> str:
    either = old or new
    assert either
    named = f"The {either.kind} review of {either.selection_day}"
    if not old or not new:
        return f"{named} is {'no longer ' if old else ''}called for."
    was, now = _targets(old), _targets(new)
    if was.keys() != now.keys():
        taken, left = (
            some(market.id_of(name, new.day) for name in names) or "none"
            for names in (now.keys() - was.keys(), was.keys() - now.keys())
        )
        return f"{named} has other members (in: {taken}; out: {left})."
    largest = max(was, key=lambda name: abs(now[name].weight - was[name].weight), default=None)
    if largest and abs(now[largest].weight - was[largest].weight) >= Decimal("1e-8"):
        figures = f"{market.id_of(largest, new.day)}: {now[largest].weight:.8f}, not {was[largest].weight:.8f}"
        return f"{named} has other weights ({figures})."
    return f"{named} has the same weights, from other {'figures' if old.lists == new.lists else 'ranks'}."


def sets_the_same(old: Review, new: Review) -> bool:
    """Whether only figures differ that are there for the record."""

    def outcome(review: ReviewCompleted) -> object:
        figures = [t.weight if review.sets == "weights" else (t.capping_factor, t.shares) for t in review.targets]
        return review.adjustment_day, review.leavers, seated([review]), figures

    return bool(old and new and outcome(old) == outcome(new))


def weight_rows(market: Market, old: Review, new: Review) -> Iterator[list[Cell]]:
    """Who would join or leave, and each weight that changes."""
    either = new or old
    assert either
    was, now = _targets(old), _targets(new)
    for name in sorted(was.keys() | now.keys()):
        weights = [round_half_up(side[name].weight, 8) if name in side else None for side in (was, now)]
        if weights[0] != weights[1]:
            change = "joins" if name not in was else "leaves" if name not in now else "stays"
            yield [market.rules.first.name, either.day, either.kind, market.id_of(name, either.day), change, *weights]


def _targets(review: Review) -> dict[str, Target]:
    return {target.instrument: target for target in review.targets} if review else {}
