"""Recording a committee decision. One that reaches into published days becomes a correction, and needs approval."""

from collections.abc import Mapping, Sequence

from ...domain.aggregate.invariants import against_decision
from ...domain.decisions import TERMS, Decision
from ...domain.errors import Refused, Waiting, about_index, as_problem
from ...domain.events import CorrectionProposed
from ...domain.problems import Option, Place, Problem, Remedy
from ...domain.problems.codes import corrections, usage
from ...domain.results import Cell, Report, Table
from ..creating.calendars import keep_calendars
from ..ports import CalendarSource, Store
from ..writing.draft import Draft, commit, drafts, needs_second_actor, writes
from ..writing.references import check_unused, next_reference
from .amending import check_amendment
from .cautions import decision_warnings
from .confirming import cautions, confirmed_before, with_findings
from .motion import Motion, decision_for, earlier_decision
from .objections import objections, objections_to_one_actor, withdraws_an_approval
from .propose import preview
from .reach import check_subject, named_indices, with_siblings
from .report import terms_tables
from .settle import proposal_in


@writes
def decide(store: Store, calendars: CalendarSource, motion: Motion, actor: str, *, dry_run: bool = False) -> Report:
    if motion.kind not in TERMS:
        raise Refused(
            Problem(
                usage.INVALID_OPTION, f"There is no kind of decision {motion.kind!r}. Choose from: {', '.join(TERMS)}."
            )
        )
    indices, today = drafts(store, None, actor), store.now().date()
    if motion.announced and motion.announced > today:
        raise Refused(
            Problem(
                usage.INVALID_OPTION,
                Option("announced", motion.announced),
                " lies in the future. Give the day on which it was made public.",
            )
        )
    reference = motion.reference or next_reference(store, "D")
    named = named_indices(store, indices, motion)
    check_subject(named, motion)
    decisions = {
        draft: decision_for(draft, named, motion, reference, today) for draft in with_siblings(indices, named, motion)
    }
    earlier = None
    if motion.kind == "confirm":
        earlier = confirmed_before(decisions)
        decisions = with_findings(store, calendars, decisions)
        if not decisions and not earlier:
            raise Refused(
                Problem(
                    corrections.NOTHING_TO_CHANGE,
                    f"No index waits on {motion.effective} for anything that a confirmation settles. See what "
                    "each waits for: ",
                    Remedy("publish", dry_run=True),
                    place=Place(day=motion.effective),
                )
            )
    if repeated := _repeated(decisions, motion.reference) if decisions else earlier:
        return Report([f"This is recorded already, as {repeated}."])
    check_unused(store, reference)
    _check(calendars, decisions, named, indices)
    family = motion.amended.rulebooks if motion.amended else ()
    warnings = [text for draft, each in decisions.items() for text in decision_warnings(draft, each, family)]
    warnings += cautions(decisions)
    is_past = any(d.alters_calculation and draft.index.is_published(d.effective) for draft, d in decisions.items())
    is_undoing = any(withdraws_an_approval(draft.history, each) for draft, each in decisions.items())
    if is_past or is_undoing or needs_second_actor(store):
        for draft, each in decisions.items():
            proposal = CorrectionProposed(
                id=reference, reason=each.reason, first_day=each.effective, kind="decision", decision=each
            )
            draft.index.propose(proposal, draft.stamp())
        impact = preview(indices, reference, dry_run=dry_run)
        why = "In this ledger a decision needs approval."
        if is_past:
            why = "The decision reaches into published days."
        elif is_undoing:
            why = "What two actors approved takes two to withdraw."
        report = Report([why, *impact.summary], impact.tables, [*impact.warnings, *warnings], facts=impact.facts)
    else:
        report = _recorded(decisions, warnings, dry_run)
    if not dry_run:
        commit(store, indices, [motion.amended.document] if motion.amended else [])
    return report


def _repeated(decisions: Mapping[Draft, Decision], reference: str | None) -> str | None:
    """Sending the same decision again is harmless."""
    draft, decision = next(iter(decisions.items()))
    proposed = (proposal_in(draft, name).decision for name in draft.index.state.open_corrections)
    for earlier in filter(None, [*draft.history.market.rules.decisions, *proposed]):
        alike = earlier.model_copy(update={"id": decision.id, "announced": decision.announced})
        same = alike in (decision, draft.history.market.identified(decision))
        if same and reference in (None, earlier.id) and len(decisions) == sum(_has(d, earlier.id) for d in decisions):
            return earlier.id
    return None


def _has(draft: Draft, reference: str) -> bool:
    return bool(earlier_decision(draft, reference)) or reference in draft.index.state.open_corrections


def _check(
    calendars: CalendarSource, decisions: Mapping[Draft, Decision], named: Sequence[Draft], indices: Sequence[Draft]
) -> None:
    problems: list[Problem] = []
    for draft, decision in decisions.items():
        broken_rule = against_decision(draft.index.state, decision)
        if broken_rule:
            problems.append(_objection(draft, broken_rule))
            continue
        keep_calendars(draft, calendars, decision.effective)
        if decision.rulebook:
            check_amendment(draft, decision, indices, calendars)
        try:
            found = objections(draft.history, decision, is_named=draft in named)
            problems += [_objection(draft, objection) for objection in found]
        except Waiting as waiting:
            problems += [about_index(draft.id, waiting.as_one())]
    if problems:
        raise Refused(*problems)


def _objection(draft: Draft, message: str) -> Problem:
    return about_index(draft.id, as_problem(message, corrections.INVALID_DECISION))


def _recorded(decisions: Mapping[Draft, Decision], warnings: Sequence[str], dry_run: bool) -> Report:
    for draft, decision in decisions.items():
        problems = list(objections_to_one_actor(draft.history, decision))
        if problems:
            raise Refused(*problems)
    rows: list[list[Cell]] = [[draft.id, each.id, each.kind, each.effective] for draft, each in decisions.items()]
    tables = {
        "decisions": Table(("index", "decision", "kind", "effective"), rows),
        **terms_tables([(draft.history, each) for draft, each in decisions.items()]),
    }
    for draft, decision in decisions.items():
        command = draft.index.amend if decision.kind == "amend" else draft.index.decide
        command(decision, draft.stamp())
    return Report(
        [f"Decision {rows[0][1]} {'would be recorded. Nothing was written' if dry_run else 'is recorded'}."],
        tables,
        warnings,
    )
