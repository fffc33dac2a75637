"""The rows that differ between two states of a stream, among those that some of its events hold."""

from collections.abc import Collection, Iterator
from datetime import date

from ...domain.aggregate.record import Record, Withheld
from ...domain.aggregate.stream import Stream
from ...domain.events import ClosesRecorded, InputsRecorded, InputsRevised
from ...domain.inputs import KINDS, Row, in_order
from ...projections.market import Market


def records_at(stream: Stream, versions: Collection[int]) -> list[Record]:
    """Return the records of some versions, without those that a pack withholds."""
    if not versions:
        return []
    wanted = set(versions)
    records = stream.until(max(wanted)).records(after=min(wanted) - 1)
    return [record for record in records if record.header.version in wanted and not isinstance(record, Withheld)]


def differing_rows(
    before: Market, after: Market, kind: str, records: Collection[Record]
) -> Iterator[tuple[Row, Row | None, Row | None]]:
    """Yield the key of each row that differs, the row as it was, and the row as it is."""
    specification = KINDS[kind]
    days_of_closes: set[date] = set()
    keys: set[Row] = set()
    for record in records:
        if record.header.topic == ClosesRecorded.topic:
            if record.header.first_day:
                days_of_closes.add(record.header.first_day)
            continue
        event = record.event()
        if isinstance(event, InputsRecorded | InputsRevised):
            keys.update(map(specification.key, event.rows))
    for day in sorted(days_of_closes):
        old = {specification.key(row): row for row in before.closes_by_id.rows(day, day)}
        new = {specification.key(row): row for row in after.closes_by_id.rows(day, day)}
        for key in in_order({*old, *new}):
            if old.get(key) != new.get(key):
                yield key, old.get(key), new.get(key)
    for key in in_order({key for key in keys if specification.day(key) not in days_of_closes}):
        was = before.row(kind, key)
        now = after.row(kind, key)
        if was != now:
            yield key, was, now
