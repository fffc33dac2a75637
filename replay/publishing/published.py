"""The levels on record, read from the publication events. Nothing is calculated here."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from ...domain.aggregate.record import Record
from ...domain.aggregate.stream import Stream, events_of
from ...domain.calendars import month_of
from ...domain.events import LevelsPublished, PublishedDay
from ...domain.events.records import WarningsRaised
from ...domain.findings import Finding
from ...projections.methods.calculator import Day
from ..history.history import History
from ..writing.unit_of_work import UnitOfWork


@dataclass(frozen=True)
class Publication:
    day: PublishedDay
    event: LevelsPublished
    record: Record


def publications(stream: Stream, first: date | None = None, last: date | None = None) -> Iterator[Publication]:
    """Every publication of these days, in the order in which they were made."""
    raised = events_of(stream, WarningsRaised, None, first and month_of(first), last)
    warnings = {
        day: {"warnings": texts, "notices": tuple(filter(event.is_notice, texts))}
        for event in raised
        for day, texts in event.warnings.items()
    }
    for record in stream.select([LevelsPublished], None, first and month_of(first), last):
        event = record.read(LevelsPublished)
        for day in (day for day in event.days if (first or date.min) <= day.day <= (last or date.max)):
            warned = day.day in warnings and not event.correction
            yield Publication(day.model_copy(update=warnings[day.day]) if warned else day, event, record)


def standing(stream: Stream, first: date | None = None, last: date | None = None) -> dict[date, Publication]:
    """The official view: each day's latest publication, by day. A withdrawn day is left out."""
    latest = {publication.day.day: publication for publication in publications(stream, first, last)}
    return {day: latest[day] for day in sorted(latest) if latest[day].day.levels}


def first_published(stream: Stream, first: date | None = None, last: date | None = None) -> dict[date, Publication]:
    earliest = {p.day.day: p for p in reversed(list(publications(stream, first, last)))}
    return dict(sorted(earliest.items()))


def for_publication(history: History, day: Day, findings: Sequence[Finding] = ()) -> PublishedDay:
    rules = history.market.rules
    live = rules.on(day.day).live
    return PublishedDay(
        day=day.day,
        levels=history.rounded(day),
        carried=day.carried,
        back_tested=live is not None and day.day < live,
        disrupted=rules.is_disrupted(day.day),
        warnings=tuple(dict.fromkeys(each.text for each in findings)),
        notices=tuple(each.text for each in findings if each.is_notice),
    )


def record_levels(work: UnitOfWork, days: Sequence[PublishedDay], correction: str | None = None) -> None:
    """Publish new days, or with a correction restate published ones."""
    calculation_days = work.history.market.sessions.calculation
    if correction:
        work.index.restate(correction, days, calculation_days, work.stamp())
    else:
        work.index.publish(days, calculation_days, work.stamp())
