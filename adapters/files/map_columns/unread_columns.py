"""Records the columns that are not read, and warns of those that may matter."""

import re
from collections.abc import Collection
from difflib import get_close_matches

from ....domain.inputs import InputKind
from ....domain.problems import Option, Part, Problem
from ....domain.problems.codes import files
from ..forms import file_columns
from ..headers import is_known, looks_like, normalised
from ..problems import in_column, listed, shown
from .column_map import ColumnMap
from .guesses import proposed
from .matched_header import MatchedHeader
from .sample import Sample

_MOST_EXAMINED = 100


def note_unread_columns(kind: InputKind, matched: MatchedHeader, mapped: ColumnMap, sample: Sample) -> None:
    used = {*mapped.down.values(), *mapped.alias_positions, mapped.clock_position, *matched.where}
    for positions in mapped.panels[0].across.values():
        used.update(positions)
    unread = [cell for position, cell in enumerate(mapped.header) if position not in used and cell.strip()]
    if unread:
        mapped.reading["columns ignored"] = listed(unread, 30)
    unread = unread[:_MOST_EXAMINED]

    given = {*mapped.down, *mapped.constants, "void"}
    lacking = [column.name for column in file_columns(kind) if column.name not in given and not column.parts]
    contents = {header: looks_like(header) for header in unread}
    if "volume" in kind.names and "volume" not in contents.values():
        for position in sample.positions:
            if position not in used and sample.is_volume(position) and not is_known(mapped.header[position]):
                contents[mapped.header[position]] = "volume"

    by_content = {header: _warning_by_content(kind, header, content, lacking) for header, content in contents.items()}
    mapped.warnings += filter(None, by_content.values())
    for header in unread:
        column = _column_of_similar_name(header, lacking)
        if column and not by_content[header] and not is_known(header) and not mapped.is_wide:
            mapped.warnings.append(_not_read(header, f". If it is `{column}`, map it with ", Option("columns"), "."))


def warning_of_actions(kind: InputKind, header: str) -> Problem | None:
    """Return the warning for an unread column that looks like dividends or splits."""
    advice = kind.file_form.unread_actions
    if advice == "import_too":
        return _not_read(header, ". To record what it holds, import the file as actions too.")
    if advice == "map_terms" and not re.search("date|day|tag|type", header, re.IGNORECASE):
        return _not_read(header, ". If it holds terms, map it with ", Option("columns"), ".")
    return None


def _warning_by_content(kind: InputKind, header: str, content: str | None, lacking: Collection[str]) -> Problem | None:
    if content == "action":
        return warning_of_actions(kind, header)
    if content and content in lacking:
        return _not_read(header, f". If it is `{content}`, pass ", proposed("columns", content, header), ".")
    names = {column.name for column in file_columns(kind)}
    if content == "status" or (content == "currency" and not names & {"currency", "quote"}):
        return _not_read(header, ", and every row counts. To take only some, pass ", Option("where"), ".")
    return None


def _column_of_similar_name(header: str, columns: Collection[str]) -> str | None:
    by_name = {column.replace("_", ""): column for column in columns}
    contained = [name for name in by_name if len(name) > 3 and name in normalised(header)]
    similar = contained or get_close_matches(normalised(header), by_name, 1, 0.8)
    return by_name[similar[0]] if similar else None


def _not_read(header: str, *advice: Part) -> Problem:
    return in_column(header, files.COLUMN_NOT_READ, f"the column {shown(header)} was not read", *advice)
