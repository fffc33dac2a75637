"""The events themselves."""

from dataclasses import replace

from ...domain import events
from ...domain.aggregate.record import Record
from ...domain.clock import formatted
from ...domain.errors import Refused
from ...domain.problems import Problem
from ...domain.problems.codes.usage import INVALID_OPTION
from ...domain.results import Cell, Table, at_most, counted
from ..ports import EventFilter, Store
from ..views.views import check_period
from ..writing.unit_of_work import reads

LOG_COLUMNS = ("position", "index", "version", "time", "actor", "topic", "first_day", "last_day", "summary", "hash")


@reads
def log(store: Store, wanted: EventFilter, *, payloads: bool = False) -> Table:
    """A topic may be given by its first word, as in `correction`."""
    check_period(wanted.first, wanted.last)
    if wanted.index:
        store.load(wanted.index)
    topics = {
        word: [topic for topic in events.TOPICS if word in (topic, topic.partition(".")[0])] for word in wanted.topics
    }
    if unknown := [word for word, matching in topics.items() if not matching]:
        raise Refused(
            Problem(
                INVALID_OPTION, f"There is no topic {unknown[0]!r}. Choose from: {', '.join(sorted(events.TOPICS))}."
            )
        )
    records = store.search(replace(wanted, topics=[topic for matching in topics.values() for topic in matching]))
    rows = [[*log_row(record), *([record.payload.decode()] if payloads else [])] for record in records]
    return Table((*LOG_COLUMNS, *(["payload"] if payloads else [])), rows)


def log_row(record: Record) -> list[Cell]:
    header = record.header
    place: list[Cell] = [record.position, header.index, header.version, header.time, header.actor, header.topic]
    return [*place, header.first_day, header.last_day, summary_of(record), record.hash]


def summary_of(record: Record) -> str:
    match event := record.event():
        case events.IndexCreated():
            return f"from {event.source.name}, starting {event.rulebook.start}"
        case events.EditionTried():
            return f"edition {event.edition} {event.change or 'is taken, and changes nothing published'}"
        case events.ClockCorrected():
            return f"back from {formatted(event.reached)}: {event.reason}"
        case events.FileImported():
            return f"{counted(event.rows, 'row')} of {event.kind} from {event.source.name} ({event.source.sha256[:12]})"
        case events.InputsRevised():
            how = "is retracted" if event.retracts else f"replaces {event.kind}"
            return f"{event.id}, {event.source.name} {how}: {event.reason}"
        case events.InstrumentsListed():
            return counted(len(event.instruments), "instrument")
        case events.ClosesRecorded():
            return f"{counted(sum(count for _, count in event.places), 'instrument')} from {event.source.name}"
        case events.InputsRecorded():
            return f"{counted(len(event.rows), 'row')} of {event.kind} from {event.source.name}"
        case events.intraday.DayOpened():
            return counted(len(event.members), "member")
        case events.intraday.TicksRecorded():
            return f"{counted(len(event.places), 'tick')} from {event.source.name if event.source else 'a stream'}"
        case events.intraday.IntradayPublished():
            return counted(len(event.seconds), "second")
        case events.ReviewCompleted():
            return f"{event.kind}: {counted(len(event.targets), 'target')}"
        case events.ReviewsRedone():
            kinds = " and ".join(result.kind for result in event.results) or "no review"
            return f"{kinds}, for {event.correction or 'late inputs'}"
        case events.LevelsPublished():
            return counted(len(event.days), "day") + (f", restated for {event.correction}" if event.correction else "")
        case events.PublicationWaited():
            causes = dict.fromkeys([*event.needs, *(finding.text for finding in event.findings)])
            return " ".join(at_most(list(causes), 3))
        case events.DecisionRecorded():
            return f"{event.decision.id}, {event.decision.kind}: {event.decision.reason}"
        case events.CorrectionProposed() | events.CorrectionRejected():
            return f"{event.id}: {event.reason}"
        case events.CorrectionApproved():
            return f"{event.id}: {event.outcome}" + (f", by ruling: {event.ruling}" if event.ruling else "")
        case events.records.Correspondence():
            return f"{event.id}, {getattr(event, 'stage', 'with ' + event.party)}: {event.text}"
        case events.records.WarningsRaised():
            return counted(sum(map(len, event.warnings.values())), "warning")
        case events.records.CheckpointSigned():
            return f"{counted(event.head.size, 'event')}, root {event.head.root}"
        case events.records.FilesDelivered():
            return counted(len(event.files), "file") + (f", revision {event.revision}" if event.revision else "")
        case events.records.PackIssued():
            return f"for {event.requested_by or 'no one named'}, SHA-256 {event.sha256}"
    return record.header.subject
