"""Complaints and communications, with their documents."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import count
from typing import get_args

from ...domain import events
from ...domain.aggregate.invariants import same_actor
from ...domain.errors import NotFound, Refused
from ...domain.events.records import Attachment, CommunicationRecorded, ComplaintRecorded, Correspondence, Stage
from ...domain.inputs import Document
from ...domain.model import built
from ...domain.problems import Option, Place, Placeholder, Problem, Remedy
from ...domain.problems.codes.history import FUTURE_TIME
from ...domain.problems.codes.usage import CONFLICTING_OPTIONS, ID_TAKEN, INVALID_OPTION, MISSING_OPTION, NOT_FOUND
from ...domain.results import Cell, Report, Table, at_most
from ..ports import EventFilter, Store
from ..views.views import check_period
from ..writing.unit_of_work import UnitOfWork, commit, reads, writes

_KINDS: dict[str, type[Correspondence]] = {"complaint": ComplaintRecorded, "communication": CommunicationRecorded}
_DETERMINING = (
    *(events.FileImported, events.LevelsPublished, events.DecisionRecorded),
    *(events.CorrectionProposed, events.CorrectionApproved, events.CorrectionRejected),
)
_COLUMNS = ("id", "index", "kind", "date", "stage", "party", "channel", "text", "documents", "actor", "time")


@dataclass(frozen=True)
class Note:
    """A complaint's step or a communication, as the user puts it."""

    text: str
    party: str | None = None
    indices: Sequence[str] = ()
    reference: str | None = None
    day: date | None = None
    documents: Sequence[Document] = ()


@writes
def record_communication(store: Store, note: Note, channel: str | None, actor: str) -> Report:
    return _open(store, "communication", note, actor, channel=channel)


@writes
def record_complaint(store: Store, stage: str, note: Note, actor: str) -> Report:
    if stage not in get_args(Stage):
        raise Refused(
            Problem(INVALID_OPTION, f"A complaint has no stage {stage!r}. Choose from: {', '.join(get_args(Stage))}.")
        )
    if stage == "received":
        return _open(store, "complaint", note, actor, stage=stage)
    if not note.reference or note.party or note.indices:
        raise Refused(
            Problem(
                CONFLICTING_OPTIONS if note.reference else MISSING_OPTION,
                "Name the complaint with ",
                Option("id"),
                f". Its {stage} takes no ",
                Option("party"),
                " or ",
                Option("index"),
                ": they are on record.",
            )
        )
    if not (earlier := _on_record(store, ComplaintRecorded, note.reference)):
        raise NotFound(
            Problem(
                NOT_FOUND,
                f"There is no complaint {note.reference!r}. List them: ",
                Remedy("records"),
                place=Place(reference=note.reference),
            )
        )
    units_of_work = [UnitOfWork(store, store.load(name), actor) for name in sorted({name for name, _ in earlier})]
    involved, received = any(map(_has_taken_part, units_of_work)), earlier[0][1]
    fields = _fields(store, note) | {"id": note.reference, "party": received.party}
    event = built(ComplaintRecorded, **fields, stage=stage, involved=involved)
    if event.day < received.day:
        raise Refused(
            Problem(
                INVALID_OPTION,
                Option("date"),
                f" {event.day} lies before {event.id} was received, on {received.day}.",
                place=Place(reference=event.id),
            )
        )
    if event == earlier[-1][1]:
        return Report([f"This is recorded already, under {event.id}."], _listed(event.id, units_of_work))
    _record(store, units_of_work, event, note)
    warning = (
        f"{actor} has taken part in determining this index, and the record says so. Article 9 of the Benchmarks "
        "Regulation asks that a complaint be looked into independently of those involved in its subject."
    )
    return Report([f"The {stage} of {event.id} is recorded."], _listed(event.id, units_of_work), [warning] * involved)


