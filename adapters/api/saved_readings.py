"""A vendor's reading options, saved in the ledger under a name and used for the files that fit its pattern."""

import re
from collections.abc import Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from ...domain.errors import NotFound, Refused
from ...domain.events.inputs import ReadWith
from ...domain.input_file import InputFile
from ...domain.inputs import KINDS, InputKind
from ...domain.model import Frozen, Name, Text, built
from ...domain.problems import Option, Place, Placeholder, Problem, Remedy, separated
from ...domain.problems.codes import general, usage
from ..files import ReadOptions, Upload, read_input
from ..files.documents import base_name
from ..files.options import as_arguments
from ..store import SqlStore
from .arguments import Data, conflicting, invalid, read_options, source_of

# The ledger's settings hold each under this prefix and its name.
_PREFIX = "reading "
_NONE = "none"
_WITHOUT_SAVED = Option("saved", _NONE)


class SavedReading(Frozen):
    name: Name
    pattern: Text
    kind: str
    options: ReadWith

    def fits(self, file_name: str) -> bool:
        return fnmatchcase(file_name.casefold(), self.pattern.casefold())

    def under(self, given: ReadOptions) -> ReadOptions:
        """Return the saved options, overridden by those given. Mappings are merged column by column."""
        merged: dict[str, Any] = {}
        for name, saved in self.options.items():
            own = getattr(given, name)
            if isinstance(saved, dict):
                merged[name] = {**saved, **own}
            else:
                merged[name] = own or saved
        return replace(given, **merged)

    def described(self) -> Problem:
        """Return the pattern, the kind and the options, which each interface names in its own way."""
        options = [[Option(name, value)] for name, value in as_arguments(self.under(ReadOptions())).items()]
        return Problem(general.NOTE, *separated([f"{self.pattern}: {self.kind}", *options], " "))

    def __str__(self) -> str:
        return self.described().message


def saved_readings(store: SqlStore) -> list[SavedReading]:
    kept = sorted(store.settings().items())
    return [SavedReading.model_validate_json(text) for name, text in kept if name.startswith(_PREFIX) and text]


def to_save(name: str, pattern: str | None, files: list[InputFile]) -> SavedReading:
    """Return the options with which these files were read, by default for names that differ only in their digits."""
    file = files[0]
    if name == _NONE:
        raise invalid(_WITHOUT_SAVED, " means no saved options. Choose another name for ", Option("save_as"), ".")
    if any((each.kind, each.options) != (file.kind, file.options) for each in files):
        cause = " keeps the options of one kind of file. Import that vendor's files by themselves."
        raise conflicting(Option("save_as"), cause)
    options = dict(file.options)
    constants = options.get("constants")
    if isinstance(constants, dict):
        # One day's date would misdate every later file.
        options["constants"] = {key: str(text) for key, text in constants.items() if key != file.kind.names[0]}
    if not pattern:
        escaped_name = re.sub(r"([*?\[])", r"[\1]", file.name)
        pattern = re.sub(r"\d+(?:[-_.]\d+)*", "*", escaped_name)
    saved = built(SavedReading, name=name, pattern=pattern, kind=file.kind.name, options=options)
    if not saved.fits(file.name):
        cause = f" {pattern} does not fit {file.name}. Use * for any text, as in vendor_*.csv."
        raise invalid(Option("pattern"), cause)
    return saved


def save(store: SqlStore, reading: SavedReading) -> str:
    store.set_setting(_PREFIX + reading.name, reading.model_dump_json())
    return reading.described().prefixed(f"Saved as {reading.name}, for ")


def forget(store: SqlStore, name: str) -> None:
    store.set_setting(_PREFIX + _named(saved_readings(store), name).name, "")


def read_as_saved(
    store: SqlStore, kind: InputKind | None, data: Data, reading: Mapping[str, object], **more: Any
) -> InputFile:
    """Read a file with the saved options that fit it, if any do. With no kind, they give that too."""
    options = read_options(reading, **more)
    source = source_of(data)
    name = base_name(source.name) if isinstance(source, Path | Upload) else ""
    saved = _for_file(saved_readings(store), name, kind, reading.get("saved"))
    if saved is None:
        return read_input(kind, source, options)
    try:
        file = read_input(kind or KINDS[saved.kind], source, saved.under(options))
    except Refused as refusal:
        background = [
            f"{name} was read with the options saved as {saved.name} (",
            saved.described(),
            "). To do without: ",
        ]
        advice = Problem(general.ADVICE, *background, _WITHOUT_SAVED, place=Place(file=name))
        raise Refused(*refusal.problems, advice) from None
    return replace(file, reading={"saved options": saved.name, **file.reading})


def _for_file(every: list[SavedReading], name: str, kind: InputKind | None, wanted: object) -> SavedReading | None:
    if wanted == _NONE:
        return None
    if wanted:
        return _named(every, str(wanted))
    kinds = [kind.name] if kind else [*KINDS]
    fitting = [each for each in every if name and each.fits(name) and each.kind in kinds]
    if len(fitting) > 1:
        names = " and ".join(each.name for each in fitting)
        problem = Problem(
            usage.MISSING_OPTION,
            f"{name} fits the saved options {names}. Choose one with ",
            Option("saved", Placeholder("NAME")),
            ", or ",
            _WITHOUT_SAVED,
            ".",
            place=Place(file=name),
        )
        raise Refused(problem)
    return fitting[0] if fitting else None


def _named(every: list[SavedReading], name: str) -> SavedReading:
    for each in every:
        if each.name == name:
            return each
    raise NotFound(Problem(usage.NOT_FOUND, f"No reading options are saved as {name!r}. See: ", Remedy("settings")))
