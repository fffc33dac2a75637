"""What the header says before the layout is known: the columns that it names, its dates, and the rows wanted."""

from dataclasses import dataclass, field

from ....domain.problems import Code, Option, Part, Problem
from ....domain.problems.codes import files, usage
from ..cells.words import as_compared
from ..find_table import FoundTable
from ..find_table.header import date_positions, match_header, positions_of
from ..forms import date_column
from ..headers import is_known
from ..problems import in_column, listed, shown
from ..table import cell_at


@dataclass
class MatchedHeader:
    positions: dict[str, int]
    ties: dict[str, list[int]]
    where: dict[int, tuple[str, ...]] = field(default_factory=dict)
    warnings: list[Problem] = field(default_factory=list)
    # The reasons to refuse the header. Mapping a layout adds its own, so that the user sees all of them at once.
    errors: list[Problem] = field(default_factory=list)

    def refuse(self, code: Code, column: str | None, *parts: Part) -> None:
        self.errors.append(in_column(column, code, *parts))

    def refuse_constant(self, column: str) -> None:
        why = f"the file has its own `{column}`, so "
        self.refuse(usage.CONFLICTING_OPTIONS, column, why, Option("constants"), " cannot give one")


def matched_header(found: FoundTable) -> MatchedHeader:
    options = found.options
    match = match_header(found.kind, found.header, options.columns)
    matched = MatchedHeader(match.positions, match.ties)
    for column in match.not_found:
        why = f"there is no column {shown(options.columns[column])} for `{column}`; it has {listed(found.header, 30)}"
        matched.refuse(files.COLUMN_MISSING, column, why)
    _guess_date_column(found, matched)
    _find_conditions(found, matched)
    if "void" in matched.positions and options.voids == "never":
        why = "only a correction can void rows. Take the `void` column out, or use `correct`"
        matched.refuse(files.INVALID_ROW, "void", why)
    return matched


def _guess_date_column(found: FoundTable, matched: MatchedHeader) -> None:
    """Take a column of dates under no known name for the date, if it is the only one."""
    form = found.kind.file_form
    column = date_column(found.kind)
    if column is None or column in matched.positions or column in found.options.constants:
        return
    has_subject = form.subject in matched.positions
    if form.guesses_date_column == "never" or (form.guesses_date_column == "without_subject" and has_subject):
        return
    rows = found.table.first_rows[found.header_at + 1 :]
    dates = next(filter(None, map(date_positions, rows)), [])
    # Further dates under no header may each begin a panel of a wide table.
    if not dates or any(cell_at(found.header, position).strip() for position in dates[1:]):
        return
    matched.positions = {name: position for name, position in matched.positions.items() if position != dates[0]}
    matched.positions[column] = dates[0]
    if len(dates) > 1:
        matched.ties[column] = dates
    header = cell_at(found.header, dates[0])
    if header.strip() and not is_known(header):
        text = f"the column {shown(header)} was taken for `{column}`."
        matched.warnings.append(in_column(column, files.LAYOUT_ASSUMED, text))


def _find_conditions(found: FoundTable, matched: MatchedHeader) -> None:
    """A condition may name a column as the file does, or as the kind does."""
    for name, texts in found.options.where.items():
        positions = positions_of(found.header, name)
        position = positions[0] if positions else matched.positions.get(name)
        if position is None:
            missing = f"there is no column {shown(name)} for "
            matched.refuse(files.COLUMN_MISSING, name, missing, Option("where"), f"; it has {listed(found.header, 30)}")
        else:
            matched.where[position] = tuple(map(as_compared, texts))
