"""Commands that run the service and say who may use it."""

import re
from typing import Annotated

import typer
from typer import Argument, Option

from ....domain.errors import Refused
from .. import options as o
from ..output import opened, say, show

commands = typer.Typer()
token = typer.Typer(
    help="Make, list and revoke the service's tokens.",
    short_help="Make, list and revoke the service's tokens.",
    no_args_is_help=True,
    rich_markup_mode=None,
)
commands.add_typer(token, name="token")


@commands.command()
def serve(
    open_: Annotated[
        bool, Option("--open", help="Open the pages in a browser, logged in as you. Needs no token; loopback only.")
    ] = False,
    host: Annotated[str, Option(metavar="ADDRESS", help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, metavar="N", help="The port; 0 takes any free one.")] = 8000,
    key: Annotated[o.Text, Option(metavar="FILE", help="The private key that signs. Default: INDEXLEDGER_KEY.")] = None,
    max_upload_mb: Annotated[int, Option(min=1, metavar="N", help="The largest upload, in MiB.")] = 256,
    workers: Annotated[
        int | None, Option(min=1, metavar="N", help="Processes for each publication or verification. Default: 1.")
    ] = None,
    scheduler: o.Scheduler = None,
    prefix: Annotated[str, Option(metavar="PATH", help="The path under which a proxy shows it, such as /ledger.")] = "",
    ledger: o.LedgerAt = None,
) -> None:
    """Serve the HTTP API and the web pages."""
    from ...extras import require_extra

    for module in ("fastapi", "jinja2", "plotly", "python_multipart", "uvicorn"):
        require_extra(module, "web")
    from ...web.server import run
    from ...web.service import Service, Settings

    if not re.fullmatch(r"(/[A-Za-z0-9][\w.~-]*)*", prefix := prefix.rstrip("/"), re.ASCII):
        raise Refused(f"--prefix {prefix!r} is no path. Give one such as /ledger, in letters, digits and hyphens.")
    with Service(ledger, Settings(key, max_upload_mb << 20, workers, scheduler, prefix, may_create=open_)) as service:
        run(service, host, port, open_browser=open_, say=say)


@token.command("create")
def create(
    owner: Annotated[str, Argument(metavar="OWNER", help="The actor of whatever is written with this token.")],
    role: Annotated[str, Option("--role", metavar="ROLE", help="auditor, operator, approver, admin or client.")],
    index: Annotated[
        list[str] | None, Option("--index", metavar="ID", help="An index that a client may see; may be repeated.")
    ] = None,
    actor: o.Actor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Make a token, and print it once."""
    with opened(ledger, actor) as operations:
        report = operations.token_create(owner, role=role, index=index or ())
    show(report, format)


@token.command("list")
def list_(ledger: o.LedgerAt = None, format: o.Format = o.TABLE) -> None:
    """List the tokens by id."""
    with opened(ledger) as operations:
        table = operations.token_list()
    show(table, format)


@token.command()
def revoke(
    id: Annotated[str, Argument(metavar="ID", help="The token's id, from `token list`.")],
    actor: o.Actor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """End a token, and every login made with it."""
    with opened(ledger, actor) as operations:
        report = operations.token_revoke(id)
    show(report, format)
