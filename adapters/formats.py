"""Tables and reports as CSV and JSON. A user's text stays text in each."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..domain.errors import Damaged, LedgerError, NotFound, Waiting
from ..domain.problems import Option, Placeholder, Problem, Remedy
from ..domain.problems.command_text import command_text
from ..domain.results import Cell, Joined, Report, Table, text_of

_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_APART: dict[str, tuple[str, object]] = {
    "levels": ("levels_by_series", {}),
    "terms": ("terms_by_name", {}),
    "waits_for": ("waits_for_list", []),
    "open_corrections": ("open_corrections_list", []),
    "carried": ("carried_list", []),
    "warnings": ("warnings_list", []),
}


def printable(text: str) -> str:
    """With nothing that a terminal would take as a command."""
    return _UNPRINTABLE.sub(lambda match: " " if match[0].isspace() else repr(match[0])[1:-1], text)


def spreadsheet_text(cell: Cell) -> str:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    if (
        isinstance(cell, str)
        and cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r", "\n"))
        and not _NUMBER.fullmatch(cell)
    ):
        return "'" + cell
    return text_of(cell)


def as_csv(table: Table) -> str:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(spreadsheet_text, row) for row in (table.columns, *table.rows))
    return out.getvalue()


def _as_json(value: Any) -> object:
    """Decimals travel as strings, so that no digit is lost. What only the user can give is null."""
    if isinstance(value, Placeholder):
        return None
    if isinstance(value, Mapping):
        return {name: _as_json(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_as_json, value))
    return value if value is None or isinstance(value, int) else text_of(value)


def json_rows(table: Table) -> list[dict[str, object]]:
    """A cell that joins several things has a field beside it, with each by itself."""
    apart = {column: _APART[column] for column in table.columns if column in _APART}
    rows = []
    for record in table.records():
        row = {name: _as_json(cell) for name, cell in record.items()}
        for column, (name, empty) in apart.items():
            row[name] = _as_json(_parts_of(record[column]) or empty)
        if "waits_for" in record:
            row["problem_details"] = json_problems(_parts_of(record["waits_for"]))
        rows.append(row)
    return rows


def _parts_of(cell: Cell) -> Sequence[Cell] | Mapping[str, Any]:
    if isinstance(cell, Joined):
        return cell.parts
    return [cell] if cell else []


def json_problems(messages: Iterable[object]) -> list[dict[str, object]]:
    """Return the data of each message that is a problem. A warning that only informs has none."""
    return [
        {
            "code": str(problem.code),
            "message": problem.message,
            "place": _as_json(problem.place.known()),
            "remedies": [_json_remedy(remedy) for remedy in problem.remedies],
            "options": [_json_option(option) for option in problem.options],
        }
        for problem in messages
        if isinstance(problem, Problem)
    ]


def _json_remedy(remedy: Remedy) -> dict[str, object]:
    return {"operation": remedy.operation, "arguments": _as_json(remedy.arguments), "command": command_text(remedy)}


def _json_option(option: Option) -> dict[str, object]:
    return {"name": option.name, "value": _as_json(option.value)}


def json_failure(error: LedgerError) -> dict[str, object]:
    statuses = {Damaged: "damaged", Waiting: "waiting", NotFound: "not found"}
    status = next((word for kind, word in statuses.items() if isinstance(error, kind)), "refused")
    return {"status": status, "problems": list(error.problems), "problem_details": json_problems(error.problems)}


def json_report(report: Report) -> dict[str, object]:
    tables = {name: json_rows(table) for name, table in report.tables.items()}
    return {
        "status": report.status,
        "summary": list(report.summary),
        "warnings": list(report.warnings),
        "problem_details": json_problems(report.warnings),
        "tables": tables,
        "facts": _as_json(report.facts),
    }
