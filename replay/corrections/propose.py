"""Proposing a correction. It is recorded with its impact shown, and changes nothing until it is approved."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...domain.errors import Refused
from ...domain.events import CorrectionProposed
from ...domain.input_file import InputFile
from ...domain.inputs import InputKind, Row, in_order
from ...domain.inputs.specification import TakenBy
from ...domain.model import built
from ...domain.problems import Place, Problem, Remedy
from ...domain.problems.codes import corrections, general
from ...domain.results import Report, Table, at_most
from ..importing.handling import Routing
from ..importing.kinds import handling_of
from ..importing.letter_case import check_letter_case
from ..importing.midnights import check_days
from ..importing.routing import left_behind, routed, takers
from ..ports import Store
from ..writing.references import check_unused, next_reference
from ..writing.unit_of_work import UnitOfWork, commit, keeps_files, units_of_work, writes
from .checks import check_proposal, doubts_about
from .digest import impact_digest
from .report import impact_tables, verdict
from .settle import cannot_redo, concerned, proposal_in, settle_on_trial


@writes
def correct(
    store: Store,
    file: InputFile,
    reason: str,
    actor: str,
    *,
    reference: str | None = None,
    index_id: str | None = None,
    dry_run: bool = False,
) -> Report:
    """One correction reaches every index that recorded the input, or would take it."""
    if file.kind.is_intraday:
        raise Refused(
            Problem(
                corrections.INVALID_CORRECTION,
                "Intraday levels are never restated, so ticks cannot be corrected. Correct the day's close instead.",
            )
        )
    indices = units_of_work(store, None, actor)
    own_reference = reference
    reference = reference or next_reference(store, "C")
    with store.one_moment():
        reached = _reached(store, file, indices, index_id)
        proposals = {
            d: p
            for d in reached
            if (p := proposal_from(d, file, reason, reference, chosen=_holds(d, file) or bool(index_id)))
        }
    check_letter_case(file, reached)
    check_days(file, list(proposals))
    _check_voids(file, proposals)
    if not proposals:
        raise Refused(
            Problem(
                corrections.NOTHING_TO_CHANGE,
                f"{file.name} changes nothing: each row is recorded as it is, or no index knows its instrument.",
                place=Place(file=file.name),
            ),
            Problem(general.ADVICE, "See what is recorded: ", Remedy("inputs", kind=file.kind.name)),
        )
    if repeated := repeated_proposal(indices, own_reference, proposals):
        return impact_report(store, repeated)
    check_unused(store, reference)
    is_kept = keeps_files(store)
    for work, proposal in proposals.items():
        check_proposal(work.history, proposal)
        work.record(file.imported(len(proposal.rows) + len(proposal.voids), kept=is_kept))
        work.index.propose(proposal, work.stamp())
    report = preview(indices, reference, dry_run=dry_run)
    if not dry_run:
        commit(store, indices, [file.document])
    kept = handling_of(file.kind).correction_warnings(reached[0].history.inputs, file.rows)
    warnings = [*file.warnings, *kept, *report.warnings, *(left_behind(reached[0]) if index_id else ())]
    return replace(report, warnings=warnings)


def _reached(store: Store, file: InputFile, indices: Sequence[UnitOfWork], index_id: str | None) -> list[UnitOfWork]:
    if index_id:
        store.load(index_id)
        return [work for work in indices if work.id == index_id]
    taking = takers(file, indices, chosen=False)
    return [work for work in indices if work in taking or _holds(work, file)]


def _holds(work: UnitOfWork, file: InputFile) -> bool:
    """Whether an index has recorded a row of the file, though it might not take that row by itself today."""
    kind = file.kind
    if work.is_abandoned or kind.taken_by is TakenBy.ONE_INDEX:
        return False
    if work.stored is None or (file.prices is not None and not work.index.state.terminated):
        return False
    return any(work.history.inputs.row(kind.name, kind.key(row)) for row in (*file.all_rows(), *file.voids))


def proposal_from(
    work: UnitOfWork, file: InputFile, reason: str, reference: str, *, chosen: bool
) -> CorrectionProposed | None:
    kind = file.kind
    market = work.history.inputs
    voided = [market.row(kind.name, kind.key(row)) for _, row in routed(file, file.voids, work, chosen=chosen)]
    voids = [row for row in voided if row]
    routing = Routing(file=file, work=work, chosen=chosen, by_old_ids=True)
    rows = []
    for row in handling_of(kind).rows_to_correct(routing, file.all_rows(), voids):
        recorded = market.row(kind.name, kind.key(row))
        # A blank keeps what is recorded, unless the same correction voids the row first.
        if recorded in voids or kind.overlaid(recorded, row) != recorded:
            rows.append(row)
    if not rows and not voids:
        return None
    terms = {"id": reference, "reason": reason, "source": file.document.source, "keeps_blanks": kind.fills_blanks}
    return proposal_of(work, kind, rows, voids, **terms)


def proposal_of(
    work: UnitOfWork, kind: InputKind, rows: Sequence[Row], voids: Sequence[Row], **terms: object
) -> CorrectionProposed:
    held = handling_of(kind).as_they_hold(work.history.inputs, [*rows, *voids])
    # A correction counts from its rows' own days, even for an instrument that the index has not met yet.
    first_day = kind.first_day_affected(held, work.index.first_rules.start, lambda: set(map(kind.subject, held)))
    edits = {"kind": kind.name, "rows": in_order(rows), "voids": in_order(voids)}
    return built(CorrectionProposed, first_day=first_day, **edits, **terms)


def _check_voids(file: InputFile, proposals: Mapping[UnitOfWork, CorrectionProposed]) -> None:
    found = set()
    for work, proposal in proposals.items():
        keys = {file.kind.key(row) for row in proposal.voids}
        found |= {place for place, row in routed(file, file.voids, work, chosen=True) if file.kind.key(row) in keys}
    if missing := [row for place, row in enumerate(file.voids) if place not in found]:
        problems = [
            Problem(
                corrections.NOT_RECORDED,
                f"{file.name}: {file.kind.describe(row)} is not recorded, so it cannot be voided.",
                place=Place(file=file.name),
            )
            for row in missing
        ]
        raise Refused(
            *at_most(problems), Problem(general.ADVICE, "See what is: ", Remedy("inputs", kind=file.kind.name))
        )


def repeated_proposal(
    indices: Sequence[UnitOfWork], reference: str | None, proposals: Mapping[UnitOfWork, CorrectionProposed]
) -> str | None:
    """Return the id of an open correction that is the same as this one, since sending it again is harmless."""
    for name in [reference] if reference else next(iter(proposals)).index.state.open_corrections:
        earlier = {work: proposal_in(work, name) for work in indices if name in work.index.state.open_corrections}
        if earlier == {work: proposal.model_copy(update={"id": name}) for work, proposal in proposals.items()}:
            return name
    return None


def preview(indices: Sequence[UnitOfWork], reference: str, *, dry_run: bool = False) -> Report:
    """Show all that a proposed correction would change, with the digest by which an approval can name that."""
    settled = settle_on_trial(indices, reference)
    assessments = [each.assessed for each in settled]
    digest = impact_digest(assessments)
    if dry_run:
        summary = [f"Correction {reference} would be proposed. Nothing was written."]
    else:
        approval = Remedy("approve", correction=reference, impact=digest)
        summary = [
            Problem(
                corrections.AWAITS_APPROVAL,
                f"Correction {reference} is proposed. Nothing changes until another actor runs: ",
                approval,
                place=Place(reference=reference),
            )
        ]
    summary += [
        verdict(each.impact) + (" This follows if its basket is restated." if each.impact.proposal.linked_to else "")
        for each in settled
    ]
    blocked = (each for each in assessments if each.obstacle and each.impact.policy.reviews == "redo")
    warnings: list[str] = [text for assessed in blocked for text in cannot_redo(assessed)]
    # The indices mostly hold the same rows, so the first one that has doubts speaks for all.
    doubts = (doubts_about(each.impact.history, each.impact.proposal) for each in assessments)
    warnings += next(filter(None, doubts), [])
    tables = impact_tables(assessments)
    # A format with room for one table shows only this one.
    by_index = tables["impact"]
    tables["impact"] = Table((*by_index.columns, "digest"), [[*row, digest] for row in by_index.rows])
    return Report(summary, tables, warnings, facts={"correction": reference, "impact": digest})


@writes
def impact_report(store: Store, reference: str) -> Report:
    """Of a correction that is still open, as things stand now."""
    indices = units_of_work(store, None, "")
    if (state := concerned(indices, reference)[0].index.state.corrections[reference].state) != "proposed":
        raise Refused(
            Problem(
                corrections.NOTHING_TO_CHANGE,
                f"{reference} is {state} already. See: ",
                Remedy("impact", correction=reference),
                place=Place(reference=reference),
            )
        )
    return preview(indices, reference)
