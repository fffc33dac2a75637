"""Which contracts a rolling position holds after each close, and in what parts."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import count, islice
from typing import NamedTuple

from ....domain.calendars import DAY, Days, add_months, month_of, months
from ....domain.rulebook.futures import MONTH_CODES, DailyRoll, FuturesMethod, RollWindow
from ...formulas.futures import daily_roll_weights, window_roll_weights
from ...market import Market
from ...schedule import named_day
from ..coming import taking_place
from .settlements import contract_name

# By a contract's name, such as 2024-03. They add up to one, and none is zero.
Weights = dict[str, Decimal]
# Every roll is over by then, so its days need not be counted further.
_LONGEST_ROLL = DAY * 60


class Roll(NamedTuple):
    out_of: date
    into: date
    # The day on which it is scheduled to begin.
    first_day: date


class Chain:
    """A future's contracts under one version of the rulebook, each known by its delivery month."""

    def __init__(self, market: Market, method: FuturesMethod) -> None:
        self._market = market
        self.method = method
        planned = market.expected.trading
        closures = method.daily.unplanned_closures if method.daily else ()
        self._business_days = Days(lambda day: day in planned or day in closures)
        self._expiries: dict[date, date] = {}
        self._rolls: dict[date, Roll | None] = {}

    def expiry(self, contract: date) -> date:
        if contract not in self._expiries:
            month = add_months(contract, self.method.expiry_month)
            named = self._business_days.on_or_before(named_day(self.method.expiry, month))
            self._expiries[contract] = self._business_days.on_or_before(named - DAY * self.method.expiry_days_before)
        return self._expiries[contract]

    def listed(self, since: date, step: int = 1) -> Iterator[date]:
        """Yield the contracts from a day's month on, without end. With a step of −1 they go back in time."""
        for offset in count(0, step):
            month = add_months(month_of(since), offset)
            if month.month in self.method.contract_months:
                yield month

    def weights_after(self, day: date) -> Weights:
        if self.method.daily:
            weights = self._daily(day, self.method.daily)
        else:
            assert self.method.window
            weights = self._in_window(day, self.method.window)
        return {contract_name(contract): weight for contract, weight in weights.items() if weight}

    def _daily(self, day: date, roll: DailyRoll) -> dict[date, Decimal]:
        """The period between two expiries is counted from the next business day."""
        days = self._business_days
        following = days.shift(day, 1)
        front = next(contract for contract in self.listed(add_months(day, -1)) if self.expiry(contract) > following)
        expired = next(self.listed(front - DAY, step=-1))
        last_of_period = self.expiry(front) - DAY
        days_to_run = len(days.between(following - DAY, last_of_period))
        period_days = len(days.between(self.expiry(expired) - DAY, last_of_period))
        held = list(islice(self.listed(front), roll.nearest - 1, roll.farthest))
        return dict(zip(held, daily_roll_weights(days_to_run, period_days, len(held)), strict=True))

    def _in_window(self, day: date, window: RollWindow) -> dict[date, Decimal]:
        postponed = self._market.rules.postponed
        rolls = self.rolls(add_months(day, -13), add_months(day, 6))
        roll = next(each for each in reversed(rolls) if postponed(each.first_day) <= day)
        begun = postponed(roll.first_day)
        days_since = self._market.sessions.trading.between(begun - DAY, min(day, begun + _LONGEST_ROLL))
        old, new = window_roll_weights(min(len(days_since), window.days), window.days)
        return {roll.out_of: old, roll.into: new}

    def rolls(self, first: date, last: date) -> list[Roll]:
        """Return the rolls of some months. A roll goes by its contract's month, or by the one in which it begins."""
        found = []
        for month in months(first, last):
            if month not in self._rolls:
                self._rolls[month] = self._roll_of(month)
            found.append(self._rolls[month])
        return [roll for roll in found if roll]

    def days_of(self, roll: Roll) -> list[date]:
        steps = self.method.window.days if self.method.window else 0
        return [taking_place(self._market, roll.first_day, step) for step in range(steps)]

    def _roll_of(self, month: date) -> Roll | None:
        window = self.method.window
        if not window:
            return None
        out_of = self._held_as_it_begins(month, window)
        into = self._held_as_it_begins(add_months(month, 1), window)
        if out_of == into:
            return None
        if window.counted_from == "expiry":
            first_day = self._business_days.shift(self.expiry(out_of), -window.first_day)
        else:
            first_day = self._business_days.shift(month - DAY, window.first_day)
        return Roll(out_of, into, first_day)

    def _held_as_it_begins(self, month: date, window: RollWindow) -> date:
        if not window.table:
            return next(self.listed(month))
        code = window.table[month.month - 1]
        delivery_month = MONTH_CODES.index(code[0]) + 1
        is_next_year = code.endswith("+") or delivery_month < month.month
        year = month.year + 1 if is_next_year else month.year
        return date(year, delivery_month, 1)


def next_roll_weights(chain: Chain, old: FuturesMethod, held: Weights, day: date) -> Weights:
    """Return the weights after a day's close, given the rules `old` of the close before.

    An amendment that moves a roll to later days does not undo the parts that have moved already.
    """
    wanted = chain.weights_after(day)
    nearest = min([*wanted, *held])
    if wanted.get(nearest, 0) <= held.get(nearest, 0):
        return wanted
    new = chain.method
    if not old.window or not new.window:
        return wanted
    has_same_contracts = old.contract_months == new.contract_months and old.window.table == new.window.table
    only_rolls_forward = all(roll.into > roll.out_of for roll in chain.rolls(add_months(day, -12), day))
    return held if has_same_contracts and only_rolls_forward else wanted
