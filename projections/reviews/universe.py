"""The universe of a review: the candidates that pass the rulebook's screens."""

from contextlib import nullcontext, suppress
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from functools import partial

from indexledger.domain.errors import Waiting
from indexledger.domain.exchanges import is_mic
from indexledger.domain.price_table import MISSING
from indexledger.domain.rulebook.members import FactScreen, Liquidity, Universe
from indexledger.projections.market import Market
from indexledger.projections.market.exits import barring_exit, exit_since
from indexledger.projections.missing_closes import no_close_yet, no_closes

from .context import ReviewContext
from .named import named_members
from .plausibility import number_outside
from .statistics import average_daily_value

# More than any share trades in a day, in any currency.
_HEAVY_TRADING = 10**20


def universe(context: ReviewContext) -> list[str]:
    """Sorted by instrument. Each candidate that is left out gets its reason."""
    market, rules, day, names = context.market, context.rules.universe, context.selection_day, _candidates(context)
    has_close = (market.closes.on(day, market.closes.columns(names)) != MISSING).tolist()
    is_ordinary_day = day in market.sessions.trading and not market.rules.is_disrupted(day)
    if is_ordinary_day and not any(has_close):
        raise Waiting(no_closes(market, day, names))
    # With no market to speak of that day, a missing close says nothing about an instrument.
    needs_close = rules.close == "on-selection-day" and is_ordinary_day
    # Worked out once, since a universe can have thousands.
    with_exits = {*market.actions.with_exits, *context.portfolio.exits}
    is_screened = any((rules.exchanges, rules.countries, rules.types, rules.currencies, rules.facts, rules.liquidity))
    passed = []
    for name, closed in zip(names, has_close, strict=True):
        reason = _has_left(context, name) if name in with_exits else None
        reason = reason or _not_investable(market, rules, day, name, closed, needs_close)
        if is_screened and not reason:
            if _rests_on_a_name(market, rules, day, name):
                context.unknown_exchanges.add(name)
            reason = _wrong_trait(market, rules, day, name) or _wrong_fact(context, name)
        if reason:
            context.leave(name, reason)
        else:
            passed.append(name)
    for screen in rules.facts:
        _warn_if_unknown(context, names, screen)
    eligible = _liquid(context, passed, rules.liquidity) if rules.liquidity else passed
    context.eligible = eligible
    return eligible


def _candidates(context: ReviewContext) -> list[str]:
    market, rules, portfolio = context.market, context.rules.universe, context.portfolio
    if not rules.members:
        # An id that a rename has freed names no one until it has a close again.
        later_holders = {*market.closes.instruments} - {*market.closes_by_id.instruments} if market.securities else ()
        unused = {name for name in later_holders if not market.closes.latest(name, context.selection_day)}
        unused |= market.closes.struck
        priced = [name for name in market.closes.instruments if name not in unused]
        known = sorted(dict.fromkeys((*priced, *market.described)))
        if market.securities:
            return [name for name in known if market.securities.has_its_id(name, context.selection_day)]
        return known
    ids = partial(named_members, context)
    listed = {*ids(rules.members), *portfolio.admitted} - set(portfolio.struck_off)
    for name in portfolio.members.keys() - listed:
        context.leave(name, "not on the rulebook's list of members")
    # A member that an amendment names has not been held yet, and so has not left.
    if context.kind != "start" and not rules.leavers_return:
        newly_named = listed - ids(market.rules.first.universe.members) - set(portfolio.lists.get("named", ()))
        context.lists["named"] = tuple(sorted(listed | set(portfolio.lists.get("named", ()))))
        for name in listed - portfolio.members.keys() - newly_named:
            context.leave(name, "it has left, and does not come back")
        listed &= portfolio.members.keys() | newly_named
    return sorted(listed)


def _has_left(context: ReviewContext, name: str) -> str | None:
    market, day, portfolio = context.market, context.selection_day, context.portfolio
    leaving = exit_since(market, name, day, day) if name in portfolio.members else barring_exit(market, name, day)
    if (frozen := portfolio.exits.get(name)) and frozen.ex_date <= day and not leaving:
        return f"{frozen.kind} on {frozen.ex_date}"
    return f"{leaving.kind} on {leaving.ex_date}" if leaving else None


def _not_investable(
    market: Market, rules: Universe, day: date, name: str, has_close: bool, needs_close: bool
) -> str | None:
    if rules.undescribed == "wait" and name not in market.described:
        if rules.members or not market.described:
            raise Waiting(
                f"No instruments row gives {name}'s currency. Import one: indexledger import instruments FILE"
            )
        return "no instruments row describes it"
    if has_close:
        return None
    if needs_close:
        return "no close on the selection day"
    if market.closes.latest(name, day) is None:
        if rules.members:
            raise Waiting(no_close_yet(name, day))
        return "no close yet"
    return None