def _open(store: Store, kind: str, note: Note, actor: str, **more: object) -> Report:
    if not note.party:
        raise Refused(
            Problem(MISSING_OPTION, f"Say whom the {kind} is from or with: ", Option("party", Placeholder("NAME")), ".")
        )
    units_of_work, earlier = _concerned(store, note.indices, actor), _on_record(store, _KINDS[kind])
    taken = {event.id for _, event in earlier}
    reference = note.reference or next(name for n in count(1) if (name := f"{kind}-{n}") not in taken)
    event = built(_KINDS[kind], **_fields(store, note), id=reference, party=note.party, **more)
    # Sending the same thing again is harmless.
    for twin in {each.id for _, each in earlier if each == event.model_copy(update={"id": note.reference or each.id})}:
        if {name for name, each in earlier if each.id == twin} == {work.id for work in units_of_work}:
            return Report([f"This is recorded already, as {twin}."], _listed(twin, units_of_work))
    if reference in taken:
        raise Refused(
            Problem(
                ID_TAKEN,
                f"There is a {kind} {reference} already. Choose another ",
                Option("id"),
                ".",
                place=Place(reference=reference),
            )
        )
    _record(store, units_of_work, event, note)
    return Report([f"The {kind} is recorded as {reference}."], _listed(reference, units_of_work))


def _concerned(store: Store, named: Sequence[str], actor: str) -> list[UnitOfWork]:
    ids = sorted(set(named)) or store.index_ids()
    if not named and len(ids) != 1:
        raise Refused(
            Problem(
                MISSING_OPTION,
                "Say which index this is about, with ",
                Option("index"),
                f": {', '.join(at_most(ids, 20)) or 'there is none yet'}.",
            )
        )
    return [UnitOfWork(store, store.load(name), actor) for name in ids]


def _on_record(
    store: Store, kind: type[Correspondence], reference: str | None = None
) -> list[tuple[str, Correspondence]]:
    found = store.search(EventFilter(topics=[kind.topic], subject=reference))
    return [(record.header.index, record.read(kind)) for record in found]


def _fields(store: Store, note: Note) -> dict[str, object]:
    today = store.now().date()
    # East of Greenwich it may be tomorrow already.
    if note.day and (note.day - today).days > 1:
        raise Refused(
            Problem(
                FUTURE_TIME,
                Option("date"),
                f" {note.day} lies in the future. Give the day on which it happened.",
                place=Place(day=note.day),
            )
        )
    attached = (Attachment(name=d.source.name, sha256=d.source.sha256, size=d.size) for d in note.documents)
    return {"day": note.day or today, "text": note.text, "attachments": tuple(dict.fromkeys(attached))}


def _has_taken_part(work: UnitOfWork) -> bool:
    return any(same_actor(record.header.actor, work.actor) for record in work.stream.select(_DETERMINING))


def _record(store: Store, units_of_work: Sequence[UnitOfWork], event: Correspondence, note: Note) -> None:
    for work in units_of_work:
        work.record(event)
    commit(store, units_of_work, attachments=note.documents)


def _listed(reference: str, units_of_work: Sequence[UnitOfWork]) -> dict[str, Table]:
    return {"records": Table(("id", "index"), [[reference, work.id] for work in units_of_work])}


@reads
def records(store: Store, index_id: str | None, kind: str | None, first: date | None, last: date | None) -> Table:
    check_period(first, last)
    if kind not in (None, *_KINDS):
        raise Refused(
            Problem(INVALID_OPTION, f"There is no kind of record {kind!r}. Choose from: {', '.join(_KINDS)}.")
        )
    if index_id:
        store.load(index_id)
    topics = [each.topic for name, each in _KINDS.items() if kind in (None, name)]
    rows: list[list[Cell]] = []
    for record in store.search(EventFilter(index_id, topics, first=first, last=last)):
        header, event = record.header, record.read(Correspondence)
        what: list[Cell] = [header.topic.partition(".")[0], event.day, getattr(event, "stage", None)]
        documents = "; ".join(f"{each.sha256} {each.name}" for each in event.attachments) or None
        said: list[Cell] = [event.party, getattr(event, "channel", None), event.text, documents]
        rows.append([event.id, header.index, *what, *said, header.actor, header.time])
    return Table(_COLUMNS, rows)


def kept_document(store: Store, sha256: str) -> bytes:
    if (content := store.document(sha256.strip().lower())) is None:
        raise NotFound(
            Problem(
                NOT_FOUND,
                f"No file is kept under {sha256!r}. Give all 64 digits of a SHA-256 from `",
                Remedy("records"),
                "` or `",
                Remedy("log", topic="file", payloads=True),
                "`. Files imported while keep-files was off are not kept.",
            )
        )
    return content
