"""Refuses a table that looks wide, but whose columns may be something other than one series each."""

from ....domain.errors import Refused
from ....domain.inputs.file_form import WideForm
from ....domain.problems import Option, Part, Placeholder
from ....domain.problems.codes import files
from ..find_table import FoundTable
from ..forms import pair_column
from ..problems import at_line, column_option, listed, shown
from .guesses import long_table_options, spaced
from .high_low_close import likely_close
from .sample import Sample
from .wide_headers import Series, WideHeaders
from .wide_series import constant_subject

_MOST_COLUMNS = 200


def refuse_doubtful_layout(found: FoundTable, wide: WideForm, headers: WideHeaders, series: list[Series]) -> None:
    options = found.options
    is_picked = (options.instrument or "").strip().casefold() in (each.name.casefold() for each in series)
    # Each of these options shows that the user knows the layout.
    if options.field or options.where or is_picked:
        return
    names = {position: each.name for each in series for position in each.positions.values()}
    header = [names.get(position, "") for position in range(min(max(names) + 1, _MOST_COLUMNS))]
    sample = Sample.of(header, found.table.first_rows[headers.start :], headers.date_positions[0])
    positions = [position for position in names if position in sample.positions]
    doubt = _doubt(found, wide, headers, sample, positions)
    if doubt:
        raise Refused(at_line(files.LAYOUT_UNCLEAR, found.table.name, found.header_line, *doubt))


def _doubt(found: FoundTable, wide: WideForm, headers: WideHeaders, sample: Sample, positions: list[int]) -> list[Part]:
    kind = found.kind
    holds_prices = kind.file_form.column(headers.value_column).is_price
    has_several = len(positions) > 1
    volumes = [position for position in positions if holds_prices and has_several and sample.is_volume(position)]
    if_wide: list[Part] = [". If each column is a series after all: ", Option("field", "close")]

    if any(map(sample.is_text, positions)) or sample.repeats_dates(positions):
        evidence = "it has text or repeated dates, as a long table has"
        if_wide = []
    elif (holds_prices or pair_column(kind)) and likely_close(sample, positions) is not None:
        evidence = "they move like one instrument's open, high, low and close"
    elif volumes and volumes == positions and "volume" in kind.file_form.alternative_values:
        as_volumes = Option("field", "volume")
        return ["its figures jump like volumes. Pass ", as_volumes, ", or ", Option("field", headers.value_column), "."]
    elif volumes:
        evidence = f"{shown(sample.header[volumes[0]])} jumps like a volume"
    elif wide.doubts_negatives and has_several and any(map(sample.is_often_negative, positions)):
        evidence = "some are often below zero, as returns are"
    else:
        return []
    columns = listed(filter(None, headers.header), 30)
    text = f"the layout is in doubt. The columns are {columns}, and {evidence}. The best guess: "
    return [text, *spaced(_best_guess(found, headers, sample, positions)), *if_wide]


def _best_guess(found: FoundTable, headers: WideHeaders, sample: Sample, positions: list[int]) -> list[Option]:
    kind = found.kind
    has_subject = bool(found.options.instrument or constant_subject(found))
    options = long_table_options(kind, sample, positions, settled=[kind.file_form.subject] if has_subject else [])
    if not options:
        options = [column_option(headers.value_column)]
    if pair_column(kind) and not has_subject:
        options.insert(0, Option("instrument", Placeholder("PAIR")))
    return options
