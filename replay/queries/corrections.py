"""The corrections and committee decisions on record."""

from collections.abc import Iterator

from ...domain.aggregate.record import Record
from ...domain.aggregate.stream import Stream, events_of
from ...domain.decisions import Decision
from ...domain.errors import NotFound, Refused
from ...domain.events import (
    CorrectionApproved,
    CorrectionProposed,
    CorrectionRejected,
    DecisionRecorded,
    LevelsPublished,
)
from ...domain.problems import Place, Problem, Remedy
from ...domain.problems.codes.corrections import NO_SUCH_CORRECTION
from ...domain.problems.codes.usage import INVALID_OPTION
from ...domain.results import Cell, Report, Table, joined, text_of
from ..corrections.propose import impact_report
from ..corrections.report import INPUT_COLUMNS, LEVEL_COLUMNS, REVIEW_COLUMNS, bp, input_changes, level_changes
from ..history.fold_cache import FoldCache
from ..history.history import History
from ..history.taken_over import restated_by
from ..ports import EventFilter, Store
from ..publishing.published import standing
from ..reviews.changes import WEIGHT_COLUMNS, difference, weight_rows
from ..reviews.on_record import changed_by, on_record
from ..writing.unit_of_work import reads

STATES = ("proposed", "approved", "rejected")
CORRECTION_COLUMNS = (
    *("correction", "index", "state", "kind", "first_day", "reason", "proposed_by", "proposed_at", "settled_by"),
    *("settled_at", "outcome", "age", "impact_bp", "policy", "ruling", "linked_to", "reviews"),
)
DECISION_COLUMNS = (
    "decision",
    "index",
    "kind",
    "effective",
    "terms",
    "reason",
    "announced",
    "notice_waived",
    "actor",
    "time",
    "state",
)


def _streams(store: Store, index_id: str | None, topics: list[str]) -> list[Stream]:
    having = (
        [index_id] if index_id else sorted({record.header.index for record in store.search(EventFilter(topics=topics))})
    )
    return [store.stream(name) for name in having]


def correction_rows(stream: Stream) -> Iterator[list[Cell]]:
    settlements = {record.header.subject: record for record in stream.select([CorrectionApproved, CorrectionRejected])}
    for record in stream.select([CorrectionProposed]):
        proposal, settling = record.read(CorrectionProposed), settlements.get(record.header.subject)
        state, reviews = "proposed", None
        settled: list[Cell] = [None] * 7
        match settling and settling.event():
            case CorrectionApproved() as approval:
                state, reviews = "approved", approval.reviews or "stand"
                settled[2:] = (
                    approval.outcome,
                    approval.age,
                    bp(approval.impact_bp),
                    approval.policy.name,
                    approval.ruling,
                )
            case CorrectionRejected() as rejection:
                state, settled[6] = "rejected", rejection.reason
        if settling:
            settled[:2] = settling.header.actor, settling.header.time
        proposed: list[Cell] = [
            proposal.kind,
            proposal.first_day,
            proposal.reason,
            record.header.actor,
            record.header.time,
        ]
        yield [proposal.id, stream.index_id, state, *proposed, *settled, proposal.linked_to, reviews]


@reads
def corrections(store: Store, index_id: str | None = None, state: str | None = None) -> Table:
    if state not in (None, *STATES):
        raise Refused(Problem(INVALID_OPTION, f"There is no state {state!r}. Choose from: {', '.join(STATES)}."))
    rows = (row for stream in _streams(store, index_id, [CorrectionProposed.topic]) for row in correction_rows(stream))
    return Table(
        CORRECTION_COLUMNS, sorted((row for row in rows if state in (None, row[2])), key=lambda row: text_of(row[7]))
    )


