"""The tables of the period's days: levels, holdings and reviews."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal
from itertools import chain

from ....domain.errors import Waiting
from ....domain.events import CandidatesAssessed, CorrectionApproved
from ....domain.events.intraday import IntradayPublished, TicksRecorded
from ....domain.numbers import ONE, shown
from ....domain.results import Cell
from ...corrections.report import level_changes
from ...history.history import History
from ...history.taken_over import restated_by
from ...publishing.published import Publication, publications
from ...reviews.on_record import on_record
from ...views.through_legs import Histories, corrected
from ..closing import closes
from .layout import Request, Sheet

Rows = Iterator[list[Cell]]


def daily_tables(history: History, request: Request, others: Histories) -> dict[str, Sheet]:
    published: dict[date, list[Publication]] = {}
    for publication in publications(history.stream, request.first, request.last):
        published.setdefault(publication.day.day, []).append(publication)
    published = dict(sorted(published.items()))
    compositions, divisors = _holdings(history, request, max(published, default=None))
    corrected_view = corrected(history, others) if request.tables.has_corrected_view else history.restated()
    return {
        "levels": Sheet(
            "date series official first_published corrected back_tested disrupted published_by published_at event",
            _levels(history, published, corrected_view),
        ),
        "restatements": Sheet(
            "date series old new correction restated_at event",
            chain(_restatements_of_taken_over(history, request), _restatements(published)),
        ),
        "warnings": _warnings(published, request),
        "compositions": Sheet("date series instrument weight shares price currency fx", compositions),
        "divisors": Sheet("date series divisor factor", divisors),
        "reviews": _reviews(history, request),
        "intraday": Sheet("date ticks seconds_published", _intraday(history, request)),
        "candidates": Sheet("date kind instrument selected reason figures event", _candidates(history, request)),
    }


def _levels(history: History, published: dict[date, list[Publication]], corrected_view: History) -> Rows:
    """The corrected level is blank from where that view stops."""
    right = {}
    with suppress(Waiting):
        for each in corrected_view.official(min(published), max(published)) if published else ():
            right[each.day] = history.rounded(each)
    for day, (first, *later) in published.items():
        latest = (later or [first])[-1]
        views = latest.day.levels, first.day.levels, right.get(day, {})
        header, marks = latest.record.header, (latest.day.back_tested, latest.day.disrupted)
        for series in history.recorded.created.rulebook.series:
            levels = [view.get(series.name) for view in views]
            yield [day, series.name, *levels, *marks, header.actor, header.time, header.version]


def _restatements_of_taken_over(history: History, request: Request) -> Rows:
    """These have no publication, so the event is the approval."""
    for record in history.stream.select([CorrectionApproved]):
        approval = record.read(CorrectionApproved)
        if not approval.counts_taken_over:
            continue
        restated = [(old, new) for old, new in restated_by(history, approval.id) if request.covers(new.day)]
        for _, day, series, old, new, _ in level_changes(history.stream.index_id, restated):
            yield [day, series, old, new, approval.id, record.header.time, record.header.version]


def _restatements(published: dict[date, list[Publication]]) -> Rows:
    for day, those in published.items():
        old: dict[str, Decimal] = {}
        for publication in those:
            new, header, correction = publication.day.levels, publication.record.header, publication.event.correction
            for series in {**old, **new} if correction else ():
                if old.get(series) != new.get(series):
                    yield [day, series, old.get(series), new.get(series), correction, header.time, header.version]
            old = new


def _warnings(published: dict[date, list[Publication]], request: Request) -> Sheet:
    rows: list[list[Cell]] = []
    for day, those in published.items():
        carrying = those if request.tables.has_every_publication else those[-1:]
        rows += [[day, "carried", text, each.record.header.version] for each in carrying for text in each.day.carried]
        first = those[0]
        for text in first.day.warnings:
            is_notice = request.tables.marks_notices and text in first.day.notices
            rows.append([day, "notice" if is_notice else "suspicious", text, first.record.header.version])
    if not request.tables.has_every_publication:
        return Sheet("date kind text", (row[:-1] for row in rows))
    return Sheet("date kind text event", rows)


def _holdings(history: History, request: Request, last: date | None) -> tuple[list[list[Cell]], list[list[Cell]]]:
    """A composition for the first day, the last day and each day that changed the shares; a divisor for every day."""
    rules = history.recorded.created.rulebook
    names = [series.name for series in rules.series]
    compositions: list[list[Cell]] = []
    divisors: list[list[Cell]] = []
    before: object = None
    for close in closes(history, request.first, request.last, linked=request.tables.has_linked_holdings):
        has_divisor, shares = bool(close.calculator.divisors), close.calculator.standing_shares
        held = (shares, has_divisor or close.factors) if shares else close.day
        # Under a divisor all series hold the same shares.
        for series in (names[:1] if has_divisor else names) if held != before or close.day == last else ():
            compositions += [
                [close.day, None if has_divisor else series, name, *map(shown, figures), currency, shown(fx)]
                for name, *figures, currency, fx in close.lines(series)
            ]
        before = held
        for series, divisor in sorted(close.calculator.divisors.items()):
            divisors.append([close.day, series, shown(divisor), shown(close.factors.get(series, ONE))])
    return compositions, divisors


def _intraday(history: History, request: Request) -> Rows:
    """Only counted: a day can have millions, and the events hold them."""
    counts: dict[date, list[int]] = {}
    for record in history.stream.select([TicksRecorded, IntradayPublished], None, request.first, request.last):
        match record.event():
            case TicksRecorded(day=day, units=ticks):
                counts.setdefault(day, [0, 0])[0] += len(ticks)
            case IntradayPublished(day=day, seconds=seconds):
                counts.setdefault(day, [0, 0])[1] += len(seconds)
    for day in sorted(counts):
        yield [day, *counts[day]]


def _reviews(history: History, request: Request) -> Sheet:
    """Earlier ones too: the members with which a period begins were chosen before it."""
    rows: list[list[Cell]] = []
    for each in on_record(history.stream, None, request.last):
        review, header = each.review, each.record.header
        when = review.day, review.kind, review.selection_day, review.adjustment_day
        redone = [each.redone_for, each.replaced_by, each.assessed_in] if request.tables.has_redone_reviews else []
        rows.append([*when, len(review.targets), review.decision, header.actor, header.version, *redone])
    more = " redone_for replaced_by candidates_event" if request.tables.has_redone_reviews else ""
    return Sheet(f"date kind selection_day adjustment_day targets decision actor event{more}", rows)


def _candidates(history: History, request: Request) -> Rows:
    for record in history.stream.select([CandidatesAssessed], None, None, request.last):
        event = record.read(CandidatesAssessed)
        for row in event.rows:
            figures = (f"{name}={cell}" for name, cell in zip(event.columns[3:], row[3:], strict=True) if cell)
            yield [
                event.day,
                event.kind,
                history.market.id_of(str(row[0]), event.day),
                *row[1:3],
                "; ".join(figures),
                record.header.version,
            ]
