"""Notices to an index's users, as plain text: of a correction, and of a review. They quote the record alone."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial

from ...domain.aggregate.record import Record
from ...domain.aggregate.stream import Stream, events_of
from ...domain.errors import NotFound, Refused
from ...domain.events import (
    CorrectionApproved,
    CorrectionProposed,
    CorrectionRejected,
    LevelsPublished,
    ReviewCompleted,
)
from ...domain.numbers import HUNDRED, round_half_up
from ...domain.problems import Place, Problem, Remedy
from ...domain.problems.codes.corrections import NO_SUCH_CORRECTION
from ...domain.problems.codes.history import NO_SUCH_REVIEW, NOT_APPROVED
from ...domain.results import Cell, Report, Table, counted
from ...domain.rulebook import Rulebook
from ..corrections.report import LEVEL_COLUMNS, bp, level_changes
from ..history.history import History
from ..history.taken_over import restated_by
from ..ports import EventFilter, Store
from ..publishing.published import standing
from ..reviews.changes import WEIGHT_COLUMNS, Review, difference, weight_rows
from ..reviews.on_record import changed_by, newest_first, on_record
from ..views.views import history_at
from ..writing.unit_of_work import reads
from .explain.worked_day import work

_RULINGS = {"restate": "to restate", "prospective": "to let the published levels stand"}


@reads
def correction_notice(store: Store, index_id: str, reference: str) -> Report:
    history = history_at(store, index_id)
    stream, record = history.stream, _approval(history.stream, reference)
    approval, proposal = record.read(CorrectionApproved), events_of(stream, CorrectionProposed, reference)[0]
    before = stream.until(record.header.version - 1)
    rows = [row[1:] for row in level_changes(index_id, restated_by(history, reference))]
    for event in (event for event in events_of(stream, LevelsPublished, "restated") if event.correction == reference):
        old = {day: publication.day for day, publication in standing(before, *event.span()).items()}
        rows += [row[1:] for row in level_changes(index_id, [(old.get(day.day), day) for day in event.days])]
    redone = changed_by(on_record(stream, proposal.first_day), reference)
    rules = history.market.rules.on(approval.last_published or date.min)
    lines = [
        *_heading("restatement" if rows else "correction", record, rules, {str(row[1]) for row in rows}),
        f"Reference: {reference}",
        f"Cause: {proposal.reason}",
        f"Correction policy: {approval.policy.clause(approval.age, approval.impact_bp)}.",
        *([f"The committee ruled {_RULINGS[approval.outcome]}: {approval.ruling}"] if approval.ruling else []),
        "",
        *_consequences(approval, rows),
        *(f"Redone: {difference(history.market, *pair)}" for pair in redone),
        *(f"Left standing, though with the right inputs: {text}" for text in approval.reviews_differing),
    ]
    reached = store.search(EventFilter(topics=[CorrectionApproved.topic], subject=reference))
    others = sorted({each.header.index for each in reached} - {index_id})
    warnings = [f"{reference} also reached {', '.join(others)}; each has its own notice."] if others else []
    facts: dict[str, object] = {
        "index": index_id,
        "date": record.header.time.date(),
        "reference": reference,
        "cause": proposal.reason,
    }
    facts |= {"outcome": approval.outcome, "age": approval.age, "impact_bp": approval.impact_bp}
    tables = {"levels": Table(LEVEL_COLUMNS[1:], rows), **_weights(history, redone)}
    return Report(lines, tables, warnings, facts=facts | {"ruling": approval.ruling, "also_reached": others})


def _approval(stream: Stream, reference: str) -> Record:
    records = stream.select([CorrectionProposed, CorrectionApproved, CorrectionRejected], reference)
    if not records:
        raise NotFound(
            Problem(
                NO_SUCH_CORRECTION,
                f"{stream.index_id} has no correction {reference!r}. List them: ",
                Remedy("corrections"),
                place=Place(index=stream.index_id, reference=reference),
            )
        )
    if records[-1].header.topic == CorrectionRejected.topic:
        raise Refused(
            Problem(
                NOT_APPROVED,
                f"{reference} was rejected and changed nothing, so there is nothing to give notice of.",
                place=Place(reference=reference),
            )
        )
    if records[-1].header.topic != CorrectionApproved.topic:
        raise Refused(
            Problem(
                NOT_APPROVED,
                f"{reference} is not approved yet. See what it would change: ",
                Remedy("impact", correction=reference),
                place=Place(reference=reference),
            )
        )
    return records[-1]


def _heading(subject: str, record: Record, rules: Rulebook, series: set[str]) -> Iterator[str]:
    """Dated as its event, so that it reads the same whenever it is printed. With no series named, all."""
    yield from (f"Notice of {subject}", f"Date: {record.header.time.date()}", "")
    for each in (each for each in rules.series if each.name in series or not series):
        codes = "".join(f", {name} {code}" for name, code in (("RIC", each.ric), ("ISIN", each.isin)) if code)
        yield f"Index: {rules.title or rules.name} ({rules.name} {each.name}){codes}"
    yield ""


def _consequences(approval: CorrectionApproved, rows: Sequence[Sequence[Cell]]) -> Iterator[str]:
    if rows:
        days = counted(len({row[0] for row in rows}), "day")
        yield f"The closing levels from {rows[0][0]} to {rows[-1][0]} are restated, on {days}, as listed below."
        if any(row[3] is None for row in rows):
            yield "A day without a new level is withdrawn."
        yield "Intraday levels are not restated."
    elif approval.outcome == "prospective":
        yield (
            f"The levels through {approval.last_published} stand. "
            f"The largest effect on one was {bp(approval.impact_bp)} bp."
        )
        joined = "without a jump" if approval.policy.prospective == "continuous" else "and catches up with it"
        yield f"From the next calculation day, the index follows the corrected calculation {joined}."
    else:
        yield "No published level changes."


@reads
def review_notice(store: Store, index_id: str, day: date | None) -> Report:
    """Of the latest review that ran on or before a day."""
    history = history_at(store, index_id)
    through = min(day or date.max, history.published_through or date.min)
    found = next(newest_first(history.stream, history.market.rules.first.start, through), None)
    if found is None:
        raise NotFound(
            Problem(
                NO_SUCH_REVIEW,
                f"{index_id} has no review{f' by {day}' if day else ''}. List them: ",
                Remedy("reviews", index=index_id),
                place=Place(index=index_id, day=day),
            )
        )
    review, record, old = found.review, found.record, found.replaces.review if found.replaces else None
    rules, described = history.market.rules.on(review.day), history.market.described
    held, targets = _members_at(history, review), {target.instrument: target for target in review.targets}
    leavers = sorted(held - targets.keys() if review.leavers is None else held & set(review.leavers))
    joiners = sorted(targets.keys() - held)
    if review.sets == "capping-factors":
        joiners, leavers = [], []
    id_of = partial(history.market.id_of, day=review.day)
    rows: list[list[Cell]] = []
    for name in [*sorted(targets), *leavers]:
        known, target = described.on(name, review.day), targets.get(name)
        codes: list[Cell] = [known.name, known.isin] if known else [None, None]
        change = "joins" if name in joiners else "stays" if target else "leaves"
        rows.append([id_of(name), *codes, change, round_half_up(target.weight * HUNDRED, 4) if target else None])
    lines = [
        *_heading("index review", record, rules, set()),
        f"Review: {review.kind}, with the data of {review.selection_day}.",
        *(
            [f"It was redone for {found.redone_for}. {difference(history.market, old, review)}"]
            if found.redone_for
            else []
        ),
        _taking_effect(history, review),
        f"Joining: {', '.join(map(id_of, joiners)) or 'none'}.",
        f"Leaving: {', '.join(map(id_of, leavers)) or 'none'}.",
        *([] if review.leavers is None else ["The members that are not listed keep their index shares."]),
        *(
            []
            if review.sets == "weights"
            else [f"The weights are indicative, at the closes of {review.selection_day}."]
        ),
    ]
    tables = {"members": Table(("instrument", "name", "isin", "change", "weight_pct"), rows)}
    facts = {"index": index_id, "date": record.header.time.date(), "review": review.kind}
    facts |= review.model_dump(include={"selection_day", "adjustment_day"})
    changes = {"joining": list(map(id_of, joiners)), "leaving": list(map(id_of, leavers))}
    return Report(lines, tables | _weights(history, [(old, review)] if found.redone_for else []), facts=facts | changes)


def _weights(history: History, pairs: Sequence[tuple[Review, Review]]) -> dict[str, Table]:
    rows = [row[1:] for pair in pairs for row in weight_rows(history.market, *pair)]
    return {"weights": Table(WEIGHT_COLUMNS[1:], rows)} if rows else {}


def _members_at(history: History, review: ReviewCompleted) -> set[str]:
    if review.kind == "start":
        return set()
    day = work(history, review.day).explanation
    calculator = {"open": day.before, "close": day.during, "after-rebalance": day.after}[review.moment]
    return {
        held.instrument
        for held in calculator.positions(
            day.previous if review.moment == "open" and day.previous else review.day,
            history.market.rules.first.series[0].name,
        )
    }


def _taking_effect(history: History, review: ReviewCompleted) -> str:
    if review.moment == "open":
        return f"It takes effect at the open of {review.day}."
    rules = history.market.rules
    first = rules.postponed(review.adjustment_day)
    steps = rules.on(first).phase_in.days if review.is_phased and review.kind != "start" else 1
    if steps == 1:
        return f"It takes effect after the close of {first}."
    last = history.market.sessions.trading.shift(first, steps - 1)
    return f"It takes effect in {steps} equal steps, after the closes of {first} to {last}."
