"""Maps a table with a column for each instrument, currency or other series, under one header row or several."""

from itertools import pairwise

from ....domain.inputs.file_form import WideForm
from ..cells.numbers import is_number
from ..find_table import FoundTable
from ..forms import pair_column, value_columns
from ..headers import looks_like, may_be_ticker
from ..problems import listed
from ..table import cell_at
from .column_map import ColumnMap, Panel
from .matched_header import MatchedHeader
from .missing_columns import no_subject
from .unread_columns import warning_of_actions
from .wide_doubts import refuse_doubtful_layout
from .wide_headers import Series, WideHeaders
from .wide_series import chosen_series, series_labels


def map_wide_table(found: FoundTable, matched: MatchedHeader) -> ColumnMap | None:
    """Return None if the table is not wide."""
    wide = found.kind.file_form.wide
    if wide is None or "date" not in matched.positions or _has_column_of_names(found, wide, matched):
        return None
    headers = WideHeaders(found, wide, matched)
    series = _find_series(found, wide, headers)
    if not series:
        return None

    mapped = ColumnMap(headers.header, headers.start, panels=[], constants=dict(found.options.constants))
    if wide.headers_name:
        _name_or_pick_subject(found, matched, mapped)
    else:
        series = chosen_series(found, matched, mapped, series)
    for header in dict.fromkeys(headers.unread):
        warning = warning_of_actions(found.kind, header) if looks_like(header) == "action" else None
        if warning:
            mapped.warnings.append(warning)

    columns = list(dict.fromkeys(column for each in series for column in each.positions))
    mapped.reading = {
        "layout": "wide",
        "column date": listed([headers.header[matched.positions["date"]]]).strip() or "(unnamed)",
        "series": listed(each.name for each in series),
        "figures": ", ".join(columns),
    }
    mapped.aliases = {each.name: each.aliases for each in series if each.aliases}
    for start, end in pairwise((*headers.date_positions, None)):
        own = [each for each in series if each.date_position == start]
        if own:
            panel = Panel(
                down={"date": own[0].date_position, **headers.keys},
                span=slice(start, end) if len(headers.date_positions) > 1 else slice(0, None),
                labels=series_labels(found, matched, mapped, [each.name for each in own]),
                across={column: [each.positions.get(column) for each in own] for column in columns},
            )
            mapped.panels.append(panel)
    clashing = [column for column in found.options.constants if column in columns]
    if clashing:
        matched.refuse_constant(clashing[0])
    return mapped


def _has_column_of_names(found: FoundTable, wide: WideForm, matched: MatchedHeader) -> bool:
    """Return whether a column names the series of each row, as in a long table."""
    kind = found.kind
    pair = pair_column(kind)
    naming = [wide.headers_name or kind.file_form.subject, *(pair.parts if pair else ())]
    positions = [matched.positions[column] for column in naming if column in matched.positions]
    if not positions:
        return False
    # A header such as ID or CODE may also be a ticker in a wide table. Then it stands over numbers.
    values = [matched.positions[column] for column in value_columns(kind) if column in matched.positions]
    if len(found.header) < 4 or not all(may_be_ticker(found.header[at]) for at in (positions[0], *values)):
        return True
    cells = [cell_at(row, positions[0]) for row in found.table.first_rows[found.header_at + 1 :]]
    filled = [cell for cell in cells if cell.strip()]
    return not any(map(is_number, filled[:20]))


def _find_series(found: FoundTable, wide: WideForm, headers: WideHeaders) -> list[Series]:
    stacked = None if wide.headers_name else headers.stacked_series()
    if stacked is not None:
        return stacked
    if headers.has_one_subject():
        return []
    series = headers.plain_series()
    if series and len(headers.date_positions) == 1 and not wide.headers_name:
        refuse_doubtful_layout(found, wide, headers, series)
    return series


def _name_or_pick_subject(found: FoundTable, matched: MatchedHeader, mapped: ColumnMap) -> None:
    """Where the headers stand for something else, a column or an option must name the subject."""
    subject = found.kind.file_form.subject
    wanted = found.options.instrument
    if wanted is not None and subject in matched.positions:
        mapped.pick[subject] = wanted
    elif wanted is not None:
        mapped.constants[subject] = wanted
    elif subject not in matched.positions and subject not in mapped.constants:
        matched.errors.append(no_subject(subject, subject))
