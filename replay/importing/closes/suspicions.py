"""What looks wrong in a file of prices. It is said at import, so that it can be fixed before publication."""

from collections.abc import Iterable, Iterator
from datetime import date

import numpy as np

from ....domain.calendars import DAY
from ....domain.errors import Waiting
from ....domain.findings import once_then_counted
from ....domain.inputs import ACTIONS
from ....domain.price_table import PriceTable
from ....projections.checks import PriceChecks
from ....projections.market import Market
from ..suspicions import under_old_ids


def about_prices(market: Market, table: PriceTable, ids: dict[int, str]) -> list[str]:
    # A file of volumes alone is not to blame for the closes of its days.
    if "close" not in table.fields:
        return []
    names = set(ids.values())
    first = table.days[0]
    last = table.days[-1]
    texts = list(_alike_but_for_case(market.closes_by_id.instruments, names))
    texts += _findings(market, names, first, last)
    texts += under_old_ids(market, [(name, last) for name in names if _begins_to_trade(market, name, first, last)])
    texts += _marked_but_undescribed(market, names, last)
    texts += _actions_in_other_case(market, names, first)
    texts += _on_holidays(market, table, ids)
    return texts


def _findings(market: Market, names: set[str], first: date, last: date) -> list[str]:
    """Return what the checks of a day's publication would find for these instruments."""
    own = []
    for finding in PriceChecks(market).between(first - DAY, last, set(market.closes.instruments)):
        if market.id_of(finding.name, finding.day) in names:
            text = market.securities.relabelled(finding.text, finding.day)
            own.append(finding.model_copy(update={"text": text}))
    return once_then_counted(own)


def _begins_to_trade(market: Market, name: str, first: date, last: date) -> bool:
    """Say whether an id that has changed hands has its first closes since then within a span."""
    holders = market.securities.holders.get(name)
    if not holders:
        return False
    since = holders[-1].since
    return _has_close_since(market, name, since, last) and not _has_close_since(market, name, since, first - DAY)


def _has_close_since(market: Market, name: str, since: date, through: date) -> bool:
    latest = market.closes_by_id.latest(name, through)
    if latest is None:
        return False
    closed_on, _ = latest
    return closed_on >= since


def _marked_but_undescribed(market: Market, names: set[str], day: date) -> Iterator[str]:
    for name, currency in market.closes_by_id.marked(day).items():
        if name in names and name not in market.described:
            yield (
                f"{name} has no instruments row, and its closes are marked as {currency}. "
                "It cannot be bought until it has one."
            )


def _alike_but_for_case(listed: Iterable[str], names: set[str]) -> Iterator[str]:
    """Such ids are not merged, since a vendor's `BCpC` and `BCPC` can be two securities."""
    spellings: dict[str, set[str]] = {}
    for name in (*listed, *names):
        spellings.setdefault(name.casefold(), set()).add(name)
    groups = [sorted(group) for group in spellings.values() if len(group) > 1 and group & names]
    for group in sorted(groups):
        yield f"{' and '.join(group)} count as different instruments. If they are one, void the misspelt rows."


def _actions_in_other_case(market: Market, names: set[str], first: date) -> Iterator[str]:
    """An action that came before any close could not be held to the spelling of its instrument."""
    span = market.span(ACTIONS)
    if span is None:
        return
    _, last_ex_date = span
    named = {action.instrument for action in market.actions.between(first - DAY, last_ex_date)}
    unpriced = named - set(market.closes.instruments)
    spellings = {name.casefold(): name for name in names} if unpriced else {}
    for name in sorted(unpriced):
        if name.casefold() in spellings and name not in market.described:
            yield (
                f"{name} has actions and no closes, so they do not reach {spellings[name.casefold()]}. "
                "If the two are one, retract the actions' file, and import it with the right spelling."
            )


def _on_holidays(market: Market, table: PriceTable, ids: dict[int, str]) -> Iterator[str]:
    """A close is judged by its instrument's own exchange, or else by the index's only one."""
    exchanges = market.rules.first.exchanges
    only_exchange = min(exchanges) if len(exchanges) == 1 else None
    last = table.days[-1]
    by_exchange: dict[str | None, list[int]] = {}
    for code, name in ids.items():
        exchange = market.exchange_of(market.securities.holder(name, last), last) or only_exchange
        by_exchange.setdefault(exchange, []).append(code)
    for exchange, codes in by_exchange.items():
        for day, span in table.by_day():
            if not _is_closed(market, exchange, day):
                continue
            found = np.intersect1d(table.codes[span], codes).tolist()
            if found:
                others = f" and {len(found) - 1} more have" if len(found) > 1 else " has"
                yield f"{ids[found[0]]}{others} a close on {day}, when {exchange or 'the market'} is closed."


def _is_closed(market: Market, exchange: str | None, day: date) -> bool:
    if not market.sessions.has(exchange):
        return day.weekday() >= 5
    try:
        return day not in market.sessions.of_exchange(exchange)
    except Waiting:  # The day lies outside the recorded years.
        return False
