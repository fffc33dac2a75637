"""What to say when closes are missing. The reviews and the equity calculator both wait for them."""

from collections.abc import Iterable
from datetime import date

from ..domain.results import some
from .market import Market


def open_exchanges(market: Market, names: Iterable[str], day: date) -> set[str]:
    return {
        mic for mic in {market.exchange_of(name, day) for name in names} if mic and market.sessions.was_open(mic, day)
    }


def no_closes(market: Market, day: date, members: Iterable[str]) -> str:
    weekdays = " This index counts every weekday; one created with --calendar MIC skips that exchange's holidays."
    exchanges = some(open_exchanges(market, members, day), 30)
    return (
        f"No member has a close on {day}, a trading day. Import the closes{exchanges and f' of {exchanges}'} "
        "(indexledger import prices FILE), "
        f"or record a closure (indexledger decide closure --index {market.rules.first.name} --effective {day} "
        '--reason "...") or a disruption.' + ("" if market.rules.on(day).exchanges else weekdays)
    )


def no_close_yet(instrument: str, day: date) -> str:
    return (
        f"{instrument} has no close on or before {day}. Import one, or: "
        f'indexledger decide set-price --instrument {instrument} --effective {day} --price ... --reason "..."'
    )
