"""Comparing the official levels with a provider's, and trying likely causes on the days that break."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import islice

from ...domain.errors import NotFound, Refused
from ...domain.input_file import InputFile
from ...domain.inputs import PROVIDER_LEVELS
from ...domain.numbers import round_half_up
from ...domain.problems import Option, Place, Problem, Remedy
from ...domain.problems.codes.history import NOT_COMPARABLE, UNEXPLAINED_BREAK
from ...domain.problems.codes.usage import INVALID_OPTION
from ...domain.results import Cell, Report, Table, at_most, counted
from ...domain.rulebook import Rulebook
from ..corrections.report import bp
from ..history.history import History
from ..history.sizes import change_bp
from ..ports import Store
from ..publishing.published import standing
from ..views.views import chosen_series, history_at
from ..writing.unit_of_work import reads
from .breaks import Break, Levels, Trial
from .breaks import breaks as find_breaks

_RULED_OUT_SHOWN = 5
_BREAKS_TRIED = 10
_LATER_COLUMNS = ("date", "series", "difference", "cause", "subject", "detail")
_BREAK_COLUMNS = ("date", "series", "level", "provider_level", "difference", "difference_bp")
_CAUSE_COLUMNS = ("cause", "subject", "detail", "series", "level_with_it", "residual", "days_explained")


@reads
def reconcile(store: Store, index_id: str, file: InputFile, series: str | None, tolerance: Decimal) -> Report:
    """`tolerance` is in index points, after rounding the provider's levels to the rulebook's decimals."""
    if tolerance < 0:
        raise Refused(
            Problem(INVALID_OPTION, Option("tolerance"), f": {tolerance} is negative. Give index points, such as 0.01.")
        )
    history = history_at(store, index_id)
    given, warnings = _provider_levels(history, file, series)
    ours = {day: each.day.levels for day, each in standing(history.stream, min(given), max(given)).items()}
    theirs = {day: given[day] for day in ours if day in given}
    if not theirs:
        raise Refused(
            Problem(
                NOT_COMPARABLE,
                f"{file.name} runs from {min(given)} to {max(given)}, and {index_id} is published for none of "
                "its days. Publish them first, or check ",
                Option("date_order"),
                ".",
                place=Place(file=file.name, index=index_id),
            )
        )
    warnings += _not_compared(index_id, file, ours, given)
    breaks: list[list[Cell]] = [
        [day, name, ours[day][name], level, level - ours[day][name], bp(change_bp(ours[day][name], level))]
        for day, levels in theirs.items()
        for name, level in levels.items()
        if abs(level - ours[day][name]) > tolerance
    ]
    compared = f"{counted(len(theirs), 'day')} from {min(theirs)} to {max(theirs)}"
    tables = {"breaks": Table(_BREAK_COLUMNS, breaks, abridge=True)}
    if not breaks:
        within = f", within {tolerance:f} points" if tolerance else ""
        tables |= {name: Table(_CAUSE_COLUMNS, []) for name in ("causes", "ruled_out")}
        return Report([f"{index_id} agrees with {file.name} on all {compared}{within}."], tables, warnings)
    day, name, level, provider, gap, _ = breaks[0]
    assert isinstance(day, date) and isinstance(gap, Decimal)
    (*_, trials), *later = islice(find_breaks(history, ours, theirs, tolerance), _BREAKS_TRIED + 1)
    fitting = [trial for trial in trials if trial.days_explained]
    summary = [
        f"{index_id} breaks from {file.name} on {len({day for day, *_ in breaks}):,} of {compared}.",
        f"The first break is on {day}: {name} is {level} here and {provider} there ({gap:+f}).",
        *_verdict(index_id, day, fitting, len(trials)),
        *([] if fitting else _hint(history, theirs[day].keys(), {series for on, series, *_ in breaks if on == day})),
    ]
    tables["causes"] = Table(_CAUSE_COLUMNS, [trial.row() for trial in fitting])
    tables["ruled_out"] = Table(_CAUSE_COLUMNS, [trial.row() for trial in trials[len(fitting) :][:_RULED_OUT_SHOWN]])
    if later:
        tables["later_breaks"] = Table(_LATER_COLUMNS, list(map(_later_row, later)))
        more = "At least " if len(later) == _BREAKS_TRIED else ""
        summary.append(f"{more}{counted(len(later), 'further break')} would remain with that put right.")
    return Report(summary, tables, warnings, "differs")


def _later_row(found: Break) -> list[Cell]:
    fitting = [trial for trial in found.trials[:1] if trial.days_explained]
    cause = [[each.suspect.cause, each.suspect.subject, each.suspect.detail] for each in fitting]
    return [found.day, found.series, found.size, *(cause[0] if cause else [None] * 3)]


def _provider_levels(history: History, file: InputFile, series: str | None) -> tuple[Levels, list[str]]:
    rules = history.recorded.created.rulebook
    wanted = chosen_series(rules, series)
    rows = [PROVIDER_LEVELS.typed(row) for row in file.rows]
    labels = {row.series for row in rows}
    ours = {label: _series_named(rules, label) for label in labels}
    if len(labels) == 1 and len(wanted) == 1 and not any(ours.values()):
        ours = dict.fromkeys(labels, wanted[0])
    levels: Levels = {}
    for row, line in zip(rows, file.lines, strict=True):
        if (name := ours[row.series]) and name in wanted:
            day = row.day
            if name in levels.setdefault(day, {}):
                raise Refused(
                    Problem(
                        NOT_COMPARABLE,
                        f"{file.name}, line {line}: {name} of {day} is in the file twice, under two names.",
                        place=Place(file=file.name, line=line),
                    )
                )
            levels[day][name] = round_half_up(row.level_decimal, history.market.rules.on(day).rounding.level)
    if not levels:
        has = ", ".join(at_most(sorted(filter(None, labels)), 10))
        raise Refused(
            Problem(
                NOT_COMPARABLE,
                f"{file.name} has no levels of {' or '.join(wanted)}{f'; it has {has}' if has else ''}. For a "
                "file of one series, say which it is with ",
                Option("series"),
                ".",
                place=Place(file=file.name),
            )
        )
    unknown = sorted(label or "(blank)" for label, name in ours.items() if not name)
    warnings = [f"{file.name}: {', '.join(at_most(unknown, 10))} is no series of {rules.name}."] if unknown else []
    in_order = {day: {name: each[name] for name in wanted if name in each} for day, each in levels.items()}
    return in_order, [*map(file.placed, file.warnings), *warnings]


def _series_named(rules: Rulebook, label: str | None) -> str | None:
    if not label:
        return None
    try:
        return chosen_series(rules, label)[0]
    except NotFound:
        return next((each.name for each in rules.series if label in (each.isin, each.ric)), None)


def _not_compared(index_id: str, file: InputFile, ours: Levels, given: Levels) -> Iterator[str]:
    for name, days in ((file.name, given.keys() - ours.keys()), (index_id, ours.keys() - given.keys())):
        if days:
            listed = ", ".join(at_most([str(day) for day in sorted(days)], 3))
            yield f"Not compared, since only {name} has a level: {counted(len(days), 'day')} ({listed})"


def _verdict(index_id: str, day: date, fitting: Sequence[Trial], tried: int) -> list[str]:
    if not fitting:
        return [
            Problem(
                UNEXPLAINED_BREAK,
                f"Of {counted(tried, 'likely cause')} tried, none fits its size. See: ",
                Remedy("explain", index=index_id, date=day),
                place=Place(index=index_id, day=day),
            )
        ]
    best = fitting[0]
    rivals = sum(trial.days_explained == best.days_explained for trial in fitting[1:])
    return [
        f"The cause that fits best: {best.suspect.cause} ({best.suspect.subject}), {best.suspect.detail}.",
        *([f"The levels cannot tell it from {counted(rivals, 'other cause')}."] if rivals else []),
    ]


def _hint(history: History, compared: Collection[str], broken: Collection[Cell]) -> list[str]:
    price = {each.name for each in history.market.rules.first.series if each.returns == "price"} & {*compared}
    if price and not price & {*broken}:
        return ["The price series agrees, so look for an ordinary dividend or a tax rate that differs."]
    return []
