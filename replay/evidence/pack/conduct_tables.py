"""The tables of what people did. They cover the whole history: what came before or after a period can bear on it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

from ....domain.aggregate.record import Header, Record, Withheld
from ....domain.aggregate.stream import Stream, horizon_of
from ....domain.decisions import Decision
from ....domain.events import (
    CorrectionApproved,
    CorrectionProposed,
    CorrectionRejected,
    DecisionRecorded,
    InputsRevised,
    LateInputsAccepted,
)
from ....domain.events.records import CommunicationRecorded, ComplaintRecorded, Correspondence
from ....domain.inputs import KINDS, Row
from ....domain.results import Cell
from ....projections.market.market import Edit
from ...history.history import History
from ...history.revised import differing_rows, records_at
from .layout import Sheet, document_path

_TERMS = "instrument successor members tier weight_pct cap_pct price until exchange input_kind withdraws"
# The other decisions are uses of discretion that the rulebook provides for.
_DEPARTING = (
    "disruption end-disruption closure session postpone rebalance relax-caps set-price amend terminate withdraw"
)
Rows = Iterator[list[Cell]]


@dataclass(frozen=True)
class _Act:
    """A correction, a decision, a decision that had to be approved like a correction, or one actor's revision."""

    header: Header
    change: Edit
    settling: Record | None
    state: str

    @property
    def decision(self) -> Decision | None:
        if isinstance(self.change, CorrectionProposed):
            return self.change.decision
        return self.change if isinstance(self.change, Decision) else None

    @property
    def approval(self) -> CorrectionApproved | None:
        event = self.settling and self.settling.event()
        return event if isinstance(event, CorrectionApproved) else None

    @property
    def signed_off(self) -> list[Cell]:
        return [self.header.actor, self.header.time, self.header.version]


def conduct_tables(history: History) -> dict[str, Sheet]:
    stream, acts = history.stream, _acts(history.stream)
    edits = [(act, *edit) for act in acts for edit in _edits(history, act) if _is_in_sight(stream, *edit[:2])]
    return {
        "corrections": Sheet(
            "correction state kind first_day reason linked_to settled_by settled_at last_published age impact_bp "
            "policy "
            "policy_says outcome ruling rejection actor time event",
            _corrections(acts),
        ),
        "changed-inputs": Sheet(
            "reference state kind key column old new event",
            (row for act, kind, key, old, new in edits for row in _changed(act, kind, key, old, new)),
        ),
        "discretion": Sheet(
            "reference state kind effective terms reason announced notice_waived approved_by actor time event",
            _discretion(acts),
        ),
        "disregarded": Sheet(
            "reference state how kind key figures reason actor time event",
            (_disregarded(*edit) for edit in edits if _sets_aside(edit[0], edit[3], edit[4])),
        ),
        "departures": Sheet("reference state kind date detail reason actor time event", _departures(stream, acts)),
        "people": Sheet("actor topic events first_time last_time", _people(stream)),
        "complaints": Sheet(
            "complaint stage date party text documents involved actor time event",
            (
                _noted(r, e, e.stage, [e.involved])
                for r in stream.select([ComplaintRecorded])
                for e in [r.read(ComplaintRecorded)]
            ),
        ),
        "communications": Sheet(
            "communication channel date party text documents actor time event",
            (
                _noted(r, e, e.channel, [])
                for r in stream.select([CommunicationRecorded])
                for e in [r.read(CommunicationRecorded)]
            ),
        ),
        "documents": Sheet("reference name size sha256 path event", _documents(stream)),
    }


def _is_in_sight(stream: Stream, kind: str, key: Row) -> bool:
    """What a row was before an act is not known where its day is withheld."""
    return (KINDS[kind].day(key) or date.min) <= horizon_of(stream)


