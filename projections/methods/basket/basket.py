"""An equity index's calculation day: the open, the level, and what follows the close."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import partial

from ....domain.actions import Action
from ....domain.calendars import DAY
from ....domain.decisions import MEMBER_CHANGES, Decision
from ....domain.errors import Damaged, Waiting
from ....domain.events import ReviewCompleted
from ....domain.numbers import ZERO
from ....domain.problems import FILE, REASON, Place, Problem, Remedy
from ....domain.problems.codes import calculation, corrections
from ....domain.results import Table
from ...check_scope import CheckScope
from ...formulas.dividend_points import dividend_points
from ...formulas.level import index_level
from ...market import Market
from ...missing_closes import no_closes
from ...reviews import Reviews
from ...schedule import named_day
from ..calculator import Adjustment, Calculator, FloatShareInputs, Levels, Past, Position, Validator
from ..coming import Coming, announcements, scheduled_reviews
from . import outlook
from .announcement import announcement
from .arrivals import awaited
from .holdings import Holdings
from .intraday import intraday_terms
from .listing import list_days, member_announcements, selection_list
from .member_changes import carry_out, why_it_does_not_fit
from .objections import objections
from .opening import Opened, apply_actions, deduct_fee
from .rebalancing import buy_first_composition, fill_vacancies, take_step
from .reviewer import Reviewer
from .state import BasketState, Pending
from .validator import BasketValidator
from .valuation import Valuation


class Basket(Calculator):
    """The calculator of the divisor method and of the standard method."""

    def __init__(self, market: Market, saved: bytes | None, reviews: Reviews) -> None:
        super().__init__(market, saved, reviews)
        self.state = BasketState.model_validate_json(saved) if saved else BasketState()
        self.held = Holdings(market, self.state)
        self._reviews = reviews
        self._reviewer = Reviewer(self.held, reviews)
        self._points_series = [each.name for each in market.rules.first.series if each.returns == "dividend-points"]
        self._opened = Opened()

    @property
    def last_day(self) -> date | None:
        return self.state.day

    def saved(self) -> bytes:
        return self.state.model_dump_json().encode()

    # The steps of a day.

    def start(self, day: date) -> None:
        reviews = self._reviewer.first_reviews(day)
        if not reviews:
            text = f"The stream has levels but no first review for {day}. Run: "
            raise Damaged(Problem(calculation.NO_FIRST_REVIEW, text, Remedy("verify"), place=Place(day=day)))
        buy_first_composition(self.held, reviews[0], day, self.journal)
        self.state.pending = reviews[1:]
        for name in self._points_series:
            self.state.dividend_points = self.market.base_levels[name]

    def open(self, day: date) -> None:
        previous = self.state.day
        assert previous is not None
        replacements = self._reviewer.adjustments("open", day)
        value_before = self.held.values(previous) if replacements else None
        for replacement in replacements:
            fill_vacancies(self.held, replacement, previous, self.journal)
        self._opened = apply_actions(self.held, previous, day, value_before, self.journal)
        deduct_fee(self.held, previous, day, self.journal)
        if self._points_series:
            self._add_dividend_points(self._opened.ordinary_cash, previous, day)

    def _add_dividend_points(self, ordinary_cash: Decimal, previous: date, day: date) -> None:
        state = self.state
        before = state.dividend_points
        restarts = self._points_restart(previous, day)
        price_divisor = state.divisors[self.held.price_series]
        after = dividend_points(ZERO if restarts else before, ordinary_cash, price_divisor)
        state.dividend_points = after
        if restarts or ordinary_cash:
            cause = "yearly restart, then the day's ordinary dividends" if restarts else "ordinary dividends"
            series = self._points_series[0]
            self.adjustments.append(Adjustment("open", cause, "points", series, before=before, after=after))

    def _points_restart(self, previous: date, day: date) -> bool:
        """Dividend points start from zero again after one day of each year."""
        rule = self.market.rules.on(day).dividend_points
        reset_days = [named_day(rule.reset_day, date(year, rule.reset_month, 1)) for year in {previous.year, day.year}]
        return any(previous <= reset_day < day for reset_day in reset_days)

    def levels(self, day: date, market: Market) -> Levels:
        values = self.held.values(day) if market is self.market else Valuation(market, self.state).values(day)
        levels = {}
        for series, divisor in self.state.divisors.items():
            levels[series] = index_level(values[self.held.book_of(series)], divisor)
        return levels | dict.fromkeys(self._points_series, self.state.dividend_points)

    def close(self, day: date, levels: Levels) -> None:
        state = self.state
        rules = self.market.rules
        if state.day:
            self._reviewer.review_at_close(state.day, day)
        decisions = rules.taking_effect((*MEMBER_CHANGES, "update-shares"), state.day or day - DAY, day)
        before_rebalance = _count_through_fast_entry(decisions)
        for decision in decisions[:before_rebalance]:
            self._carry_out(decision, day)
        if self.can_trade_on(day) and state.pending and day < rules.last_day:
            self._rebalance(day, levels)
        for decision in decisions[before_rebalance:]:
            self._carry_out(decision, day)
        state.pending.extend(self._reviewer.adjustments("after-rebalance", day))
        state.day = day

    def _carry_out(self, decision: Decision, day: date) -> None:
        why = why_it_does_not_fit(self.held, decision)
        if why and self._reviewer.has_moved((decision.instrument, decision.successor)):
            raise Waiting(
                Problem(
                    corrections.INVALID_DECISION,
                    f"With the reviews run again, {self.market.securities.relabelled(why, day)} on {day}, so decision "
                    f"{decision.id} cannot be carried out. Withdraw it first: ",
                    Remedy("decide", kind="withdraw", decision=decision.id, reason=REASON),
                    place=Place(day=day, reference=decision.id),
                )
            )
        if why:
            self.journal.notices.append(f"Decision {decision.id} is not carried out in full on {day}, since {why}.")
        carry_out(self.held, decision, day, self.journal)

    def _rebalance(self, day: date, levels: Levels) -> None:
        """Take the next step of each review that is due."""
        state = self.state
        rules = self.market.rules
        due = []
        later = []
        for pending in state.pending:
            if rules.postponed(pending.review.adjustment_day) <= day:
                due.append(pending)
            else:
                later.append(pending)
        state.pending = later
        if rules.on(day).phase_in.start_weights == "previous-close":
            for pending in later:
                pending.start_weights = self.held.weights(day)
        for pending in _prevailing_reviews(due):
            is_finished = take_step(self.held, pending, day, levels, self.journal)
            if not is_finished:
                state.pending.insert(0, pending)

    def carried(self, day: date) -> tuple[str, ...]:
        market = self.market
        valuation = self.held.valuation
        without_close = valuation.without_close(day)
        if len(without_close) == len(self.held.members) and self.can_trade_on(day):
            raise Waiting(no_closes(market, day, without_close))
        carried = sorted(market.id_of(name, day) for name in without_close)
        carried += valuation.carried_rates(day)
        if self.state.day:
            carried += market.edition.carried_action_rates(self.held, self.state.day, day)
        return tuple(dict.fromkeys(carried))

    # What is held, and what is to come.

    def holdings(self) -> object:
        return self.state.books, self.state.divisors

    @property
    def divisors(self) -> Mapping[str, Decimal]:
        return self.state.divisors if self.held.has_divisor else {}

    @property
    def standing_shares(self) -> object:
        return self.state.books

    def positions(self, day: date, series: str) -> list[Position]:
        book = self.held.book_of(series)
        weights = self.held.weights(day)[book]
        prices = self.held.valuation.prices(day)
        currencies = self.held.valuation.currencies(day)
        positions = []
        for name, shares in sorted(self.state.books[book].items()):
            currency = currencies[name]
            fx = self.market.rate_into_index(currency, day)
            positions.append(Position(name, weights[name], shares, price=prices[name], currency=currency, fx=fx))
        return positions

    def opening_positions(self, previous: date, series: str) -> list[Position]:
        return outlook.opening_positions(self.held, self._opened.prices, previous, series)

    def float_share_inputs(self, instrument: str, day: date) -> FloatShareInputs:
        return outlook.float_share_inputs(self.held, instrument, day)

    def after_action(self, action: Action, held: Position, day: date, series: str) -> Position:
        return outlook.after_action(self.held, action, held, day, series)

    def pro_forma(self, day: date) -> Iterator[tuple[ReviewCompleted, Calculator]]:
        steps = self.market.rules.on(day).phase_in.days
        for place, under_way in enumerate(self.state.pending):
            copy = Basket(self.market, self.saved(), self._reviews)
            pending = copy.state.pending[place]
            # The last step leads all the way to the targets.
            pending.steps_taken = steps - 1 if pending.review.is_phased else 0
            take_step(copy.held, pending, day, self.levels(day, self.market), copy.journal)
            yield under_way.review, copy

    def close_with_turnover(self, day: date, levels: Levels, series: str) -> Decimal | None:
        before = self.state.model_copy()
        self.close(day, levels)
        if self.state.books is before.books:
            return ZERO
        return outlook.turnover(self.held, day, series, Holdings(self.market, before))

    def opened(self, day: date, factors: Mapping[str, Decimal]) -> dict[str, object]:
        return intraday_terms(self.held, day, factors)

    def validator(self, scope: CheckScope) -> Validator:
        return BasketValidator(self.held, scope)

    def awaited(self, day: date) -> str:
        return awaited(self.market, self.held.members, self.held.valuation.foreign_currencies(day), day)

    # Questions that need no calculation under way.

    @classmethod
    def scheduled(cls, market: Market, first: date, last: date) -> list[Coming]:
        return [
            *list_days(market, first, last),
            *member_announcements(market, first, last),
            *announcements(market, first, last),
            *scheduled_reviews(market, first, last),
        ]

    @classmethod
    def objections(cls, past: Past, decision: Decision, *, is_named: bool) -> Iterable[str]:
        market = past.market
        is_adjustment_day = partial(cls.is_adjustment_day, market)
        for problem in objections(past, market.identified(decision), is_adjustment_day, is_named=is_named):
            yield market.securities.relabelled(problem, decision.effective)

    @classmethod
    def doubt_about(cls, name: str, market: Market, known: Collection[str]) -> Problem | None:
        if name in known:
            return None
        remedy = Remedy("import", kind="instruments", data=FILE)
        text = "Check the spelling, or describe it first: "
        return Problem(calculation.UNKNOWN_NAME, text, remedy, place=Place(instrument=name))

    @classmethod
    def selection_list(cls, past: Past, day: date | None) -> Table:
        table = selection_list(past, day)
        return table if table else super().selection_list(past, day)

    @classmethod
    def announcement(cls, past: Past, day: date | None) -> Table:
        table = announcement(past, day)
        return table if table else super().announcement(past, day)


def _count_through_fast_entry(decisions: Sequence[Decision]) -> int:
    """A fast entry is part of the day's review, and is capped with it. So are the decisions taken before it."""
    counts = [count for count, decision in enumerate(decisions, 1) if decision.kind == "fast-entry"]
    return max(counts, default=0)


def _prevailing_reviews(due: Sequence[Pending]) -> list[Pending]:
    """The latest review of the whole index goes first. It takes the place of earlier ones, and of a breach."""
    whole = [pending for pending in due if pending.review.leavers is None]
    others = [pending for pending in due if pending.review.leavers is not None]
    if not whole:
        return others
    return [whole[-1], *(pending for pending in others if pending.review.kind != "breach")]
