"""How many events a stream has of each topic, subject and month.

An event is checked when it is read, but one whose catalogue entry is gone is never read. The tally says how many a
search has to find, and spares the searches that could find none.
"""

import json
from collections.abc import Iterable
from datetime import date
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from ...domain.errors import Damaged
from ...domain.problems import Place, Problem
from ...domain.problems.codes import store
from .sql.digests import row_digest
from .sql.failures import REBUILD


class Entry(NamedTuple):
    """What the tally takes from an event's header. Days are ISO text."""

    version: int
    topic: str
    subject: str
    first_day: str | None
    last_day: str | None


class Count(NamedTuple):
    """Of one topic and subject."""

    last_version: int
    # The earliest day and the latest; empty if no event has a day.
    span: list[str]
    # By the month of the first day, as YYYY-MM; blank for the events that have none.
    months: dict[str, int]


class Tally:
    def __init__(self) -> None:
        self._counts: dict[str, dict[str, Count]] = {}

    @classmethod
    def read(cls, text: object, index_id: str, head_hash: str) -> "Tally":
        digest, _, body = str(text).partition("\n")
        if digest != row_digest(index_id, head_hash, body):
            raise Damaged(
                Problem(
                    store.READ_MODEL_DAMAGED,
                    f"{index_id}: the tally in its head is not the one that was written. ",
                    REBUILD,
                    place=Place(index=index_id),
                )
            )
        tally = cls()
        for topic, subjects in json.loads(body).items():
            tally._counts[topic] = {subject: Count(*count) for subject, count in subjects.items()}
        return tally

    def text(self, index_id: str, head_hash: str) -> str:
        """A line with its digest, then JSON."""
        body = json.dumps(self._counts, separators=(",", ":"), sort_keys=True)
        return f"{row_digest(index_id, head_hash, body)}\n{body}"

    def add(self, entries: Iterable[Entry]) -> "Tally":
        for (topic, subject), alike in groupby(entries, attrgetter("topic", "subject")):
            subjects, (versions, _, _, firsts, lasts) = self._counts.setdefault(topic, {}), zip(*alike, strict=True)
            _, span, months = subjects.get(subject) or Count(0, [], {})
            for first_day in firsts:
                month = (first_day or "")[:7]
                months[month] = months.get(month, 0) + 1
            days = sorted(filter(None, (*span, *firsts, *lasts)))
            subjects[subject] = Count(versions[-1], days[:1] + days[-1:], months)
        return self

    def of(self, topic: str, subject: str) -> Count | None:
        return self._counts.get(topic, {}).get(subject)

    def events(self, topic: str, subject: str | None, first: date | None, last: date | None) -> int:
        """Of any subject if none is given; in the months of these days and those between, or else in all."""
        counts = [count for name, count in self._counts.get(topic, {}).items() if subject in (None, name)]
        if not (first or last):
            return sum(sum(count.months.values()) for count in counts)
        start, end = (first or date.min).isoformat()[:7], (last or date.max).isoformat()[:7]
        return sum(number for count in counts for month, number in count.months.items() if start <= month <= end)
