"""Evidence for a stranger: keys, checkpoints, receipts, records, packs and exports."""

from typing import Annotated, Any

import typer
from typer import Argument, Option

from ...api.groups import WhichHistory
from .. import options as o
from ..output import opened, show

commands = typer.Typer()

Output = Annotated[str, Option("--output", metavar="FILE", help="A new file.")]
Key = Annotated[o.Text, Option("--key", metavar="FILE", help="The private key. Default: INDEXLEDGER_KEY.")]
PublicKey = Annotated[
    o.Text, Option("--public-key", metavar="FILE", help="The signer's public key, got from a source that you trust.")
]
Since = Annotated[
    o.Text, Option("--since", metavar="FILE", help="An earlier checkpoint: history must only have grown.")
]
Root = Annotated[
    o.Text, Option("--timestamp-root", metavar="FILE", help="The root certificate of a timestamp authority.")
]
CheckpointFile = Annotated[str, Argument(metavar="FILE", help="The checkpoint.")]
_AUTHORITY = "An RFC 3161 timestamp authority to ask."
Said = Annotated[str, Option("--text", metavar="TEXT", help="What was said, done or decided.")]
About = Annotated[
    list[str] | None, Option("--index", metavar="ID", help="The index; may be repeated. Default: the only one.")
]
Happened = Annotated[o.Text, Option("--date", metavar="DATE", help="When it happened. Default: today.")]
Attach = Annotated[list[str] | None, Option("--attach", metavar="FILE", help="A document to keep; may be repeated.")]


@commands.command()
def keygen(
    output: Annotated[
        o.Text, Option("--output", metavar="FILE", help="A new file for the private key. Default: INDEXLEDGER_KEY.")
    ] = None,
    format: o.Format = o.TABLE,
) -> None:
    """Make a signing key, and its public key in FILE.pub."""
    with opened(None) as operations:
        report = operations.keygen(output)
    show(report, format)


