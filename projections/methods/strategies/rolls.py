"""Which contracts a rolling position holds after each close, and in what parts."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import count
from typing import NamedTuple

from ....domain.calendars import DAY, Days, add_months, month_of, months
from ....domain.numbers import ONE
from ....domain.rulebook.futures import MONTH_CODES, DailyRoll, FuturesMethod, RollWindow
from ...market import Market
from ...schedule import named_day
from ..coming import taking_place

# By a contract's name, such as 2024-03. They add up to one, and none is zero.
Weights = dict[str, Decimal]


def name_of(month: date) -> str:
    return month.isoformat()[:7]


class Roll(NamedTuple):
    out_of: date
    into: date
    # As scheduled.
    first_day: date


class Chain:
    """A future's contracts, each known by its delivery month."""

    def __init__(self, market: Market, method: FuturesMethod) -> None:
        self._market, self.method, planned = market, method, market.expected.trading
        closures = method.daily.unplanned_closures if method.daily else ()
        self._business_days = Days(lambda day: day in planned or day in closures)
        self._expiries: dict[date, date] = {}
        self._rolls: dict[date, Roll | None] = {}

    def expiry(self, contract: date) -> date:
        if contract not in self._expiries:
            method, days = self.method, self._business_days
            named = days.on_or_before(named_day(method.expiry, add_months(contract, method.expiry_month)))
            self._expiries[contract] = days.on_or_before(named - DAY * method.expiry_days_before)
        return self._expiries[contract]

    def listed(self, since: date, step: int = 1) -> Iterator[date]:
        every = (add_months(month_of(since), n) for n in count(0, step))
        return (month for month in every if month.month in self.method.contract_months)

    def weights_after(self, day: date) -> Weights:
        if self.method.daily:
            parts = self._daily(day, self.method.daily)
        else:
            assert self.method.window
            parts = self._in_window(day, self.method.window)
        return {name_of(contract): part / sum(parts.values()) for contract, part in parts.items() if part}

    def _daily(self, day: date, roll: DailyRoll) -> dict[date, Decimal]:
        """The nearest has the part of the period between two expiries that is still to run from the next day."""
        days, coming = self._business_days, self.listed(add_months(day, -1))
        following = days.shift(day, 1)
        first = next(contract for contract in coming if self.expiry(contract) > following)
        began, ends = self.expiry(next(self.listed(first - DAY, -1))), self.expiry(first)
        to_run, period = (len(days.between(since - DAY, ends - DAY)) for since in (following, began))
        held = [first, *(next(coming) for _ in range(roll.farthest - 1))][roll.nearest - 1 :]
        part = Decimal(to_run) / period
        return dict.fromkeys(held, ONE) | {held[0]: part, held[-1]: 1 - part}

    def _in_window(self, day: date, window: RollWindow) -> dict[date, Decimal]:
        rolls = self.rolls(add_months(day, -13), add_months(day, 6))
        roll = next(each for each in reversed(rolls) if self._market.rules.postponed(each.first_day) <= day)
        begun = self._market.rules.postponed(roll.first_day)
        done = min(len(self._market.sessions.trading.between(begun - DAY, min(day, begun + DAY * 60))), window.days)
        return {roll.out_of: Decimal(window.days - done), roll.into: Decimal(done)}

    def rolls(self, first: date, last: date) -> list[Roll]:
        """Those that go by these months: the month of their contract, or the one in which they begin."""
        for month in months(first, last):
            if month not in self._rolls:
                self._rolls[month] = self._roll_of(month)
        return [roll for month in months(first, last) if (roll := self._rolls[month])]

    def days_of(self, roll: Roll) -> list[date]:
        steps = self.method.window.days if self.method.window else 0
        return [taking_place(self._market, roll.first_day, step) for step in range(steps)]

    def _roll_of(self, month: date) -> Roll | None:
        window, days, following = self.method.window, self._business_days, add_months(month, 1)
        if not window or (held := self._held_as_it_begins(month)) == (into := self._held_as_it_begins(following)):
            return None
        if window.counted_from == "expiry":
            return Roll(held, into, days.shift(self.expiry(held), -window.first_day))
        return Roll(held, into, days.shift(month - DAY, window.first_day))

    def _held_as_it_begins(self, month: date) -> date:
        if not (table := self.method.window.table if self.method.window else ()):
            return next(self.listed(month))
        code = table[month.month - 1]
        delivery = MONTH_CODES.index(code[0]) + 1
        return date(month.year + (code.endswith("+") or delivery < month.month), delivery, 1)
