"""Files as answers. A browser saves one and never shows it, since it may hold a user's text."""

import re
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote

from fastapi import Response

from ...domain.results import Report


class Download(Response):
    media_type = "application/octet-stream"


def download(name: str, content: bytes) -> Download:
    plain = re.sub(r"[^A-Za-z0-9._-]", "_", name)
    disposition = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}"
    return Download(content, headers={"Content-Disposition": disposition})


def written(name: str, write: Callable[..., Report]) -> Download:
    """What an operation writes to its `output`. The name's ending is always one of our own."""
    with TemporaryDirectory(prefix="indexledger-") as folder:
        path = Path(folder, f"output.{name.rpartition('.')[2]}")
        report = write(output=path)
        answer = download(name, path.read_bytes())
    answer.headers["Indexledger-Status"] = report.status
    return answer
