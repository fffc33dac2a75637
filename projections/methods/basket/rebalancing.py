"""Carrying out a review after a close: weights, step by step, or shares outright."""

from datetime import date
from decimal import Decimal

from ....domain.editions import Mistake
from ....domain.events import ReviewCompleted
from ....domain.numbers import HUNDRED, ONE, ZERO
from ....domain.rulebook.tiers import Tiers
from ...market.exits import exit_since
from ...market.free_float import needed_float_shares
from ...reviews.between.replacement import leaving_at_open
from ...reviews.tiers.nesting import PLANNED, has_tiers
from ..fold import Adjustment, Levels
from .holdings import Holdings
from .joiners import capped_shares
from .state import Books, Pending, Shares
from .targets import bought_at, fixed_shares, target_weights
from .under_way import float_reviews, keep_figures, selected_share_factor, take_lists

START_DIVISOR = Decimal(1_000_000)


def phased_weight(start: Decimal, target: Decimal, step: int, steps: int) -> Decimal:
    """The n-th of D equal steps from the starting weight to the target."""
    return target if step == steps else start + step * (target - start) / steps


def _is_outright(holdings: Holdings, review: ReviewCompleted) -> bool:
    """Whether the index holds the review's very shares, and a divisor absorbs the change."""
    return not review.is_phased or (review.sets == "index-shares" and holdings.has_divisor)


def buy_whole(holdings: Holdings, first: Pending, day: date) -> None:
    """The first composition, at the base level and at no cost."""
    review, state, bases = first.review, holdings.state, holdings.market.base_levels
    state.lists, names = review.lists, [series.name for series in holdings.series]
    state.last_set = review.sets
    if _is_outright(holdings, review):
        holdings.hold({"": _shares_outright(holdings, first, day)})
        state.divisors = {name: holdings.round_divisor(holdings.values(day)[""] / bases[name], day) for name in names}
    else:
        if holdings.has_divisor:
            values = {"": (value := bases[names[0]] * START_DIVISOR)}
            divisors = {name: holdings.round_divisor(value / bases[name], day) for name in names}
            state.divisors = {name: START_DIVISOR if each == START_DIVISOR else each for name, each in divisors.items()}
        else:
            values, state.divisors = {name: bases[name] * ONE for name in names}, dict.fromkeys(names, ONE)
        holdings.hold(_shares_for(holdings, dict.fromkeys(values, target_weights(holdings, review, day)), values, day))
    holdings.adjustments.append(Adjustment("after-close", "start", "composition", review=review))


def take_step(holdings: Holdings, pending: Pending, day: date, levels: Levels) -> bool:
    """One step of a review, at the day's prices. Returns whether it was the last."""
    review, rules = pending.review, holdings.market.rules.on(day)
    steps = rules.phase_in.days if review.is_phased else 1
    pending.steps_taken += 1
    cause = f"{review.kind} review of {review.selection_day}" + (
        f", step {pending.steps_taken} of {steps}" if steps > 1 else ""
    )
    why = Adjustment("after-close", cause, "composition", review=review)
    holdings.adjustments.append(why)
    if review.leavers is None:
        holdings.state.last_set = review.sets
    cost = holdings.method(day).transaction_cost_pct / HUNDRED
    before = holdings.weights(day) if cost or steps > 1 else {}
    if pending.steps_taken < steps or not _is_outright(holdings, review):
        pending.start_weights = pending.start_weights or before
        _reset_weights(holdings, pending, steps, day)
    else:
        _set_shares(holdings, pending, day, why)
    if pending.steps_taken == 1:
        holdings.state.lists = {**holdings.state.lists, **review.lists}
    if rules.rounding.carry == "rounded":
        _go_on_from_rounded(holdings, levels, day, review)
    if cost:
        _deduct_cost(holdings, before, cost, day, review)
    return pending.steps_taken >= steps


def fill_vacancies(holdings: Holdings, replacement: Pending, previous: date) -> None:
    """Successors join at the open. The divisors take one step for them and the day's actions together."""
    market, state, review = holdings.market, holdings.state, replacement.review
    why = Adjustment("open", f"{review.kind} review of {review.selection_day}", "composition", review=review)
    holdings.adjustments.append(why)
    shares = _shares_outright(holdings, replacement, previous)
    leaving = leaving_at_open(holdings.market, holdings.members, previous, review.day)
    staying = {name: count for name, count in shares.items() if name not in leaving}
    successors = [target.instrument for target in review.targets if target.instrument in staying]
    shares |= capped_shares(holdings, staying, successors, review.day, priced_on=previous)
    holdings.hold({"": shares}, why)
    planned = {key.removeprefix(PLANNED): names for key, names in review.lists.items() if key.startswith(PLANNED)}
    state.lists = {**state.lists, **{key: names for key, names in review.lists.items() if not key.startswith(PLANNED)}}
    if planned and isinstance(tiers := market.rules.on(review.day).selection, Tiers):
        for pending in [each for each in float_reviews(state) if has_tiers(tiers, each.review.lists)][-1:]:
            take_lists(market, pending, tiers, planned, previous)


