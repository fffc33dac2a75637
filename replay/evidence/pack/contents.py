"""All that follows from a pack's events. Making a pack and verifying one both go through here."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date

from ....domain.aggregate.record import Record
from ....domain.aggregate.stream import Stream, events_of
from ....domain.events import LevelsPublished
from ....projections.market.decode_cache import DecodeCache
from ...audit.leg_levels import leg_faults
from ...audit.recalculation import recalculated
from ...audit.verify import distrusted, replayed
from ...history.fold_cache import FoldCache
from ...history.history import History
from ...proofs.checkpoints import checkpoint_faults
from .conduct_tables import conduct_tables
from .daily_tables import daily_tables
from .input_tables import input_tables
from .layout import Request, csv_of, events_file, events_path, rulebook_files, table_path


@dataclass
class Contents:
    request: Request
    # The index first, then those that it holds.
    streams: dict[str, Stream]
    history: History
    # Where the replay differs from the record.
    faults: list[str]
    # What would be faults, had a later release than the first recorded it.
    notes: list[str]
    files: dict[str, bytes] = field(default_factory=dict)

    def days(self, index_id: str) -> int:
        days = (day for event in events_of(self.streams[index_id], LevelsPublished, "first") for day in event.days)
        return sum(day.day <= (self.request.horizon or date.max) for day in days)


def replayed_streams(
    index_id: str, records_of: Callable[[str], Iterable[Record]], decode_cache: DecodeCache, horizon: date | None = None
) -> dict[str, Stream]:
    """A held index is read after its holder, so it has every event that the holder can refer to."""
    streams: dict[str, Stream] = {}
    wanted = [index_id]
    for name in wanted:
        with distrusted(name):
            index, streams[name] = replayed(name, records_of(name), decode_cache, horizon)
        wanted += [child for child in index.first_rules.children if child not in wanted]
    return streams


def contents_of(request: Request, streams: dict[str, Stream], decode_cache: DecodeCache) -> Contents:
    caches = {name: FoldCache(name, decode_cache=decode_cache) for name in streams}
    faults: list[str] = []
    notes: list[str] = []
    files: dict[str, bytes] = {}
    for name, stream in streams.items():
        with distrusted(name):
            verdict = recalculated(stream, caches[name])
            faults += [*checkpoint_faults(stream), *verdict.faults]
            notes += verdict.notes
            faults += leg_faults(stream, streams)
            files |= {events_path(name): events_file(stream), **dict(rulebook_files(stream))}
    with distrusted(request.index):
        histories = {name: History.of(stream, caches[name]) for name, stream in streams.items()}
        history = histories[request.index]
        tables = (
            daily_tables(history, request, histories.__getitem__)
            | input_tables(history, request)
            | conduct_tables(history)
        )
        files |= {table_path(name): csv_of(sheet) for name, sheet in tables.items()}
    return Contents(request, streams, history, faults, notes, files)
