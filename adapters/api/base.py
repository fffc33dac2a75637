"""A ledger object's store, and how an operation's function becomes one of its methods."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import update_wrapper
from typing import Annotated, Any, Concatenate, ForwardRef, Generic, ParamSpec, Self, TypeVar, get_args, get_origin

from ...domain.results import Report, Table
from ...replay.ports import Progress, no_progress
from ..ledger_files import location_or_default
from ..store import SqlStore, open_store
from .arguments import PathLikeStr
from .call import Call
from .status_cache import StatusCache

# The forms in which tables and reports are handed over: as DataFrames by `Ledger`, and unchanged by `Operations`.
TableT = TypeVar("TableT")
ReportT = TypeVar("ReportT")
P = ParamSpec("P")
MethodT = TypeVar("MethodT", bound=Callable[..., Any])


class Base(ABC, Generic[TableT, ReportT]):
    def __init__(self, location: PathLikeStr | None = None, *, actor: str | None = None) -> None:
        self._location = location_or_default(location)
        self._default_actor = actor
        self._opened: SqlStore | None = None
        self._progress: Progress = no_progress
        self._is_local = True
        self._status_cache: StatusCache | None = None

    def close(self) -> None:
        if self._opened:
            self._opened.close()
        self._opened = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _store(self, create: bool = False) -> SqlStore:
        if self._opened is None:
            self._opened = open_store(self._location, create=create)
        return self._opened

    def _call(self) -> Call:
        return Call(
            # An open ledger stays where it is when the working directory changes.
            location=self._opened.location if self._opened else self._location,
            shared_store=self._store,
            default_actor=self._default_actor,
            progress=self._progress,
            is_local=self._is_local,
            status_cache=self._status_cache,
        )

    @abstractmethod
    def _table(self, table: Table) -> TableT: ...

    @abstractmethod
    def _report(self, report: Report) -> ReportT: ...


def table_method(
    operation: Callable[Concatenate[Call, P], Table],
) -> Callable[Concatenate[Base[TableT, Any], P], TableT]:
    def method(self: Base[TableT, Any], /, *args: P.args, **kwargs: P.kwargs) -> TableT:
        with self._call() as call:
            table = operation(call, *args, **kwargs)
        return self._table(call.with_store_warnings(table))

    return _described_as(operation, method)


def report_method(
    operation: Callable[Concatenate[Call, P], Report],
) -> Callable[Concatenate[Base[Any, ReportT], P], ReportT]:
    def method(self: Base[Any, ReportT], /, *args: P.args, **kwargs: P.kwargs) -> ReportT:
        with self._call() as call:
            report = operation(call, *args, **kwargs)
        return self._report(call.with_store_warnings(report))

    return _described_as(operation, method)


def text_method(operation: Callable[Concatenate[Call, P], str]) -> Callable[Concatenate[Base[Any, Any], P], str]:
    def method(self: Base[Any, Any], /, *args: P.args, **kwargs: P.kwargs) -> str:
        with self._call() as call:
            return operation(call, *args, **kwargs)

    return _described_as(operation, method)


def stream_method(
    operation: Callable[Concatenate[Call, P], Iterator[Table]],
) -> Callable[Concatenate[Base[TableT, Any], P], Iterator[TableT]]:
    """A generator must hold nothing while its caller has control, so it enters its call itself, for each step."""

    def method(self: Base[TableT, Any], /, *args: P.args, **kwargs: P.kwargs) -> Iterator[TableT]:
        tables = operation(self._call(), *args, **kwargs)
        return (self._table(table) for table in tables)

    return _described_as(operation, method)


def _described_as(operation: Callable[..., object], method: MethodT) -> MethodT:
    """Give the method the operation's name, docstring and parameters, so that `help` shows them."""
    parameters = [inspect.Parameter("self", inspect.Parameter.POSITIONAL_OR_KEYWORD)]
    for parameter in list(inspect.signature(operation).parameters.values())[1:]:
        parameters.append(parameter.replace(annotation=_type_alone(parameter.annotation)))
    returned = method.__annotations__["return"]
    described: Any = update_wrapper(method, operation, assigned=("__module__", "__name__", "__qualname__", "__doc__"))
    described.__signature__ = inspect.Signature(parameters, return_annotation=returned)
    return method


def _type_alone(annotation: object) -> object:
    if get_origin(annotation) is Annotated:
        annotation = get_args(annotation)[0]
    return annotation.__forward_arg__ if isinstance(annotation, ForwardRef) else annotation
