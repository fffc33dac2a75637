"""Delivering the end-of-day files, and those of earlier days again once a correction has changed them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from datetime import date
from hashlib import sha256

from ...domain.aggregate.stream import events_of
from ...domain.errors import NotFound
from ...domain.events import CorrectionApproved, CorrectionProposed
from ...domain.events.records import Attachment, FilesDelivered
from ...domain.inputs import Document
from ...domain.problems import Place, Problem, Remedy
from ...domain.problems.codes.history import NOT_PUBLISHED
from ...domain.problems.codes.usage import NOT_FOUND
from ...domain.results import Cell, Report, Table, at_most, counted, text_of
from ..history.history import History
from ..ports import Store
from ..views.views import check_period, published_day
from ..writing.unit_of_work import UnitOfWork, commit, reads, writes
from .constituents import next_day
from .evening import Evening, evening

# The tables that a correction can change, and that are worth sending again for that.
_CORE = ("levels", "closing", "opening")
COLUMNS = ("index", "date", "revision", "file", "size", "sha256")


@dataclass(frozen=True)
class Outlet:
    """Where the files go, and in which form."""

    # From a stem and the tables to each file, with its bytes.
    render: Callable[[str, str, Mapping[str, Table]], Sequence[tuple[Document, bytes]]]
    # The files are ready when its block begins, and appear only if that ends well.
    stage: Callable[[Mapping[str, bytes]], AbstractContextManager[object]]


@dataclass
class Delivered:
    rows: list[list[Cell]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    waits: list[str] = field(default_factory=list)


def deliver(store: Store, index_id: str | None, day: date | None, actor: str, outlet: Outlet) -> Report:
    """For one index or for all, each in a transaction of its own. By default, each one's last published day."""
    ids = [index_id] if index_id else store.index_ids()
    results = [_deliver(store, name, day, actor, outlet, bool(index_id)) for name in ids]
    rows, waits = [row for each in results for row in each.rows], [text for each in results for text in each.waits]
    if not rows and not waits:
        raise NotFound(
            Problem(
                NOT_PUBLISHED,
                f"No index has a level{f' for {day}' if day else ''}. See: ",
                Remedy("status"),
                place=Place(day=day),
            )
        )
    summary = [f"Delivered {counted(len(rows), 'file')}.", *at_most([note for each in results for note in each.notes])]
    return Report(summary, {"files": Table(COLUMNS, rows, abridge=True)}, at_most(waits), "waiting" if waits else "ok")


@writes
def _deliver(store: Store, index_id: str, day: date | None, actor: str, outlet: Outlet, is_named: bool) -> Delivered:
    work, done = UnitOfWork(store, store.load(index_id), actor), Delivered()
    history = work.history
    day = day or history.published_through or work.index.first_rules.start
    if not is_named and not _is_due(history, day, done):
        return done
    if (close := published_day(history, day)) != day and not events_of(history.stream, FilesDelivered, None, day, day):
        raise NotFound(
            Problem(
                NOT_PUBLISHED,
                f"{day} is not a calculation day of {index_id}. The one before is {close}.",
                place=Place(index=index_id, day=day),
            )
        )
    contents: dict[str, bytes] = {}
    documents: list[Document] = []
    for each in sorted({day, *_corrected_days(history)}):
        made, earlier = evening(history, each), events_of(history.stream, FilesDelivered, None, each, each)
        figures = {name: _hash_of(table) for name, table in made.tables.items()}
        if each != day and all(figures.get(name) == earlier[-1].figures.get(name) for name in _CORE):
            continue
        revision = earlier[-1].revision + (figures != earlier[-1].figures) if earlier else 0
        files = outlet.render(f"{index_id}_{each}", f"_r{revision}" if revision else "", _marked(made, revision))
        attached = tuple(Attachment(name=d.source.name, sha256=d.source.sha256, size=d.size) for d, _ in files)
        if (event := FilesDelivered(day=each, revision=revision, files=attached, figures=figures)) not in earlier:
            work.record(event)
            done.notes += [f"{index_id}: {each} has changed, and goes out as revision {revision}."] * bool(
                earlier and revision > earlier[-1].revision
            )
        contents |= {document.source.name: data for document, data in files}
        documents += [document for document, _ in files]
        done.rows += _rows(index_id, event)
        done.waits += [
            why.prefixed(f"{index_id}: the files that look beyond {each} wait. ", place=Place(index=index_id))
            for why in made.waits_for
        ]
    # The event comes first. A kill can then leave a delivery with no files, but never a file that is not on record.
    with outlet.stage(contents):
        commit(store, [work], attachments=documents)
    return done


def _is_due(history: History, day: date, done: Delivered) -> bool:
    """Among all indices, one with no level that day is passed over. One that should have had it is waited for."""
    rules = history.market.rules
    if not rules.first.start <= day <= rules.last_day or day not in history.market.expected.calculation:
        return False
    if day > (history.published_through or date.min):
        done.waits.append(
            Problem(
                NOT_PUBLISHED,
                f"{rules.first.name} is not published for {day}. See: ",
                Remedy("status", index=rules.first.name),
                place=Place(index=rules.first.name, day=day),
            )
        )
    return not done.waits


def _corrected_days(history: History) -> Iterator[date]:
    """The delivered days that a correction can have changed since the last delivery."""
    stream = history.stream
    if not (approvals := stream.select([CorrectionApproved])) or not (deliveries := stream.select([FilesDelivered])):
        return
    since = (each.header.subject for each in approvals if each.header.version > deliveries[-1].header.version)
    first = min((events_of(stream, CorrectionProposed, name)[0].first_day for name in since), default=date.max)
    days = sorted({each.header.first_day or date.min for each in deliveries})
    yield from (day for day in days if day >= first)
    # The evening before holds that day's open.
    yield from (day for day in [day for day in days if day < first < date.max][-1:] if next_day(history, day))


def _hash_of(table: Table) -> str:
    return sha256(repr([list(map(text_of, row)) for row in table.rows]).encode()).hexdigest()


def _marked(made: Evening, revision: int) -> dict[str, Table]:
    return {
        name: Table((*table.columns, "revision"), [[*row, revision] for row in table.rows])
        for name, table in made.tables.items()
    }


def _rows(index_id: str, event: FilesDelivered) -> list[list[Cell]]:
    return [[index_id, event.day, event.revision, file.name, file.size, file.sha256] for file in event.files]


@reads
def deliveries(store: Store, index_id: str, first: date | None, last: date | None) -> Table:
    check_period(first, last)
    events = events_of(store.stream(index_id), FilesDelivered, None, first, last)
    return Table(COLUMNS, [row for event in events for row in _rows(index_id, event)])


def delivered_file(store: Store, index_id: str, name: str) -> bytes:
    stream = store.stream(index_id)
    for record in reversed(stream.select([FilesDelivered])):
        if name.startswith(f"{index_id}_{record.header.first_day}"):
            for file in (file for file in record.read(FilesDelivered).files if file.name == name):
                if (content := store.document(file.sha256)) is not None:
                    return content
    raise NotFound(Problem(NOT_FOUND, f"{index_id} has delivered no file {name[:200]!r}.", place=Place(index=index_id)))
