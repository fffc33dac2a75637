"""What looks wrong in a file, said at import so that it can be put right before publication."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal

import numpy as np

from ...domain.actions import BIDS, EXITS, SHARE_CHANGING, Action
from ...domain.calendars import DAY
from ...domain.errors import Waiting
from ...domain.findings import Finding, once_then_counted
from ...domain.input_file import InputFile
from ...domain.inputs import Row
from ...domain.inputs.instruments import described_from
from ...domain.numbers import BASIS_POINT, HUNDRED
from ...domain.price_table import PriceTable
from ...domain.results import some
from ...projections.checks import PriceChecks, move_finding, repeated_actions
from ...projections.market import Market
from ...projections.market.renames import displacements
from .compositions import by_date
from .descriptions import as_they_hold

_WEEK = timedelta(days=7)
# For each kind that is a series of figures: where in a row the figure stands.
_FIGURE_PLACE = {"fx": 3, "settlements": 2, "shares": 2}


def about_prices(market: Market, table: PriceTable, ids: dict[int, str]) -> list[str]:
    # A file of volumes alone is not to blame for the closes of its days.
    if "close" not in table.fields:
        return []
    names = set(ids.values())
    findings = PriceChecks(market).between(table.days[0] - DAY, table.days[-1], set(market.closes.instruments))
    own = [each for each in findings if market.id_of(each.name, each.day) in names]
    relabelled = (each.model_copy(update={"text": market.securities.relabelled(each.text, each.day)}) for each in own)
    found = once_then_counted(relabelled)
    found += _under_old_ids(market, ((name, table.days[-1]) for name in names if _traded(market, name, table)))
    found += [
        f"{name} has no instruments row, and its closes are marked as {currency}. It cannot be bought until it has one."
        for name, currency in market.closes_by_id.marked(table.days[-1]).items()
        if name in names and name not in market.described
    ]
    found += _actions_in_other_case(market, names, table.days[0])
    return [*_alike_but_for_case(market.closes_by_id.instruments, names), *found, *_on_holidays(market, table, ids)]


def _traded(market: Market, name: str, table: PriceTable) -> bool:
    """Whether an id that has changed hands has its first closes since then in this file."""
    if not (holders := market.securities.holders.get(name)):
        return False
    since, closes = holders[-1][0], market.closes_by_id
    before, latest = (closes.latest(name, day) for day in (table.days[0] - DAY, table.days[-1]))
    return bool(latest and latest[0] >= since and not (before and before[0] >= since))


def _under_old_ids(market: Market, rows: Iterable[tuple[str, date]]) -> list[str]:
    securities = market.securities
    renamed = {name: former for name, day in rows if (former := securities.renamed_from(name, day))}
    return [
        f"{name} was renamed {securities.id_of(former, date.max)}, so its later rows count as another security's."
        for name, former in sorted(renamed.items())
    ]


def _alike_but_for_case(listed: Iterable[str], names: set[str]) -> Iterator[str]:
    """They are not merged, since a vendor's `BCpC` and `BCPC` can be two securities."""
    spellings: dict[str, set[str]] = {}
    for name in (*listed, *names):
        spellings.setdefault(name.casefold(), set()).add(name)
    for alike in sorted(sorted(each) for each in spellings.values() if len(each) > 1 and each & names):
        yield f"{' and '.join(alike)} count as different instruments. If they are one, void the misspelt rows."


def _actions_in_other_case(market: Market, names: set[str], first: date) -> Iterator[str]:
    """An action that came before any close could not be held to the spelling of its instrument."""
    span = market.rows("actions").span
    named = {action.instrument for action in market.actions.between(first - DAY, span[1])} if span else set()
    unpriced = named - set(market.closes.instruments)
    spellings = {name.casefold(): name for name in names} if unpriced else {}
    for name in sorted(unpriced):
        if name.casefold() in spellings and name not in market.described:
            yield (
                f"{name} has actions and no closes, so they do not reach {spellings[name.casefold()]}. "
                "If the two are one, retract the actions' file, and import it with the right spelling."
            )


def _on_holidays(market: Market, table: PriceTable, ids: dict[int, str]) -> Iterator[str]:
    """Judged by the instrument's own exchange where the stream has its calendar, and else by the index's only one."""
    rules = market.rules.first
    sole = min(rules.exchanges) if len(rules.exchanges) == 1 else None
    codes: dict[str | None, list[int]] = {}
    for code, name in ids.items():
        codes.setdefault(
            market.exchange_of(market.securities.holder(name, table.days[-1]), table.days[-1]) or sole, []
        ).append(code)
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
    if file.kind.name == "instruments":
        return _about_descriptions(market, rows)
    if file.kind.name == "levels":
        return list(_about_the_past(market, rows))
    texts = list(_about_baskets(market, rows)) if file.kind.name == "compositions" else []
    if "instrument" in file.kind.names and market.securities:
        texts += _under_old_ids(market, ((str(row[1]), date.fromisoformat(str(row[0])) - DAY) for row in rows))
    if (place := _FIGURE_PLACE.get(file.kind.name)) is None:
        return texts
    last: dict[Row, Decimal] = {}
    for row in sorted(rows, key=lambda row: str(row[0])):
        name, figure = row[1:place], Decimal(str(row[place]))
        before, last[name] = last.get(name, figure), figure
        what = f"{'/'.join(map(str, name))}'s {file.kind.names[place]}"
        day = date.fromisoformat(str(row[0]))
        finding = move_finding("", what, day, before, figure, market.rules.on(day).checks)
        # Share counts jump with every split, so only a change of unit is worth a word.
        if finding and (file.kind.name != "shares" or finding.check):
            texts.append(finding.text)
    return texts


