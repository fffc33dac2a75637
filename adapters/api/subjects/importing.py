"""Importing inputs, and taking an import back."""

import dataclasses
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Annotated, Unpack

from ....domain.errors import Refused
from ....domain.input_file import InputFile
from ....domain.inputs import InputKind
from ....domain.problems import REASON, Option, Placeholder, Problem
from ....domain.results import Report, at_most
from ....replay.corrections.retract import Wanted
from ....replay.corrections.retract import retract as retract_import
from ....replay.importing.files import import_files
from ....replay.intraday.importing import import_ticks
from ...files import Upload, check_used, expand, read_document
from ...files.documents import base_name, fingerprint
from ..arguments import Data, PathLikeStr, conflicting, file_kind, invalid, missing, read_options
from ..call import Call
from ..options import About, Form, switch
from ..saved_readings import SavedReading, read_as_saved, save, to_save
from ..shared_options import Actor, DryRun, Kind, OnlyIndex, Reading, Reason

ANY_KIND = "auto"
_PROBLEMS_LISTED = 200


def import_(
    call: Call,
    kind: Kind,
    *data: Annotated[
        Data,
        About(
            "FILE",
            "Files or folders; - is standard input.",
            Form.INPUTS,
            "files",
            field="file",
            field_help="The inputs.",
        ),
    ],
    index: OnlyIndex = None,
    replace: Annotated[bool, switch("Revise recorded rows on which nothing published rests.")] = False,
    reason: Annotated[str | None, About("TEXT", "Why they are replaced; it is kept on record.")] = None,
    save_as: Annotated[str | None, About("NAME", "Keep the reading options for later files.")] = None,
    pattern: Annotated[
        str | None, About("GLOB", "The names of those files. Default: this one's, with any digits.")
    ] = None,
    dry_run: DryRun = False,
    actor: Actor = None,
    **reading: Unpack[Reading],
) -> Report:
    """Record files or DataFrames in every index that can use them, or in one.

    With the kind `auto`, each file's name or columns tell its own. With `replace` and a `reason`, it revises
    recorded rows on which nothing published rests. `save_as` keeps the reading options under a name, for later
    files whose names fit `pattern`.
    """
    has_reason = bool(reason and reason.strip())
    if replace != has_reason:
        both = (Option("replace"), " and ", Option("reason"))
        example = (Option("replace"), " ", Option("reason", REASON))
        raise missing(*both, " go together. Give both, as in ", *example, ", or neither.")
    if pattern and not save_as:
        needed = Option("save_as", Placeholder("NAME"))
        raise missing(Option("pattern"), " is for options that are saved. Give ", needed, " too.")
    # A missing ledger is refused before any file is read.
    call.store()
    files = read_files(call, None if kind == ANY_KIND else file_kind(kind), data, reading)
    to_keep = [to_save(save_as, pattern, files)] if save_as else []
    revision = reason if replace else None
    return record_files(call, files, index, call.actor(actor), revision, to_keep, dry_run=dry_run)


def read_files(call: Call, kind: InputKind | None, data: Sequence[Data], reading: Reading) -> list[InputFile]:
    """Read every file before refusing any, so that all problems are listed at once."""
    sources = _with_folders_expanded(data)
    if not sources:
        raise missing("There is nothing to import. Name a file.")
    options = read_options(reading)
    files: list[InputFile] = []
    problems: list[Problem] = []
    for source in sources:
        call.progress("Reading", len(files), len(sources))
        try:
            files.append(read_as_saved(call.store(), kind, source, reading))
        except Refused as refusal:
            problems += refusal.problems
    call.progress("Reading", len(sources), len(sources))
    if problems:
        raise Refused(*at_most(problems, _PROBLEMS_LISTED))
    check_used([file.kind for file in files], options, is_guessed=kind is None)
    for name in options.where:
        if not any(name in file.options.get("where", ()) for file in files):
            advice = ". Check its spelling, or leave it out."
            raise invalid(f"No file has a column {name!r} for ", Option("where"), advice)
    return files


def _with_folders_expanded(data: Sequence[Data]) -> list[Data]:
    sources: list[Data] = []
    for item in data:
        if isinstance(item, str | PathLike):
            sources += expand([Path(item)])
        else:
            sources.append(item)
    return sources


def record_files(
    call: Call,
    files: Sequence[InputFile],
    index: str | None,
    actor: str,
    revision: str | None,
    to_keep: Sequence[SavedReading],
    *,
    dry_run: bool,
) -> Report:
    """Record files that have been read, and save the reading options in `to_keep`."""
    store = call.store()
    tick_files = [file.name for file in files if file.kind.is_intraday]
    if not tick_files:
        report = import_files(store, files, index, actor, revision=revision, dry_run=dry_run, progress=call.progress)
    elif revision:
        raise conflicting("Intraday levels are never restated, so ticks cannot be replaced.")
    elif len(tick_files) < len(files):
        raise conflicting(f"{tick_files[0]} holds ticks, which follow a published close. Import it by itself.")
    else:
        report = import_ticks(store, files, [index] if index else [], actor, dry_run=dry_run)
    summary = list(report.summary)
    for file in files:
        saved_name = file.reading.get("saved options")
        if saved_name:
            summary.append(f"{file.name} was read with the options saved as {saved_name}.")
    if not dry_run:
        for reading in to_keep:
            summary.append(save(store, reading))
    return dataclasses.replace(report, summary=summary)


def retract(
    call: Call,
    file: Annotated[PathLikeStr | Upload, About("FILE", "The file, or its name or hash in the log.", Form.IMPORTED)],
    *,
    reason: Reason,
    kind: Annotated[str | None, About("KIND", "Of a file imported as several.")] = None,
    index: OnlyIndex = None,
    dry_run: DryRun = False,
    actor: Actor = None,
) -> Report:
    """Take a whole import back. `file` is the file, or its name or hash in the log.

    If something published rests on it, this is proposed as a correction.
    """
    store = call.store()
    if kind:
        kind = file_kind(kind).name
    wanted = _wanted_import(call, file, kind)
    return retract_import(store, wanted, reason, call.actor(actor), index_id=index, dry_run=dry_run)


def _wanted_import(call: Call, file: PathLikeStr | Upload, kind: str | None) -> Wanted:
    if isinstance(file, Upload):
        source = read_document(file).source
    elif not call.is_local:
        return Wanted(str(file), kind=kind)
    elif not isinstance(file, str | PathLike):
        raise invalid(f"Give a file, or its name or hash in the log, not a {type(file).__name__}.")
    elif fingerprint(Path(file)):
        source = read_document(Path(file)).source
    else:
        return Wanted(base_name(str(file)), kind=kind)
    return Wanted(source.name, source.sha256, kind)