def _set_shares(holdings: Holdings, pending: Pending, day: date, why: Adjustment) -> None:
    review, books = pending.review, {"": _shares_outright(holdings, pending, day)}
    holdings.set_outright(books, day, why, note_lines=review.leavers is not None)
    if review.kind == "share-update":
        keep_figures(holdings.state, [target.instrument for target in review.targets], review.selection_day)


def _reset_weights(holdings: Holdings, pending: Pending, steps: int, day: date) -> None:
    targets, step = target_weights(holdings, pending.review, day), min(pending.steps_taken, steps)
    # A member that is priced zero, or has gone meanwhile, leaves whole; the others' weights are rescaled.
    priced = (
        {name for name, value in holdings.valuation.share_values(day).items() if value > 0} if step < steps else set()
    )
    weights: Books = {}
    for book in holdings.state.books:
        start = {name: weight for name, weight in pending.start_weights.get(book, {}).items() if name in priced}
        names = sorted(start.keys() | targets.keys())
        phased = {name: phased_weight(start.get(name, ZERO), targets.get(name, ZERO), step, steps) for name in names}
        weights[book] = {name: weight for name, weight in phased.items() if weight}
    holdings.hold(_shares_for(holdings, weights, holdings.values(day), day))


def _shares_for(holdings: Holdings, weights: Books, values: dict[str, Decimal], day: date) -> Books:
    """Shares = weight × the book's value ÷ (price × FX)."""
    share_values = holdings.valuation.share_values(day)
    for name in sorted({name for book in weights.values() for name in book}):
        if share_values.get(name, ZERO) <= 0:
            share_values[name] = bought_at(holdings, name, day)
    books = {}
    for book, wanted in weights.items():
        value = values[book] / sum(wanted.values())
        books[book] = {name: weight * value / share_values[name] for name, weight in wanted.items()}
    return books


def _shares_outright(holdings: Holdings, pending: Pending, day: date) -> Shares:
    market, state, review = holdings.market, holdings.state, pending.review
    if review.fixes_shares:
        return fixed_shares(holdings, review, day)
    factors, caps = state.capping_factors, market.rules.on(day).caps
    if review.leavers is None and (caps.breach or caps.transition):
        state.eased_caps = {t.instrument: t.cap for t in review.targets if t.cap > caps.cap_pct / HUNDRED}
    # An insolvent member serves its notice even across a review.
    on_notice = state.exits if holdings.method(day).exits == "remove" else {}
    shares = {} if review.leavers is None else {n: x for n, x in holdings.members.items() if n not in review.leavers}
    takes_counts = holdings.holds_float_shares(day) or market.keeps(Mistake.AMENDMENT_NOT_APPLIED)
    if review.kind == "share-update" and not takes_counts:
        return shares
    for target in review.targets:
        name = target.instrument
        factor = factors.get(name, ONE) if review.kind == "share-update" else target.capping_factor
        if review.kind in ("breach", "share-update") and name not in holdings.members:
            continue
        if review.sets == "capping-factors":
            shares[name] = holdings.members[name] / factors.get(name, ONE) * factor
        elif exit_since(market, name, review.selection_day, day) and name not in on_notice:
            continue
        elif review.sets == "one-share":
            shares[name] = ONE
        else:
            dated = pending.figures_of.get(name, review.selection_day)
            stands = pending.float_shares.get(name) if dated == review.selection_day else None
            floating = stands or needed_float_shares(market, name, dated)
            shares[name] = floating * selected_share_factor(market, name, dated, day) * factor
            state.figures_of[name] = dated
        factors.pop(name, None)
        if factor != 1:
            factors[name] = factor
    return shares


def _go_on_from_rounded(holdings: Holdings, levels: Levels, day: date, review: ReviewCompleted) -> None:
    rounding, values = holdings.market.rules.on(day).rounding, holdings.values(day)
    ratios = {
        name: values[holdings.book_of(name)] / divisor / (rounding.published(levels[name]) or levels[name])
        for name, divisor in holdings.state.divisors.items()
    }
    holdings.absorb(ratios, day, Adjustment("after-close", "going on from the rounded level", "", review=review))


def _deduct_cost(holdings: Holdings, before: Books, cost: Decimal, day: date, review: ReviewCompleted) -> None:
    """D ÷ (1 − TC × Σ |weight after − weight before|)."""
    after, ratios = holdings.weights(day), {}
    for series in holdings.series:
        old, new = before[holdings.book_of(series.name)], after[holdings.book_of(series.name)]
        turnover = sum(abs(new.get(name, ZERO) - old.get(name, ZERO)) for name in sorted(old.keys() | new.keys()))
        ratios[series.name] = 1 / (1 - cost * turnover)
    holdings.absorb(ratios, day, Adjustment("after-close", "transaction cost", "", review=review))
