"""Recognises which kind of input a file holds, by its name or its columns."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ....domain.errors import Refused
from ....domain.inputs import InputKind
from ....domain.inputs.file_columns import DATE
from ....domain.problems.codes import files
from ..cells.dates import contract, parse_stamp
from ..cells.names import currency_pair
from ..cells.numbers import CURRENCY
from ..cells.words import folded, trimmed
from ..forms import column_type, file_kinds, has_times, pair_column, with_parts
from ..headers import FIRST_CELLS, normalised, unit
from ..options import ReadOptions
from ..problems import Unreadable, at_line, refusal
from ..table import Rows, Table
from .dates_across import has_dates_across
from .header import date_positions, header_row, match_header


class Recognised(NamedTuple):
    kind: InputKind
    evidence: str


class _Fit(NamedTuple):
    """How well a header fits a kind. A greater one is better."""

    # Whether the header alone is enough to show the kind.
    is_conclusive: bool
    score: int


def recognise_kind(table: Table, options: ReadOptions) -> Recognised:
    if not table.head:
        raise refusal(files.FILE_EMPTY, table.name, "is empty.")
    kinds = {kind.name: kind for kind in file_kinds()}
    titles = [folded(title) for title in table.titles]
    for title in titles:
        stem = title.partition(".")[0]
        if stem in kinds:
            return Recognised(kinds[stem], "its name")
    words = " ".join(re.findall("[a-z]+", " ".join(titles)))
    hinted = _hinted_kind(words)
    if hinted and _has_word(words, hinted.file_form.recognition.certain_name):
        return Recognised(hinted, "its name")

    all_fits = {name: _fit(kind, table.first_rows, options) for name, kind in kinds.items()}
    fits = {name: fit for name, fit in all_fits.items() if fit}
    best = [name for name, fit in fits.items() if fit == max(fits.values())]
    is_conclusive = any(fit.is_conclusive for fit in fits.values())
    if hinted and (hinted.name in best or (hinted.name in fits and not is_conclusive)):
        return Recognised(hinted, "its name and columns")
    if len(best) == 1 and (is_conclusive or not hinted):
        return Recognised(kinds[best[0]], "its columns")
    if hinted:
        return Recognised(hinted, "its name")
    wide = None if best else _kind_of_wide_table(table)
    if wide:
        return Recognised(wide, "its columns")
    why = (
        "neither its name nor its columns tell what it holds. Name it after its kind, as in prices.csv, "
        f"or use `import KIND`. The kinds are: {', '.join(best if len(best) > 1 else kinds)}."
    )
    raise Refused(at_line(files.KIND_UNCLEAR, table.name, None, why))


def _hinted_kind(words: str) -> InputKind | None:
    hinted = [kind for kind in file_kinds() if _has_word(words, kind.file_form.recognition.name_hint)]
    return min(hinted, key=lambda kind: kind.file_form.recognition.name_rank, default=None)


def _has_word(words: str, pattern: str) -> bool:
    return bool(pattern and re.search(rf"\b(?:{pattern})\b", words))


def _fit(kind: InputKind, rows: Rows, options: ReadOptions) -> _Fit | None:
    """Return how well the table fits the kind, or None if it cannot be of that kind."""
    form = kind.file_form
    mapped = {column: header for column, header in options.columns.items() if column in kind.names}
    at = header_row(kind, rows, mapped)
    if at is None:
        return None
    header = rows[at]
    positions = match_header(kind, header, mapped).positions

    present = with_parts(kind, set(positions)) | options.constants.keys()
    if present & set(form.alternative_values):
        present.update(form.alternative_values)
    absent = {column.name for column in kind.columns if column.required} - present
    if absent and not (absent == {form.subject} and _may_lack_subject(kind, header)):
        return None
    first_row = rows[at + 1] if at + 1 < len(rows) else []
    if not _has_distinctive_columns(kind, header, positions, first_row):
        return None
    if not kind.dated and any(normalised(cell) in DATE.ranks and unit(cell) != "%" for cell in header):
        # Any dated table may have this kind's required columns, so every column must be one of its own.
        return _Fit(is_conclusive=False, score=0) if len(positions) == sum(map(bool, header)) else None

    score = 0
    for column, position in positions.items():
        if column not in form.recognition.ignores_columns:
            score += 2 if normalised(header[position]) == normalised(column) else 1
    return _Fit(is_conclusive=not absent, score=score)


def _may_lack_subject(kind: InputKind, header: Sequence[str]) -> bool:
    recognition = kind.file_form.recognition
    return recognition.may_lack_subject and not any(normalised(cell) in recognition.foreign_headers for cell in header)


def _has_distinctive_columns(
    kind: InputKind, header: Sequence[str], positions: Mapping[str, int], first_row: Sequence[str]
) -> bool:
    """Return whether the table has what sets this kind apart from others with the same required columns."""
    recognition = kind.file_form.recognition
    if not positions.keys() >= set(recognition.needs_columns):
        return False
    exact = recognition.needs_exact_header
    if exact and normalised(header[positions.get(exact, 0)]) != normalised(exact):
        return False
    pair = pair_column(kind)
    if pair and pair.name in positions and not any(map(currency_pair, first_row)):
        return False
    if has_times(kind) and first_row:
        return any(map(_has_time_of_day, first_row[:FIRST_CELLS]))
    return True


def _has_time_of_day(cell: str) -> bool:
    stamp = parse_stamp(cell) or parse_stamp(f"2000-01-01 {cell}")
    return bool(stamp and stamp.clock and (stamp.clock.hour or stamp.clock.minute))


def _kind_of_wide_table(table: Table) -> InputKind | None:
    """The headers of a wide table name no columns, but the names of its series may show the kind."""
    default = next(kind for kind in file_kinds() if kind.file_form.wide and kind.file_form.wide.is_default)
    rows = table.first_rows
    at = header_row(default, rows, {})
    if at is not None and any(map(date_positions, rows[at + 1 :])):
        series = [trimmed(cell) for cell in rows[at][1:] if cell.strip()]
        kind = _kind_of_series(series, default)
        if kind:
            return kind
    return default if has_dates_across(default, table) else None


def _kind_of_series(series: list[str], default: InputKind) -> InputKind | None:
    wide_kinds = [(kind, kind.file_form.wide) for kind in file_kinds() if kind.file_form.wide]
    currencies = [name for name in series if re.fullmatch(f"{CURRENCY}(?:[-/_. ]?{CURRENCY}.*)?|.*EXR\\..*", name)]
    for kind, _ in wide_kinds:
        if pair_column(kind) and len(currencies) * 2 > len(series):
            return kind
    for kind, wide in wide_kinds:
        if wide.series_hint and any(re.search(wide.series_hint, name, re.IGNORECASE) for name in series):
            return kind
    try:
        are_contracts = bool(series) and all(map(contract, series))
    except Unreadable:
        foreign = default.file_form.wide.foreign_headers if default.file_form.wide else ()
        return None if any(normalised(name) in foreign for name in series) else default
    for kind, _ in wide_kinds:
        if are_contracts and column_type(kind, kind.file_form.subject) == "contract":
            return kind
    return default
