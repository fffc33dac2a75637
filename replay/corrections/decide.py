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
from ..writing.references import check_unused, next_reference
from ..writing.unit_of_work import UnitOfWork, commit, needs_second_actor, units_of_work, writes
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
    indices, today = units_of_work(store, None, actor), store.now().date()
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
        work: decision_for(work, named, motion, reference, today) for work in with_siblings(indices, named, motion)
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
    warnings = [text for work, each in decisions.items() for text in decision_warnings(work, each, family)]
    warnings += cautions(decisions)
    is_past = any(d.alters_calculation and work.index.is_published(d.effective) for work, d in decisions.items())
    is_undoing = any(withdraws_an_approval(work.history, each) for work, each in decisions.items())
    if is_past or is_undoing or needs_second_actor(store):
        for work, each in decisions.items():
            proposal = CorrectionProposed(
                id=reference, reason=each.reason, first_day=each.effective, kind="decision", decision=each
            )
            work.index.propose(proposal, work.stamp())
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


def _repeated(decisions: Mapping[UnitOfWork, Decision], reference: str | None) -> str | None:
    """Sending the same decision again is harmless."""
    work, decision = next(iter(decisions.items()))
    proposed = (proposal_in(work, name).decision for name in work.index.state.open_corrections)
    for earlier in filter(None, [*work.history.market.rules.decisions, *proposed]):
        alike = earlier.model_copy(update={"id": decision.id, "announced": decision.announced})
        same = alike in (decision, work.history.market.identified(decision))
        if same and reference in (None, earlier.id) and len(decisions) == sum(_has(d, earlier.id) for d in decisions):
            return earlier.id
    return None


def _has(work: UnitOfWork, reference: str) -> bool:
    return bool(earlier_decision(work, reference)) or reference in work.index.state.open_corrections


def _check(
    calendars: CalendarSource,
    decisions: Mapping[UnitOfWork, Decision],
    named: Sequence[UnitOfWork],
    indices: Sequence[UnitOfWork],
) -> None:
    problems: list[Problem] = []
    for work, decision in decisions.items():
        broken_rule = against_decision(work.index.state, decision)
        if broken_rule:
            problems.append(_objection(work, broken_rule))
            continue
        keep_calendars(work, calendars, decision.effective)
        if decision.rulebook:
            check_amendment(work, decision, indices, calendars)
        try:
            found = objections(work.history, decision, is_named=work in named)
            problems += [_objection(work, objection) for objection in found]
        except Waiting as waiting:
            problems += [about_index(work.id, waiting.as_one())]
    if problems:
        raise Refused(*problems)


def _objection(work: UnitOfWork, message: str) -> Problem:
    return about_index(work.id, as_problem(message, corrections.INVALID_DECISION))


def _recorded(decisions: Mapping[UnitOfWork, Decision], warnings: Sequence[str], dry_run: bool) -> Report:
    for work, decision in decisions.items():
        problems = list(objections_to_one_actor(work.history, decision))
        if problems:
            raise Refused(*problems)
    rows: list[list[Cell]] = [[work.id, each.id, each.kind, each.effective] for work, each in decisions.items()]
    tables = {
        "decisions": Table(("index", "decision", "kind", "effective"), rows),
        **terms_tables([(work.history, each) for work, each in decisions.items()]),
    }
    for work, decision in decisions.items():
        command = work.index.amend if decision.kind == "amend" else work.index.decide
        command(decision, work.stamp())
    return Report(
        [f"Decision {rows[0][1]} {'would be recorded. Nothing was written' if dry_run else 'is recorded'}."],
        tables,
        warnings,
    )
