"""One call of an operation: all that the operation's function may use beside its own arguments."""

import getpass
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from typing import Self, TypeVar

from ...domain.errors import Refused
from ...domain.problems import Option, Problem
from ...domain.problems.codes import usage
from ...domain.results import Report, Table
from ...replay.ports import Progress
from ..ledger_files import guarding
from ..store import SqlStore
from .status_cache import StatusCache

ResultT = TypeVar("ResultT", Table, Report)


@dataclass(kw_only=True)
class Call:
    """Threads may share a ledger, and each of their calls has an object of its own.

    Inside a `with` block, the call's queries share a connection, and the ledger's own files are refused as inputs or
    outputs. Outside one, it holds nothing: an idle connection would lose its locks if the program opened the file.
    """

    location: str
    # Returns the store that the ledger's calls share. Its argument says whether a missing ledger may be made.
    shared_store: Callable[[bool], SqlStore]
    default_actor: str | None
    progress: Progress
    # False for a remote caller, whose text is never taken for a path on this machine.
    is_local: bool
    status_cache: StatusCache | None

    _store: SqlStore | None = field(default=None, init=False)
    _held: ExitStack | None = field(default=None, init=False)
    _warnings: list[str] = field(default_factory=list, init=False)

    def __enter__(self) -> Self:
        self._held = ExitStack()
        self._held.enter_context(guarding(self.location))
        self._hold_connection()
        return self

    def __exit__(self, *_: object) -> None:
        if self._held is not None:
            self._held.close()
        self._held = None

    def store(self, *, create: bool = False) -> SqlStore:
        """Return the store. It is opened on first use, since some operations need no ledger."""
        if self._store is None:
            self._store = self.shared_store(create).warning_to(self._warn)
            self._hold_connection()
        return self._store

    def actor(self, named: str | None) -> str:
        """Return the actor that was named for this call, or else the ledger's, or else the login name."""
        if named is not None:
            return named
        if self.default_actor is not None:
            return self.default_actor
        try:
            return getpass.getuser()
        except (OSError, KeyError):
            cause = "There is no login name to record as the actor. Give one with "
            raise Refused(Problem(usage.MISSING_OPTION, cause, Option("actor"), ".")) from None

    def with_store_warnings(self, result: ResultT) -> ResultT:
        """Put what the store has said about the clock before the result's own warnings. Each is handed over once."""
        if not self._warnings:
            return result
        warnings = [*self._warnings, *result.warnings]
        self._warnings.clear()
        return replace(result, warnings=warnings)

    def _hold_connection(self) -> None:
        if self._held is not None and self._store is not None:
            self._held.enter_context(self._store.held())

    def _warn(self, warning: str) -> None:
        if warning not in self._warnings:
            self._warnings.append(warning)
