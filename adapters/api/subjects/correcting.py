"""Proposing corrections, and settling them."""

from collections.abc import Mapping
from typing import Annotated, Unpack

from ....domain.problems import Option, Placeholder
from ....domain.results import Report, Table
from ....replay.corrections.propose import correct as propose_correction
from ....replay.corrections.settle import approve as approve_correction
from ....replay.corrections.settle import reject as reject_correction
from ....replay.corrections.settle import ruling_of
from ....replay.corrections.upgrade import upgrade as upgrade_indices
from ....replay.queries.corrections import corrections as corrections_table
from ....replay.queries.corrections import impact as impact_report
from ...files import read_cells
from ..arguments import Data, conflicting, file_kind, missing, read_options
from ..call import Call
from ..options import About, Form, switch
from ..saved_readings import read_as_saved
from ..shared_options import Actor, AnyIndexId, DryRun, Kind, OnlyIndex, Reading, Reason, Reference

Correction = Annotated[str, About("CORRECTION", "The correction's id.")]


def correct(
    call: Call,
    kind: Kind,
    data: Annotated[
        "Data | None", About("FILE", "The right rows. A `void` column marks wrong ones.", Form.INPUT, name="file")
    ] = None,
    *,
    reason: Reason,
    row: Annotated[
        Mapping[str, object] | None,
        About("COLUMN=VALUE", "One row, cell by cell, instead of a file.", Form.PAIRS, name="value"),
    ] = None,
    void: Annotated[bool, switch("Take these rows away.")] = False,
    id: Reference = None,
    index: OnlyIndex = None,
    dry_run: DryRun = False,
    actor: Actor = None,
    **reading: Unpack[Reading],
) -> Report:
    """Propose to add, replace or void inputs, from a file, a DataFrame or one `row`, and report the impact."""
    store = call.store()
    if data is not None and not row:
        file = read_as_saved(store, file_kind(kind), data, reading, voids="all" if void else "column")
    elif data is None and row:
        cells = {name: str(value) for name, value in row.items() if value is not None}
        file = read_cells(file_kind(kind), cells, read_options(reading), void=void)
    else:
        refusal = conflicting if row else missing
        raise refusal("Give either a file, or one row as ", Option("row", Placeholder("COLUMN=VALUE")), " options.")
    return propose_correction(store, file, reason, call.actor(actor), reference=id, index_id=index, dry_run=dry_run)


def approve(
    call: Call,
    correction: Correction,
    *,
    ruling: Annotated[
        str | None,
        About(
            "restate|prospective",
            "Overrule the policy, or rule where it asks.",
            field_help="restate or prospective; needs a reason.",
        ),
    ] = None,
    reviews: Annotated[
        str | None,
        About(
            "redo|stand",
            "For carried-out reviews that it changes. Default: the policy's.",
            field_help="redo, or with a reason stand: for carried-out reviews that it changes.",
        ),
    ] = None,
    reason: Annotated[str | None, About("TEXT", "For a ruling, or for letting reviews stand.")] = None,
    impact: Annotated[
        str | None,
        About(
            "DIGEST",
            "Of the impact that you saw. Refuse if the impact has changed since.",
            field_help="The digest of the impact that you saw. Refused if that has changed.",
        ),
    ] = None,
    actor: Actor = None,
) -> Report:
    """Apply the policy, or a ruling (`restate` or `prospective`) with its reason. The proposer may not.

    `reviews` is `redo` or, with a reason, `stand`: what becomes of carried-out reviews that it changes.
    `impact` is the digest of the impact that you saw. The approval is refused if the impact has changed since.
    """
    ruled = ruling_of(ruling, reason, reviews)
    return approve_correction(call.store(), correction, call.actor(actor), ruled, impact)


def reject(call: Call, correction: Correction, *, reason: Reason, actor: Actor = None) -> Report:
    """Close a proposed correction. Nothing changes."""
    return reject_correction(call.store(), correction, reason, call.actor(actor))


def upgrade(call: Call, index: AnyIndexId = None, *, dry_run: DryRun = False, actor: Actor = None) -> Report:
    """Move indices to the current edition of the calculation. Where that changes their past, it is proposed."""
    return upgrade_indices(call.store(), index, call.actor(actor), dry_run=dry_run)


def corrections(
    call: Call,
    index: AnyIndexId = None,
    *,
    state: Annotated[str | None, About("STATE", "proposed, approved or rejected.")] = None,
) -> Table:
    """List the corrections, each `proposed`, `approved` or `rejected`."""
    return corrections_table(call.store(), index, state)


def impact(call: Call, correction: Correction) -> Report:
    """Show what an open correction would change now, or what a settled one changed."""
    return impact_report(call.store(), correction)
