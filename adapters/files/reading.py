"""Reads a file, an upload or a DataFrame as one kind of input."""

import csv
import gc
import io
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ...domain.errors import Refused
from ...domain.input_file import InputFile
from ...domain.inputs import Document, InputKind
from .documents import Upload, base_name, fingerprint, opened, read_document, read_document_beside, rereadable
from .options import ReadOptions, as_recorded, as_typed, check_columns, checked, for_kind

if TYPE_CHECKING:
    from pandas import DataFrame

    from .formats.table import Table

_NO_OPTIONS = ReadOptions()
_CELLS_NAME = "typed-in.csv"
_NAMED_BY_INSTRUMENT = ("instrument", "name", "contract", "base", "quote")


def read_input(
    kind: InputKind | None, source: "Path | Upload | DataFrame", options: ReadOptions = _NO_OPTIONS
) -> InputFile:
    """With no kind, the file's name or its columns tell it, and options for other kinds' columns are passed over."""
    options = checked(options)
    try:
        if isinstance(source, Path | Upload):
            file = _read_file(kind, rereadable(source), options)
            path = str(source) if isinstance(source, Path) else "-" if file.name == "standard input" else file.name
            return replace(file, given_as=as_typed(path, options if kind else for_kind(file.kind, options)))
        if "pandas" not in sys.modules or not isinstance(source, sys.modules["pandas"].DataFrame):
            raise Refused(f"Give a file's path or a DataFrame, not a {type(source).__name__}.")
        from .formats.columnar import frame_table

        table, rendering = frame_table(source)
        return _read_table(kind, table, options, lambda: read_document(rendering))
    except MemoryError:
        name = base_name(source.name) if isinstance(source, Path | Upload) else "The DataFrame"
        raise Refused(f"{name} does not fit in the memory that is free. Split it, by year for instance.") from None


def read_cells(
    kind: InputKind, cells: Mapping[str, str], options: ReadOptions = _NO_OPTIONS, *, void: bool = False
) -> InputFile:
    """One row, given as options. It is kept as a file of two lines."""
    given = {name: text for name, text in cells.items() if text and text.strip()}
    check_columns(kind, given, "the row")
    needed = [column.name for column in kind.columns if column.required and (column.key or not void)]
    if kind.name == "prices" and given.keys() & {"volume", "turnover"} and not void:
        needed.remove("close")
    if kind.name == "instruments" and "date" in given and not void:
        needed.remove("currency")
    named = {*given, *options.constants, *(_NAMED_BY_INSTRUMENT if options.instrument else ())}
    if absent := [name for name in needed if name not in named]:
        missing = " ".join(f"--value {name}=..." for name in absent)
        raise Refused(f"A row of {kind.name} needs {', '.join(absent)}. Add: {missing}")
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows([given, given.values()])
    upload = Upload(_CELLS_NAME, text.getvalue().encode(errors="replace"))
    try:
        file = read_input(
            kind, upload, replace(options, separator=",", encoding=None, voids="all" if void else "never")
        )
    except Refused as refusal:
        raise Refused(*(problem.removeprefix(f"{_CELLS_NAME}, line 2: ") for problem in refusal.problems)) from None
    if not (file.rows or file.prices or file.voids):
        raise Refused(f"{', '.join(given.values())} is not a row of {kind.name}: it lacks a date or a figure.")
    return file


def _read_file(kind: InputKind | None, source: Path | Upload, options: ReadOptions) -> InputFile:
    name, before = base_name(source.name), fingerprint(source)
    # Hashing and compressing run beside the parsing.
    with opened(source) as stream, read_document_beside(source) as document:
        from .formats.detecting import open_table

        try:
            table = open_table(name, stream, options, kind.name if kind else None)
            file = _read_table(kind, table, options, document)
        except OSError as error:
            raise Refused(f"{name} cannot be read: {error.strerror}.") from None
    if fingerprint(source) != before:
        raise Refused(f"{name} changed while it was read. Try again once it is complete.")
    return file


def _read_table(
    kind: InputKind | None, table: "Table", options: ReadOptions, document: Callable[[], Document]
) -> InputFile:
    from .content.interpreting import Interpretation
    from .layout.across import is_across, turned
    from .layout.header import places_of
    from .layout.kinds import kind_of
    from .layout.planning import plan_for
    from .layout.wide import WIDE_KINDS

    if kind is None:
        kind, told_by = kind_of(table, options)
        table.reading["kind"], options = f"{kind.name}, by {told_by}", for_kind(kind, options)
        own = (name for name in options.where if name in kind.names or any(places_of(r, name) for _, r in table.head))
        options = replace(options, where={name: options.where[name] for name in own})
    if options.field and kind.name in ("prices", "compositions") and options.field not in kind.names:
        raise Refused(f"--field {options.field} is no figure of {kind.name}. Choose from: {', '.join(kind.names[2:])}.")
    check_columns(kind, options.columns, "--column")
    check_columns(kind, options.constants, "--set")
    with _collector_paused():
        if kind.name in WIDE_KINDS and kind.name != "facts" and is_across(kind, table):
            table = turned(kind, table, options)
        file = Interpretation(kind, table, plan_for(kind, table, options), options).file(document())
    return replace(file, options=as_recorded(options))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows hold no cycles, and searching a million of them for some again and again takes as long as reading them."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()
