"""What a caller can say about a file where the file does not say it."""

import codecs
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from dataclasses import field as _field
from typing import Literal
from zoneinfo import ZoneInfo

from ...domain.errors import Refused
from ...domain.events.inputs import ReadWith
from ...domain.inputs import InputKind
from .problems import did_you_mean, shown

_SIGNS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "bar": "|", "pipe": "|", "point": ".", "dot": "."}
_CHOICES = {
    "field": ("close", "volume", "turnover", "weight", "shares"),
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": (".", ","),
}
_ONLY_MAPPED = {"fx": ("pair",), "actions": ("ratio",)}
# Codecs that Python offers, but in which nobody saves a table.
_NOT_FOR_FILES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined")


@dataclass(frozen=True)
class ReadOptions:
    # Names the instrument, rate, contract or currency pair of a file that does not, or picks one of several.
    instrument: str | None = None
    # From a canonical column to the file's header.
    columns: Mapping[str, str] = _field(default_factory=dict)
    # A value for a column that the file lacks.
    constants: Mapping[str, str] = _field(default_factory=dict)
    # By header: only the rows that have one of these texts there are read.
    where: Mapping[str, str | Sequence[str]] = _field(default_factory=dict)
    # What a wide table holds: close, volume or turnover; or, of compositions, weight or shares.
    field: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    # For ticks whose times have no offset.
    zone: str | None = None
    # Which rows a correction takes away: none, those marked in a `void` column, or all.
    voids: Literal["never", "column", "all"] = "never"


def checked(options: ReadOptions) -> ReadOptions:
    """With each option in its one spelling."""
    problems = []
    spelled = {name: _sign(getattr(options, name)) for name in _CHOICES}
    for name, choices in _CHOICES.items():
        if spelled[name] not in (None, *choices):
            problems.append(
                f"--{name.replace('_', '-')} takes {' or '.join(choices)}, not {shown(str(spelled[name]))}."
            )
    separator = _sign(options.separator)
    if separator is not None and (len(separator) != 1 or separator not in ",;\t|:~^!@/"):
        problems.append(f"--separator takes comma, semicolon, tab, bar or a sign such as ~, not {shown(separator)}.")
    encoding = _encoding(options.encoding) if options.encoding else None
    if options.encoding and not encoding:
        problems.append(f"There is no encoding {shown(options.encoding)}. Use one such as utf-8, cp1250 or mac-roman.")
    try:
        if options.zone:
            ZoneInfo(options.zone)
    except (KeyError, ValueError, OSError):
        problems.append(f"There is no time zone {shown(str(options.zone))}. Use a name such as Europe/Zurich.")
    if options.instrument is not None and not options.instrument.strip():
        problems.append("--instrument is blank. Give a name, or leave the option out.")
    if problems:
        raise Refused(*problems)
    field, date_order, decimal = spelled.values()
    where = {header: _texts(wanted) for header, wanted in options.where.items()}
    options = replace(options, where=where)
    return replace(options, field=field, date_order=date_order, decimal=decimal, separator=separator, encoding=encoding)


def _texts(wanted: object) -> list[str]:
    return [str(each) for each in wanted] if isinstance(wanted, list | tuple | set) else [str(wanted)]


def as_typed(path: str, options: ReadOptions) -> str:
    """A file and the options that it was read with, as words of a command."""
    return shlex.join([path, *as_words(options)])


def as_words(options: ReadOptions) -> list[str]:
    words = []
    for name in ("instrument", "field", "date_order", "decimal", "encoding", "separator", "sheet", "zone"):
        if value := getattr(options, name):
            words += [f"--{name.replace('_', '-')}", "tab" if value == "\t" else value]
    for option, pairs in (("--column", options.columns), ("--set", options.constants), ("--where", options.where)):
        words += [
            word for name, given in pairs.items() for value in _texts(given) for word in (option, f"{name}={value}")
        ]
    return words


def as_recorded(options: ReadOptions) -> ReadWith:
    given = {name: value for name, value in vars(options).items() if value and (name, value) != ("voids", "never")}
    return {name: value if isinstance(value, str) else dict(value) for name, value in given.items()}


# Where no kind is named, an option for one of these columns is meant for the files of other kinds.
_MOSTLY_ABSENT = (("instruments", "date"), ("prices", "currency"))


def for_kind(kind: InputKind, options: ReadOptions) -> ReadOptions:
    """Without the --column and --set that are meant for files of other kinds."""

    def own(pairs: Mapping[str, str], given_in: str) -> dict[str, str]:
        return {
            name: value
            for name, value in pairs.items()
            if name in _allowed(kind, given_in) and (kind.name, name) not in _MOSTLY_ABSENT
        }

    field = options.field if options.field in kind.names and kind.name in ("prices", "compositions") else None
    columns, constants = own(options.columns, "--column"), own(options.constants, "--set")
    return replace(options, columns=columns, constants=constants, field=field)


def check_used(kinds: Sequence[InputKind], options: ReadOptions, *, is_guessed: bool) -> None:
    """Each --column and --set must be for one of these kinds."""
    for given_in, names in (("--column", options.columns), ("--set", options.constants)):
        unused = [n for n in names if not any(n in _allowed(k, given_in) for k in kinds)]
        check_columns(kinds[0], unused, given_in)
        for name in names if is_guessed else ():
            if all((kind.name, name) in _MOSTLY_ABSENT or name not in _allowed(kind, given_in) for kind in kinds):
                raise Refused(
                    f"{shown(name)} in {given_in} is not a column of {kinds[0].name} unless the kind is named. "
                    "Leave it out, or import that file by itself: indexledger import KIND FILE"
                )


def _allowed(kind: InputKind, given_in: str) -> Sequence[str]:
    names = (*kind.names, *(["currency"] if kind.name == "prices" else []))
    return (*names, *_ONLY_MAPPED.get(kind.name, ()), "void") if given_in == "--column" else names


def check_columns(kind: InputKind, names: Iterable[str], given_in: str) -> None:
    allowed = _allowed(kind, given_in)
    problems = [
        f"{shown(name)} in {given_in} is not a column of {kind.name}.{did_you_mean(name, allowed)} "
        f"They are: {', '.join(kind.names)}."
        for name in names
        if name not in allowed
    ]
    if problems:
        raise Refused(*problems)


def _sign(text: str | None) -> str | None:
    return _SIGNS.get(text.lower(), text.lower()) if text else None


def _encoding(name: str) -> str | None:
    try:
        "".encode(name)  # refuses codecs that do not make text
        found = codecs.lookup(name).name
    except (LookupError, ValueError):
        return None
    return None if found in _NOT_FOR_FILES else found.removesuffix("-sig")
