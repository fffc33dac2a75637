"""One stock's capitalisation and turnover over the window of a selection list."""

from bisect import bisect_left
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise

from ....domain.calendars import DAY
from ....domain.numbers import PRICE_DECIMALS, ZERO, scaled, unscaled
from ....domain.price_table import FIELD_DECIMALS, MISSING, SMALL_CLOSE
from ...formulas.selection_list_score import average_capitalisation, yearly_turnover
from ...formulas.value_traded import value_traded_on_day
from ...market import Market
from ...market.free_float import float_changes, float_shares

# The arrays hold a smaller close only roughly. A missing close is smaller too.
_SMALLEST_EXACT_CLOSE = scaled(SMALL_CLOSE, PRICE_DECIMALS)


class TradingYear:
    """Closes, volumes and turnovers are scaled whole numbers. A session is given by its place in the window."""

    def __init__(
        self, market: Market, name: str, window: list[date], closes: list[int], volumes: list[int], turnovers: list[int]
    ) -> None:
        self._market = market
        self._name = name
        self._window = window
        self._closes = closes
        self._volumes = volumes
        self._turnovers = turnovers
        if name in market.described.requoted:
            self._currencies = [market.currency_of(name, day) for day in window]
        else:
            self._currencies = [market.currency_of(name, window[0])] * len(window)

        with_close = [session for session, close in enumerate(closes) if close != MISSING]
        # A gap is a session with a close, but with neither a volume nor a turnover.
        self._gaps = [session for session in with_close if volumes[session] == turnovers[session] == MISSING]
        self.has_gaps = bool(self._gaps)
        self.has_no_turnover = self.has_gaps and self._gaps == with_close

        was_listed_before = market.closes.latest(name, window[0] - DAY) is not None
        self._first_session = 0 if was_listed_before else min(with_close, default=len(window))
        # Where all prices begin with the window, a close on its first day is no sign of a new listing.
        has_earlier_prices = market.closes.span is not None and market.closes.span[0] < window[0]
        self._is_new_listing = not was_listed_before and (self._first_session > 0 or has_earlier_prices)

    def fill_gaps_with_busiest_day(self) -> None:
        """Assume heavy trading. Scores are shares of a total, so a boundless value would reorder all the others."""
        busiest = max(map(self._value_traded, range(len(self._window))))
        for session in self._gaps:
            self._turnovers[session] = scaled(busiest, FIELD_DECIMALS["turnover"])

    def average_capitalisation(self) -> Decimal:
        """Average over the sessions, from the first close on, for which there is a share count."""
        window = self._window
        change_days = float_changes(self._market, self._name, window[0], window[-1])
        changes = [bisect_left(window, day) for day in change_days]
        bounds = {self._first_session, len(window)}
        bounds.update(session for session in changes if session > self._first_session)
        periods = []
        for first, end in pairwise(sorted(bounds)):
            shares = float_shares(self._market, self._name, window[first])
            if shares is not None:
                share_values = [self._price(session) * self._fx_rate(session) for session in range(first, end)]
                periods.append((shares, share_values))
        return average_capitalisation(periods)

    def counted_sessions(self, new_listing_days: int) -> range:
        """Return the sessions whose turnover counts. The first few of a new listing do not."""
        first = self._first_session + new_listing_days if self._is_new_listing else 0
        return range(first, len(self._window))

    def turnover(self, new_listing_days: int) -> Decimal:
        counted = self.counted_sessions(new_listing_days)
        total = ZERO
        for session in counted:
            value = self._value_traded(session)
            if value:
                total += value * self._fx_rate(session)
        return yearly_turnover(total, counted_sessions=len(counted), window_sessions=len(self._window))

    def _value_traded(self, session: int) -> Decimal:
        """Return the turnover that is given, or else close × volume."""
        if self._turnovers[session] != MISSING:
            return unscaled(self._turnovers[session], FIELD_DECIMALS["turnover"])
        close = self._closes[session]
        volume = self._volumes[session]
        if MISSING in (close, volume):
            return ZERO
        if close < _SMALLEST_EXACT_CLOSE:
            return value_traded_on_day(self._price(session), unscaled(volume, FIELD_DECIMALS["volume"]))
        # This is the same product in whole numbers, which is exact and faster.
        return unscaled(close * volume, PRICE_DECIMALS + FIELD_DECIMALS["volume"])

    def _price(self, session: int) -> Decimal:
        if self._closes[session] < _SMALLEST_EXACT_CLOSE:
            return self._market.price(self._name, self._window[session]) or ZERO
        return unscaled(self._closes[session], PRICE_DECIMALS)

    def _fx_rate(self, session: int) -> Decimal:
        return self._market.rate_into_index(self._currencies[session], self._window[session])


def trading_years(market: Market, names: Sequence[str], window: list[date]) -> dict[str, TradingYear]:
    """Read the window once for all the stocks."""
    columns = market.closes.columns(names)
    closes = market.closes.over(window, columns, "close").T.tolist()
    volumes = market.closes.over(window, columns, "volume").T.tolist()
    turnovers = market.closes.over(window, columns, "turnover").T.tolist()
    return {
        name: TradingYear(market, name, window, closes[place], volumes[place], turnovers[place])
        for place, name in enumerate(names)
    }
