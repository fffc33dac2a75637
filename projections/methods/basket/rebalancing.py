"""Carrying out a review after a close: weights, step by step, or shares outright."""

from datetime import date
from decimal import Decimal

from ....domain.events import ReviewCompleted
from ....domain.numbers import HUNDRED, ONE, ZERO
from ....domain.rulebook.tiers import Tiers
from ...formulas.divisor import rounded_level_ratio, starting_divisor, starting_value
from ...formulas.index_shares import shares_for_weights
from ...formulas.level import index_level
from ...formulas.phase_in import phased_weight
from ...formulas.transaction_cost import cost_ratio, traded_weight
from ...reviews.between.replacement import leaving_at_open
from ...reviews.tiers.nesting import PLANNED, has_tiers
from ..calculator import Adjustment, Journal, Levels
from .holdings import Holdings, changed_lines
from .outright_shares import outright_shares
from .state import SHARED_BOOK, Books, Pending
from .targets import bought_at, target_weights
from .under_way import float_reviews, keep_share_counts, take_lists

# Weights say nothing about the index's size, so it is chosen to give the first series this divisor.
START_DIVISOR = Decimal(1_000_000)


def buy_first_composition(holdings: Holdings, first: Pending, day: date, journal: Journal) -> None:
    """Buy the first members at the base level, and at no cost."""
    state = holdings.state
    review = first.review
    base_levels = {series.name: holdings.market.base_levels[series.name] for series in holdings.series}
    state.lists = review.lists
    state.last_set = review.sets
    if _is_outright(holdings, review):
        holdings.hold({SHARED_BOOK: outright_shares(holdings, first, day)})
        state.divisors = _starting_divisors(holdings, holdings.values(day)[SHARED_BOOK], day, journal)
    elif holdings.has_divisor:
        value = starting_value(base_levels[holdings.series[0].name], START_DIVISOR)
        divisors = _starting_divisors(holdings, value, day, journal)
        # The usual divisor is written without the decimals that rounding adds.
        state.divisors = {name: START_DIVISOR if each == START_DIVISOR else each for name, each in divisors.items()}
        _buy_weights(holdings, {SHARED_BOOK: target_weights(holdings, review, day)}, {SHARED_BOOK: value}, day)
    else:
        state.divisors = dict.fromkeys(base_levels, ONE)
        _buy_weights(holdings, dict.fromkeys(base_levels, target_weights(holdings, review, day)), base_levels, day)
    journal.adjustments.append(Adjustment("after-close", "start", "composition", review=review))


def _starting_divisors(holdings: Holdings, value: Decimal, day: date, journal: Journal) -> dict[str, Decimal]:
    divisors = {}
    for series in holdings.series:
        divisor = starting_divisor(value, holdings.market.base_levels[series.name])
        divisors[series.name] = holdings.round_divisor(divisor, day, journal)
    return divisors


def _is_outright(holdings: Holdings, review: ReviewCompleted) -> bool:
    """Say whether the index holds the review's very shares, and a divisor absorbs the change."""
    return not review.is_phased or (review.sets == "index-shares" and holdings.has_divisor)


def take_step(holdings: Holdings, pending: Pending, day: date, levels: Levels, journal: Journal) -> bool:
    """Take one step of a review at the day's prices, and say whether it was the last."""
    state = holdings.state
    review = pending.review
    rules = holdings.market.rules.on(day)
    steps = rules.phase_in.days if review.is_phased else 1
    pending.steps_taken += 1
    is_last = pending.steps_taken >= steps

    cause = f"{review.kind} review of {review.selection_day}"
    if steps > 1:
        cause += f", step {pending.steps_taken} of {steps}"
    why = Adjustment("after-close", cause, "composition", review=review)
    journal.adjustments.append(why)
    if review.leavers is None:
        state.last_set = review.sets

    cost = holdings.method(day).transaction_cost_pct / HUNDRED
    weights_before = holdings.weights(day) if cost or steps > 1 else {}
    if is_last and _is_outright(holdings, review):
        _set_shares(holdings, pending, day, why, journal)
    else:
        if not pending.start_weights:
            pending.start_weights = weights_before
        _buy_weights(holdings, _step_weights(holdings, pending, steps, day), holdings.values(day), day)

    if pending.steps_taken == 1:
        state.lists = state.lists | review.lists
    if rules.rounding.carry == "rounded":
        _go_on_from_rounded(holdings, levels, day, review, journal)
    if cost:
        _deduct_cost(holdings, weights_before, cost, day, review, journal)
    return is_last


