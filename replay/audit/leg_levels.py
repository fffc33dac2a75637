"""Holding the levels of its legs that an index recorded to the events of the indices that it holds."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from decimal import Decimal

from ...domain.aggregate.stream import Stream, horizon_of
from ...domain.calendars import DAY
from ...domain.events import CorrectionProposed, InputsRecorded
from ...domain.inputs import BASKETS, KINDS
from ...domain.problems.codes.history import DOES_NOT_VERIFY
from ...domain.releases import Release, Writers
from ...projections.legs import index_of, series_under
from ...projections.market import Market
from ..history.fold_cache import FoldCache
from ..history.history import History
from ..publishing.published import publications
from .verdict import about_event

_LONGEST_GAP_DAYS = 31


class _Child:
    def __init__(self, stream: Stream) -> None:
        self.hashes = {f"{stream.index_id}@{record.header.version}": record.hash for record in stream.records()}
        self._is_partial = horizon_of(stream) < date.max
        self._published: dict[date, list[tuple[int, Mapping[str, Decimal]]]] = defaultdict(list)
        for publication in publications(stream):
            version = publication.record.header.version
            self._published[publication.day.day].append((version, publication.day.levels))
        self._days = sorted(self._published)

    def levels(self, day: date, version: int, allowed: Collection[str]) -> list[Decimal]:
        """The official ones on or before a day, as they stood at a version that had reached the day."""
        following = bisect_left(self._days, day)
        is_last = following == len(self._days)
        if (not self._is_partial) if is_last else self._published[self._days[following]][0][0] > version:
            return []
        for days_back in range(_LONGEST_GAP_DAYS + 1):
            known = [levels for at, levels in self._published.get(day - DAY * days_back, ()) if at <= version]
            if known and known[-1]:
                return [level for series, level in known[-1].items() if series in allowed]
        return []


def leg_faults(parent: Stream, streams: Mapping[str, Stream]) -> Iterator[str]:
    """`streams` has those of the indices that `parent` holds."""
    market = History.of(parent, FoldCache(parent.index_id)).market
    creator = Writers(parent).of(1)
    children = {name: _Child(streams[name]) for name in market.rules.first.children}
    for record in parent.select([InputsRecorded, CorrectionProposed]) if children else ():
        event = record.event()
        assert isinstance(event, InputsRecorded | CorrectionProposed)
        if _holds_leg_levels(event) and (fault := _fault(event, children, market, creator, horizon_of(parent))):
            yield about_event(DOES_NOT_VERIFY, record, fault)
            return


def _holds_leg_levels(event: InputsRecorded | CorrectionProposed) -> bool:
    """The levels of held indices are the inputs that come from no file."""
    return event.kind in KINDS and not KINDS[event.kind].comes_from_files


def _series_allowed(market: Market, creator: Release, name: str) -> set[str]:
    """Return the series that a row under this name can be of, given the release that created the stream."""
    if name != index_of(name) or creator.records_leg_series_by_date:
        return {series_under(market, name).series}
    amended = [each.rulebook for each in (*market.rules.decisions, *market.withdrawn) if each.rulebook]
    legs = [leg for rules in (market.rules.first, *amended) for leg in rules.method.held]
    return {str(leg.series) for leg in legs if leg.index == name}


def _fault(
    event: InputsRecorded | CorrectionProposed,
    children: Mapping[str, _Child],
    market: Market,
    creator: Release,
    horizon: date,
) -> str | None:
    sources = event.baskets.values() if isinstance(event, CorrectionProposed) else [event.source]
    versions = {}
    for source in sources:
        named, _, version = source.name.partition("@")
        if named not in children or children[named].hashes.get(source.name) != source.sha256:
            return f"it took basket levels from {source.name}, and that index has no such event with that hash."
        versions[named] = int(version)
    for row in map(BASKETS.typed, event.rows):
        held = index_of(row.leg)
        if row.day > horizon:
            continue
        published = (
            children[held].levels(row.day, versions[held], _series_allowed(market, creator, row.leg))
            if held in versions
            else []
        )
        if row.level_decimal not in published:
            return f"it has {row.leg} at {row.level} on {row.date}, which is not the level that {held} had published."
    return None