@reads
def impact(store: Store, reference: str) -> Report:
    """Of an open correction, what it would change now. Of a settled one, what it changed."""
    proposed = list(store.search(EventFilter(topics=[CorrectionProposed.topic], subject=reference)))
    if not proposed:
        raise NotFound(
            Problem(
                NO_SUCH_CORRECTION,
                f"There is no correction {reference!r}. List them: ",
                Remedy("corrections"),
                place=Place(reference=reference),
            )
        )
    streams = [store.stream(record.header.index) for record in proposed]
    rows = [row for stream in streams for row in correction_rows(stream) if row[0] == reference]
    if rows[0][2] == "proposed":
        return impact_report(store, reference)
    inputs: list[list[Cell]] = []
    levels: list[list[Cell]] = []
    reviews: list[list[Cell]] = []
    weights: list[list[Cell]] = []
    for stream, record in zip(streams, proposed, strict=True):
        before = stream.until(stream.select([CorrectionApproved, CorrectionRejected], reference)[0].header.version - 1)
        history, proposal = History.of(before, FoldCache(stream.index_id)), record.read(CorrectionProposed)
        inputs += input_changes(history, proposal)
        for pair in changed_by(on_record(stream, proposal.first_day), reference):
            reviews.append([stream.index_id, difference(history.market, *pair), "redone"])
            weights += weight_rows(history.market, *pair)
        approvals = events_of(stream, CorrectionApproved, reference)
        reviews += [[stream.index_id, text, "stands"] for each in approvals for text in each.reviews_differing]
        levels += level_changes(stream.index_id, restated_by(History.of(stream, history.cache), reference))
        for event in (
            event for event in events_of(stream, LevelsPublished, "restated") if event.correction == reference
        ):
            old = {day: publication.day for day, publication in standing(before, *event.span()).items()}
            levels += level_changes(stream.index_id, [(old.get(day.day), day) for day in event.days])
    tables = {
        "corrections": Table(CORRECTION_COLUMNS, rows),
        "inputs": Table(INPUT_COLUMNS, inputs, abridge=True),
        "levels_restated": Table(LEVEL_COLUMNS, levels, abridge=True),
    }
    tables |= {"reviews": Table(REVIEW_COLUMNS, reviews, abridge=True)} if reviews else {}
    tables |= {"weights": Table(WEIGHT_COLUMNS, weights, abridge=True)} if weights else {}
    return Report([f"{reference} is {rows[0][2]}."], tables)


def terms_of(decision: Decision) -> str:
    common = {
        "id",
        "kind",
        "effective",
        "reason",
        "announced",
        "notice_waived",
        "rulebook",
        "source",
        "rows",
        "findings",
    }
    terms = decision.model_dump(mode="json", exclude=common, exclude_none=True)
    texts = [f"{name} {' '.join(value) if isinstance(value, list) else value}" for name, value in terms.items()]
    texts += dict.fromkeys(finding.text for finding in decision.findings or ())
    text = "; ".join([*texts, *(" ".join(filter(None, row)) for row in decision.rows or ())])
    return joined(terms | decision.model_dump(mode="json", include={"rows", "findings"}, exclude_none=True), text) or ""


def decision_rows(stream: Stream) -> Iterator[list[Cell]]:
    """Those that reached into published days too, with the state of their correction."""
    states = {row[0]: str(row[2]) for row in correction_rows(stream)}
    found: list[tuple[Record, Decision]] = []
    for record in stream.select([DecisionRecorded, CorrectionProposed]):
        if decision := getattr(record.event(), "decision", None):
            found.append((record, decision))
    withdrawn = {each.withdraws for _, each in found if states.get(each.id, "approved") == "approved"}
    for record, each in found:
        state = "withdrawn" if each.id in withdrawn else states.get(each.id, "recorded")
        said: list[Cell] = [terms_of(each) or None, each.reason, each.announced, each.notice_waived]
        yield [
            each.id,
            stream.index_id,
            each.kind,
            each.effective,
            *said,
            record.header.actor,
            record.header.time,
            state,
        ]


@reads
def decisions(store: Store, index_id: str | None = None) -> Table:
    streams = _streams(store, index_id, [DecisionRecorded.topic, CorrectionProposed.topic])
    return Table(
        DECISION_COLUMNS, sorted((row for s in streams for row in decision_rows(s)), key=lambda row: text_of(row[9]))
    )
