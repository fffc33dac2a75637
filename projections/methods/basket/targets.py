"""What a review's targets come to on the day of a step."""

from datetime import date
from decimal import Decimal

from ....domain.errors import Waiting
from ....domain.events import ReviewCompleted, Target
from ....domain.numbers import ONE
from ....domain.problems import Place, Problem
from ....domain.problems.codes import calculation, reviews
from ...formulas.index_shares import shares_after_actions, shares_before_actions, shares_for_value
from ...formulas.weights import weights_from_values
from ...market.exits import exit_since
from ...reviews.caps import lowest_cap, within_caps
from ...reviews.waits import committee_must_decide
from .holdings import Holdings
from .state import Shares


def bought_at(holdings: Holdings, name: str, day: date, advice: str = "remove it") -> Decimal:
    """Return one share in the index currency. `advice` is what else to do about one that is worth nothing."""
    value = holdings.share_value(name, day)
    if value <= 0:
        text = f"{name} is priced {value} on {day} and cannot be bought. Correct it, or {advice}."
        raise Waiting(Problem(calculation.UNUSABLE_PRICE, text, place=Place(day=day, instrument=name)))
    return value


def target_weights(holdings: Holdings, review: ReviewCompleted, day: date) -> Shares:
    """Fixed shares weigh what they are worth. If a target weight has left, the rest are weighted and capped again."""
    if review.fixes_shares:
        values = _values_of_fixed_shares(holdings, review, day)
        return weights_from_values(values)
    targets = _remaining_targets(holdings, review, day)
    if len(targets) == len(review.targets) and all(target.weight for target in targets):
        return {target.instrument: target.weight for target in targets}
    return _weighted_again(holdings, review, targets, day)


def _weighted_again(holdings: Holdings, review: ReviewCompleted, targets: list[Target], day: date) -> Shares:
    market = holdings.market
    relaxation = market.rules.relaxation(review.selection_day, day)
    uncapped = {target.instrument: target.uncapped for target in targets}
    caps = {target.instrument: max(target.cap, lowest_cap(relaxation)) for target in targets}
    weights = within_caps(market, uncapped, caps, day, relaxation)
    if weights:
        return weights
    raise Waiting(
        Problem(
            reviews.CAPS_CANNOT_BE_MET,
            f"The {len(caps)} targets left of the review of {review.selection_day} cannot meet their caps. ",
            committee_must_decide(market.rules.first.name, day),
            place=Place(day=day),
        )
    )


def _remaining_targets(holdings: Holdings, review: ReviewCompleted, day: date) -> list[Target]:
    market = holdings.market
    with_exits = {target.instrument for target in review.targets}.intersection(market.actions.with_exits)
    gone = {name for name in with_exits if exit_since(market, name, review.selection_day, day)}
    return [target for target in review.targets if target.instrument not in gone]


def fixed_shares(holdings: Holdings, review: ReviewCompleted, day: date) -> Shares:
    """Return the shares that a review fixed, scaled by the corporate actions since its selection day."""
    targets = _remaining_targets(holdings, review, day)
    if not targets:
        text = f"Every target of the review of {review.selection_day} has left by {day}. Decide a rebalance."
        raise Waiting(Problem(calculation.NOTHING_HELD, text, place=Place(day=day)))
    shares = {}
    for target in targets:
        share_factor = holdings.market.share_factor(target.instrument, review.selection_day, day)
        shares[target.instrument] = shares_after_actions(target.shares, share_factor)
    return shares


def _values_of_fixed_shares(holdings: Holdings, review: ReviewCompleted, day: date) -> Shares:
    shares = fixed_shares(holdings, review, day)
    return {name: count * bought_at(holdings, name, day) for name, count in shares.items()}


def with_values_for_shares(holdings: Holdings, review: ReviewCompleted, day: date) -> ReviewCompleted:
    """Return a review that fixes shares with their values of a day instead, so that a decision can change it."""
    values = _values_of_fixed_shares(holdings, review, day)
    targets = tuple(Target(name, weight=ONE, uncapped=value) for name, value in values.items())
    return review.model_copy(update={"targets": targets})


def with_shares_for_values(holdings: Holdings, review: ReviewCompleted, day: date) -> ReviewCompleted:
    """Turn the values of `with_values_for_shares` back into shares of the selection day."""
    targets = []
    for target in review.targets:
        share_factor = holdings.market.share_factor(target.instrument, review.selection_day, day)
        shares_today = shares_for_value(target.uncapped, bought_at(holdings, target.instrument, day))
        targets.append(target._replace(shares=shares_before_actions(shares_today, share_factor)))
    return review.model_copy(update={"targets": tuple(targets)})