def _rests_on_a_name(market: Market, rules: Universe, day: date, name: str) -> bool:
    """Whether a screen, or the ADV's window, turns on an exchange that is given by something other than its MIC."""
    by_sessions = rules.liquidity and rules.liquidity.sessions == "own-exchange"
    if not (rules.exchanges or by_sessions) or not (exchange := market.exchange_of(name, day)) or is_mic(exchange):
        return False
    if not rules.exchanges or exchange in rules.exchanges:
        return bool(by_sessions) and not market.sessions.has(exchange)
    is_own_calendar = any(row[1] == exchange for row in market.rows("holidays").all)
    return all(map(is_mic, rules.exchanges)) and not is_own_calendar


def _wrong_trait(market: Market, rules: Universe, day: date, name: str) -> str | None:
    described = market.described.on(name, day)
    for trait, allowed in (("exchange", rules.exchanges), ("country", rules.countries), ("type", rules.types)):
        if allowed and (value := getattr(described, trait, None)) not in allowed:
            return f"its {trait} is {value or 'not given'}, not {' or '.join(allowed)}"
    if rules.currencies and market.currency_of(name, day) not in rules.currencies:
        return f"its currency is {market.currency_of(name, day)}, not {' or '.join(rules.currencies)}"
    return None


def _wrong_fact(context: ReviewContext, name: str) -> str | None:
    """Return the first reason. A candidate that fails on a plausible fact is out, whatever its other facts are."""
    market = context.market
    day = context.selection_day
    first_reason = None
    for screen in context.rules.universe.facts:
        # Once there is a reason, a fact that is no number must not make the review wait.
        with suppress(Waiting) if first_reason else nullcontext():
            reason = _fails(market, day, name, screen)
            first_reason = first_reason or reason
            if reason and (not screen.range or number_outside(market, name, screen.field, screen.range, day) is None):
                return first_reason
    context.screened_by_facts.add(name)
    return first_reason


def _warn_if_unknown(context: ReviewContext, candidates: list[str], screen: FactScreen) -> None:
    market = context.market
    day = context.selection_day
    if any(market.fact(name, screen.field, day) is not None for name in candidates):
        return
    other_fields = {str(field) for _, field in market.rows("facts").names()} - {screen.field}
    nearest = get_close_matches(screen.field, sorted(other_fields), n=1)
    hint = f" The nearest field is {nearest[0]}." if nearest else ""
    context.warnings.append(
        f"In the review of {day} no candidate has the fact {screen.field}, so all {screen.if_missing} its screen.{hint}"
    )


def _fails(market: Market, day: date, name: str, screen: FactScreen) -> str | None:
    if (value := market.fact(name, screen.field, day)) is None:
        return f"{screen.field} is not given" if screen.if_missing == "fail" else None
    wanted = str(screen.equals).lower() if isinstance(screen.equals, bool) else screen.equals
    # Spreadsheets spell true and false as 1 and 0 too.
    if isinstance(screen.equals, bool):
        value = {"1": "true", "0": "false"}.get(value, value)
    if wanted is not None and value != wanted:
        return f"{screen.field} is {value}"
    if screen.at_least is None and screen.at_most is None:
        return None
    figure = market.figure(name, screen.field, day) or Decimal(0)
    if screen.at_least is not None and figure < screen.at_least:
        return f"{screen.field} is {value}, under {screen.at_least}"
    if screen.at_most is not None and figure > screen.at_most:
        return f"{screen.field} is {value}, over {screen.at_most}"
    return None


def _liquid(context: ReviewContext, names: list[str], liquidity: Liquidity) -> list[str]:
    rules = context.rules
    screens = liquidity.screen_at_start or context.kind != "start"
    if not screens and not rules.caps.illiquid and rules.selection.kind == "all":
        return names
    adv, floors = average_daily_value(context.market, names, liquidity, context.selection_day)
    context.adv = adv = adv | {name: adv[name] + _HEAVY_TRADING for name in floors if context.generous}
    context.unknown_volumes |= floors
    context.note("adv", adv)
    currency, passed = liquidity.currency or rules.currency, []
    for name in names:
        if screens and liquidity.at_least and adv[name] < liquidity.at_least:
            context.leave(name, f"ADV is under {currency} {liquidity.at_least:f}")
        elif screens and liquidity.above and adv[name] <= liquidity.above:
            context.leave(name, f"ADV is not above {currency} {liquidity.above:f}")
        else:
            passed.append(name)
    return passed
