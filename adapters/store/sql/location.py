"""Where a ledger is: a file's path, or a database's URL."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from ....domain.errors import Refused
from ....domain.problems import Problem
from ....domain.problems.codes import store

# Also what was meant as a server's address: taken for a path, it would be printed with its password.
_MEANT_AS_URL = re.compile(r"\s*([a-z][a-z0-9+]+://|postgres(ql)?(\+\w+)?:|(.* )?password=)", re.IGNORECASE)
_FORMS = "Give a file's path, or postgresql://USER:PASSWORD@HOST/DATABASE with any @ in a name or password as %40."


@dataclass(frozen=True)
class Location:
    # For messages: it holds no password.
    display: str
    # Opens the same ledger in another process, whatever its working directory.
    address: str = field(repr=False)
    path: Path | None = None
    url: URL | None = field(default=None, repr=False)

    @property
    def is_memory(self) -> bool:
        return not (self.path or self.url)


def locate(location: str | Path) -> Location:
    text = str(location)
    if not _MEANT_AS_URL.match(text):
        return _file(text)
    unreadable = Refused(Problem(store.NO_LEDGER, f"The ledger's URL cannot be read. {_FORMS}"))
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise unreadable from None
    if url.get_backend_name() == "sqlite" and not url.host:
        return _file(url.database or "")
    if url.drivername not in ("postgres", "postgresql", "postgresql+psycopg"):
        raise Refused(
            Problem(store.NO_LEDGER, f"A ledger cannot be kept at a {url.drivername}:// address like this. {_FORMS}")
        )
    if text.count("@") > 1 or not text.isprintable():
        raise unreadable
    shown = url.difference_update_query([key for key in url.query if "pass" in key.lower() or "secret" in key.lower()])
    return Location(shown.render_as_string(hide_password=True), text, url=url.set(drivername="postgresql+psycopg"))


def _file(text: str) -> Location:
    if text == ":memory:":
        return Location(text, text)
    if not text or "\0" in text:
        raise Refused(Problem(store.NO_LEDGER, f"A ledger cannot be kept in {text!r}. {_FORMS}"))
    path = Path(text).absolute()
    return Location(text, str(path), path=path)
