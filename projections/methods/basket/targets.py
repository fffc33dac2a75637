"""What a review's targets come to on the day of a step."""

from datetime import date
from decimal import Decimal

from ....domain.errors import Waiting
from ....domain.events import ReviewCompleted, Target
from ....domain.numbers import HUNDRED, ONE, ZERO
from ...market.exits import exit_since
from ...reviews.caps import within_caps
from .holdings import Holdings
from .state import Shares


def bought_at(holdings: Holdings, name: str, day: date) -> Decimal:
    """One share, in the index currency."""
    if (value := holdings.share_value(name, day)) <= 0:
        raise Waiting(f"{name} is priced {value} on {day} and cannot be bought. Correct it, or remove it.")
    return value


def _remaining(holdings: Holdings, review: ReviewCompleted, day: date) -> list[Target]:
    market = holdings.market
    with_exits = {target.instrument for target in review.targets}.intersection(market.actions.with_exits)
    gone = {name for name in with_exits if exit_since(market, name, review.selection_day, day)}
    return [target for target in review.targets if target.instrument not in gone]


def fixed_shares(holdings: Holdings, review: ReviewCompleted, day: date) -> Shares:
    """With the share factors of the actions since the selection day."""
    if not (targets := _remaining(holdings, review, day)):
        raise Waiting(f"Every target of the review of {review.selection_day} has left by {day}. Decide a rebalance.")
    return {
        t.instrument: t.shares * holdings.market.share_factor(t.instrument, review.selection_day, day) for t in targets
    }


def _values(holdings: Holdings, review: ReviewCompleted, day: date) -> Shares:
    return {name: count * bought_at(holdings, name, day) for name, count in fixed_shares(holdings, review, day).items()}


def target_weights(holdings: Holdings, review: ReviewCompleted, day: date) -> Shares:
    """Fixed shares weigh what they are worth. If a target weight has left, the rest are weighted and capped again."""
    if review.fixes_shares:
        total = sum((values := _values(holdings, review, day)).values())
        return {name: value / total for name, value in values.items()}
    market, targets = holdings.market, _remaining(holdings, review, day)
    if len(targets) == len(review.targets) and all(target.weight for target in targets):
        return {target.instrument: target.weight for target in targets}
    relaxed = market.rules.relaxation(review.selection_day, day)
    floor = (relaxed.cap_pct or HUNDRED) / HUNDRED if relaxed else ZERO
    caps = {target.instrument: max(target.cap, floor) for target in targets}
    if not (weights := within_caps(market, {t.instrument: t.uncapped for t in targets}, caps, day, relaxed)):
        raise Waiting(
            f"The {len(caps)} targets left of the review of {review.selection_day} cannot meet their caps. "
            f"The committee must decide: indexledger decide relax-caps --index {market.rules.first.name} "
            f'--effective {day} --reason "...", or terminate.'
        )
    return weights


def unfixed(holdings: Holdings, review: ReviewCompleted, day: date) -> ReviewCompleted:
    """One that fixes shares, with their values of a day for its figures: a decision can then change its targets."""
    targets = tuple(Target(name, ONE, value) for name, value in _values(holdings, review, day).items())
    return review.model_copy(update={"targets": targets})


def fixed_again(holdings: Holdings, review: ReviewCompleted, day: date) -> ReviewCompleted:
    def shares(target: Target) -> Decimal:
        factor = holdings.market.share_factor(target.instrument, review.selection_day, day)
        return target.uncapped / bought_at(holdings, target.instrument, day) / factor

    return review.model_copy(update={"targets": tuple(each._replace(shares=shares(each)) for each in review.targets)})
