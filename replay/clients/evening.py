"""The tables of one day's end-of-day files."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from ...domain.actions import Action
from ...domain.calendars import DAY, months
from ...domain.errors import Waiting
from ...domain.inputs import ACTIONS
from ...domain.numbers import HUNDRED, ZERO, round_half_up
from ...domain.problems import Problem
from ...domain.results import Cell, Table
from ...projections.market import Market
from ...projections.methods.calculator import Position
from ..history.history import History
from ..history.taken_over import taken_over
from ..publishing.published import standing
from .constituents import COLUMNS, Held, after_close, at_open, digits, during, next_day

# How far ahead actions are listed, and how far back the level before is looked for.
_AHEAD, _BEHIND = timedelta(days=90), timedelta(days=45)
_LEVELS = (
    *("date", "index", "index_name", "series", "isin", "ric", "currency", "level", "previous_level", "change"),
    *("change_pct", "divisor", "next_date", "next_divisor"),
)
_TERMS = ("amount", "currency", "new", "old", "price", "other")
_ACTIONS = (
    "date",
    "index",
    "series",
    "ex_date",
    "instrument",
    "kind",
    "status",
    *_TERMS,
    "shares_before",
    "shares_after",
)
_PRO_FORMA = (*COLUMNS[:-1], "review", "selection_day", "adjustment_day")


class Evening(NamedTuple):
    # By the last part of their files' names.
    tables: dict[str, Table]
    # Why those that look ahead are left out, if they are.
    waits_for: tuple[Problem, ...] = ()


def evening(history: History, day: date) -> Evening:
    if day not in standing(history.stream, day, day):  # a correction has withdrawn it
        return Evening(
            {"levels": Table(_LEVELS, list(_levels(history, day, None, None))), "closing": Table(COLUMNS, [])}
        )
    closing, opening, ahead, waits_for = during(history, day), None, dict[str, Table](), tuple[Problem, ...]()
    try:
        if following := next_day(history, day):
            closed, opening = after_close(history, day), at_open(history, following)
            ahead = {"opening": opening.table(), "actions": Table(_ACTIONS, list(_actions(closed, opening)))}
            ahead |= {"proforma": Table(_PRO_FORMA, rows)} if (rows := list(_pro_forma(closed))) else {}
    except Waiting as waiting:
        opening, ahead, waits_for = None, {}, tuple(waiting.problems)
    levels = Table(_LEVELS, list(_levels(history, day, closing, opening)))
    return Evening({"levels": levels, "closing": closing.table(), **ahead}, waits_for)


def _levels(history: History, day: date, closing: Held | None, opening: Held | None) -> Iterator[list[Cell]]:
    rules = history.market.rules.on(day)
    days = [
        *taken_over(history, day - _BEHIND, day),
        *(p.day for p in standing(history.stream, day - _BEHIND, day).values()),
    ]
    for series in rules.series:
        known = {each.day: each.levels[series.name] for each in days if series.name in each.levels}
        level = known.pop(day, None)
        before = known[max(known)] if known else None
        change = None if level is None or before is None else level - before
        relative = round_half_up(change / before * HUNDRED, 4) if change is not None and before else None
        yield [
            *(day, rules.name, rules.title, series.name, series.isin, series.ric, rules.currency),
            *(level, before, change, relative, closing.divisor(series.name) if closing else None),
            *((opening.day, opening.divisor(series.name)) if opening else (None, None)),
        ]


def _actions(closed: Held, opening: Held) -> Iterator[list[Cell]]:
    """The next open's have the shares that it gives. Later ones are estimated at the day's prices."""
    market, day = closed.calculator.market, closed.day
    joining = {target.instrument for review, _ in closed.calculator.pro_forma(day) for target in review.targets}
    coming = list(_coming(market, day))
    for series in closed.books:
        before, held = ({each.instrument: each for each in moment.positions(series)} for moment in (closed, opening))
        for security, action in coming:
            if security not in {*before, *held, *joining} and action.other not in held:
                continue
            if action.ex_date <= opening.day:
                shares = [_shares(side, security) for side in (before, held)]
            else:
                shares = [_shares(held, security)]
                if security in held and not action.status and action.kind != "rename":
                    held[security] = opening.calculator.after_action(action, held[security], day, series)
                shares.append(_shares(held, security))
            what = action.ex_date, action.instrument, action.kind, action.status or "confirmed"
            yield [day, market.rules.first.name, series, *what, *(getattr(action, term) for term in _TERMS), *shares]


def _shares(held: Mapping[str, Position], security: str) -> Decimal | None:
    return digits(held[security].shares) if security in held else ZERO


def _coming(market: Market, day: date) -> Iterator[tuple[str, Action]]:
    """As they are recorded, renames and cancelled ones too, each with its security."""
    rows = (row for month in months(day, day + _AHEAD) for row in market.rows(ACTIONS).of_month(month).values())
    for action in sorted((row.action for row in rows), key=lambda action: (action.order, action.instrument)):
        if day < action.ex_date <= day + _AHEAD:
            named_on = action.ex_date - DAY * (action.kind == "rename")
            yield market.securities.meant_by(action.instrument, named_on), action


def _pro_forma(closed: Held) -> Iterator[list[Cell]]:
    for review, calculator in closed.calculator.pro_forma(closed.day):
        due = calculator.market.rules.postponed(review.adjustment_day)
        for cells in Held(calculator, closed.factors, closed.day).rows(closed.books):
            yield [*cells[:-1], review.kind, review.selection_day, due]