def _acts(stream: Stream) -> list[_Act]:
    settlements = {record.header.subject: record for record in stream.select([CorrectionApproved, CorrectionRejected])}
    acts = []
    for record in stream.select([CorrectionProposed, DecisionRecorded, InputsRevised]):
        if record.header.topic == InputsRevised.topic:
            acts.append(_Act(record.header, record.read(InputsRevised), None, "recorded"))
        elif record.header.topic == DecisionRecorded.topic:
            acts.append(_Act(record.header, record.read(DecisionRecorded).decision, None, "recorded"))
        else:
            settling = settlements.get(record.header.subject)
            state = settling.header.topic.removeprefix("correction.") if settling else "proposed"
            acts.append(_Act(record.header, record.read(CorrectionProposed), settling, state))
    withdrawn = {act.decision.withdraws for act in acts if act.decision and act.state in ("recorded", "approved")}
    return [replace(act, state="withdrawn") if act.change.id in withdrawn else act for act in acts]


def _edits(history: History, act: _Act) -> Iterator[tuple[str, Row, Row | None, Row | None]]:
    """The kind, the key, and the row as it stood just before and as the act would have it."""
    if act.decision and not act.decision.rows and act.decision.price is None:
        return iter(())
    if isinstance(revision := act.change, InputsRevised):
        return _revised(history, revision, act.header.version)
    version = (act.settling.header if act.settling else act.header).version
    before = History.of(history.stream.until(version - 1), history.cache).market
    return ((kind, key, before.row(kind, key), new) for kind, key, new in before.edits_by(act.change))


def _revised(
    history: History, revision: InputsRevised, version: int
) -> Iterator[tuple[str, Row, Row | None, Row | None]]:
    stream, first = history.stream, version if revision.retracts else min([version, *revision.versions])
    before, after = (History.of(stream.until(cut), history.cache).inputs for cut in (first - 1, version))
    edits = differing_rows(before, after, revision.kind, records_at(stream, [*revision.versions, version]))
    return ((revision.kind, *edit) for edit in edits)


def _cells(kind: str, row: Row | None) -> dict[str, str | None]:
    return dict(zip(KINDS[kind].names, row or (), strict=False))


def _key(key: Row) -> str:
    return " ".join(filter(None, key))


def _changed(act: _Act, kind: str, key: Row, old: Row | None, new: Row | None) -> Rows:
    was, now = _cells(kind, old), _cells(kind, new)
    for column in {**was, **now}:
        if was.get(column) != now.get(column):
            yield [
                act.change.id,
                act.state,
                kind,
                _key(key),
                column,
                was.get(column),
                now.get(column),
                act.header.version,
            ]


def _sets_aside(act: _Act, old: Row | None, new: Row | None) -> bool:
    """Filling a blank sets nothing aside."""
    differs = old is not None and (new is None or any(a not in (None, b) for a, b in zip(old, new, strict=True)))
    return differs and act.state not in ("proposed", "rejected")


def _disregarded(act: _Act, kind: str, key: Row, old: Row | None, new: Row | None) -> list[Cell]:
    how = ("overridden" if new else "disregarded") if act.decision else ("replaced" if new else "voided")
    how = "retracted" if getattr(act.change, "retracts", False) else how
    keys = set(KINDS[kind].key_names)
    kept = keys | {name for name, cell in _cells(kind, new).items() if cell == _cells(kind, old)[name]}
    figures = "; ".join(f"{name}={cell}" for name, cell in _cells(kind, old).items() if cell and name not in kept)
    return [act.change.id, act.state, how, kind, _key(key), figures, act.change.reason, *act.signed_off]


def _corrections(acts: list[_Act]) -> Rows:
    for act in acts:
        if isinstance(proposal := act.change, CorrectionProposed):
            by, ruled = act.settling and act.settling.header, act.approval
            settled: list[Cell] = [by.actor, by.time] if by else [None, None]
            if ruled:
                settled += [ruled.last_published, ruled.age, ruled.impact_bp, ruled.policy.name, ruled.policy_says]
                settled += [ruled.outcome, ruled.ruling, None]
            else:
                settled += [*[None] * 7, act.settling.read(CorrectionRejected).reason if act.settling else None]
            proposed = proposal.kind, proposal.first_day, proposal.reason, proposal.linked_to
            yield [proposal.id, act.state, *proposed, *settled, *act.signed_off]


