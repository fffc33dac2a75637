"""What looks wrong in a file, said at import so that it can be put right before publication."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal

import numpy as np

from ...domain.actions import Action
from ...domain.calendars import DAY
from ...domain.errors import Waiting
from ...domain.input_file import InputFile
from ...domain.inputs import Row
from ...domain.price_table import PriceTable
from ...projections.checks import PriceChecks, move_finding, repeated_actions
from ...projections.market import Market

_WEEK = timedelta(days=7)
# For each kind that is a series of figures: where in a row the figure stands.
_FIGURE_PLACE = {"fx": 3, "settlements": 2, "shares": 2}


def about_prices(market: Market, table: PriceTable, ids: dict[int, str]) -> list[str]:
    # A file of volumes alone is not to blame for the closes of its days.
    if "close" not in table.fields:
        return []
    names, findings = set(ids.values()), PriceChecks(market).between(table.days[0] - DAY, table.days[-1])
    found = [finding.text for finding in findings if finding.name in names]
    return [*_alike_but_for_case(market.closes.instruments, names), *found, *_on_holidays(market, table, ids)]


def _alike_but_for_case(listed: Iterable[str], names: set[str]) -> Iterator[str]:
    """They are not merged, since a vendor's `BCpC` and `BCPC` can be two securities."""
    spellings: dict[str, set[str]] = {}
    for name in (*listed, *names):
        spellings.setdefault(name.casefold(), set()).add(name)
    for alike in sorted(sorted(each) for each in spellings.values() if len(each) > 1 and each & names):
        yield f"{' and '.join(alike)} count as different instruments. If they are one, void the misspelt rows."


def _on_holidays(market: Market, table: PriceTable, ids: dict[int, str]) -> Iterator[str]:
    """Judged by the instrument's own exchange where the stream has its calendar, and else by the index's only one."""
    rules = market.rules.first
    sole = min(rules.exchanges) if len(rules.exchanges) == 1 else None
    codes: dict[str | None, list[int]] = {}
    for code, name in ids.items():
        codes.setdefault((name in market.described and market.described[name].exchange) or sole, []).append(code)
    for exchange, those in codes.items():
        for day, span in table.by_day():
            if _is_closed(market, exchange, day) and (found := np.intersect1d(table.codes[span], those).tolist()):
                others = f" and {len(found) - 1} more have" if len(found) > 1 else " has"
                yield f"{ids[found[0]]}{others} a close on {day}, when {exchange or 'the market'} is closed."


def _is_closed(market: Market, exchange: str | None, day: date) -> bool:
    if not market.sessions.has(exchange):
        return day.weekday() >= 5
    try:
        return day not in market.sessions.of_exchange(exchange)
    except Waiting:  # outside the recorded years
        return False


def about_rows(market: Market, file: InputFile, rows: Sequence[Row]) -> list[str]:
    if file.kind.name == "actions":
        return _about_actions(market, {action.key: action for action in map(Action.from_row, rows)}.values())
    if (place := _FIGURE_PLACE.get(file.kind.name)) is None:
        return []
    last: dict[Row, Decimal] = {}
    texts, checks = [], market.rules.first.checks
    for row in sorted(rows, key=lambda row: str(row[0])):
        name, figure = row[1:place], Decimal(str(row[place]))
        before, last[name] = last.get(name, figure), figure
        what = f"{'/'.join(map(str, name))}'s {file.kind.names[place]}"
        finding = move_finding("", what, date.fromisoformat(str(row[0])), before, figure, checks)
        # Share counts jump with every split, so only a change of unit is worth a word.
        if finding and (file.kind.name != "shares" or finding.check):
            texts.append(finding.text)
    return texts


def _about_actions(market: Market, actions: Collection[Action]) -> list[str]:
    first, last = min(action.ex_date for action in actions), max(action.ex_date for action in actions)
    days: dict[str, list[date]] = {}
    for action in actions:
        days.setdefault(action.instrument, []).append(action.ex_date)
    findings = repeated_actions(market.actions.between(first - _WEEK - DAY, last + _WEEK))
    findings += PriceChecks(market).between(first - DAY, last + _WEEK)
    return [f.text for f in findings if any(timedelta() <= f.day - day <= _WEEK for day in days.get(f.name, ()))]
