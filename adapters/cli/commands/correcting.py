"""Commands for corrections and committee decisions."""

from typing import Annotated

import typer
from typer import Argument, Option

from .. import options as o
from ..output import opened, show

commands = typer.Typer()

Correction = Annotated[str, Argument(metavar="CORRECTION", help="The correction's id.")]
Reference = Annotated[o.Text, Option("--id", metavar="ID", help="Your own reference. Default: the next number.")]


@commands.command()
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
    instrument: o.Instrument = None,
    column: o.Columns = None,
    constant: o.Constants = None,
    field: o.Field = None,
    date_order: o.DateOrder = None,
    decimal: o.DecimalMark = None,
    encoding: o.Encoding = None,
    separator: o.Separator = None,
    sheet: o.Sheet = None,
    zone: o.Zone = None,
    actor: o.Actor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Propose to add, replace or void inputs, and print the impact."""
    reading = o.reading(instrument, column, constant, field, date_order, decimal, encoding, separator, sheet, zone)
    data, row = o.source(file) if file else None, o.pairs(value, "--value")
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
    reason: Annotated[o.Text, Option(metavar="TEXT", help="The reason for the ruling.")] = None,
    actor: o.Actor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Approve another actor's correction, and apply the policy."""
    with opened(ledger, actor) as operations:
        report = operations.approve(correction, ruling=ruling, reason=reason)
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
def decide(
    kind: Annotated[str, Argument(metavar="KIND", help="What is decided; see above.")],
    reason: o.Reason,
    index: Annotated[list[str] | None, Option("--index", metavar="ID", help="The index; may be repeated.")] = None,
    effective: Annotated[o.Text, Option(metavar="DATE", help="The day. Members change after its close.")] = None,
    announced: Annotated[o.Text, Option(metavar="DATE", help="When it was made public. Default: today.")] = None,
    waive_notice: Annotated[o.Text, Option(metavar="TEXT", help="Why the notice period is not kept.")] = None,
    instrument: Annotated[o.Text, Option(metavar="ID", help="The instrument, contract, currency or rate.")] = None,
    successor: Annotated[o.Text, Option(metavar="ID", help="The instrument that takes its place.")] = None,
    members: Annotated[o.Text, Option(metavar="ID,ID,...", help="The first members.")] = None,
    weight_pct: Annotated[o.Text, Option(metavar="PCT", help="A newcomer's weight. Default: an equal part.")] = None,
    cap_pct: Annotated[o.Text, Option(metavar="PCT", help="The relaxed cap. Default: none at all.")] = None,
    price: Annotated[o.Text, Option("--price", metavar="PRICE", help="The price set by judgement.")] = None,
    until: Annotated[o.Text, Option(metavar="DATE", help="The last day covered, or the new day.")] = None,
    exchange: Annotated[o.Text, Option(metavar="MIC", help="The exchange. Default: the whole index.")] = None,
    input: Annotated[o.Text, Option(metavar="KIND", help="The kind of input to disregard. Default: prices.")] = None,
    which: Annotated[o.Text, Option(metavar="TEXT", help="Which of that day's rows, such as dividend.")] = None,
    rulebook: Annotated[o.Text, Option(metavar="FILE", help="The amended rulebook.")] = None,
    decision: Annotated[o.Text, Option(metavar="ID", help="The decision to withdraw.")] = None,
    id: Reference = None,
    dry_run: o.DryRun = False,
    actor: o.Actor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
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
    confirm             [--instrument]: vouch for all that the day waits on, or for one figure
    disruption          [--until]: carry prices, and hold back rebalances
    end-disruption      --effective is the first ordinary day
    closure             [--exchange] [--until]: an unplanned holiday
    session             [--exchange] [--until]: an unplanned trading day
    amend               --rulebook
    methodology-review  the yearly review took place
    terminate           --effective is the last day
    withdraw            --decision
    """
    with opened(ledger, actor) as operations:
        report = operations.decide(
            kind,
            reason=reason,
            index=index,
            effective=effective,
            announced=announced,
            waive_notice=waive_notice,
            instrument=instrument,
            successor=successor,
            members=[name.strip() for name in members.split(",") if name.strip()] if members else None,
            weight_pct=weight_pct,
            cap_pct=cap_pct,
            price=price,
            until=until,
            exchange=exchange,
            input=input,
            which=which,
            rulebook=rulebook,
            decision=decision,
            id=id,
            dry_run=dry_run,
        )
    show(report, format)


@commands.command()
def decisions(index: o.AnyIndexId = None, ledger: o.LedgerAt = None, format: o.Format = o.TABLE) -> None:
    """List the committee's decisions."""
    with opened(ledger) as operations:
        table = operations.decisions(index)
    show(table, format)
