"""What a caller can say about a file where the file does not say it."""

import codecs
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from dataclasses import field as _field
from typing import Literal
from zoneinfo import ZoneInfo

from ...domain.errors import Refused
from ...domain.events.inputs import ReadWith
from ...domain.inputs import InputKind
from ...domain.problems import FILE, Option, Part, Placeholder, Problem, Remedy
from ...domain.problems.codes import usage
from ...domain.problems.remedy import Value
from .forms import column_names, file_columns, file_kinds
from .problems import did_you_mean, shown

COLUMNS_OPTION = Option("columns")
CONSTANTS_OPTION = Option("constants")
_SIGNS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "bar": "|", "pipe": "|", "point": ".", "dot": "."}
_SEPARATORS = ",;\t|:~^!@/"
# Python offers these codecs, but nobody saves a table in them.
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
    """Return the options, each in its one spelling. Refuse those that cannot be used."""
    normal = replace(
        options,
        where={header: _texts(wanted) for header, wanted in options.where.items()},
        field=_sign(options.field),
        date_order=_sign(options.date_order),
        decimal=_sign(options.decimal),
        separator=_sign(options.separator),
    )
    problems = list(_invalid_options(normal))
    if problems:
        raise Refused(*problems)
    return replace(normal, encoding=_encoding(options.encoding) if options.encoding else None)


def _invalid_options(options: ReadOptions) -> Iterator[Problem]:
    fields = [value for kind in file_kinds() for value in kind.file_form.alternative_values]
    for name, choices in (("field", fields), ("date_order", ["dmy", "mdy", "ymd"]), ("decimal", [".", ","])):
        value = getattr(options, name)
        if value is not None and value not in choices:
            yield _invalid(Option(name), f" takes {' or '.join(choices)}, not {shown(value)}.")
    separator = options.separator
    if separator is not None and (len(separator) != 1 or separator not in _SEPARATORS):
        yield _invalid(
            Option("separator"), f" takes comma, semicolon, tab, bar or a sign such as ~, not {shown(separator)}."
        )
    if options.encoding and not _encoding(options.encoding):
        yield _invalid(f"There is no encoding {shown(options.encoding)}. Use one such as utf-8, cp1250 or mac-roman.")
    if options.zone and not _is_zone(options.zone):
        yield _invalid(f"There is no time zone {shown(str(options.zone))}. Use a name such as Europe/Zurich.")
    if options.instrument is not None and not options.instrument.strip():
        yield _invalid(Option("instrument"), " is blank. Give a name, or leave the option out.")


def _invalid(*parts: Part) -> Problem:
    return Problem(usage.INVALID_OPTION, *parts)


def _texts(wanted: object) -> list[str]:
    if isinstance(wanted, list | tuple | set):
        return [str(each) for each in wanted]
    return [str(wanted)]


def _sign(text: str | None) -> str | None:
    return _SIGNS.get(text.lower(), text.lower()) if text else None


def _encoding(name: str) -> str | None:
    try:
        # This fails for a codec that does not make text.
        "".encode(name)
        found = codecs.lookup(name).name
    except (LookupError, ValueError):
        return None
    return None if found in _NOT_FOR_FILES else found.removesuffix("-sig")


def _is_zone(name: str) -> bool:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return False
    return True


def as_arguments(options: ReadOptions) -> dict[str, Value]:
    """Return the options that were given, as a remedy takes them."""
    arguments: dict[str, Value] = {}
    for name in ("instrument", "field", "date_order", "decimal", "encoding", "separator", "sheet", "zone"):
        value = getattr(options, name)
        if value:
            arguments[name] = "tab" if value == "\t" else value
    for name in ("columns", "constants", "where"):
        pairs = getattr(options, name)
        if pairs:
            arguments[name] = dict(pairs)
    return arguments


def as_recorded(options: ReadOptions) -> ReadWith:
    """Return the options that were given, as an import records them."""
    given = {name: value for name, value in vars(options).items() if value}
    if options.voids == "never":
        del given["voids"]
    return {name: value if isinstance(value, str) else dict(value) for name, value in given.items()}


def for_kind(kind: InputKind, options: ReadOptions) -> ReadOptions:
    """Return the options without those that are meant for files of other kinds."""

    def own(pairs: Mapping[str, str], option: Option) -> dict[str, str]:
        return {name: value for name, value in pairs.items() if _applies_unnamed(kind, name, option)}

    return replace(
        options,
        columns=own(options.columns, COLUMNS_OPTION),
        constants=own(options.constants, CONSTANTS_OPTION),
        field=options.field if options.field in kind.file_form.alternative_values else None,
    )


def check_used(kinds: Sequence[InputKind], options: ReadOptions, *, is_guessed: bool) -> None:
    """Refuse a mapped or a constant column that none of these kinds takes."""
    for option, names in ((COLUMNS_OPTION, options.columns), (CONSTANTS_OPTION, options.constants)):
        unused = [name for name in names if not any(name in _allowed(kind, option) for kind in kinds)]
        check_columns(kinds[0], unused, option)
        for name in names:
            if is_guessed and not any(_applies_unnamed(kind, name, option) for kind in kinds):
                raise Refused(
                    _invalid(
                        f"{shown(name)} in ",
                        option,
                        f" is not a column of {kinds[0].name} unless the kind is named. ",
                        "Leave it out, or import that file by itself: ",
                        Remedy("import", kind=Placeholder("KIND"), data=FILE),
                    )
                )


def check_for_kind(kind: InputKind, options: ReadOptions) -> None:
    """Refuse the options that name a column which this kind does not have."""
    choices = kind.file_form.alternative_values
    if options.field and choices and options.field not in choices:
        why = f" {options.field} is no figure of {kind.name}. Choose from: {', '.join(choices)}."
        raise Refused(_invalid(Option("field"), why))
    check_columns(kind, options.columns, COLUMNS_OPTION)
    check_columns(kind, options.constants, CONSTANTS_OPTION)


def check_columns(kind: InputKind, names: Iterable[str], given_in: Part) -> None:
    allowed = _allowed(kind, given_in)
    problems = []
    for name in names:
        if name not in allowed:
            why = f" is not a column of {kind.name}.{did_you_mean(name, allowed)} They are: {', '.join(kind.names)}."
            problems.append(_invalid(f"{shown(name)} in ", given_in, why))
    if problems:
        raise Refused(*problems)


def _allowed(kind: InputKind, given_in: Part) -> list[str]:
    """A compound column and `void` can be mapped to a header, but cannot be given a value."""
    if given_in == COLUMNS_OPTION:
        return column_names(kind)
    return [column.name for column in file_columns(kind) if not column.parts and column.name != "void"]


def _applies_unnamed(kind: InputKind, name: str, option: Option) -> bool:
    """Return whether an option for a column applies to a file whose kind was recognised, and not named."""
    return name in _allowed(kind, option) and not kind.file_form.column(name).needs_named_kind
