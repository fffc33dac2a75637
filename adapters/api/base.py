"""What every operation shares: the store, the actor, and the form in which results are handed over."""

import getpass
import os
from abc import ABC, abstractmethod
from types import TracebackType
from typing import Generic, Self, TypeVar

from ...domain.errors import Refused
from ...domain.results import Report, Table
from ...replay.ports import Progress, no_progress
from ..store import SqlStore, open_store
from .arguments import PathLikeStr

TableT = TypeVar("TableT")
ReportT = TypeVar("ReportT")


class Base(ABC, Generic[TableT, ReportT]):
    def __init__(self, location: PathLikeStr | None = None, *, actor: str | None = None) -> None:
        """`location` is a file's path or a SQLAlchemy URL; by default INDEXLEDGER_URL, or else `ledger.db`.

        `actor` is recorded with each write that names none; by default the login name.
        """
        self._location = os.fspath(location or os.environ.get("INDEXLEDGER_URL") or "ledger.db")
        self._default_actor = actor
        self._opened: SqlStore | None = None
        self._progress: Progress = no_progress

    def close(self) -> None:
        if self._opened:
            self._opened.close()
        self._opened = None

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    def _store(self, *, create: bool = False) -> SqlStore:
        if self._opened is None:
            self._opened = open_store(self._location, create=create)
        return self._opened

    def _actor(self, actor: str | None) -> str:
        if (named := self._default_actor if actor is None else actor) is not None:
            return named
        try:
            return getpass.getuser()
        except (OSError, KeyError):
            raise Refused("There is no login name to record as the actor. Give one with --actor.") from None

    @abstractmethod
    def _table(self, table: Table) -> TableT: ...

    @abstractmethod
    def _report(self, report: Report) -> ReportT: ...
