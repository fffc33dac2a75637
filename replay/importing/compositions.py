"""The rows of one date are the whole basket, so a stock that a file leaves out is no longer held."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from datetime import date

from ...domain.calendars import month_of
from ...domain.errors import Refused
from ...domain.inputs import Row
from ...domain.inputs.compositions import fault_of, held_in
from ...domain.results import at_most, some
from ...projections.market import Market


def by_date(rows: Iterable[Row]) -> dict[str, list[Row]]:
    baskets = defaultdict(list)
    for row in rows:
        baskets[str(row[0])].append(row)
    return baskets


def recorded_on(market: Market, day: str) -> list[Row]:
    rows = market.rows("compositions").of_month(month_of(date.fromisoformat(day)))
    return [row for key, row in rows.items() if key[0] == day]


def left_out(market: Market, basket: list[Row], spared: Container[Row] = ()) -> Iterator[Row]:
    """A row of zero for each recorded member that a date's new rows do not name."""
    named = {row[1] for row in basket}
    for day, name, *_ in held_in(recorded_on(market, str(basket[0][0]))):
        if name not in named and (day, name) not in spared:
            yield (day, name, "0", None) if basket[0][2] else (day, name, None, "0")


def check_baskets(file_name: str, baskets: dict[str, list[Row]], lines: dict[str, int]) -> None:
    faults = ((day, fault_of(rows)) for day, rows in baskets.items() if rows)
    if problems := [f"{file_name}, line {lines.get(day, 2)}: the basket of {day} {why}." for day, why in faults if why]:
        raise Refused(*at_most(problems), "The rows of one date are the whole basket. Put the file right.")


def corrected_baskets(market: Market, file_name: str, rows: list[Row], voids: list[Row]) -> list[Row]:
    """A correction's rows. Weights that add up by themselves are a whole basket; any others change single members."""
    for basket in by_date(rows).values():
        rows = [*rows, *(left_out(market, basket) if basket[0][2] and not fault_of(basket) else ())]
    after = {}
    for day, own in by_date([*rows, *voids]).items():
        standing = {row[1]: row for row in recorded_on(market, day) if row not in voids}
        after[day] = list((standing | {row[1]: row for row in own if row not in voids or row in rows}).values())
    check_baskets(file_name, after, {})
    return rows


def still_held(market: Market, rows: Iterable[Row]) -> Iterator[str]:
    """Of a correction in shares, which cannot show whether it is the whole basket."""
    for day, basket in by_date(row for row in rows if row[3]).items():
        if kept := [str(row[1]) for row in left_out(market, basket)]:
            yield f"The basket of {day} keeps {some(kept)}. To take a member out, give it 0 shares."
