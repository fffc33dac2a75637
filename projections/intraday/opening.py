"""What an opened day's levels are calculated with. Nothing dated on the day is read but its actions and taxes."""

from collections.abc import Mapping
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from decimal import Decimal

from ...domain.calendars import DAY
from ...domain.events.intraday import DayOpened, Hours, SeriesTerms
from ...domain.numbers import HUNDRED, ONE, ZERO
from ...domain.rulebook.timing import Intraday
from ...domain.software import VERSION
from ..basket.basket import Basket
from ..basket.valuation import member_price
from ..methods.fold import Fold
from ..methods.long_short import LongShort, cash_level, gross_level, index_level


def hours_of(rules: Intraday, day: date, zone: tzinfo) -> Hours:
    """Of a time that comes twice, the day opens at the first and closes at the second."""

    def moments(clock: time) -> list[datetime]:
        return [datetime.combine(day, clock.replace(fold=fold), zone).astimezone(UTC) for fold in (0, 1)]

    opens, closes = moments(rules.opens)[0], max(moments(rules.closes))
    return Hours(
        opens=opens,
        first_level=min(opens + timedelta(seconds=rules.open_delay_seconds), closes),
        closes=closes,
        settlement_until=None if rules.settlement_until is None else moments(rules.settlement_until)[0],
    )


def day_opened(fold: Fold, day: date, hours: Hours, factors: Mapping[str, Decimal]) -> DayOpened:
    """`factors` are the k by series."""
    if isinstance(fold, Basket):
        return _basket(fold, day, hours, factors)
    assert isinstance(fold, LongShort)
    return _long_short(fold, day, hours, factors)


def _basket(basket: Basket, day: date, hours: Hours, factors: Mapping[str, Decimal]) -> DayOpened:
    market, state, held = basket.market, basket.state, basket.held
    members, freezes = sorted(held.members), held.method(day).exits == "freeze"
    frozen = [
        n for n, left in sorted(state.exits.items()) if freezes and left.kind != "insolvency" and left.ex_date < day
    ]

    def last_price(name: str) -> Decimal:
        price = member_price(market, state, name, day - DAY)
        return price if name in frozen or price <= 0 else market.adjusted(name, price, day - DAY, day)

    def terms(series: str) -> SeriesTerms:
        if series not in state.divisors:  # dividend points are known at the open
            return SeriesTerms(book="", factor=ZERO, constant=state.dividend_points)
        return SeriesTerms(
            book=held.book_of(series), factor=factors.get(series, ONE) / state.divisors[series], constant=ZERO
        )

    return DayOpened(
        day=day,
        hours=hours,
        decimals=market.rules.on(day).rounding.level,
        series={series.name: terms(series.name) for series in market.rules.first.series},
        members=tuple(members),
        shares={book: tuple(shares[name] for name in members) for book, shares in state.books.items()},
        prices=tuple(map(last_price, members)),
        fx=tuple(market.rate_into_index(held.valuation.currencies[name], day - DAY) for name in members),
        frozen=tuple(frozen),
        software=VERSION,
    )


def _long_short(fold: LongShort, day: date, hours: Hours, factors: Mapping[str, Decimal]) -> DayOpened:
    """The day's funding and fees are known at the open, so the level moves in proportion to the baskets."""
    market, state, method, days = fold.market, fold.state, fold.method(day), fold.day_count(day)
    previous, series, legs = state.recent[-1], market.rules.first.series[0].name, sorted(state.quantities)
    cash = cash_level(previous.cash, market.rate(method.cash_rate, previous.day), days)
    without_baskets = gross_level(state.reset, state.quantities, dict.fromkeys(legs, ZERO), cash)
    fees = (method.structuring_fee_pct + method.replication_cost_pct) / HUNDRED
    factor = factors.get(series, ONE) * index_level(state.level, 1 / previous.gross, fees, days)
    return DayOpened(
        day=day,
        hours=hours,
        decimals=market.rules.on(day).rounding.level,
        series={series: SeriesTerms(book="", factor=factor, constant=factor * without_baskets)},
        members=tuple(legs),
        shares={"": tuple(state.quantities[leg] for leg in legs)},
        prices=tuple(previous.baskets[leg] for leg in legs),
        fx=(ONE,) * len(legs),
        software=VERSION,
    )
