"""The records behind a day: its reviews, decisions, corrections and publications."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date, timedelta

from ....domain.aggregate.record import Record
from ....domain.aggregate.stream import Stream
from ....domain.calendars import DAY
from ....domain.decisions import MEMBER_CHANGES
from ....domain.events import CorrectionProposed, DecisionRecorded, ReviewCompleted
from ....domain.results import Cell, Table
from ...corrections.report import bp
from ...history import History
from ...publishing.published import publications
from ...queries.corrections import terms_of
from .inputs import event_cells
from .worked_day import WorkedDay


def reviews_back(stream: Stream, start: date, through: date) -> Iterator[Record]:
    """Newest first, read in ever longer spans, so that the latest costs the same in any year."""
    span = timedelta(days=120)
    while through >= start:
        first = through - min(span, through - start)
        records = stream.select([ReviewCompleted], None, first, through)
        yield from sorted(records, key=lambda record: (record.header.first_day, record.header.version), reverse=True)
        through, span = first - DAY, span * 4


def reviews_in_force(worked: WorkedDay) -> list[Record]:
    """The last review of the whole index that had been carried out, then the partial ones since."""
    if not worked.market.rules.first.method.has_reviews:
        return []
    rules, found = worked.market.rules, []
    decided = {None, *(decision.id for decision in rules.decided("rebalance"))}
    for record in reviews_back(worked.history.stream, rules.first.start, worked.day):
        review = record.read(ReviewCompleted)
        has_run = review.day < worked.day or review.moment == "open" or review.kind == "start"
        if has_run and not worked.explanation.is_waiting(review) and review.decision in decided:
            found.append(record)
            if review.leavers is None and review.sets != "capping-factors":
                break
    return found[::-1]


def reviews_table(records: Sequence[Record]) -> Table:
    rows: list[list[Cell]] = []
    for record in records:
        review = record.read(ReviewCompleted)
        days: list[Cell] = [review.day, review.selection_day, review.adjustment_day]
        rows.append([review.kind, *days, review.sets, len(review.targets), *event_cells(record)])
    return Table(("kind", "date", "selection_day", "adjustment_day", "sets", "targets", "position", "actor"), rows)


def decisions_table(worked: WorkedDay, since: date, references: Collection[str]) -> Table:
    """Those that changed the members since the review, bear on the day itself, or set one of its figures."""
    day, rules = worked.day, worked.market.rules
    rows: list[list[Cell]] = []
    for each in rules.decisions:
        changes = each.kind in (*MEMBER_CHANGES, "update-shares", "first-members") and since <= each.effective <= day
        lasts = each.kind == "disruption" and not each.until and each.effective <= day and rules.is_disrupted(day)
        if changes or lasts or each.covers(day) or each.id in references:
            record = worked.history.stream.select([DecisionRecorded, CorrectionProposed], each.id)[0]
            terms = worked.market.securities.relabelled(terms_of(each), each.effective)
            rows.append([each.id, each.kind, each.effective, terms or None, each.reason, *event_cells(record)])
    return Table(("decision", "kind", "effective", "terms", "reason", "position", "actor"), rows)


def publications_table(stream: Stream, first: date, last: date, series: Sequence[str]) -> Table:
    """A blank level withdraws the day."""
    rows: list[list[Cell]] = []
    for each in publications(stream, first, last):
        made: list[Cell] = [each.record.header.time, each.event.correction, each.event.software]
        rows += [[each.day.day, name, each.day.levels.get(name), *made, *event_cells(each.record)] for name in series]
    return Table(("date", "series", "level", "time", "correction", "software", "position", "actor"), rows)


def corrections_table(history: History, references: Collection[str]) -> Table:
    """`position` and `actor` are the proposal's."""
    rows: list[list[Cell]] = []
    for each in (correction for correction in history.corrections if correction.id in references):
        approval, stream = each.approval, history.stream
        assert approval
        proposed = stream.select([CorrectionProposed], each.id)[0]
        approved = next(stream.until(each.version).records(each.version - 1))
        ruled: list[Cell] = [approval.outcome, bp(approval.impact_bp), approval.ruling]
        rows.append(
            [each.id, each.proposal.kind, each.proposal.reason, *ruled, *event_cells(proposed), *event_cells(approved)]
        )
    columns = ("correction", "kind", "reason", "outcome", "impact_bp", "ruling", "position", "actor")
    return Table((*columns, "approval_position", "approval_actor"), rows)
