"""Spot FX rates during the day. They come as ticks of a pair, such as GBP/EUR."""

import re
from collections import defaultdict
from decimal import Decimal
from itertools import pairwise
from math import prod

from ...domain.currencies import major_of, parts_of
from ...domain.events.intraday import DayOpened
from ...domain.numbers import ONE, PRICE_DECIMALS, round_half_up, unscaled
from ..formulas.fx import inverse_rate
from ..formulas.intraday import spot_move

_PAIR = re.compile(r"([A-Z]{3})[-/_. ]?([A-Z]{3})(?:=[XR]?| Curncy)?")


def pair_of(name: str) -> tuple[str, str] | None:
    """Base and quote."""
    return (found[1], found[2]) if (found := _PAIR.fullmatch(name)) else None


class Spot:
    def __init__(self, opened: DayOpened) -> None:
        self._into, self._decimals = opened.currency or "", opened.fx_decimals
        # Each member's, in order.
        self.currencies = list(map(major_of, opened.currencies)) or [self._into] * len(opened.members)
        self._opening = {
            major_of(unit): fx * parts_of(unit) for unit, fx in zip(opened.currencies, opened.fx, strict=False)
        }
        self._opening.pop(self._into, None)
        self._links: dict[str, dict[str, Decimal]] = defaultdict(dict)
        # By currency: the spot rate ÷ the rate that the day opened with.
        self.moves: dict[str, Decimal] = {}

    def take(self, name: str, price: int) -> bool:
        """Returns whether a member's rate is quoted by it, directly or through one other currency."""
        if not self._opening or "/" not in name or not (pair := pair_of(name)):
            return False
        (base, quote), links, rate = pair, self._links, unscaled(price, PRICE_DECIMALS)
        links[base][quote] = rate
        links[quote][base] = inverse_rate(rate)
        counts = False
        for currency, opening in self._opening.items():
            common = sorted(links[currency].keys() & links[self._into].keys())[:1]
            path = [currency, *(() if self._into in links[currency] else common), self._into]
            steps = list(pairwise(path))
            if all(there in links[here] for here, there in steps) and any({base, quote} == {*step} for step in steps):
                spot = prod((links[here][there] for here, there in steps), start=ONE)
                if spot := spot if self._decimals is None else round_half_up(spot, self._decimals):
                    self.moves[currency] = spot_move(spot, opening)
                    counts = True
        return counts
