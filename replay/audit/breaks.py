"""Trying likely causes on each day on which a provider's levels part from ours."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from itertools import takewhile
from typing import NamedTuple

from ...domain.calendars import DAY
from ...domain.errors import Waiting
from ...domain.numbers import ONE, ZERO, round_half_up
from ...domain.results import Cell
from ...projections.methods.explanation import Suspect
from ..history.correction import Correction
from ..history.history import History
from .explain.worked_day import work
from .suspects import suspects

# By day, then by series.
Levels = dict[date, dict[str, Decimal]]
# A break and the days after it, which tell apart causes of the same size.
_DAYS_TRIED = 7
_LONGEST_GAP = timedelta(days=31)


@dataclass(frozen=True)
class Trial:
    suspect: Suspect
    # Of the series that it explains worst on the break.
    series: str
    level: Decimal
    residual: Decimal
    # In a row, from the break. A cause fits if it explains that day.
    days_explained: int

    def row(self) -> list[Cell]:
        what: list[Cell] = [self.suspect.cause, self.suspect.subject, self.suspect.detail]
        return [*what, self.series, self.level, self.residual, self.days_explained]


class Break(NamedTuple):
    day: date
    series: str
    # The provider's level less ours, with the earlier breaks taken out.
    size: Decimal
    # Those that fit come first.
    trials: list[Trial]


def breaks(history: History, ours: Levels, theirs: Levels, tolerance: Decimal) -> Iterator[Break]:
    """Each is looked for with the best cause of the one before put in, or else with its gap scaled away."""
    step = history.market.rules.first.rounding.smallest_change
    after, allowed = date.min, tolerance
    while found := _first_break(ours, theirs, after, allowed):
        day, series = found
        trials = _ranked(history, ours, theirs, day, series, allowed, after)
        yield Break(day, series, theirs[day][series] - ours[day][series], trials)
        if trials and trials[0].days_explained:
            history, ours = _with(history, trials[0].suspect), {}
            with suppress(Waiting):
                for result in history.official(day, max(theirs)):
                    ours[result.day] = history.rounded(result)
        elif not _comes_back(ours, theirs, day, allowed):
            theirs = _scaled(ours, theirs, day, step)
            allowed = tolerance + 2 * step
        after = day


def _first_break(ours: Levels, theirs: Levels, after: date, tolerance: Decimal) -> tuple[date, str] | None:
    places = ((day, name) for day in theirs if day > after and day in ours for name in theirs[day])
    return next(((day, name) for day, name in places if abs(theirs[day][name] - ours[day][name]) > tolerance), None)


def _comes_back(ours: Levels, theirs: Levels, day: date, tolerance: Decimal) -> bool:
    following = next((each for each in theirs if each > day), day)
    return not _first_break(ours, {following: theirs[following]}, date.min, tolerance)


def _scaled(ours: Levels, theirs: Levels, day: date, step: Decimal) -> Levels:
    """As if they had agreed on that day."""
    ratios = {name: ours[day][name] / level for name, level in theirs[day].items() if level}
    return {
        on: {name: round_half_up(level * ratios.get(name, ONE), -step.adjusted()) for name, level in levels.items()}
        for on, levels in theirs.items()
        if on >= day
    }


def _ranked(
    history: History, ours: Levels, theirs: Levels, day: date, series: str, tolerance: Decimal, after: date
) -> list[Trial]:
    """Of the variants of one cause, only the best is kept. `after` is the break before."""
    agreed = max([day - _LONGEST_GAP, history.market.rules.first.start, *(each for each in theirs if each < day)])
    window = {each: theirs[each] for each in [each for each in theirs if each >= day][:_DAYS_TRIED]}
    window = {each: levels for each, levels in window.items() if each <= day + _LONGEST_GAP}
    earlier = {each: levels for each, levels in theirs.items() if max(day - _LONGEST_GAP, after + DAY) <= each < day}
    worked = work(history, day)
    # Dividend points have no prices to weigh, so another series does that.
    priced = [each.name for each in history.market.rules.first.series if each.returns != "dividend-points"]
    series = series if series in priced else priced[0]
    size = theirs[day].get(series, ours[day][series]) - worked.levels[series]
    broken = (name for name in priced if abs(theirs[day].get(name, ours[day][name]) - ours[day][name]) > tolerance)
    gaps = {
        name: theirs[day][name] / worked.levels[name] - 1
        for name in broken
        if min(theirs[day][name], worked.levels[name]) > ZERO
    }
    tried = (_try(history, each, earlier, window, tolerance) for each in suspects(worked, agreed, series, size, gaps))
    best: dict[tuple[str, str], Trial] = {}
    for trial in sorted(filter(None, tried), key=lambda trial: (-trial.days_explained, abs(trial.residual))):
        best.setdefault((trial.suspect.cause, trial.suspect.subject), trial)
    return list(best.values())


def _with(history: History, suspect: Suspect) -> History:
    for number, change in enumerate(suspect.changes, 1):
        # Markets and cached states go by the ids of their corrections, so each trial has its own.
        name = f"({suspect.cause}, {suspect.subject}, {suspect.detail}, {change.first_day}, {number})"
        version = history.stream.version + len(history.corrections) + 1
        history = history.with_correction(Correction(change.model_copy(update={"id": name}), version))
    return history


def _try(history: History, suspect: Suspect, earlier: Levels, window: Levels, tolerance: Decimal) -> Trial | None:
    """Calculates our history with the fault. None if that cannot be done, or would have broken on an earlier day."""
    day, levels, history = min(window), {}, _with(history, suspect)
    first = min(day, *(change.first_day for change in suspect.changes))
    with suppress(Waiting):
        for result in history.official(first, max(window)):
            levels[result.day] = history.rounded(result)

    def agrees(on: date, provider: Mapping[str, Decimal]) -> bool:
        return on in levels and all(abs(level - levels[on][name]) <= tolerance for name, level in provider.items())

    if day not in levels or not all(agrees(on, provider) for on, provider in earlier.items() if on >= first):
        return None
    residuals = {name: level - levels[day][name] for name, level in window[day].items()}
    worst = max(residuals, key=lambda name: abs(residuals[name]))
    explained = len(list(takewhile(lambda on: agrees(on, window[on]), window)))
    return Trial(suspect, worst, levels[day][worst], residuals[worst], explained)
