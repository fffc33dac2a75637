"""What every operation shares: the store, the actor, and the form in which results are handed over."""

import getpass
import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import wraps
from types import TracebackType
from typing import Any, Generic, Self, TypeVar

from ...domain.errors import Refused
from ...domain.results import Report, Table
from ...replay.ports import Progress, no_progress
from ..ledger_files import guarding, location_or_default
from ..store import SqlStore, open_store
from .arguments import PathLikeStr

TableT = TypeVar("TableT")
ReportT = TypeVar("ReportT")
ResultT = TypeVar("ResultT", Table, Report)


@dataclass
class _Operation:
    """One call of a public method. The ledger may be opened only part of the way through it, or not at all."""

    cleanup: ExitStack
    # What the store has said about the clock, until a result carries it to the user.
    warnings: list[str]
    store: SqlStore | None = None

    def use(self, store: SqlStore) -> None:
        if self.store is not store:
            self.store = store
            self.cleanup.enter_context(store.held())


# Threads may share a ledger, and each has an operation of its own.
_current: ContextVar[_Operation | None] = ContextVar("operation", default=None)


def _warn(warning: str) -> None:
    operation = _current.get()
    if operation and warning not in operation.warnings:
        operation.warnings.append(warning)


def _take_warnings() -> list[str]:
    operation = _current.get()
    if operation is None:
        return []
    warnings = list(operation.warnings)
    operation.warnings.clear()
    return warnings


def with_store_warnings(result: ResultT) -> ResultT:
    """Put what the store has said during this operation before the result's own warnings."""
    warnings: list[str] = _take_warnings()
    return replace(result, warnings=[*warnings, *result.warnings]) if warnings else result


def _as_operation(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def operation(self: "Base[Any, Any]", /, *args: Any, **kwargs: Any) -> Any:
        with self._operation():
            return method(self, *args, **kwargs)

    return operation


class Base(ABC, Generic[TableT, ReportT]):
    def __init_subclass__(cls, **kwargs: Any) -> None:
        """Makes each public method an operation, so that none can forget to be one.

        A generator is left out: it must hold nothing while its caller has control, so it marks its own steps.
        A user's subclass is left out too, since its methods may open the ledger's file.
        """
        super().__init_subclass__(**kwargs)
        if not cls.__module__.startswith("indexledger."):
            return
        for name, member in list(vars(cls).items()):
            is_public_method = inspect.isfunction(member) and not name.startswith("_")
            if is_public_method and not inspect.isgeneratorfunction(member):
                setattr(cls, name, _as_operation(member))

    def __init__(self, location: PathLikeStr | None = None, *, actor: str | None = None) -> None:
        """`location` is a file's path or a SQLAlchemy URL; by default INDEXLEDGER_URL, or else `ledger.db`.

        `actor` is recorded with each write that names none; by default the login name.
        """
        self._location = location_or_default(location)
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

    @contextmanager
    def _operation(self) -> Iterator[None]:
        """Inside the block, queries share a connection, and the ledger's own files are refused as inputs or outputs."""
        # An open ledger stays where it is when the working directory changes.
        location = self._opened.location if self._opened else self._location
        with guarding(location), ExitStack() as cleanup:
            outer = _current.get()
            operation = _Operation(cleanup, outer.warnings if outer else [])
            cleanup.callback(_current.reset, _current.set(operation))
            if self._opened:
                operation.use(self._opened)
            yield

    def _store(self, *, create: bool = False) -> SqlStore:
        if self._opened is None:
            self._opened = open_store(self._location, create=create, warn=_warn)
        if operation := _current.get():
            operation.use(self._opened)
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