def _set_shares(holdings: Holdings, pending: Pending, day: date, why: Adjustment, journal: Journal) -> None:
    review = pending.review
    books = {SHARED_BOOK: outright_shares(holdings, pending, day)}
    # A review of the whole index changes every line, and `explain` works those out when it is asked.
    if review.leavers is not None:
        journal.adjustments += changed_lines(holdings.state.books, books, why)
    holdings.set_outright(books, day, why, journal)
    if review.kind == "share-update":
        keep_share_counts(holdings.state, [target.instrument for target in review.targets], review.selection_day)


def _step_weights(holdings: Holdings, pending: Pending, steps: int, day: date) -> Books:
    """Return each book's weights after this step. A member that is priced zero, or has gone, leaves whole."""
    targets = target_weights(holdings, pending.review, day)
    step = min(pending.steps_taken, steps)
    phasing_out: set[str] = set()
    if step < steps:
        phasing_out = {name for name, value in holdings.valuation.share_values(day).items() if value > 0}
    weights: Books = {}
    for book in holdings.state.books:
        start = {name: weight for name, weight in pending.start_weights.get(book, {}).items() if name in phasing_out}
        weights[book] = {}
        for name in sorted(start.keys() | targets.keys()):
            weight = phased_weight(start.get(name, ZERO), targets.get(name, ZERO), step, steps)
            if weight:
                weights[book][name] = weight
    return weights


def _buy_weights(holdings: Holdings, weights: Books, values: dict[str, Decimal], day: date) -> None:
    """Divide each book's value by its weights. No value comes in or goes out, so no divisor moves."""
    share_values = holdings.valuation.share_values(day)
    for name in sorted({name for wanted in weights.values() for name in wanted}):
        if share_values.get(name, ZERO) <= 0:
            share_values[name] = bought_at(holdings, name, day)
    holdings.hold({book: shares_for_weights(wanted, values[book], share_values) for book, wanted in weights.items()})


def _go_on_from_rounded(
    holdings: Holdings, levels: Levels, day: date, review: ReviewCompleted, journal: Journal
) -> None:
    rounding = holdings.market.rules.on(day).rounding
    values = holdings.values(day)
    ratios = {}
    for series, divisor in holdings.state.divisors.items():
        published = rounding.published(levels[series])
        # No index could go on from a level that rounds to zero.
        wanted = published if published else levels[series]
        ratios[series] = rounded_level_ratio(index_level(values[holdings.book_of(series)], divisor), wanted)
    why = Adjustment("after-close", "going on from the rounded level", review=review)
    holdings.absorb(ratios, day, why, journal)


def _deduct_cost(
    holdings: Holdings, weights_before: Books, cost: Decimal, day: date, review: ReviewCompleted, journal: Journal
) -> None:
    weights_after = holdings.weights(day)
    ratios = {}
    for series in holdings.series:
        book = holdings.book_of(series.name)
        ratios[series.name] = cost_ratio(cost, traded_weight(weights_before[book], weights_after[book]))
    holdings.absorb(ratios, day, Adjustment("after-close", "transaction cost", review=review), journal)


def fill_vacancies(holdings: Holdings, replacement: Pending, previous: date, journal: Journal) -> None:
    """Let successors join at the open. The divisors take one step for them and the day's actions together."""
    market = holdings.market
    review = replacement.review
    why = Adjustment("open", f"{review.kind} review of {review.selection_day}", "composition", review=review)
    journal.adjustments.append(why)
    shares = outright_shares(holdings, replacement, previous)
    leaving = leaving_at_open(market, holdings.members, previous, review.day)
    staying = {name: count for name, count in shares.items() if name not in leaving}
    successors = [target.instrument for target in review.targets if target.instrument in staying]
    books = {SHARED_BOOK: shares | market.edition.capped_shares(holdings, staying, successors, review.day, previous)}
    journal.adjustments += changed_lines(holdings.state.books, books, why)
    holdings.hold(books)
    _take_replacement_lists(holdings, review, previous)


def _take_replacement_lists(holdings: Holdings, review: ReviewCompleted, previous: date) -> None:
    """A replacement changes the tiers in force, and those that the latest review under way has planned."""
    state = holdings.state
    in_force = {key: names for key, names in review.lists.items() if not key.startswith(PLANNED)}
    planned = {key.removeprefix(PLANNED): names for key, names in review.lists.items() if key.startswith(PLANNED)}
    state.lists = state.lists | in_force
    tiers = holdings.market.rules.on(review.day).selection
    if not planned or not isinstance(tiers, Tiers):
        return
    under_way = [pending for pending in float_reviews(state) if has_tiers(tiers, pending.review.lists)]
    if under_way:
        take_lists(holdings.market, under_way[-1], tiers, planned, previous)
