from datetime import UTC, date, datetime
from decimal import Decimal

from indexledger.domain.aggregate.record import NO_HASH, Record
from indexledger.domain.events import ClosesRecorded, InstrumentsListed, Scaled
from indexledger.domain.inputs import Source
from indexledger.projections.market.decode_cache import DecodeCache

MONTH = date(2024, 1, 1)
DAY = date(2024, 1, 2)


def sealed(event, index="x"):
    return Record.seal(
        event, index=index, version=2, previous=NO_HASH, actor="ops", time=datetime(2024, 2, 1, tzinfo=UTC)
    )


def closes(*cents):
    source = Source(name="prices.csv", sha256=NO_HASH)
    return ClosesRecorded(day=DAY, source=source, places=[(0, 2)], close=Scaled(decimals=2, units=list(cents)))


def month_in(cache, record):
    listing = cache.listing([sealed(InstrumentsListed(instruments=("A", "B")))])
    return cache.month(MONTH, [record], listing)


def test_indices_with_the_same_closes_share_a_month_within_one_cache_only():
    cache = DecodeCache()
    first = month_in(cache, sealed(closes(1050, 2000), "x"))
    assert month_in(cache, sealed(closes(1050, 2000), "y")) is first
    assert month_in(DecodeCache(), sealed(closes(1050, 2000), "x")) is not first


def test_other_closes_of_the_same_index_and_version_are_never_taken_from_the_cache():
    cache = DecodeCache()
    cache.add_day(sealed(closes(1050, 2000)), closes(1050, 2000))
    assert month_in(cache, sealed(closes(1051, 2000))).decimal_closes(DAY) == [Decimal("10.51"), 20, None]
    assert month_in(cache, sealed(closes(1050, 2000))).decimal_closes(DAY) == [Decimal("10.50"), 20, None]


def test_a_day_that_was_added_is_not_parsed_again(monkeypatch):
    cache = DecodeCache()
    record = sealed(closes(1050, 2000))
    listing = cache.listing([sealed(InstrumentsListed(instruments=("A", "B")))])
    cache.add_day(record, closes(1050, 2000))
    monkeypatch.delattr(Record, "event")
    assert cache.month(MONTH, [record], listing).decimal_closes(DAY) == [Decimal("10.50"), 20, None]
