"""Questions that the stages ask about a kind's `FileForm`."""

from ...domain.inputs import KINDS, InputKind
from ...domain.inputs.file_columns import VOID
from ...domain.inputs.file_form import FileColumn


def file_kinds() -> list[InputKind]:
    return [kind for kind in KINDS.values() if kind.comes_from_files]


def file_columns(kind: InputKind) -> list[FileColumn]:
    """Return every column that a file of this kind may have: the stored ones, the extra ones, and `void`."""
    form = kind.file_form
    return [*map(form.column, kind.names), *form.extra_columns, VOID]


def column_names(kind: InputKind) -> list[str]:
    return [column.name for column in file_columns(kind)]


def date_column(kind: InputKind) -> str | None:
    """Return the column that dates every row, if the kind has one."""
    return kind.names[0] if kind.dated else None


def has_times(kind: InputKind) -> bool:
    """Return whether a row is dated by a time, and not by a day."""
    return kind.columns[0].type == "time"


def column_type(kind: InputKind, name: str) -> str | None:
    return next((column.type for column in kind.columns if column.name == name), None)


def value_columns(kind: InputKind) -> tuple[str, ...]:
    """Return the columns that hold what a row says about its key. The first is the main one."""
    required = tuple(column.name for column in kind.columns if column.required and not column.key)
    return kind.file_form.alternative_values or required


def pair_column(kind: InputKind) -> FileColumn | None:
    """Return the kind's subject, if that is a pair of currencies."""
    subject = kind.file_form.column(kind.file_form.subject)
    return subject if subject.syntax == "currency_pair" else None


def compound_columns(kind: InputKind) -> list[FileColumn]:
    """Return the columns of which one cell fills two stored ones."""
    return [column for column in kind.file_form.extra_columns if column.parts]


def with_parts(kind: InputKind, names: set[str]) -> set[str]:
    """Return these columns, and those that they fill."""
    return names | {part for column in compound_columns(kind) if column.name in names for part in column.parts}


def headers_name(kind: InputKind) -> str | None:
    """Return the column that the headers of a wide table stand for, if that is not the subject."""
    wide = kind.file_form.wide
    return wide.headers_name if wide else None
