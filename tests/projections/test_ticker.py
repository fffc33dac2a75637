from datetime import date
from decimal import Decimal
from fractions import Fraction
from math import floor

from hypothesis import given
from hypothesis import strategies as st

from indexledger.domain.events.intraday import DayOpened, Hours, SeriesTerms
from indexledger.domain.numbers import exact
from indexledger.projections.intraday.ticker import Ticker
from indexledger.projections.intraday.ticks import moment_of, packed, unpacked

DAY = date(2024, 1, 2)
SHARES, FX = {"A": "3.333333333333333333333333333333333333333", "B": "1250.5"}, {"A": "1", "B": "0.0118022"}
OPENED = DayOpened(
    day=DAY,
    hours=Hours(opens=moment_of(DAY, 1), first_level=moment_of(DAY, 3), closes=moment_of(DAY, 18)),
    decimals=2,
    series={"PR": SeriesTerms(book="", factor=Decimal("0.7"), constant=Decimal(0))},
    members=("A", "B"),
    shares={"": tuple(SHARES.values())},
    prices=(10, 20),
    fx=tuple(FX.values()),
    software="1",
)
TIMES = st.integers(0, 80).map(lambda quarters: quarters * 250_000)
TICKS = st.lists(
    st.tuples(TIMES, st.sampled_from("ABC"), st.integers(1, 10**9), st.booleans()), min_size=1, max_size=40
)


def from_scratch(ticks, second):
    """In hundredths, by summing every member again in fractions."""
    prices = {"A": 10, "B": 20}
    for when, name, price, on_book in sorted(ticks, key=lambda tick: tick[0]):
        if on_book and 10**6 <= when <= second * 10**6:
            prices[name] = Fraction(price, 10**6)
    shares = {"A": Fraction(10, 3), "B": Fraction(SHARES["B"])}
    return floor(70 * sum(shares[name] * prices[name] * Fraction(FX[name]) for name in shares) + Fraction(1, 2))


@given(TICKS, st.lists(st.integers(0, 20), max_size=5))
def test_running_sums_give_the_level_of_a_whole_sum_however_the_seconds_are_batched(ticks, stops):
    with exact():
        ticker = Ticker(OPENED)
        ticker.take(ticks)
        events = list(filter(None, map(ticker.advance, [*stops, 20])))
    levels = [pair for event in events for pair in zip(event.seconds, event.units["PR"], strict=True)]
    traded = {-(-when // 10**6) for when, name, _, on_book in ticks if on_book and name != "C"}
    assert levels == [(second, from_scratch(ticks, second)) for second in range(3, 19) if second in {3, *traded}]


@given(TICKS)
def test_a_batch_gives_back_its_ticks(ticks):
    assert unpacked(packed(DAY, None, ticks)) == ticks
