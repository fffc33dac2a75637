"""Return, volatility, drawdown and turnover over a factsheet's periods."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import accumulate, pairwise

from ...domain.calendars import DAY, add_months
from ...domain.errors import NotFound, Refused, Waiting
from ...domain.events import PublishedDay
from ...domain.numbers import HUNDRED, ZERO, round_half_up
from ...domain.problems import Option, Place, Problem, Remedy
from ...domain.problems.codes.history import NOT_PUBLISHED
from ...domain.problems.codes.usage import INVALID_OPTION
from ...domain.results import Cell, Table
from ..history.history import History
from ..ports import Store
from ..views.views import View, chosen_series, days_in, history_at, levels_table
from ..writing.unit_of_work import reads

COLUMNS = (
    *("series", "period", "from", "to", "return_pct", "yearly_return_pct", "volatility_pct", "sharpe_ratio"),
    *("max_drawdown_pct", "turnover_pct", "taken_over", "back_tested"),
)
_MONTHS = {"1 month": 1, "year to date": 0, "1 year": 12, "3 years": 36, "5 years": 60}
_TRADING_DAYS, _YEAR = Decimal(252), Decimal("365.25")
# Levels further apart than this on average, in days, are not daily ones.
_DAILY_GAP = 3


def volatility(returns: Sequence[Decimal], per_year: Decimal) -> Decimal | None:
    """The sample standard deviation, a year."""
    if len(returns) < 2:
        return None
    mean = sum(returns, ZERO) / len(returns)
    return (sum(((each - mean) ** 2 for each in returns), ZERO) / (len(returns) - 1) * per_year).sqrt()


def sharpe_ratio(returns: Sequence[Decimal], per_year: Decimal, risk_free: Decimal) -> Decimal | None:
    risk = volatility(returns, per_year)
    return (sum(returns, ZERO) / len(returns) * per_year - risk_free) / risk if risk else None


def max_drawdown(levels: Sequence[Decimal]) -> Decimal:
    """The largest fall from an earlier peak, as a negative part of that peak."""
    return min(level / peak - 1 for level, peak in zip(levels, accumulate(levels, max), strict=True))


@reads
def statistics(
    store: Store, index_id: str, view: View, series: str | None, last: date | None, risk_free_pct: Decimal
) -> Table:
    """A period that reaches back before the first level is left out."""
    history = history_at(store, index_id, view.known_at)
    rules = history.recorded.created.rulebook
    points = {each.name for each in rules.series if each.returns == "dividend-points"}
    if not (names := [name for name in chosen_series(rules, series) if name not in points]):
        raise Refused(
            Problem(
                INVALID_OPTION,
                f"{series} counts dividend points, which have no return. Choose another ",
                Option("series"),
                ".",
                place=Place(index=index_id),
            )
        )
    days, seen, stop = days_in(store, history, view, None, last)
    if not any(name in day.levels for day in days for name in names):
        if stop:
            raise Waiting(stop.reason)
        raise NotFound(
            Problem(
                NOT_PUBLISHED,
                f"{index_id} has no level{f' by {last}' if last else ''}. See: ",
                Remedy("status", index=index_id),
                place=Place(index=index_id),
            )
        )
    rows: list[list[Cell]] = []
    traded = dict[date, Decimal | None]()
    for name in names:
        if own := [day for day in days if name in day.levels]:
            # All series trade alike, near enough where each has its own shares.
            traded = traded or dict(_turnovers(seen, own[-1].day, name))
            own = _without_splits(own, name, seen)
            rows += [
                [name, period, *_figures(span, name, traded, risk_free_pct / HUNDRED)] for period, span in _periods(own)
            ]
    return Table(COLUMNS, rows, levels_table(days, names).warnings).stopping(stop)


def _without_splits(days: list[PublishedDay], series: str, history: History) -> list[PublishedDay]:
    """A reverse split multiplies the level, and is no return."""
    if not any(rules.method.has_splits for _, rules in history.market.rules.versions):
        return days
    for day in history.official(history.market.rules.first.start, days[-1].day):
        for split in (each for each in day.adjustments if (each.what, each.series) == ("level", series)):
            factor = split.after / split.before if split.before and split.after else 1
            days = [
                each.model_copy(update={"levels": {series: each.levels[series] * factor}})
                if each.day < day.day
                else each
                for each in days
            ]
    return days


def _periods(days: Sequence[PublishedDay]) -> Iterator[tuple[str, Sequence[PublishedDay]]]:
    """Each begins with the last level on or before its first day."""
    last, dates = days[-1].day, [day.day for day in days]
    for period, count in _MONTHS.items():
        if place := bisect_right(dates, add_months(last, -count) if count else date(last.year, 1, 1) - DAY):
            yield period, days[place - 1 :]
    yield "since the start", days


def _figures(
    days: Sequence[PublishedDay], series: str, traded: dict[date, Decimal | None], risk_free: Decimal
) -> list[Cell]:
    levels, first, last = [day.levels[series] for day in days], days[0].day, days[-1].day
    marks: list[Cell] = [any(day.taken_over for day in days), any(day.back_tested for day in days)]
    if min(levels) <= 0:
        return [first, last, *[None] * 6, *marks]
    returns, growth, length = [b / a - 1 for a, b in pairwise(levels)], levels[-1] / levels[0], (last - first).days
    per_year = _TRADING_DAYS if length <= _DAILY_GAP * len(returns) else _YEAR * len(returns) / length
    turnovers = [each for day in days[1:] if (each := traded.get(day.day)) is not None]
    percents = (
        growth - 1,
        growth ** (_YEAR / length) - 1 if first < add_months(last, -12) - DAY * 7 else None,
        volatility(returns, per_year),
    )
    turnover = sum(turnovers, ZERO) if turnovers else None
    shown = [*map(_in_percent, percents), _rounded(sharpe_ratio(returns, per_year, risk_free))]
    return [first, last, *shown, _in_percent(max_drawdown(levels)), _in_percent(turnover), *marks]


def _rounded(figure: Decimal | None) -> Decimal | None:
    return None if figure is None else round_half_up(figure, 4)


def _in_percent(figure: Decimal | None) -> Decimal | None:
    return _rounded(figure and figure * HUNDRED)


def _turnovers(history: History, last: date, series: str) -> Iterator[tuple[date, Decimal | None]]:
    """What each close traded. Days that were taken over have no figure."""
    first, last = history.market.rules.first.start + DAY, min(last, history.published_through or date.min)
    while first <= last:
        through = min(last, history.end_of_segment(first))
        calculation = history.segment(first).calculation.advance_through(first - DAY)
        for day in calculation.days_through(through):
            calculator = calculation.open(day)
            yield (
                day,
                (traded := calculator.close_with_turnover(day, calculator.levels(day, calculator.market), series)),
            )
            if traded is None:
                return
        first = through + DAY
