"""A basket's calculation day: open, fee, close, and what follows the close."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import partial

from ....domain.actions import Action
from ....domain.calendars import DAY
from ....domain.decisions import MEMBER_CHANGES, Decision
from ....domain.editions import Mistake
from ....domain.errors import Damaged, Waiting
from ....domain.events import ReviewCompleted
from ....domain.numbers import ZERO
from ....domain.results import Table
from ...check_scope import CheckScope
from ...market import Market
from ...missing_closes import no_closes
from ...reviews import Reviews
from ...schedule import named_day
from ..coming import Coming, announcements, scheduled_reviews
from ..fold import Adjustment, FloatFigures, Fold, Levels, Past, Position, Watch
from . import outlook
from .announcement import announcement
from .arrivals import awaited
from .holdings import Holdings
from .intraday import intraday_terms
from .listing import list_days, member_announcements, selection_list
from .member_changes import misfit, obey
from .objections import objections
from .opening import Opening, deduct_fee
from .rebalancing import buy_whole, fill_vacancies, take_step
from .reviewer import Reviewer
from .state import BasketState
from .valuation import Valuation
from .watch import BasketWatch


class Basket(Fold):
    def __init__(self, market: Market, saved: bytes | None, reviews: Reviews) -> None:
        super().__init__(market, saved, reviews)
        self.state = BasketState.model_validate_json(saved) if saved else BasketState()
        self.held = Holdings(market, self.state)
        self._reviews, self._reviewer = reviews, Reviewer(self.held, reviews)
        self._points = [series.name for series in market.rules.first.series if series.returns == "dividend-points"]

    @property
    def last_day(self) -> date | None:
        return self.state.day

    def saved(self) -> bytes:
        return self.state.model_dump_json().encode()

    def start(self, day: date) -> None:
        self.held.adjustments = self.adjustments
        reviews = self._reviewer.at("close", day)
        if not reviews:
            raise Damaged(f"The stream has levels but no first review for {day}. Run: indexledger verify")
        buy_whole(self.held, reviews[0], day)
        self.state.pending = reviews[1:]
        for name in self._points:
            self.state.dividend_points = self.market.base_levels[name]

    def open(self, day: date) -> None:
        self.held.adjustments, previous = self.adjustments, self.state.day
        assert previous is not None
        reviews, self.held.opening_prices = self._reviewer.at("open", day), {}
        value_before = self.held.values(previous) if reviews else None
        for review in reviews:
            fill_vacancies(self.held, review, previous)
        opening = Opening(self.held, previous, day, value_before)
        opening.run()
        deduct_fee(self.held, previous, day)
        if self._points:
            self._add_dividend_points(opening.ordinary_cash, previous, day)

    def levels(self, day: date, market: Market) -> Levels:
        """Level = Σ shares × price × FX ÷ divisor."""
        values = self.held.values(day) if market is self.market else Valuation(market, self.state).values(day)
        levels = {name: values[self.held.book_of(name)] / divisor for name, divisor in self.state.divisors.items()}
        return levels | dict.fromkeys(self._points, self.state.dividend_points)

    def close(self, day: date, levels: Levels) -> None:
        state, rules = self.state, self.market.rules
        if state.day:
            self._reviewer.review_at_close(state.day, day)
        decisions = rules.taking_effect((*MEMBER_CHANGES, "update-shares"), state.day or day - DAY, day)
        # A fast entry is part of the day's review, and is capped with it. So are the decisions taken before it.
        early = max((place for place, each in enumerate(decisions, 1) if each.kind == "fast-entry"), default=0)
        for decision in decisions[:early]:
            self._obey(decision, day)
        is_open = day in self.market.sessions.trading and not rules.is_disrupted(day)
        if state.pending and is_open and day < rules.last_day:
            self._take_steps(day, levels)
        for decision in decisions[early:]:
            self._obey(decision, day)
        state.pending.extend(self._reviewer.at("after-rebalance", day))
        state.day = day

    def carried(self, day: date) -> tuple[str, ...]:
        valuation, market = self.held.valuation, self.market
        without = valuation.without_close(day)
        if (
            len(without) == len(self.held.members)
            and day in market.sessions.trading
            and not market.rules.is_disrupted(day)
        ):
            raise Waiting(no_closes(market, day, without))
        ids = sorted(market.id_of(name, day) for name in without) if market.securities else without
        return tuple(dict.fromkeys((*ids, *valuation.carried_rates(day), *self._old_rates_of_actions(day))))

    def _old_rates_of_actions(self, day: date) -> Iterator[str]:
        """An action in another currency is converted at the previous day's rate."""
        market, previous = self.market, self.state.day
        if previous and not market.keeps(Mistake.STALE_RATE_UNREPORTED):
            for action in market.actions.between(previous, day):
                if not action.currency or action.instrument not in self.held.members:
                    continue
                is_own = action.currency == self.held.valuation.currencies(previous)[action.instrument]
                with suppress(Waiting):  # an action that was not applied needs no rate
                    if not is_own and market.fx.rate(action.currency, market.currency, previous).is_carried_on(
                        previous
                    ):
                        yield f"{action.currency}/{market.currency}"

    def holdings(self) -> object:
        return self.state.books, self.state.divisors

    def positions(self, day: date, series: str) -> list[Position]:
        held, valuation = self.held, self.held.valuation
        book = held.book_of(series)
        weights, prices, units = held.weights(day)[book], valuation.prices(day), valuation.currencies(day)
        return [
            Position(
                name, weights[name], shares, prices[name], units[name], self.market.rate_into_index(units[name], day)
            )
            for name, shares in sorted(self.state.books[book].items())
        ]

    def opening_positions(self, previous: date, series: str) -> list[Position]:
        return outlook.opening_positions(self.held, previous, series)

    def float_figures(self, instrument: str, day: date) -> FloatFigures:
        return outlook.float_figures(self.held, instrument, day)

    def after_action(self, action: Action, held: Position, day: date, series: str) -> Position:
        return outlook.after_action(self.held, action, held, day, series)

    def pro_forma(self, day: date) -> Iterator[tuple[ReviewCompleted, Fold]]:
        for place, under_way in enumerate(self.state.pending):
            copy = Basket(self.market, self.saved(), self._reviews)
            pending, steps = copy.state.pending[place], self.market.rules.on(day).phase_in.days
            pending.steps_taken = steps - 1 if pending.review.is_phased else 0
            take_step(copy.held, pending, day, self.levels(day, self.market))
            yield under_way.review, copy

    def close_with_turnover(self, day: date, levels: Levels, series: str) -> Decimal | None:
        before = self.state.model_copy()
        self.close(day, levels)
        if self.state.books is before.books:
            return ZERO
        return outlook.turnover(self.held, day, series, Holdings(self.market, before))

    @property
    def divisors(self) -> Mapping[str, Decimal]:
        return self.state.divisors if self.held.has_divisor else {}

    @property
    def standing_shares(self) -> object:
        return self.state.books

    def opened(self, day: date, factors: Mapping[str, Decimal]) -> dict[str, object]:
        return intraday_terms(self.held, day, factors)

    def watch(self, scope: CheckScope) -> Watch:
        return BasketWatch(self.held, scope)

    def awaited(self, day: date) -> str:
        return awaited(self.market, self.held.members, self.held.valuation.foreign_currencies(day), day)

    @classmethod
    def scheduled(cls, market: Market, first: date, last: date) -> list[Coming]:
        return [
            each
            for kind in (list_days, member_announcements, announcements, scheduled_reviews)
            for each in kind(market, first, last)
        ]

    @classmethod
    def objections(cls, past: Past, decision: Decision, *, is_named: bool) -> Iterable[str]:
        market, is_adjustment_day = past.market, partial(cls.is_adjustment_day, past.market)
        found = objections(past, market.identified(decision), is_adjustment_day, is_named=is_named)
        return (market.securities.relabelled(text, decision.effective) for text in found)

    @classmethod
    def doubt_about(cls, name: str, market: Market, known: Collection[str]) -> str | None:
        return (
            None if name in known else "Check the spelling, or describe it first: indexledger import instruments FILE"
        )

    @classmethod
    def selection_list(cls, past: Past, day: date | None) -> Table:
        return selection_list(past, day) or super().selection_list(past, day)

    @classmethod
    def announcement(cls, past: Past, day: date | None) -> Table:
        return announcement(past, day) or super().announcement(past, day)

    def _obey(self, decision: Decision, day: date) -> None:
        is_moved = self._reviews.moved.intersection((decision.instrument, decision.successor))
        why = misfit(self.held, decision)
        if why and is_moved:
            raise Waiting(
                f"With the reviews run again, {self.market.securities.relabelled(why, day)} on {day}, so decision "
                f"{decision.id} cannot be carried out. Withdraw it first: indexledger decide withdraw "
                f'--decision {decision.id} --reason "..."'
            )
        if why:
            self.held.warnings.append(f"Decision {decision.id} is not carried out in full on {day}, since {why}.")
        obey(self.held, decision, day)

    def _take_steps(self, day: date, levels: Levels) -> None:
        rules, state = self.market.rules, self.state
        due = [pending for pending in state.pending if rules.postponed(pending.review.adjustment_day) <= day]
        # A review of the whole index takes the place of any earlier one that is due with it.
        whole = [pending for pending in due if pending.review.leavers is None][-1:]
        partial = [p for p in due if p.review.leavers is not None and not (whole and p.review.kind == "breach")]
        state.pending = [pending for pending in state.pending if all(pending is not other for other in due)]
        if rules.on(day).phase_in.start_weights == "previous-close":
            for pending in state.pending:
                pending.start_weights = self.held.weights(day)
        for pending in whole + partial:
            if not take_step(self.held, pending, day, levels):
                state.pending.insert(0, pending)

    def _add_dividend_points(self, ordinary_cash: Decimal, previous: date, day: date) -> None:
        """Σ ordinary cash × index shares ÷ the price series' divisor, from zero again once a year."""
        state, reset = self.state, self.market.rules.on(day).dividend_points
        before = state.dividend_points
        resets = (named_day(reset.reset_day, date(year, reset.reset_month, 1)) for year in {previous.year, day.year})
        if restarts := any(previous <= reset_day < day for reset_day in resets):
            state.dividend_points = ZERO
        state.dividend_points += ordinary_cash / state.divisors[self.held.price_series]
        if restarts or ordinary_cash:
            cause = "yearly restart, then the day's ordinary dividends" if restarts else "ordinary dividends"
            self.adjustments.append(
                Adjustment("open", cause, "points", self._points[0], "", before, state.dividend_points)
            )
