"""Recording a committee decision. One that reaches into published days becomes a correction, and needs approval."""

from collections.abc import Mapping, Sequence

from ...domain.decisions import TERMS, Decision
from ...domain.errors import Refused, Waiting
from ...domain.events import CorrectionProposed, DecisionRecorded
from ..create import extend_calendars
from ..draft import Draft, commit, drafts, writes
from ..ports import CalendarSource, EventFilter, Store
from ..results import Cell, Report, Table
from .decision_checks import objections
from .motion import Motion, decision_for, earlier_decision
from .propose import next_reference, preview
from .reach import check_subject, named_indices, with_siblings
from .settle import proposal_in


@writes
def decide(store: Store, calendars: CalendarSource, motion: Motion, actor: str, *, dry_run: bool = False) -> Report:
    if motion.kind not in TERMS:
        raise Refused(f"There is no kind of decision {motion.kind!r}. Choose from: {', '.join(TERMS)}.")
    indices, today = drafts(store, None, actor), store.now().date()
    if motion.announced and motion.announced > today:
        raise Refused(f"--announced {motion.announced} lies in the future. Give the day on which it was made public.")
    taken = [record.header.subject for record in store.search(EventFilter(topics=[DecisionRecorded.topic]))]
    reference, named = motion.reference or next_reference(indices, "D", taken), named_indices(store, indices, motion)
    check_subject(named, motion)
    decisions = {
        draft: decision_for(draft, named, motion, reference, today) for draft in with_siblings(indices, named, motion)
    }
    if repeated := _repeated(decisions, motion.reference):
        return Report([f"This is recorded already, as {repeated}."])
    if reference in taken or any(reference in draft.index.state.corrections for draft in indices):
        raise Refused(f"There is a decision or correction {reference} already. Choose another --id.")
    _check(calendars, decisions, named)
    if any(each.alters_calculation and draft.index.is_published(each.effective) for draft, each in decisions.items()):
        for draft, each in decisions.items():
            draft.record(
                CorrectionProposed(
                    id=reference, reason=each.reason, first_day=each.effective, kind="decision", decision=each
                )
            )
        impact = preview(store, indices, reference, dry_run=dry_run)
        report = Report(["The decision reaches into published days.", *impact.summary], impact.tables)
    else:
        report = _recorded(decisions, dry_run)
    if not dry_run:
        commit(store, indices, [motion.amended.document] if motion.amended else [])
    return report


def _repeated(decisions: Mapping[Draft, Decision], reference: str | None) -> str | None:
    """Sending the same decision again is harmless."""
    draft, decision = next(iter(decisions.items()))
    proposed = (proposal_in(draft, name).decision for name in draft.index.state.open_corrections)
    for earlier in filter(None, [*draft.history.market.rules.decisions, *proposed]):
        same = earlier.model_copy(update={"id": decision.id, "announced": decision.announced}) == decision
        if same and reference in (None, earlier.id) and len(decisions) == sum(_has(d, earlier.id) for d in decisions):
            return earlier.id
    return None


def _has(draft: Draft, reference: str) -> bool:
    return bool(earlier_decision(draft, reference)) or reference in draft.index.state.open_corrections


def _check(calendars: CalendarSource, decisions: Mapping[Draft, Decision], named: Sequence[Draft]) -> None:
    problems = []
    for draft, decision in decisions.items():
        exchanges = {*draft.index.state.calendars_through, *(decision.rulebook.exchanges if decision.rulebook else ())}
        extend_calendars(draft, calendars, exchanges, decision.effective)
        try:
            found = objections(draft.history, decision, is_named=draft in named)
            problems += [f"{draft.id}: {objection}" for objection in found]
        except Waiting as waiting:
            problems += [f"{draft.id}: {waiting}"]
    if problems:
        raise Refused(*problems)


def _recorded(decisions: Mapping[Draft, Decision], dry_run: bool) -> Report:
    rows: list[list[Cell]] = []
    changes: list[list[Cell]] = []
    for draft, decision in decisions.items():
        if decision.rulebook:
            before = draft.history.market.rules.on(decision.effective)
            changes += [
                [draft.id, *change]
                for change in _differences(before.model_dump(mode="json"), decision.rulebook.model_dump(mode="json"))
            ]
        draft.record(DecisionRecorded(decision=decision))
        rows.append([draft.id, decision.id, decision.kind, decision.effective])
    tables = {"decisions": Table(("index", "decision", "kind", "effective"), rows)}
    tables |= {"amended": Table(("index", "key", "old", "new"), changes)} if changes else {}
    return Report(
        [f"Decision {rows[0][1]} {'would be recorded. Nothing was written' if dry_run else 'is recorded'}."], tables
    )


def _differences(old: object, new: object, key: str = "") -> list[tuple[str, str, str]]:
    if isinstance(old, dict) and isinstance(new, dict):
        return [
            each
            for name in {**old, **new}
            for each in _differences(old.get(name), new.get(name), f"{key}.{name}".lstrip("."))
        ]
    return [] if old == new else [(key, "" if old is None else str(old), "" if new is None else str(new))]
