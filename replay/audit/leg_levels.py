"""Holding the levels of its legs that an index recorded to the events of the indices that it holds."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

from ...domain.aggregate.stream import Stream, horizon_of
from ...domain.calendars import DAY
from ...domain.events import CorrectionProposed, InputsRecorded
from ..fold_cache import FoldCache
from ..history import History
from ..publishing.published import publications
from .verdict import place_of

_LONGEST_GAP_DAYS = 31


class _Child:
    def __init__(self, stream: Stream, series: set[str]) -> None:
        self.hashes = {f"{stream.index_id}@{record.header.version}": record.hash for record in stream.records()}
        self._series, self._is_partial = series, horizon_of(stream) < date.max
        self._published: dict[date, list[tuple[int, Mapping[str, Decimal]]]] = defaultdict(list)
        for publication in publications(stream):
            version = publication.record.header.version
            self._published[publication.day.day].append((version, publication.day.levels))
        self._days = sorted(self._published)

    def levels(self, day: date, version: int) -> list[Decimal]:
        """The official ones on or before a day, as they stood at a version that had reached the day."""
        following = bisect_left(self._days, day)
        is_last = following == len(self._days)
        if (not self._is_partial) if is_last else self._published[self._days[following]][0][0] > version:
            return []
        for days_back in range(_LONGEST_GAP_DAYS + 1):
            known = [levels for at, levels in self._published.get(day - DAY * days_back, ()) if at <= version]
            if known and known[-1]:
                return [level for series, level in known[-1].items() if series in self._series]
        return []


def leg_faults(parent: Stream, streams: Mapping[str, Stream]) -> Iterator[str]:
    """`streams` has those of the indices that `parent` holds."""
    versions = History.of(parent, FoldCache(parent.index_id)).market.rules.versions
    legs = [leg for _, rules in versions for leg in rules.method.held]
    children = {
        name: _Child(streams[name], {str(leg.series) for leg in legs if leg.index == name})
        for name in versions[0][1].children
    }
    for record in parent.select([InputsRecorded, CorrectionProposed]) if children else ():
        event = record.event()
        assert isinstance(event, InputsRecorded | CorrectionProposed)
        if event.kind == "baskets" and (fault := _fault(event, children, horizon_of(parent))):
            yield f"{place_of(record)}: {fault}"
            return


def _fault(event: InputsRecorded | CorrectionProposed, children: Mapping[str, _Child], horizon: date) -> str | None:
    sources = event.baskets.values() if isinstance(event, CorrectionProposed) else [event.source]
    versions = {}
    for source in sources:
        named, _, version = source.name.partition("@")
        if named not in children or children[named].hashes.get(source.name) != source.sha256:
            return f"it took basket levels from {source.name}, and that index has no such event with that hash."
        versions[named] = int(version)
    for day, index_id, level in event.rows:
        name, on = str(index_id), date.fromisoformat(str(day))
        if on > horizon:
            continue
        if name not in versions or Decimal(str(level)) not in children[name].levels(on, versions[name]):
            return f"it has {name} at {level} on {day}, which is not the level that {name} had published."
    return None
