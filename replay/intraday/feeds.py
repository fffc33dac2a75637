"""Rows of ticks, sorted into an index's days and instruments."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cache
from zoneinfo import ZoneInfo

from ...domain.currencies import major_of
from ...domain.inputs import TICKS, Row, Source
from ...domain.numbers import BASIS_POINT, HUNDRED, PRICE_DECIMALS, plain, scaled, unscaled
from ...domain.price_table import SMALL_CLOSE
from ...domain.results import at_most, counted
from ...domain.rulebook.levels import Checks
from ...projections.intraday.spot import pair_of
from ...projections.intraday.ticker import Ticker
from ...projections.intraday.ticks import MICROSECONDS, Tick, seconds_into
from ...projections.market import Market
from ..importing.known import Known

# A feed's clock may run this far ahead of the ledger's.
_CLOCK_SKEW = timedelta(minutes=1)


@dataclass(frozen=True, eq=False)
class Feed:
    """A file, or the lines that have come since the last batch."""

    source: Source | None
    rows: Sequence[Row]
    aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)


@dataclass
class Sorted:
    # Those of the instruments that the index knows.
    ticks: dict[date, list[Tick]]
    # The time of each day's latest row, of any instrument.
    latest: dict[date, int]
    untaken: set[str]
    # Prices that lose over a basis point when they are rounded.
    rough: list[str]


def latest_credible(now: datetime) -> str:
    """Spelled as a row's time. One tick from the future would end all the seconds before it."""
    return (now + _CLOCK_SKEW).isoformat(timespec="microseconds")[:26] + "Z"


def sort_feed(feed: Feed, known: Known, market: Market) -> Sorted:
    rules, rough = market.rules, set()
    quoted_in = {major_of(each.currency) for _, each in market.described.versions()}
    currencies = quoted_in | {market.currency} if quoted_in - {market.currency} else set()

    @cache
    def minute(text: str) -> tuple[date, int]:
        moment = datetime.fromisoformat(f"{text}+00:00")
        day = moment.astimezone(ZoneInfo(rules.on(moment.date()).intraday.zone)).date()
        return day, seconds_into(day, moment) * MICROSECONDS

    @cache
    def units(price: str) -> int:
        rounded = scaled(exact := Decimal(price), PRICE_DECIMALS)
        if 0 < exact < SMALL_CLOSE and abs(unscaled(rounded, PRICE_DECIMALS) / exact - 1) > BASIS_POINT:
            rough.add(price)
        return rounded

    @cache
    def id_of(name: str, day: date) -> str | None:
        if name not in known.ids and (pair := pair_of(name)) and currencies.intersection(pair):
            return "/".join(pair)
        return known.id_of(name, day)

    untaken = set()
    ticks: dict[date, list[Tick]] = defaultdict(list)
    latest: dict[date, int] = {}
    for row in map(TICKS.typed, feed.rows):
        text = row.time
        day, when = minute(text[:16])
        when += int(text[17:19] + text[20:26])
        if when >= latest.get(day, when):
            latest[day] = when
        if known_as := id_of(row.instrument, day):
            ticks[day].append((when, known_as, units(row.price), row.on_book != "false"))
        else:
            untaken.add(row.instrument)
    return Sorted(dict(ticks), latest, untaken, sorted(rough))


def remarks(day: date, ticks: Sequence[Tick], ticker: Ticker | None, checks: Checks) -> Iterator[str]:
    """About new ticks, before the ticker takes them. A suspicious price is never altered."""
    if ticker is None:
        yield f"{day} has no intraday levels, so its {counted(len(ticks), 'tick')} went on record only."
        return
    on_book = [tick for tick in ticks if tick[3]]
    in_hours = list(filter(ticker.is_in_hours, on_book))
    counts = Counter(
        {
            "outside the hours, and set aside": len(on_book) - len(in_hours),
            "priced at zero or less, and set aside": sum(tick[2] <= 0 for tick in in_hours),
            "late, which leaves the levels that are out as they are": sum(map(ticker.is_late, in_hours)),
        }
    )
    yield from (f"{day}: {counted(count, 'tick')} {why}." for why, count in (+counts).items())
    opened, move = ticker.opened, checks.warn_move_pct / HUNDRED
    opening = {name: price for name, price in zip(opened.members, opened.prices, strict=True) if price > 0}
    prices: dict[str, list[int]] = defaultdict(list)
    for _, name, price, _ in in_hours:
        prices[name].append(price)
    far = [
        f"{name} at {plain(price)} against {plain(round(opening[name], PRICE_DECIMALS))}"
        for name in sorted(prices.keys() & opening.keys())
        for price in (unscaled(units, PRICE_DECIMALS) for units in sorted({min(prices[name]), max(prices[name])}))
        if price > 0 and abs(price / opening[name] - 1) > move
    ]
    if far:
        yield f"{day}: over {checks.warn_move_pct}% from the last close, and counted: {', '.join(at_most(far, 5))}."
