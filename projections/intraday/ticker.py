"""One day's levels, second by second. A tick moves a running sum in integers, so it costs the same in any index."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from decimal import Decimal
from itertools import groupby
from operator import itemgetter

from ...domain.events.intraday import DayOpened, IntradayPublished
from ...domain.numbers import PRICE_DECIMALS, in_steps, scaled, unscaled
from ..formulas.intraday import intraday_level, value_at_spot
from .spot import Spot
from .ticks import MICROSECONDS, Tick, second_of, seconds_into

# More than the working precision gives a share count or a theoretical price.
_DECIMALS = 40
_FROM_TICK = 10 ** (_DECIMALS - PRICE_DECIMALS)
_TIME = itemgetter(0)


class _Sums:
    """Σ shares × price × FX of each book."""

    def __init__(self, opened: DayOpened, traded: Mapping[str, Tick]) -> None:
        self._opened = opened
        self._places = {name: place for place, name in enumerate(opened.members) if name not in opened.frozen}
        self._prices = [scaled(price, _DECIMALS) for price in opened.prices]
        self._weights = {
            book: [scaled(count * fx, _DECIMALS) for count, fx in zip(shares, opened.fx, strict=True)]
            for book, shares in opened.shares.items()
        }
        self._spot = Spot(opened)
        self._totals = {book: dict.fromkeys(self._spot.currencies, 0) for book in self._weights}
        for book, weights in self._weights.items():
            for currency, weight, price in zip(self._spot.currencies, weights, self._prices, strict=True):
                self._totals[book][currency] += weight * price
        for _, name, price, _ in sorted(traded.values()):
            self.move(name, price)

    def move(self, name: str, price: int) -> bool:
        """Returns whether the instrument, or the pair of currencies, counts."""
        if (place := self._places.get(name)) is None:
            return self._spot.take(name, price)
        change, currency = price * _FROM_TICK - self._prices[place], self._spot.currencies[place]
        self._prices[place] += change
        for book, weights in self._weights.items():
            self._totals[book][currency] += weights[place] * change
        return True

    def _value(self, totals: Mapping[str, int]) -> Decimal:
        if not (moves := self._spot.moves):
            return unscaled(sum(totals.values()), 2 * _DECIMALS)
        values = {currency: unscaled(total, 2 * _DECIMALS) for currency, total in totals.items()}
        return value_at_spot(values, moves)

    def levels(self) -> dict[str, Decimal]:
        values = {book: self._value(totals) for book, totals in self._totals.items()}
        levels = {}
        for name, terms in self._opened.series.items():
            level = intraday_level(terms.constant, terms.factor, values[terms.book])
            levels[name] = in_steps(level, self._opened.decimals, self._opened.step)
        return levels


class Ticker:
    """The level of a second has the ticks up to and including that moment."""

    def __init__(self, opened: DayOpened) -> None:
        day, hours = opened.day, opened.hours
        self.opens, self.first_level, self.closes = (
            seconds_into(day, moment) for moment in (hours.opens, hours.first_level, hours.closes)
        )
        self._settles = seconds_into(day, hours.settlement_until) if hours.settlement_until else None
        # The last second that is over. It has its level, if it is to have one.
        self.through = self.opens - 1
        self._waiting: list[Tick] = []
        self._latest: dict[str, Tick] = {}
        self._earliest: dict[str, Tick] = {}
        self.reopen(opened)

    def reopen(self, opened: DayOpened) -> None:
        """Goes on with other shares or divisors, at the prices traded so far."""
        self.opened, self._sums = opened, _Sums(opened, self._latest)

    def is_in_hours(self, tick: Tick) -> bool:
        return self.opens * MICROSECONDS <= tick[0] <= self.closes * MICROSECONDS

    def is_late(self, tick: Tick) -> bool:
        return tick[0] <= self.through * MICROSECONDS

    def take(self, ticks: Iterable[Tick]) -> None:
        self._waiting += (tick for tick in ticks if tick[3] and tick[2] > 0 and self.is_in_hours(tick))

    @property
    def has_late_ticks(self) -> bool:
        return any(map(self.is_late, self._waiting))

    def advance(self, through: int) -> IntradayPublished | None:
        """Ends the seconds through one. A late tick counts from the first of them. None if they are over already."""
        first, through = self.through + 1, min(through, self.closes)
        if through < first:
            return None
        self._waiting.sort(key=_TIME)
        count = bisect_right(self._waiting, through * MICROSECONDS, key=_TIME)
        by_second = groupby(self._waiting[:count], lambda tick: max(second_of(tick[0]), first))
        due = {second: list(ticks) for second, ticks in by_second}
        del self._waiting[:count]
        settles = None if self._settles is None else max(self._settles, self.first_level)
        fixed = {second for second in (self.first_level, settles) if second is not None and first <= second <= through}
        levels: dict[int, dict[str, Decimal]] = {}
        for second in sorted(due.keys() | fixed):
            if (self._trade(due.get(second, ())) or second in fixed) and second >= self.first_level:
                levels[second] = self._sums.levels()
        self.through, decimals = through, self.opened.decimals
        return IntradayPublished(
            day=self.opened.day,
            through=through,
            seconds=list(levels),
            decimals=decimals,
            units={name: [scaled(each[name], decimals) for each in levels.values()] for name in self.opened.series},
            settlement=_Sums(self.opened, self._earliest).levels() if settles in fixed else None,
            settlement_second=settles if settles in fixed else None,
        )

    def _trade(self, ticks: Iterable[Tick]) -> bool:
        """Returns whether a member traded. A tick that is older than its instrument's latest moves nothing."""
        traded, latest, earliest = False, self._latest, self._earliest
        for tick in ticks:
            when, name, price, _ = tick
            settles = self._settles is not None and when <= self._settles * MICROSECONDS
            if settles and (name not in earliest or when < earliest[name][0]):
                earliest[name] = tick
            if name not in latest or when >= latest[name][0]:
                latest[name] = tick
                traded |= self._sums.move(name, price)
        return traded