def _about_the_past(market: Market, rows: Sequence[Row]) -> Iterator[str]:
    """A series whose last level is not where it starts would jump."""
    rules = market.rules.first
    for series, (day, _, level, *_) in {row[1]: row for row in sorted(rows, key=lambda r: (r[0], r[3] or ""))}.items():
        base = market.base_levels[str(series)]
        if day == rules.start.isoformat() and base != rules.base_level:
            yield f"{series} goes on from {base}, its level of the start date."
        elif base and abs(Decimal(str(level)) / base - 1) > rules.checks.warn_move_pct / HUNDRED:
            yield f"{series} was {level} on {day}, and starts at {base}. To go on from it, add its start date's level."


def _about_baskets(market: Market, rows: Sequence[Row]) -> Iterator[str]:
    for day, basket in by_date(rows).items():
        total = sum(Decimal(row[2] or 0) for row in basket)
        if total and abs(total - 1) > BASIS_POINT:
            yield f"The weights of {day} add up to {total:.2%}, as their rounding allows. They are scaled to 100%."
        on = date.fromisoformat(day)
        if market.rules.on(market.expected.calculation.on_or_after(on)).selection.kind != "given":
            yield f"The basket of {day} is not bought on that day, since the rulebook then takes no compositions."
        elif on > market.rules.first.start and on not in market.expected.calculation:
            yield f"{day} is no calculation day, so its basket is bought after the next close."


def _about_descriptions(market: Market, rows: Sequence[Row]) -> list[str]:
    start, securities = market.rules.first.start, market.securities
    pairs = zip(rows, as_they_hold(market, rows), strict=True)
    firsts = {str(row[0]) for row, held in pairs if held != row and described_from(row) > start}
    if not (firsts := firsts - securities.holders.keys()):
        return []
    return [
        f"The first rows of {some(firsts)} are dated, and hold for earlier days too. For those, add one with no date."
    ]


def _about_actions(market: Market, rows: Collection[Action]) -> list[str]:
    first, last = min(action.ex_date for action in rows), max(action.ex_date for action in rows)
    days: dict[str, list[date]] = {}
    for action in rows:
        days.setdefault(market.securities.meant_by(action.instrument, action.ex_date), []).append(action.ex_date)
    near = market.actions.between(first - _WEEK - DAY, last + _WEEK)
    moves = PriceChecks(market).between(first - DAY, last + _WEEK, days)
    findings = [*repeated_actions(near), *_blank_bases(near), *moves]
    own = (f for f in findings if any(timedelta() <= f.day - day <= _WEEK for day in days.get(f.name, ())))
    renames = [each.text for each in displacements(market, first - DAY, last)]
    return [*_about_terms(rows), *renames, *(market.securities.relabelled(each.text, each.day) for each in own)]


def _about_terms(actions: Iterable[Action]) -> Iterator[str]:
    for action in actions:
        what = f"{action.instrument}'s {action.kind} of {action.ex_date}"
        if action.status:
            yield f"{what} is cancelled, and is not applied."
        elif action.kind in BIDS and action.amount is not None and action.price is None and not action.ratio:
            yield f"{what} leaves at its last close. To have it leave at its cash terms, give them as `price`."


def _blank_bases(actions: Sequence[Action]) -> Iterator[Finding]:
    """Where a day has a share change and another action, it matters for which shares the terms are."""
    by_day: dict[tuple[str, date], list[Action]] = {}
    for action in (each for each in actions if each.kind not in ("share_change", *EXITS)):
        by_day.setdefault((action.instrument, action.ex_date), []).append(action)
    for (name, day), own in by_day.items():
        changes = [each for each in own if each.kind in SHARE_CHANGING]
        for action in (each for each in own if not each.basis and any(other is not each for other in changes)):
            earlier = [each.kind for each in changes if each.order < action.order]
            # The shares that a split gives are the same whether it comes first or last.
            if earlier or action.kind != "split":
                share = f"after its {' and '.join(earlier)}" if earlier else "held the evening before"
                text = f"{name}'s {action.kind} of {day} has no `basis`, so its terms are taken for a share {share}."
                yield Finding(day=day, name=name, text=f"{text} If not, give cum or ex.")