@commands.command()
def checkpoint(
    output: Output,
    index: o.AnyIndexId = None,
    key: Key = None,
    since: Since = None,
    timestamp_url: Annotated[o.Text, Option("--timestamp-url", metavar="URL", help=_AUTHORITY)] = None,
    actor: o.Actor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Sign the history so far, for someone else to keep."""
    with opened(ledger, actor) as operations:
        report = operations.checkpoint(index, output=output, key=key, since=since, timestamp_url=timestamp_url)
    show(report, format)


@commands.command()
def timestamp(
    file: CheckpointFile,
    output: Output,
    url: Annotated[o.Text, Option("--url", metavar="URL", help=_AUTHORITY)] = None,
    reply: Annotated[o.Text, Option("--reply", metavar="FILE", help="The authority's answer to the request.")] = None,
    format: o.Format = o.TABLE,
) -> None:
    """Add an authority's timestamp to a checkpoint; with no --url or --reply, write the request."""
    with opened(None) as operations:
        report = operations.timestamp(o.source(file), output=output, url=url, reply=reply)
    show(report, format)


@commands.command()
def verify_checkpoint(
    file: CheckpointFile,
    since: Since = None,
    public_key: PublicKey = None,
    timestamp_root: Root = None,
    format: o.Format = o.TABLE,
) -> None:
    """Check a checkpoint, its timestamp and that history only grew, with no ledger."""
    with opened(None) as operations:
        report = operations.verify_checkpoint(
            o.source(file), since=since, public_key=public_key, timestamp_root=timestamp_root
        )
    show(report, format)


@commands.command()
def receipt(
    index: o.IndexId, date: o.OnDate, output: Output, ledger: o.LedgerAt = None, format: o.Format = o.TABLE
) -> None:
    """Write the proof that a level is in the signed history. It holds no price."""
    with opened(ledger) as operations:
        report = operations.receipt(index, date, output=output)
    show(report, format)


@commands.command()
def verify_receipt(
    file: Annotated[str, Argument(metavar="FILE", help="The receipt.")],
    public_key: PublicKey = None,
    format: o.Format = o.TABLE,
) -> None:
    """Check a receipt, with no ledger."""
    with opened(None) as operations:
        report = operations.verify_receipt(o.source(file), public_key=public_key)
    show(report, format)


@commands.command()
def complaint(
    stage: Annotated[str, Argument(metavar="STAGE", help="received, handling or outcome.")],
    text: Said,
    party: Annotated[o.Text, Option("--party", metavar="NAME", help="Who complains, when it is received.")] = None,
    id: Annotated[o.Text, Option("--id", metavar="ID", help="The complaint. A new one is numbered.")] = None,
    index: About = None,
    date: Happened = None,
    attach: Attach = None,
    actor: o.Actor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Record a complaint, its handling or its outcome."""
    with opened(ledger, actor) as operations:
        files = list(map(o.source, attach or ()))
        report = operations.complaint(stage, text=text, party=party, id=id, index=index, date=date, attach=files)
    show(report, format)


@commands.command()
def communication(
    party: Annotated[str, Option("--party", metavar="NAME", help="The submitter or contributor.")],
    text: Said,
    channel: Annotated[o.Text, Option("--channel", metavar="NAME", help="Such as telephone or email.")] = None,
    id: Annotated[o.Text, Option("--id", metavar="ID", help="Your own reference. Default: the next number.")] = None,
    index: About = None,
    date: Happened = None,
    attach: Attach = None,
    actor: o.Actor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Record a call or a message with a submitter."""
    with opened(ledger, actor) as operations:
        files = list(map(o.source, attach or ()))
        report = operations.communication(
            party=party, text=text, channel=channel, id=id, index=index, date=date, attach=files
        )
    show(report, format)


@commands.command()
def records(
    index: o.AnyIndexId = None,
    kind: Annotated[o.Text, Option("--kind", metavar="KIND", help="complaint or communication.")] = None,
    first: o.First = None,
    last: o.Last = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """List complaints and communications."""
    with opened(ledger) as operations:
        table = operations.records(index, kind=kind, first=first, last=last)
    show(table, format)


@commands.command()
def document(
    sha256: Annotated[str, Argument(metavar="SHA256", help="The file's hash.")],
    output: Output,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Write out a kept file: an attachment, an input file or a rulebook."""
    with opened(ledger) as operations:
        report = operations.document(sha256, output=output)
    show(report, format)


@commands.command()
def pack(
    index: o.IndexId,
    output: Output,
    first: o.First = None,
    last: o.Last = None,
    requested_by: Annotated[o.Text, Option("--requested-by", metavar="NAME", help="Who asked for it.")] = None,
    reason: Annotated[o.Text, Option("--reason", metavar="TEXT", help="What for; it is kept on record.")] = None,
    disclose: Annotated[
        str,
        Option("--disclose", metavar="period|all", help="With period, events that it does not need are only hashes."),
    ] = "all",
    key: Key = None,
    actor: o.Actor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Answer a request for records: a zip file with a report, tables and the events."""
    with opened(ledger, actor) as operations:
        report = operations.pack(
            index,
            output=output,
            first=first,
            last=last,
            requested_by=requested_by,
            reason=reason,
            disclose=disclose,
            key=key,
        )
    show(report, format)


@commands.command()
def verify_pack(
    file: Annotated[str, Argument(metavar="FILE", help="The pack.")],
    public_key: PublicKey = None,
    format: o.Format = o.TABLE,
) -> None:
    """Check and replay a pack, with no ledger."""
    with opened(None) as operations:
        report = operations.verify_pack(o.source(file), public_key=public_key)
    show(report, format)


@commands.command()
@o.taking(WhichHistory)
def export(
    index: o.IndexId,
    output: Annotated[
        str, Option("--output", metavar="FILE", help="A table: .csv, .xlsx or .parquet. A chart: .png or .svg.")
    ],
    constituents: Annotated[bool, Option("--constituents", help="Each day's members, not the levels.")] = False,
    date: Annotated[o.Text, Option("--date", metavar="DATE", help="One day.")] = None,
    first: o.First = None,
    last: o.Last = None,
    series: o.Series = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
    **which: Any,
) -> None:
    """Write levels, constituents or a chart to a file."""
    with opened(ledger) as operations:
        report = operations.export(
            index, output=output, constituents=constituents, date=date, first=first, last=last, series=series, **which
        )
    show(report, format)
