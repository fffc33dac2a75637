"""For how long an exit counts. Only an insolvency is for ever: a company can trade on, and an id can be used again."""

from datetime import date

from ...domain.actions import Action
from .market import Market


def standing_exit(market: Market, name: str, since: date, through: date) -> Action | None:
    """Return the exit that counts in a span.

    That is one that went ex within the span, or an earlier one after which there was no close by `since`.
    """
    exits = market.actions.exits_of(name, through)
    if not exits:
        return None
    for action in exits:
        if action.kind == "insolvency":
            return action
    last_exit = exits[-1]
    latest = market.closes.latest(name, since)
    if latest is None:
        return last_exit
    closed_on, _ = latest
    return None if last_exit.ex_date < closed_on else last_exit


def exit_since(market: Market, name: str, since: date, through: date) -> Action | None:
    """Return the exit that keeps an instrument from being held or bought."""
    return market.edition.exit_since(market, name, since, through)


def barring_exit(market: Market, name: str, day: date) -> Action | None:
    """Return the exit that keeps an instrument from being selected. A close on the selection day lifts the bar."""
    exits = market.actions.exits_of(name, day)
    if not exits:
        return None
    session = market.sessions.trading.on_or_before(day)
    standing = exit_since(market, name, session, day)
    if standing:
        return standing
    return exits[-1] if market.closes.close(name, session) is None else None
