"""The command that runs the service."""

import re
from typing import Annotated

from typer import Option

from ....domain import problems
from ....domain.errors import Refused
from ....domain.problems.codes import usage
from ...extras import require_extra
from ..options import LedgerAt, Text
from ..output import say


def serve(
    open_: Annotated[
        bool, Option("--open", help="Open the pages in a browser, logged in as you. Needs no token; loopback only.")
    ] = False,
    host: Annotated[str, Option(metavar="ADDRESS", help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, metavar="N", help="The port; 0 takes any free one.")] = 8000,
    key: Annotated[Text, Option(metavar="FILE", help="The private key that signs. Default: INDEXLEDGER_KEY.")] = None,
    max_upload_mb: Annotated[int, Option(min=1, metavar="N", help="The largest upload, in MiB.")] = 256,
    workers: Annotated[
        int | None, Option(min=1, metavar="N", help="Processes for each publication or verification. Default: 1.")
    ] = None,
    scheduler: Annotated[
        Text, Option(metavar="ADDRESS", help="Use this Dask cluster; needs a PostgreSQL ledger.")
    ] = None,
    prefix: Annotated[str, Option(metavar="PATH", help="The path under which a proxy shows it, such as /ledger.")] = "",
    ledger: LedgerAt = None,
) -> None:
    for module in ("fastapi", "jinja2", "plotly", "python_multipart", "uvicorn"):
        require_extra(module, "web")
    # These need the optional extra `web`.
    from ...web.server import run  # noqa: PLC0415
    from ...web.service import Service, Settings  # noqa: PLC0415

    prefix = prefix.rstrip("/")
    if not re.fullmatch(r"(/[A-Za-z0-9][\w.~-]*)*", prefix, re.ASCII):
        cause = f" {prefix!r} is no path. Give one such as /ledger, in letters, digits and hyphens."
        raise Refused(problems.Problem(usage.INVALID_OPTION, problems.Option("prefix"), cause))
    settings = Settings(
        key=key, upload_bytes=max_upload_mb << 20, workers=workers, scheduler=scheduler, prefix=prefix, may_create=open_
    )
    with Service(ledger, settings) as service:
        run(service, host, port, open_browser=open_, say=say)
