"""Drafting the events that hold inputs."""

from collections.abc import Iterable
from itertools import groupby

from ...domain.aggregate.record import Record
from ...domain.events import ClosesRecorded, InputsRecorded
from ...domain.inputs import KINDS, InputKind, Row, Source
from ..writing.unit_of_work import UnitOfWork


def record_rows(work: UnitOfWork, kind: InputKind, source: Source, rows: Iterable[Row]) -> None:
    """Draft one event a month. The rows are sorted, so that their order in the file leaves no trace."""

    def month_of(row: Row) -> str:
        return kind.date_text(row)[:7] if kind.dated else ""

    for _, of_month in groupby(kind.by_key(rows), month_of):
        record_input(work, InputsRecorded(kind=kind.name, source=source, rows=list(of_month)))


def record_input(work: UnitOfWork, event: ClosesRecorded | InputsRecorded) -> Record:
    """Draft an event, and first say so if its inputs reach back to published days."""
    first_day = work.index.state.reaches_back_to(event)
    work.reach_back_to(first_day, calendar=KINDS[event.subject()].is_calendar)
    return work.record(event)
