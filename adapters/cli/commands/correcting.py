"""Commands for corrections and committee decisions."""

from typing import Annotated, Any

import typer
from typer import Argument, Option

from ...api.groups import DecisionTerms, Reading, pairs
from .. import options as o
from ..output import opened, show

commands = typer.Typer()

Correction = Annotated[str, Argument(metavar="CORRECTION", help="The correction's id.")]
Reference = Annotated[o.Text, Option("--id", metavar="ID", help="Your own reference. Default: the next number.")]


@commands.command()
@o.taking(Reading)
def correct(
    kind: o.Kind,
    reason: o.Reason,
    file: Annotated[o.Text, Argument(metavar="FILE", help="The right rows. A `void` column marks wrong ones.")] = None,
    value: Annotated[
        list[str] | None, Option(metavar="COLUMN=VALUE", help="One row, cell by cell, instead of a file.")
    ] = None,
    void: Annotated[bool, Option("--void", help="Take these rows away.")] = False,
    id: Reference = None,
    index: o.OnlyIndex = None,
    dry_run: o.DryRun = False,
    actor: o.Actor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
    **reading: Any,
) -> None:
    """Propose to add, replace or void inputs, and print the impact."""
    data, row = o.source(file) if file else None, pairs(value, "--value")
    with opened(ledger, actor) as operations:
        report = operations.correct(
            kind, data, reason=reason, row=row, void=void, id=id, index=index, dry_run=dry_run, **reading
        )
    show(report, format)


@commands.command()
def approve(
    correction: Correction,
    ruling: Annotated[
        o.Text, Option(metavar="restate|prospective", help="Overrule the policy, or rule where it asks.")
    ] = None,
    reviews: Annotated[
        o.Text, Option(metavar="redo|stand", help="For carried-out reviews that it changes. Default: the policy's.")
    ] = None,
    reason: Annotated[o.Text, Option(metavar="TEXT", help="For a ruling, or for letting reviews stand.")] = None,
    impact: Annotated[
        o.Text, Option(metavar="DIGEST", help="Of the impact that you saw. Refuse if the impact has changed since.")
    ] = None,
    actor: o.Actor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Approve another actor's correction, and apply the policy."""
    with opened(ledger, actor) as operations:
        report = operations.approve(correction, ruling=ruling, reviews=reviews, reason=reason, impact=impact)
    show(report, format)


@commands.command()
def reject(
    correction: Correction,
    reason: o.Reason,
    actor: o.Actor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Reject a proposed correction, or withdraw your own."""
    with opened(ledger, actor) as operations:
        report = operations.reject(correction, reason=reason)
    show(report, format)


@commands.command()
def upgrade(
    index: o.AnyIndexId = None,
    dry_run: o.DryRun = False,
    actor: o.Actor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Move indices to the current edition of the calculation.

    Where that changes what is published, it is proposed as a correction, and needs approval.
    """
    with opened(ledger, actor) as operations:
        report = operations.upgrade(index, dry_run=dry_run)
    show(report, format)


@commands.command()
def corrections(
    index: o.AnyIndexId = None,
    state: Annotated[o.Text, Option("--state", metavar="STATE", help="proposed, approved or rejected.")] = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """List the corrections with their state."""
    with opened(ledger) as operations:
        table = operations.corrections(index, state=state)
    show(table, format)


@commands.command()
def impact(correction: Correction, ledger: o.LedgerAt = None, format: o.Format = o.TABLE) -> None:
    """Show what a correction would change, or what it changed."""
    with opened(ledger) as operations:
        report = operations.impact(correction)
    show(report, format)


@commands.command()
@o.taking(DecisionTerms)
def decide(
    kind: Annotated[str, Argument(metavar="KIND", help="What is decided; see above.")],
    reason: o.Reason,
    index: Annotated[list[str] | None, Option("--index", metavar="ID", help="The index; may be repeated.")] = None,
    id: Reference = None,
    dry_run: o.DryRun = False,
    actor: o.Actor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
    **terms: Any,
) -> None:
    """Record a committee decision.

    One that reaches into published days is proposed as a correction, and needs approval.

    \b
    add                 --instrument [--weight-pct]
    remove              --instrument
    replace             --instrument --successor
    fast-entry          --instrument --successor: a replacement at a review, checked against the listing date
    first-members       --members
    update-shares       --instrument: take its latest float shares without waiting for a review
    rebalance           an extraordinary review and rebalance
    postpone            --until: move the rebalance or roll scheduled for --effective
    relax-caps          [--cap-pct] [--until]: also lifts the minimum of members
    set-price           --instrument --price
    disregard           --instrument [--input] [--which]
    confirm             [--instrument] [--until]: vouch for what the day waits on, as it stands
    disruption          [--until]: carry prices, and hold back rebalances
    end-disruption      --effective is the first ordinary day
    closure             [--exchange] [--until]: an unplanned holiday
    session             [--exchange] [--until]: an unplanned trading day
    amend               --rulebook [--overrides]
    methodology-review  the yearly review took place
    terminate           --effective is the last day
    withdraw            --decision
    """
    with opened(ledger, actor) as operations:
        report = operations.decide(kind, reason=reason, index=index, id=id, dry_run=dry_run, **terms)
    show(report, format)


@commands.command()
def decisions(index: o.AnyIndexId = None, ledger: o.LedgerAt = None, format: o.Format = o.TABLE) -> None:
    """List the committee's decisions."""
    with opened(ledger) as operations:
        table = operations.decisions(index)
    show(table, format)
