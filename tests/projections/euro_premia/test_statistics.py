"""The vectorised window figures agree with the plain definitions, whatever the gaps and actions."""

from datetime import date
from decimal import Decimal
from itertools import pairwise
from math import expm1, log, nan
from random import Random

import pytest

from indexledger.domain.actions import ORDINARY
from indexledger.domain.numbers import exact
from indexledger.domain.rulebook.members import Liquidity
from indexledger.projections.editions.tables import market_of
from indexledger.projections.market import Recorded
from indexledger.projections.reviews.liquidity import average_daily_value
from indexledger.projections.reviews.returns import compounded_return, log_returns
from support.desk import weekdays
from support.guideline_markets import feed_rows

NAMES, DAYS = list("ABCDEF"), [date.fromisoformat(day) for day in weekdays("2024-01-01", 45)]
KINDS = (
    {"kind": "dividend", "amount": 2},
    {"kind": "special_dividend", "amount": 3},
    {"kind": "split", "new": 3, "old": 2},
    {"kind": "rights", "new": 1, "old": 5, "price": 40},
)


@pytest.fixture(params=range(3))
def gappy(desk, request):
    """Closes on six days in ten, holidays too, with volumes whose products pass 64 bits. F is listed late."""
    random = Random(request.param)
    desk.index('calendar = { holidays = ["01-17", "02-01"] }')
    rows = [
        (day, name, Decimal(random.randrange(90 * 10**6, 110 * 10**6)) / 10**6, random.randrange(10**15))
        for day in DAYS
        for name in NAMES
        if random.random() < 0.6 and (name != "F" or day > DAYS[20])
    ]
    feed_rows(desk, "prices", "date,instrument,close,volume", rows)
    desk.actions(*({"ex_date": random.choice(DAYS), "instrument": name, **kind} for name in NAMES for kind in KINDS))
    with exact():
        yield market_of(Recorded(desk._store().stream("x"), desk._store().decode_cache)), rows


def plain_return(market, name, previous, day):
    if (before := market.price(name, previous)) is None:
        return nan
    return log(market.price(name, day) / market.adjusted(name, before, previous, day, skip=ORDINARY))


def test_returns_and_their_compound_follow_each_days_price(gappy):
    market, _ = gappy
    days = market.sessions.trading.between(DAYS[8], DAYS[-1])
    for name, returns in zip(NAMES, log_returns(market, NAMES, days[1:]).T.tolist(), strict=True):
        expected = [plain_return(market, name, *pair) for pair in pairwise(days)]
        assert returns == pytest.approx(expected, nan_ok=True)
        if name != "F":
            assert float(compounded_return(market, name, days[0], days[-1])) == pytest.approx(expm1(sum(expected)))


def test_adv_is_exact(gappy):
    market, rows = gappy
    window = market.sessions.trading.between(DAYS[0], DAYS[-1])[-40:]
    traded = {name: sum(c * v for day, own, c, v in rows if own == name and day in window) for name in NAMES}
    assert average_daily_value(market, NAMES, Liquidity(days=40), DAYS[-1]) == (
        {n: traded[n] / 40 for n in NAMES},
        set(),
    )


@pytest.mark.parametrize("setting", ["wait", "zero"])
def test_closes_without_any_volume_wait_unless_the_rulebook_counts_them_as_untraded(desk, setting):
    desk.index(f'universe.liquidity = {{ days = 5, above = 1, without_volumes = "{setting}" }}')
    feed_rows(desk, "prices", "date,instrument,close,volume", [(DAYS[0], "A", 10, 100), (DAYS[0], "B", 10, None)])
    if setting == "wait":
        assert desk.wait_of("no-volumes").place.instrument == "B"
    else:
        desk.published()
        assert desk.held(DAYS[0]) == {"A": 1}
