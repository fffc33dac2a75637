"""Holding the recorded inputs and rulebooks to the files that they came in. Each import is made once more."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal, InvalidOperation
from itertools import zip_longest
from typing import Protocol

from ...domain.aggregate.index import Index
from ...domain.aggregate.record import Record
from ...domain.aggregate.stream import Stream
from ...domain.errors import Refused
from ...domain.events import (
    ClosesRecorded,
    CorrectionProposed,
    DecisionRecorded,
    Event,
    FileImported,
    IndexCreated,
    InputsRecorded,
    InputsRevised,
    InstrumentsListed,
    LateInputsAccepted,
)
from ...domain.events.intraday import TicksRecorded
from ...domain.input_file import InputFile
from ...domain.inputs import KINDS, InputKind, Row, Source, in_order
from ...domain.results import counted
from ...domain.rulebook import Rulebook
from ...projections.intraday.ticks import moment_of, unpacked
from ...projections.market.price_months import rows_of
from ..corrections.propose import proposal_from
from ..importing.files import REVISED_BY_ITSELF, import_again
from ..importing.known import Known
from ..intraday.feeds import Feed, sort_feed
from ..ports import Store
from ..writing.unit_of_work import UnitOfWork, keeps_files
from .verdict import Verdict

# A DataFrame's floats are rounded to 15 digits as they are read, and its kept CSV has all 17.
_FLOAT_TOLERANCE = Decimal("1e-14")


class Reader(Protocol):
    def inputs(self, imported: FileImported, data: bytes, subject: str | None) -> Iterator[InputFile]:
        """Each way in which it can have been read. `subject` is the one instrument or rate of its rows, if so."""

    def rulebooks(self, name: str, data: bytes, recorded: Rulebook) -> Iterator[Rulebook]:
        """Each rulebook that the file can have given."""


def check_originals(store: Store, stream: Stream, reader: Reader, verdict: Verdict) -> int:
    """Returns the number of imports that were held to their files."""
    return _Originals(store, stream, reader, verdict).run()


def _holds_rows(event: Event) -> bool:
    if isinstance(event, InputsRecorded | InputsRevised):
        return KINDS[event.kind].comes_from_files and not getattr(event, "retracts", False)
    return isinstance(event, ClosesRecorded | InstrumentsListed)


class _Originals:
    def __init__(self, store: Store, stream: Stream, reader: Reader, verdict: Verdict) -> None:
        self._store, self._stream, self._reader, self._verdict = store, stream, reader, verdict
        self._records, self._index = list(stream.records()), Index(stream.index_id)
        self._held = self._not_kept = 0

    def run(self) -> int:
        pending: list[Record] = []
        ticks: dict[Source, list[Record]] = {}
        for record in self._records:
            event = record.event()
            if _holds_rows(event) or (pending and isinstance(event, LateInputsAccepted)):
                pending.append(record)
                continue
            if isinstance(event, FileImported):
                self._check_import(
                    record, event, ticks.pop(event.source, []) if KINDS[event.kind].is_intraday else pending
                )
            elif pending:
                self._verdict.breach(pending[0], "its rows belong to no import.")
            if isinstance(event, TicksRecorded) and event.source:
                ticks.setdefault(event.source, []).append(record)
            self._check_source(record, event)
            for each in (*pending, record):
                self._index.replay(each)
            pending = []
        for record in [*pending[:1], *(records[0] for records in ticks.values())]:
            self._verdict.breach(record, "its rows belong to no import.")
        if self._not_kept:
            why = "" if not keeps_files(self._store) else ", though this ledger keeps originals now"
            self._verdict.notes.append(f"{self._stream.index_id}: {counted(self._not_kept, 'file')} went unkept{why}.")
        return self._held

    def _check_source(self, record: Record, event: Event) -> None:
        """Of a rulebook; and a correction's rows must have a file at all."""
        given = event.decision if isinstance(event, DecisionRecorded | CorrectionProposed) else event
        rules = given.rulebook if isinstance(given, IndexCreated) else getattr(given, "rulebook", None)
        if rules and (source := getattr(given, "source", None)):
            if (data := self._store.document(source.sha256)) is None:
                self._not_kept += 1
            elif not any(each.is_like(rules) for each in self._reader.rulebooks(source.name, data, rules)):
                self._verdict.breach(record, f"its rulebook is not that of the kept file {source.name}.")
        elif isinstance(event, CorrectionProposed) and (event.rows or event.voids):
            before = self._records[record.header.version - 2].event()
            is_imported = isinstance(before, FileImported) and before.source == event.source
            if not (is_imported or event.retracts or not KINDS[event.kind].comes_from_files):
                self._verdict.breach(record, "its rows belong to no import.")

    def _check_import(self, record: Record, imported: FileImported, records: Sequence[Record]) -> None:
        name, events = imported.source.name, [each.event() for each in records]
        if any(getattr(event, "source", imported.source) != imported.source for event in events):
            return self._verdict.breach(records[0], f"its rows name another file than their import, {name}.")
        if not imported.kept or (data := self._store.document(imported.source.sha256)) is None:
            self._not_kept += 1
            return None
        following = [each.event() for each in self._records[record.header.version :][:1] if not records]
        events += [each for each in following if isinstance(each, CorrectionProposed)]
        first = None
        try:
            for file in self._reader.inputs(imported, data, self._subject(KINDS[imported.kind], events)):
                for difference in self._differences(file, events):
                    if not difference:
                        self._held += 1
                        return None
                    first = first or difference
        except Refused as refusal:
            first = first or f"it cannot be read again. {refusal.problems[0]}"
        if imported.options is None:
            return self._verdict.breach(record, f"the kept file {name} does not give its events: {first}")
        return self._verdict.fault(record, f"the kept file {name} does not give its events: {first}")

    def _subject(self, kind: InputKind, events: Sequence[Event]) -> str | None:
        listed, names = self._listed(events), set[str | None]()
        for row in (row for event in events for row in _rows(event, listed)):
            names.add(kind.subject(row) or None)
            if len(names) > 1:
                return None
        return next(iter(names), None)

    def _listed(self, events: Iterable[Event]) -> list[str]:
        lists = (event.instruments for event in events if isinstance(event, InstrumentsListed))
        return [*self._index.state.listed, *(name for names in lists for name in names)]

    def _work(self) -> UnitOfWork:
        return UnitOfWork(self._store, Index(self._index.index_id, self._index.state.model_copy(deep=True)), "(verify)")

    def _drafts_to_try(self) -> Iterator[UnitOfWork]:
        """Yield the index as it stood before an import, once for each way in which its release can have routed rows."""
        yield self._work()
        release = self._verdict.writers.of(self._index.version + 1)
        if self._index.state.decided and not release.routes_rows_by_date:
            work = self._work()
            state = work.index.state
            state.first_rulebook = work.index.rules_on(date.max)
            state.decided = {name: each for name, each in state.decided.items() if not each.rulebook}
            yield work

    def _differences(self, file: InputFile, events: Sequence[Event]) -> Iterator[str | None]:
        """The first, with and without the index named: the record does not say which it was."""
        if file.kind.is_intraday:
            yield self._tick_difference(file, events)
            return
        last = events[-1] if events else None
        for chosen, work in ((chosen, work) for chosen in (False, True) for work in self._drafts_to_try()):
            if isinstance(last, CorrectionProposed):
                due = proposal_from(work, file, last.reason, last.id, chosen=chosen)
                rows = [self._whole(work, file, each.rows) if each else [] for each in (last, due)]
                yield _row_difference(file, *rows) or _row_difference(file, last.voids, due.voids if due else ())
                continue
            revision = last if isinstance(last, InputsRevised) else None
            replace = bool(revision and revision.reason != REVISED_BY_ITSELF)
            taken = import_again(file, work, chosen=chosen, replace=replace)
            yield next(iter(taken.conflicts), None) or (
                self._event_difference(file, events, [each.event() for each in work.index.pending])
                or _row_difference(file, revision.rows if revision else (), in_order(taken.over_corrections))
            )

    @staticmethod
    def _whole(work: UnitOfWork, file: InputFile, rows: Iterable[Row]) -> list[Row]:
        """Return rows with their blanks filled. A proposal means the same with the recorded values as without."""
        kind, market = file.kind, work.history.inputs
        return [kind.overlaid(market.row(kind.name, kind.key(row)), row) for row in rows]

    def _event_difference(self, file: InputFile, events: Sequence[Event], due: Sequence[Event]) -> str | None:
        lists = self._listed(events), self._listed(due)
        sides = ([each for each in side if isinstance(each, ClosesRecorded | InputsRecorded)] for side in (events, due))
        for own, right in zip_longest(*sides):
            if own != right or lists[0] != lists[1]:
                if difference := _row_difference(file, _rows(own, lists[0]), _rows(right, lists[1])):
                    return difference
                if getattr(own, "currencies", None) != getattr(right, "currencies", None):
                    return "its closes are marked with other currencies."
        return None

    def _tick_difference(self, file: InputFile, events: Sequence[Event]) -> str | None:
        """A tick of the file may be on record from another, so only one way is checked."""
        work = self._work()
        by_day = sort_feed(Feed(None, file.rows, file.aliases), Known(work, file.aliases), work.history.market).ticks
        for event in (event for event in events if isinstance(event, TicksRecorded)):
            for when, name, *_ in Counter(unpacked(event)) - Counter(by_day.get(event.day, ())):
                return f"it has no such tick of {name} at {moment_of(event.day, 0, when):%Y-%m-%d %H:%M:%S.%f}."
        return None


def _rows(event: Event | None, listed: Sequence[str]) -> Iterable[Row]:
    return rows_of(event, listed) if isinstance(event, ClosesRecorded) else getattr(event, "rows", ())


def _row_difference(file: InputFile, recorded: Iterable[Row], read: Iterable[Row]) -> str | None:
    kind, has_floats = file.kind, file.name == "dataframe.csv"
    has, due = ({kind.key(row): row for row in rows} for rows in (recorded, read))
    for key in in_order(has.keys() | due.keys()):
        what = " ".join(filter(None, key))
        if key not in has or key not in due:
            return f"{what} is {'recorded, and not in the file' if key in has else 'in the file, and not recorded'}."
        for column, cell, wanted in zip(kind.names, has[key], due[key], strict=True):
            if cell != wanted and not (has_floats and _is_near(cell, wanted)):
                return f"{what} is recorded with {column} {cell or 'blank'}, and the file has {wanted or 'a blank'}."
    return None


def _is_near(cell: str | None, wanted: str | None) -> bool:
    with suppress(InvalidOperation):
        return abs(Decimal(cell or "") - Decimal(wanted or "")) <= _FLOAT_TOLERANCE * abs(Decimal(wanted or ""))
    return False