def _terms(decision: Decision) -> str:
    given = decision.model_dump(mode="json", include=set(_TERMS.split()), exclude_none=True)
    terms = [(name, given[name]) for name in _TERMS.split() if name in given]
    terms += [("row", _key(row)) for row in decision.rows or ()]
    terms += [("finding", text) for text in dict.fromkeys(finding.text for finding in decision.findings or ())]
    terms += [("source", decision.source.name)] if decision.source else []
    return "; ".join(f"{name}={' '.join(value) if isinstance(value, list) else value}" for name, value in terms)


def _discretion(acts: list[_Act]) -> Rows:
    for act in acts:
        approval, by = act.approval, act.settling and act.settling.header
        if each := act.decision:
            said = _terms(each), each.reason, each.announced, each.notice_waived
            yield [
                each.id,
                act.state,
                each.kind,
                each.effective,
                *said,
                by.actor if by and approval else None,
                *act.signed_off,
            ]
        if approval and approval.ruling and by:
            terms = f"outcome={approval.outcome}; policy_says={approval.policy_says}"
            ruling = "ruling", approval.last_published, terms, approval.ruling
            yield [approval.id, act.state, *ruling, None, None, None, by.actor, by.time, by.version]
        if approval and approval.reviews_reason and by:
            ruling = "reviews", approval.last_published, f"reviews={approval.reviews}", approval.reviews_reason
            yield [approval.id, act.state, *ruling, None, None, None, by.actor, by.time, by.version]


def _departures(stream: Stream, acts: list[_Act]) -> Rows:
    found: list[tuple[Header, str | None, str, str, date | None, str | None, str | None]] = []
    for act in acts:
        name, state, approval = act.change.id, act.state, act.approval
        if (each := act.decision) and each.kind in _DEPARTING.split():
            found.append((act.header, name, state, each.kind, each.effective, _terms(each), each.reason))
        if each and each.notice_waived:
            found.append((act.header, name, state, "notice-waived", each.effective, each.kind, each.notice_waived))
        if approval and act.settling:
            by, day = act.settling.header, approval.last_published
            if approval.policy_says not in ("committee", approval.outcome):
                detail = f"outcome={approval.outcome}; policy_says={approval.policy_says}"
                found.append((by, name, state, "policy-overruled", day, detail, approval.ruling))
            found += [
                (by, name, state, "review-left-standing", day, text, approval.reviews_reason)
                for text in approval.reviews_differing
            ]
    for header in (record.header for record in stream.select([LateInputsAccepted], "")):
        found.append((header, None, "recorded", "late-inputs", header.first_day, None, None))
    for header, *cells in sorted(found, key=lambda each: each[0].version):
        yield [*cells, header.actor, header.time, header.version]


def _people(stream: Stream) -> Rows:
    headers: dict[tuple[str, str], list[Header]] = {}
    for record in (record for record in stream.records() if not isinstance(record, Withheld)):
        headers.setdefault((record.header.actor, record.header.topic), []).append(record.header)
    for (actor, topic), those in sorted(headers.items()):
        yield [actor, topic, len(those), those[0].time, those[-1].time]


def _noted(record: Record, event: Correspondence, kind: str | None, more: list[Cell]) -> list[Cell]:
    header, names = record.header, "; ".join(attachment.name for attachment in event.attachments)
    return [event.id, kind, event.day, event.party, event.text, names, *more, header.actor, header.time, header.version]


def _documents(stream: Stream) -> Rows:
    for record in stream.select([ComplaintRecorded, CommunicationRecorded]):
        event = record.read(Correspondence)
        for each in event.attachments:
            yield [event.id, each.name, each.size, each.sha256, document_path(each), record.header.version]
