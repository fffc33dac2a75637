"""Suggests options from a sample of the table. They are only ever suggested, and never applied."""

from collections import Counter
from collections.abc import Collection, Sequence
from statistics import median

from ....domain.inputs import InputKind
from ....domain.problems import Option, Part, Placeholder, Problem
from ....domain.problems.codes import general
from ..cells.words import as_compared, trimmed
from ..forms import value_columns
from ..headers import is_unused_number
from ..problems import unquoted
from ..table import cell_at
from .column_map import ColumnMap
from .high_low_close import likely_close
from .sample import Sample

# These columns name a series, so a further column is judged by how it tells rows apart together with them.
_NAMING_COLUMNS = ("date", "instrument", "name", "contract")


def proposed(option: str, key: str, value: str) -> Option:
    """Return an option of the form KEY=VALUE. Both come from the file, so they are made fit to be printed."""
    pair = unquoted(f"{key}={trimmed(value)}")
    printable_key, _, printable_value = pair.partition("=")
    return Option(option, {printable_key: printable_value})


def spaced(options: Sequence[Option]) -> list[Part]:
    parts: list[Part] = []
    for option in options:
        parts += [" ", option]
    return parts[1:]


def long_table_options(
    kind: InputKind, sample: Sample, positions: Sequence[int], settled: Collection[str]
) -> list[Option]:
    """Return the options that would read these columns as a long table's subject and value."""
    if not kind.dated:
        return []
    options = []
    subject = kind.file_form.subject
    if subject in kind.names and subject not in settled:
        subject_at = _likely_subject(sample, positions)
        if subject_at is None:
            options.append(Option("instrument", Placeholder("NAME")))
        else:
            options.append(proposed("columns", subject, sample.header[subject_at]))
        positions = [position for position in positions if position != subject_at]
    values = value_columns(kind)
    if values and values[0] not in settled:
        value_at = _likely_value(sample, positions)
        if value_at is not None:
            options.append(proposed("columns", values[0], sample.header[value_at]))
    return options


def _likely_subject(sample: Sample, positions: Sequence[int]) -> int | None:
    """Return the column that, with the date, best tells the rows apart. Short texts are preferred."""

    def score(position: int) -> tuple[int, bool, float]:
        keys = {(row[sample.date_position or 0], row[position]) for row in sample.rows}
        return len(keys), sample.is_text(position), -median(map(len, sample.cells(position)))

    names = [position for position in positions if sample.is_text(position) or sample.is_code(position)]
    return max(names, key=score, default=None)


def _likely_value(sample: Sample, positions: Sequence[int]) -> int | None:
    numeric = [position for position in positions if sample.numbers(position) and not sample.is_code(position)]
    close = likely_close(sample, numeric)
    if close:
        return close
    candidates = [at for at in numeric if not is_unused_number(sample.header[at]) and not sample.is_volume(at)]
    for position in candidates:
        numbers = sample.numbers(position)
        if min(numbers) > 0 and any(number % 1 for number in numbers):
            return position
    return candidates[0] if candidates else None


def advice_on_duplicates(sample: Sample, mapped: ColumnMap, wanted: str | None) -> Problem | None:
    """Return how to take one series from a table that may list each key in several series or markets."""
    keys = [mapped.down[column] for column in _NAMING_COLUMNS if column in mapped.down]
    unread = [at for at in sample.positions if at not in mapped.down.values() and sample.is_text(at)]
    if not unread:
        return None

    def has_wanted(position: int) -> bool:
        return as_compared(wanted or "") in map(as_compared, sample.cells(position))

    def score(position: int) -> tuple[bool, int, int]:
        told_apart = {tuple(cell_at(row, at) for at in (*keys, position)) for row in sample.rows}
        texts = set(map(as_compared, sample.cells(position)))
        return has_wanted(position), len(told_apart), -len(texts)

    best = max(unread, key=score)
    commonest = Counter(sample.cells(best)).most_common(1)[0][0]
    condition = proposed("where", sample.header[best], wanted if wanted and has_wanted(best) else commonest)
    return Problem(general.ADVICE, "if the rows are of several series, take one, as with ", condition)
