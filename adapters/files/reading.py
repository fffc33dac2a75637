"""The reader's entry points: for a file, an upload or a DataFrame, and for one row that is typed in."""

import csv
import io
import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ...domain.errors import Refused
from ...domain.input_file import InputFile
from ...domain.inputs import InputKind
from ...domain.problems import Option, Place, Placeholder, Problem
from ...domain.problems.codes import files, usage
from .documents import Upload, base_name, fingerprint, opened, read_document_beside, rereadable
from .options import ReadOptions, as_arguments, check_columns, checked, for_kind
from .problems import refusal

if TYPE_CHECKING:
    from pandas import DataFrame

_NO_OPTIONS = ReadOptions()
_TYPED_IN = "typed-in.csv"
# The `instrument` option may stand for any of these cells of a row that is typed in.
_NAMED_BY_INSTRUMENT = ("instrument", "name", "contract", "base", "quote")


def read_input(
    kind: InputKind | None, source: "Path | Upload | DataFrame", options: ReadOptions = _NO_OPTIONS
) -> InputFile:
    """Read one table. With no kind, its name or its columns tell it, and options for other kinds are ignored."""
    options = checked(options)
    try:
        if isinstance(source, Path | Upload):
            return _read_file(kind, source, options)
        return _read_frame(kind, source, options)
    except MemoryError:
        name = base_name(source.name) if isinstance(source, Path | Upload) else "The DataFrame"
        why = "does not fit in the memory that is free. Split it, by year for instance."
        raise refusal(files.FILE_OVER_LIMIT, name, why) from None


def _read_file(kind: InputKind | None, given: Path | Upload, options: ReadOptions) -> InputFile:
    source = rereadable(given)
    name = base_name(source.name)
    before = fingerprint(source)
    # Another thread hashes and compresses the file while this one loads numpy and parses it.
    with opened(source) as stream, read_document_beside(source) as document:
        from .decode import OpenFile  # noqa: PLC0415
        from .stages import read_in_stages  # noqa: PLC0415

        try:
            file = read_in_stages(OpenFile(name, stream, document), kind, options)
        except OSError as error:
            raise refusal(files.FILE_UNREADABLE, name, f"cannot be read: {error.strerror}.") from None
    if fingerprint(source) != before:
        raise refusal(files.FILE_UNREADABLE, name, "changed while it was read. Try again once it is complete.")

    own_options = options if kind else for_kind(file.kind, options)
    return replace(file, given_as={"data": _path_as_typed(given, file), **as_arguments(own_options)})


def _path_as_typed(source: Path | Upload, file: InputFile) -> str:
    if isinstance(source, Path):
        return str(source)
    return "-" if file.name == "standard input" else file.name


def _read_frame(kind: InputKind | None, frame: "DataFrame", options: ReadOptions) -> InputFile:
    # Whoever has a DataFrame has loaded pandas, so it need not be loaded to ask.
    if "pandas" not in sys.modules or not isinstance(frame, sys.modules["pandas"].DataFrame):
        why = f"Give a file's path or a DataFrame, not a {type(frame).__name__}."
        raise Refused(Problem(usage.INVALID_OPTION, why))
    from .stages import read_in_stages  # noqa: PLC0415 - it loads numpy

    return read_in_stages(frame, kind, options)


def read_cells(
    kind: InputKind, cells: Mapping[str, str], options: ReadOptions = _NO_OPTIONS, *, void: bool = False
) -> InputFile:
    """Read one row that is given as options. It is kept as a file of two lines."""
    given = {name: text for name, text in cells.items() if text and text.strip()}
    check_columns(kind, given, "the row")
    _check_complete(kind, given, options, void)

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([given.keys(), given.values()])
    upload = Upload(_TYPED_IN, text.getvalue().encode(errors="replace"))
    options = replace(options, separator=",", encoding=None, voids="all" if void else "never")
    try:
        file = read_input(kind, upload, options)
    except Refused as refused:
        raise Refused(*map(_without_the_file, refused.problems)) from None
    if not (file.rows or file.prices or file.voids):
        why = f"{', '.join(given.values())} is not a row of {kind.name}: it lacks a date or a figure."
        raise Refused(Problem(files.INVALID_ROW, why))
    return file


def _check_complete(kind: InputKind, given: Mapping[str, str], options: ReadOptions, void: bool) -> None:
    named = {*given, *options.constants}
    if options.instrument:
        named.update(_NAMED_BY_INSTRUMENT)
    absent = []
    for column in kind.columns:
        is_excused = void or given.keys() & set(kind.file_form.column(column.name).optional_with)
        if column.required and column.name not in named and (column.key or not is_excused):
            absent.append(column.name)
    if absent:
        why = f"A row of {kind.name} needs {', '.join(absent)}. Add: "
        raise Refused(Problem(usage.MISSING_OPTION, why, Option("row", dict.fromkeys(absent, Placeholder("...")))))


def _without_the_file(problem: Problem) -> Problem:
    """The user typed the row and knows of no file, so a problem in the row names none."""
    if problem.parts[0] != f"{_TYPED_IN}, line 2: ":
        return problem
    return Problem(problem.code, *problem.parts[1:], place=Place(field=problem.place.field))
