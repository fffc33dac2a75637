"""For how long an exit counts. Only an insolvency is for ever: a company can trade on, and an id can be used again."""

from datetime import date

from ...domain.actions import Action
from ...domain.editions import Mistake
from .market import Market


def standing_exit(market: Market, name: str, since: date, through: date) -> Action | None:
    """One that went ex from `since` through `through`, or an earlier one with no close after it by `since`."""
    if not (exits := market.actions.exits_of(name, through)):
        return None
    if insolvency := next((each for each in exits if each.kind == "insolvency"), None):
        return insolvency
    latest = market.closes.latest(name, since)
    return None if latest and exits[-1].ex_date < latest[0] else exits[-1]


def exit_since(market: Market, name: str, since: date, through: date) -> Action | None:
    """For what is held or bought."""
    if market.keeps(Mistake.EXIT_BARS_FOR_EVER):
        return next(iter(market.actions.exits_of(name, through)), None)
    return standing_exit(market, name, since, through)


def barring_exit(market: Market, name: str, day: date) -> Action | None:
    """An instrument that has left can be selected again if it has a close on the selection day."""
    if not (exits := market.actions.exits_of(name, day)):
        return None
    session = market.sessions.trading.on_or_before(day)
    return exit_since(market, name, session, day) or (exits[-1] if market.closes.close(name, session) is None else None)
