"""The second step of a review: the screens, which leave out the candidates that cannot be members."""

from datetime import date

from ...domain.errors import Waiting
from ...domain.exchanges import is_mic
from ...domain.inputs import HOLIDAYS
from ...domain.price_table import MISSING
from ...domain.rulebook.members import Liquidity, Universe
from ..market import Market
from ..market.exits import barring_exit, exit_since
from ..missing_closes import no_close_yet, no_closes
from . import waits
from .context import ReviewContext
from .fact_screens import failed_fact, warn_of_unknown_facts
from .liquidity import average_daily_value

# This is more than any share trades in a day, in any currency.
_HEAVY_TRADING = 10**20


def screen(context: ReviewContext, candidates: list[str]) -> list[str]:
    """Return the eligible candidates, in the order given. Each other one is noted with the first screen it failed."""
    eligible = _screen_each(context, candidates)
    warn_of_unknown_facts(context, candidates)
    liquidity = context.rules.universe.liquidity
    if liquidity:
        eligible = _screen_by_liquidity(context, eligible, liquidity)
    context.eligible = eligible
    return eligible


def _screen_each(context: ReviewContext, candidates: list[str]) -> list[str]:
    """Apply the screens that look at one candidate at a time: exits, closes, its description and its facts."""
    market = context.market
    rules = context.rules.universe
    day = context.selection_day
    closes = market.closes.on(day, market.closes.columns(candidates))
    have_close = (closes != MISSING).tolist()
    is_ordinary_day = day in market.sessions.trading and not market.rules.is_disrupted(day)
    if is_ordinary_day and not any(have_close):
        raise Waiting(no_closes(market, day, candidates))
    # On a holiday or in a disruption, a missing close says nothing about an instrument.
    needs_close = rules.close == "on-selection-day" and is_ordinary_day
    # A universe can have thousands of candidates, so a screen is only called where it can find something.
    with_exits = {*market.actions.with_exits, *context.portfolio.exits}
    needs_description = rules.undescribed == "wait"
    has_screens = any((rules.exchanges, rules.countries, rules.types, rules.currencies, rules.facts, rules.liquidity))

    passed = []
    for name, has_close in zip(candidates, have_close, strict=True):
        reason = None
        if name in with_exits:
            reason = _exit(context, name)
        if not reason and needs_description:
            reason = _missing_description(market, rules, day, name)
        if not reason and not has_close:
            reason = "no close on the selection day" if needs_close else _never_traded(market, rules, day, name)
        if not reason and has_screens:
            reason = _failed_rulebook_screen(context, rules, name)
        if reason:
            context.candidates.leave(name, reason)
        else:
            passed.append(name)
    return passed


def _exit(context: ReviewContext, name: str) -> str | None:
    day = context.selection_day
    if name in context.portfolio.members:
        action = exit_since(context.market, name, day, day)
    else:
        action = barring_exit(context.market, name, day)
    if action:
        return f"{action.kind} on {action.ex_date}"
    held = context.portfolio.exits.get(name)
    if held and held.ex_date <= day:
        return f"{held.kind} on {held.ex_date}"
    return None


def _missing_description(market: Market, rules: Universe, day: date, name: str) -> str | None:
    if name in market.described:
        return None
    if rules.members or not market.described:
        raise waits.unknown_currency(name, day)
    return "no instruments row describes it"


def _never_traded(market: Market, rules: Universe, day: date, name: str) -> str | None:
    if market.closes.latest(name, day) is not None:
        return None
    if rules.members:
        raise Waiting(no_close_yet(name, day))
    return "no close yet"


def _failed_rulebook_screen(context: ReviewContext, rules: Universe, name: str) -> str | None:
    if _depends_on_unknown_exchange(context.market, rules, context.selection_day, name):
        context.unknown_exchanges.add(name)
    reason = _failed_description(context.market, rules, context.selection_day, name)
    if reason:
        return reason
    return failed_fact(context, rules.facts, name)


def _depends_on_unknown_exchange(market: Market, rules: Universe, day: date, name: str) -> bool:
    """Say whether a screen, or the ADV's window, depends on an exchange that is not given by its MIC."""
    uses_own_sessions = rules.liquidity is not None and rules.liquidity.sessions == "own-exchange"
    if not rules.exchanges and not uses_own_sessions:
        return False
    exchange = market.exchange_of(name, day)
    if not exchange or is_mic(exchange):
        return False
    passes_screen = not rules.exchanges or exchange in rules.exchanges
    if passes_screen:
        return uses_own_sessions and not market.sessions.has(exchange)
    is_own_calendar = any(row.calendar == exchange for row in market.rows(HOLIDAYS).all.values())
    return all(map(is_mic, rules.exchanges)) and not is_own_calendar


def _failed_description(market: Market, rules: Universe, day: date, name: str) -> str | None:
    description = market.described.on(name, day)
    for column, allowed in (("exchange", rules.exchanges), ("country", rules.countries), ("type", rules.types)):
        if not allowed:
            continue
        value = getattr(description, column, None)
        if value not in allowed:
            return f"its {column} is {value or 'not given'}, not {' or '.join(allowed)}"
    if rules.currencies and market.currency_of(name, day) not in rules.currencies:
        return f"its currency is {market.currency_of(name, day)}, not {' or '.join(rules.currencies)}"
    return None


def _screen_by_liquidity(context: ReviewContext, names: list[str], liquidity: Liquidity) -> list[str]:
    rules = context.rules
    applies = liquidity.screen_at_start or context.kind != "start"
    is_adv_used_later = rules.caps.illiquid or rules.selection.kind != "all"
    if applies or is_adv_used_later:
        _measure_adv(context, names, liquidity)
    if not applies:
        return names
    currency = liquidity.currency or rules.currency
    passed = []
    for name in names:
        if liquidity.at_least and context.adv[name] < liquidity.at_least:
            context.candidates.leave(name, f"ADV is under {currency} {liquidity.at_least:f}")
        elif liquidity.above and context.adv[name] <= liquidity.above:
            context.candidates.leave(name, f"ADV is not above {currency} {liquidity.above:f}")
        else:
            passed.append(name)
    return passed


def _measure_adv(context: ReviewContext, names: list[str], liquidity: Liquidity) -> None:
    adv, unknown_volumes = average_daily_value(context.market, names, liquidity, context.selection_day)
    if context.assumes_heavy_trading:
        for name in unknown_volumes:
            adv[name] += _HEAVY_TRADING
    context.adv = adv
    context.unknown_volumes |= unknown_volumes
    context.candidates.note("adv", adv)
