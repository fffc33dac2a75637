"""Taking a mended calculation into an index's past. Where that changes it, it is a correction like any other."""

from collections.abc import Sequence

from ...domain import editions
from ...domain.events import CorrectionProposed
from ...domain.inputs import BASKETS
from ...domain.results import Cell, Report, Table, counted
from ..ports import Store
from ..publishing.edition import leg_levels_for_edition, record_edition, try_edition
from ..publishing.legs import source_of
from ..writing.references import next_reference
from ..writing.unit_of_work import UnitOfWork, commit, units_of_work, writes
from .propose import preview
from .settle import proposal_in


@writes
def upgrade(store: Store, index_id: str | None, actor: str, *, dry_run: bool = False) -> Report:
    """One index with those that it holds or selects together with, or all. They share one correction."""
    indices = units_of_work(store, None, actor)
    wanted = _with_relatives(store, index_id) if index_id else {work.id for work in indices}
    reference, rows = next_reference(store, "C"), list[list[Cell]]()
    for work in (work for work in indices if work.id in wanted):
        children = [each for each in indices if each.id in work.index.first_rules.children]
        rows.append([work.id, work.history.edition, *_upgraded(work, children, reference)])
    report = Report([f"The current edition is {editions.CURRENT}."])
    if any(reference in work.index.state.corrections for work in indices):
        report = preview(indices, reference, dry_run=dry_run)
    moved = counted(sum(cells[2] == "moved" for cells in rows), "index", "indices")
    if not dry_run:
        commit(store, indices)
    summary = [*report.summary, f"{moved} {'would move' if dry_run else 'moved'} with no change to anything published."]
    tables = {"editions": Table(("index", "edition", "result", "correction"), rows), **report.tables}
    return Report(summary, tables, report.warnings, facts=report.facts)


def _with_relatives(store: Store, index_id: str) -> set[str]:
    index = store.load(index_id)
    held = (name for child in index.first_rules.children for name in _with_relatives(store, child))
    return {index_id, *held, *(index.state.family if index.selects_with_family else ())}


def _upgraded(work: UnitOfWork, children: Sequence[UnitOfWork], reference: str) -> tuple[str, str | None]:
    if work.history.edition == editions.CURRENT:
        return "current", None
    for name in work.index.state.open_corrections:
        if proposal_in(work, name).edition == editions.CURRENT:
            return "proposed already", name
    legs = [child.stream for child in children]
    if not (tried := try_edition(work, legs)).change:
        record_edition(work, tried)
        work.refresh_fold_states()
        return "moved", None
    rows = leg_levels_for_edition(work, legs)
    proposal = CorrectionProposed(
        id=reference,
        reason=f"Edition {editions.CURRENT} of the calculation corrects mistakes of the earlier ones",
        first_day=min([work.index.first_rules.start, *map(BASKETS.day_of, rows[:1])]),
        kind=BASKETS.name if rows else "edition",
        rows=tuple(rows),
        baskets={child.id: source_of(child.index) for child in children if rows},
        edition=editions.CURRENT,
    )
    work.index.propose(proposal, work.stamp())
    return "proposed", reference
