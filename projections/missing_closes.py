"""What to say when closes are missing. The reviews and the equity calculator both wait for them."""

from collections.abc import Iterable
from datetime import date

from ..domain.problems import FILE, REASON, Option, Place, Placeholder, Problem, Remedy
from ..domain.problems.codes import calculation
from ..domain.results import some
from .market import Market


def open_exchanges(market: Market, names: Iterable[str], day: date) -> set[str]:
    exchanges = {market.exchange_of(name, day) for name in names}
    return {mic for mic in exchanges if mic and market.sessions.was_open(mic, day)}


def no_closes(market: Market, day: date, members: Iterable[str]) -> Problem:
    exchanges = some(open_exchanges(market, members, day), 30)
    of_exchanges = f" of {exchanges}" if exchanges else ""
    problem = Problem(
        calculation.MISSING_PRICE,
        f"No member has a close on {day}, a trading day. Import the closes{of_exchanges} (",
        Remedy("import", kind="prices", data=FILE),
        "), or record a closure (",
        Remedy("decide", kind="closure", index=market.rules.first.name, effective=day, reason=REASON),
        ") or a disruption.",
        place=Place(day=day),
    )
    if market.rules.on(day).exchanges:
        return problem
    return problem.followed_by(
        " This index counts every weekday; one created with ",
        Option("calendar", Placeholder("MIC")),
        " skips that exchange's holidays.",
    )


def no_close_yet(instrument: str, day: date) -> Problem:
    price = Placeholder("...")
    return Problem(
        calculation.MISSING_PRICE,
        f"{instrument} has no close on or before {day}. Import one, or: ",
        Remedy("decide", kind="set-price", instrument=instrument, effective=day, price=price, reason=REASON),
        place=Place(day=day, instrument=instrument),
    )
