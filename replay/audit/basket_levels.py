"""Holding the basket levels that an index recorded to the events of the indices that it holds."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

from ...domain.calendars import DAY
from ...domain.events import CorrectionProposed, InputsRecorded
from ...domain.stream import Stream
from ..fold_cache import FoldCache
from ..history import History
from ..published import publications
from .recalculation import place_of

_LONGEST_GAP_DAYS = 31


class _Child:
    def __init__(self, stream: Stream, series: set[str]) -> None:
        self.hashes = {f"{stream.index_id}@{record.header.version}": record.hash for record in stream.records()}
        self.restatements: set[int] = set()
        self._series = series
        self._published: dict[date, list[tuple[int, Mapping[str, Decimal]]]] = defaultdict(list)
        for publication in publications(stream):
            version = publication.record.header.version
            self._published[publication.day.day].append((version, publication.day.levels))
            self.restatements |= {version} if publication.event.correction else set()
        self._days = sorted(self._published)

    def levels(self, day: date, version: int) -> list[Decimal]:
        """The official ones on or before a day, as they stood at a version that had reached the day."""
        following = bisect_left(self._days, day)
        if following == len(self._days) or self._published[self._days[following]][0][0] > version:
            return []
        for days_back in range(_LONGEST_GAP_DAYS + 1):
            known = [levels for at, levels in self._published.get(day - DAY * days_back, ()) if at <= version]
            if known and known[-1]:
                return [level for series, level in known[-1].items() if series in self._series]
        return []


def basket_faults(parent: Stream, streams: Mapping[str, Stream]) -> Iterator[str]:
    """`streams` has those of the indices that `parent` holds."""
    versions = History.of(parent, FoldCache(parent.index_id)).market.rules.versions
    legs = [leg for _, rules in versions for leg in getattr(rules.method, "legs", ())]
    children = {
        name: _Child(streams[name], {leg.series for leg in legs if leg.index == name})
        for name in versions[0][1].children
    }
    for record in parent.select([InputsRecorded, CorrectionProposed]) if children else ():
        event = record.event()
        assert isinstance(event, InputsRecorded | CorrectionProposed)
        if event.kind == "baskets" and (fault := _fault(event, children)):
            yield f"{place_of(record)}: {fault}"
            return


def _fault(event: InputsRecorded | CorrectionProposed, children: Mapping[str, _Child]) -> str | None:
    source = event.source.name if event.source else ""
    named, _, version = source.partition("@")
    if not event.source or named not in children or children[named].hashes.get(source) != event.source.sha256:
        return f"it took basket levels from {source}, and that index has no such event with that hash."
    for day, index_id, level in event.rows:
        child, on = children.get(str(index_id)), date.fromisoformat(str(day))
        # A correction that follows several restated baskets names only one of them as its source.
        linked = child.restatements if child and isinstance(event, CorrectionProposed) else set()
        versions = {int(version)} if index_id == named else linked
        if not child or not any(Decimal(str(level)) in child.levels(on, at) for at in versions):
            return f"it has {index_id} at {level} on {day}, which is not the level that {index_id} had published."
    return None
