"""The rows that differ between two states of a stream, among those that some of its events hold."""

from collections.abc import Collection, Iterator
from datetime import date

from ...domain.aggregate.record import Record, Withheld
from ...domain.aggregate.stream import Stream
from ...domain.events import ClosesRecorded, InputsRecorded, InputsRevised
from ...domain.inputs import KINDS, Row, in_order
from ...projections.market import Market


def records_at(stream: Stream, versions: Collection[int]) -> list[Record]:
    records = stream.until(max(versions)).records(min(versions) - 1) if versions else ()
    wanted = set(versions)
    return [record for record in records if record.header.version in wanted and not isinstance(record, Withheld)]


def differing_rows(
    before: Market, after: Market, kind: str, records: Collection[Record]
) -> Iterator[tuple[Row, Row | None, Row | None]]:
    """Each with its key, as it was, and as it is."""
    days: set[date] = set()
    keys: set[Row] = set()
    for record in records:
        if record.header.topic == ClosesRecorded.topic:
            days.update(filter(None, [record.header.first_day]))
        elif isinstance(event := record.event(), InputsRecorded | InputsRevised):
            keys.update(map(KINDS[kind].key, event.rows))
    keys = {key for key in keys if KINDS[kind].day(key) not in days}
    for day in sorted(days):
        old, new = (
            {KINDS[kind].key(row): row for row in market.closes_by_id.rows(day, day)} for market in (before, after)
        )
        yield from ((key, old.get(key), new.get(key)) for key in in_order({*old, *new}) if old.get(key) != new.get(key))
    for key in in_order(keys):
        if (was := before.row(kind, key)) != (now := after.row(kind, key)):
            yield key, was, now
