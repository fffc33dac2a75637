"""A vendor's reading options, saved in the ledger under a name and used for the files that fit its pattern."""

import re
from collections.abc import Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from shlex import join
from typing import Any

from ...domain.errors import NotFound, Refused
from ...domain.events.inputs import ReadWith
from ...domain.input_file import InputFile
from ...domain.inputs import KINDS, InputKind
from ...domain.model import Frozen, Name, Text, built
from ..files import ReadOptions, Upload, read_input
from ..files.documents import base_name
from ..files.options import as_words
from ..store import SqlStore
from .arguments import Data, read_options, source_of

_PREFIX, _NONE = "reading ", "none"


class SavedReading(Frozen):
    name: Name
    pattern: Text
    kind: str
    options: ReadWith

    def fits(self, file_name: str) -> bool:
        return fnmatchcase(file_name.casefold(), self.pattern.casefold())

    def under(self, given: ReadOptions) -> ReadOptions:
        """What is given wins, a column at a time."""
        laid: dict[str, Any] = {}
        for name, saved in self.options.items():
            own = getattr(given, name)
            laid[name] = {**saved, **own} if isinstance(saved, dict) else own or saved
        return replace(given, **laid)

    def __str__(self) -> str:
        return f"{self.pattern}: {join([self.kind, *as_words(self.under(ReadOptions()))])}"


def saved_readings(store: SqlStore) -> list[SavedReading]:
    kept = sorted(store.settings().items())
    return [SavedReading.model_validate_json(text) for name, text in kept if name.startswith(_PREFIX) and text]


def to_save(name: str, pattern: str | None, files: list[InputFile]) -> SavedReading:
    """By default for files whose names differ from the first in their digits alone."""
    file = files[0]
    if name == _NONE:
        raise Refused(f"--saved {_NONE} means no saved options. Choose another name for --save-as.")
    if any((each.kind, each.options) != (file.kind, file.options) for each in files):
        raise Refused("--save-as keeps the options of one kind of file. Import that vendor's files by themselves.")
    options = dict(file.options)
    if isinstance(constants := options.get("constants"), dict):  # one day's date would misdate every later file
        options["constants"] = {key: str(text) for key, text in constants.items() if key != file.kind.names[0]}
    pattern = pattern or re.sub(r"\d+(?:[-_.]\d+)*", "*", re.sub(r"([*?\[])", r"[\1]", file.name))
    saved = built(SavedReading, name=name, pattern=pattern, kind=file.kind.name, options=options)
    if not saved.fits(file.name):
        raise Refused(f"--pattern {pattern} does not fit {file.name}. Use * for any text, as in vendor_*.csv.")
    return saved


def save(store: SqlStore, reading: SavedReading) -> str:
    store.set_setting(_PREFIX + reading.name, reading.model_dump_json())
    return f"Saved as {reading.name}, for {reading}"


def forget(store: SqlStore, name: str) -> None:
    store.set_setting(_PREFIX + _named(saved_readings(store), name).name, "")


def read_as_saved(
    store: SqlStore, kind: InputKind | None, data: Data, reading: Mapping[str, object], **more: Any
) -> InputFile:
    """With no kind, a saved reading gives that too."""
    options, source = read_options(reading, **more), source_of(data)
    name = base_name(source.name) if isinstance(source, Path | Upload) else ""
    if not (saved := _for_file(saved_readings(store), name, kind, reading.get("saved"))):
        return read_input(kind, source, options)
    try:
        file = read_input(kind or KINDS[saved.kind], source, saved.under(options))
    except Refused as refusal:
        way_out = f"{name} was read with the options saved as {saved.name} ({saved}). To do without: --saved {_NONE}"
        raise Refused(*refusal.problems, way_out) from None
    return replace(file, reading={"saved options": saved.name, **file.reading})


def _for_file(every: list[SavedReading], name: str, kind: InputKind | None, wanted: object) -> SavedReading | None:
    if wanted:
        return None if wanted == _NONE else _named(every, str(wanted))
    kinds = [kind.name] if kind else [*KINDS]
    fitting = [each for each in every if name and each.fits(name) and each.kind in kinds]
    if len(fitting) > 1:
        names = " and ".join(each.name for each in fitting)
        raise Refused(f"{name} fits the saved options {names}. Choose one with --saved NAME, or --saved {_NONE}.")
    return fitting[0] if fitting else None


def _named(every: list[SavedReading], name: str) -> SavedReading:
    if not (found := next((each for each in every if each.name == name), None)):
        raise NotFound(f"No reading options are saved as {name!r}. See: indexledger settings")
    return found
