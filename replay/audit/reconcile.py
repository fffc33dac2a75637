"""Comparing the official levels with a provider's, and trying likely causes on the first day that breaks."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from itertools import takewhile

from ...domain.errors import NotFound, Refused, Waiting
from ...domain.input_file import InputFile
from ...domain.numbers import round_half_up
from ...domain.results import Cell, Report, Table, at_most, counted
from ...domain.rulebook import Rulebook
from ...projections.methods.explanation import Suspect
from ..corrections.impact import change_bp
from ..corrections.report import bp
from ..draft import reads
from ..history import Correction, History
from ..ports import Store
from ..publishing.published import standing
from ..views import chosen_series, history_at
from .explain.worked_day import work
from .suspects import suspects

# By day, then by series.
Levels = dict[date, dict[str, Decimal]]

# The first break and the days after it, which tell apart causes of the same size.
_DAYS_TRIED = 7
_LONGEST_GAP = timedelta(days=31)
_RULED_OUT_SHOWN = 5
_BREAK_COLUMNS = ("date", "series", "level", "provider_level", "difference", "difference_bp")
_CAUSE_COLUMNS = ("cause", "subject", "detail", "series", "level_with_it", "residual", "days_explained")


@dataclass(frozen=True)
class _Trial:
    suspect: Suspect
    # Of the series that it explains worst on the first break.
    series: str
    level: Decimal
    residual: Decimal
    # In a row, from the first break. A cause fits if it explains that day.
    days_explained: int

    def row(self) -> list[Cell]:
        what: list[Cell] = [self.suspect.cause, self.suspect.subject, self.suspect.detail]
        return [*what, self.series, self.level, self.residual, self.days_explained]


@reads
def reconcile(store: Store, index_id: str, file: InputFile, series: str | None, tolerance: Decimal) -> Report:
    """`tolerance` is in index points, after rounding the provider's levels to the rulebook's decimals."""
    if tolerance < 0:
        raise Refused(f"--tolerance: {tolerance} is negative. Give index points, such as 0.01.")
    history = history_at(store, index_id)
    given, warnings = _provider_levels(history, file, series)
    ours = {day: each.day.levels for day, each in standing(history.stream, min(given), max(given)).items()}
    theirs = {day: given[day] for day in ours if day in given}
    if not theirs:
        raise Refused(
            f"{file.name} runs from {min(given)} to {max(given)}, and {index_id} is published for none of its days. "
            "Publish them first, or check --date-order."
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
    trials = _ranked(history, ours, theirs, day, str(name), tolerance)
    fitting = [trial for trial in trials if trial.days_explained]
    summary = [
        f"{index_id} breaks from {file.name} on {len({row[0] for row in breaks}):,} of {compared}.",
        f"The first break is on {day}: {name} is {level} here and {provider} there ({gap:+f}).",
        *_verdict(index_id, day, fitting, len(trials)),
        *([] if fitting else _hint(history, theirs[day].keys(), {row[1] for row in breaks if row[0] == day})),
    ]
    tables["causes"] = Table(_CAUSE_COLUMNS, [trial.row() for trial in fitting])
    tables["ruled_out"] = Table(_CAUSE_COLUMNS, [trial.row() for trial in trials[len(fitting) :][:_RULED_OUT_SHOWN]])
    return Report(summary, tables, warnings, "differs")


def _provider_levels(history: History, file: InputFile, series: str | None) -> tuple[Levels, list[str]]:
    rules = history.recorded.created.rulebook
    wanted = chosen_series(rules, series)
    labels = {row[1] for row in file.rows}
    ours = {label: _series_named(rules, label) for label in labels}
    if len(labels) == 1 and len(wanted) == 1 and not any(ours.values()):
        ours = dict.fromkeys(labels, wanted[0])
    levels: Levels = {}
    for (cell, label, level), line in zip(file.rows, file.lines, strict=True):
        if (name := ours[label]) and name in wanted:
            day = date.fromisoformat(str(cell))
            if name in levels.setdefault(day, {}):
                raise Refused(f"{file.name}, line {line}: {name} of {day} is in the file twice, under two names.")
            levels[day][name] = round_half_up(Decimal(str(level)), history.market.rules.on(day).rounding.level)
    if not levels:
        has = ", ".join(at_most(sorted(filter(None, labels)), 10))
        raise Refused(
            f"{file.name} has no levels of {' or '.join(wanted)}{f'; it has {has}' if has else ''}. "
            "For a file of one series, say which it is with --series."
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


def _ranked(history: History, ours: Levels, theirs: Levels, day: date, series: str, tolerance: Decimal) -> list[_Trial]:
    """Those that fit come first. Of the variants of one cause, only the best is kept."""
    agreed = max([day - _LONGEST_GAP, *(each for each in theirs if each < day)])
    agreed = max(agreed, history.market.rules.first.start)
    window = {each: theirs[each] for each in [each for each in theirs if each >= day][:_DAYS_TRIED]}
    window = {each: levels for each, levels in window.items() if each <= day + _LONGEST_GAP}
    earlier = {each: levels for each, levels in theirs.items() if day - _LONGEST_GAP <= each < day}
    worked = work(history, day)
    # Dividend points have no prices to weigh, so another series does that.
    priced = [each.name for each in history.market.rules.first.series if each.returns != "dividend-points"]
    series = series if series in priced else priced[0]
    size = theirs[day].get(series, ours[day][series]) - worked.levels[series]
    tried = (_try(history, each, earlier, window, tolerance) for each in suspects(worked, agreed, series, size))
    best: dict[tuple[str, str], _Trial] = {}
    for trial in sorted(filter(None, tried), key=lambda trial: (-trial.days_explained, abs(trial.residual))):
        best.setdefault((trial.suspect.cause, trial.suspect.subject), trial)
    return list(best.values())


def _try(history: History, suspect: Suspect, earlier: Levels, window: Levels, tolerance: Decimal) -> _Trial | None:
    """Calculates our history with the fault. None if that cannot be done, or would have broken on an earlier day."""
    day, levels = min(window), {}
    for number, change in enumerate(suspect.changes, 1):
        # Markets and cached states go by the ids of their corrections, so each trial has its own.
        proposal = change.model_copy(update={"id": f"({suspect.cause}, {suspect.subject}, {suspect.detail}, {number})"})
        history = history.with_correction(Correction(proposal, history.stream.version + number))
    first = min(day, *(change.first_day for change in suspect.changes))
    try:
        for result in history.official(first, max(window)):
            levels[result.day] = history.rounded(result)
    except Waiting:
        if day not in levels:
            return None

    def agrees(on: date, provider: Mapping[str, Decimal]) -> bool:
        return on in levels and all(abs(level - levels[on][name]) <= tolerance for name, level in provider.items())

    if day not in levels or not all(agrees(on, provider) for on, provider in earlier.items() if on >= first):
        return None
    residuals = {name: level - levels[day][name] for name, level in window[day].items()}
    worst = max(residuals, key=lambda name: abs(residuals[name]))
    explained = len(list(takewhile(lambda on: agrees(on, window[on]), window)))
    return _Trial(suspect, worst, levels[day][worst], residuals[worst], explained)


def _verdict(index_id: str, day: date, fitting: Sequence[_Trial], tried: int) -> list[str]:
    if not fitting:
        return [
            f"Of {counted(tried, 'likely cause')} tried, none fits its size. See: indexledger explain {index_id} {day}"
        ]
    best = fitting[0]
    rivals = sum(trial.days_explained == best.days_explained for trial in fitting[1:])
    return [
        f"The cause that fits best: {best.suspect.cause} ({best.suspect.subject}), {best.suspect.detail}.",
        *([f"The levels cannot tell it from {counted(rivals, 'other cause')}."] if rivals else []),
    ]


def _hint(history: History, compared: Collection[str], broken: Collection[Cell]) -> list[str]:
    """A dividend that the ledger lacks has no amount to try."""
    price = {each.name for each in history.market.rules.first.series if each.returns == "price"} & {*compared}
    if price and not price & {*broken}:
        return ["The price series agrees, so look for an ordinary dividend or a tax rate that differs."]
    return []
