"""The kinds of corporate action, their terms, and the order in which they apply."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from enum import IntEnum
from typing import NamedTuple

from .numbers import ONE, ZERO

ORDINARY = ("dividend", "capital_repayment", "dividend_adjustment")
SPECIAL = ("special_dividend", "foreign_stock_dividend")
SHARE_CHANGING = ("rights", "buyback", "stock_dividend", "split")
EXITS = ("merger", "takeover", "delisting", "nationalisation", "insolvency")
BIDS = ("merger", "takeover")
# These kinds say nothing about the next close.
PRICE_STAYS = ("rename", "share_change", "dividend_adjustment", *EXITS)
CANCELLED = "cancelled"


class Terms(NamedTuple):
    needed: tuple[str, ...]
    optional: tuple[str, ...]
    in_words: str


_RATIO = ("new", "old")
_LEAVES = "the member leaves, at its last price or at the one given"
_BID = Terms((), (*_RATIO, "amount", "price", "other"), f"{_LEAVES}; an acquirer in the index gains the shares it pays")
# In the order in which one day's actions apply.
TERMS = {
    "rename": Terms(("other",), (), "the same security under another id"),
    "dividend": Terms(("amount",), (), "cash, which a price series ignores"),
    "capital_repayment": Terms(("amount",), (), "cash that is never taxed, and which a price series ignores"),
    "special_dividend": Terms(("amount",), (), "cash, for which every series adjusts"),
    "spin_off": Terms((*_RATIO, "other"), ("price",), "the new line joins the index"),
    "foreign_stock_dividend": Terms((*_RATIO, "price"), ("other",), "counts as a special dividend of its value"),
    "rights": Terms((*_RATIO, "price"), ("amount",), "taken up if they are below the market"),
    "buyback": Terms((*_RATIO, "price"), (), "tendered into if it is above the market"),
    "stock_dividend": Terms(_RATIO, (), "more shares at a lower price"),
    "split": Terms(_RATIO, (), "the shares are multiplied and the price divided"),
    "share_change": Terms((), (), "marks a placement or a conversion, for the rules on share updates"),
    **{kind: _BID if kind in BIDS else Terms((), ("price",), _LEAVES) for kind in EXITS},
    "dividend_adjustment": Terms(("amount",), (), "what was paid beyond a past dividend, reinvested on its own day"),
}
_ORDER = {kind: place for place, kind in enumerate(TERMS)}


class _Stage(IntEnum):
    """The parts of one day's actions. Those with the basis `ex` follow the share changes that they are stated after."""

    FIRST = 0
    EX_SHARE_CHANGES = 1
    EX_OTHERS = 2
    LAST = 3


@dataclass(frozen=True)
class Action:
    ex_date: date
    instrument: str
    kind: str
    amount: Decimal | None = None
    currency: str | None = None
    new: Decimal | None = None
    old: Decimal | None = None
    price: Decimal | None = None
    other: str | None = None
    id: str | None = None
    # Whether the terms are for a share held the evening before (cum), or after the day's share changes (ex).
    basis: str | None = None
    status: str | None = None
    # The id in its row, where `instrument` has become the security that it means.
    recorded_as: str | None = field(default=None, compare=False)

    @property
    def key(self) -> tuple[str | None, ...]:
        return (self.ex_date.isoformat(), self.recorded_as or self.instrument, self.kind, self.id)

    @property
    def order(self) -> tuple[date, int, int, str]:
        """Its place among a share's actions: by day, then by stage, then as in TERMS."""
        # Cash that is stated for a share of the evening before is paid first, as a dividend is.
        is_cum_cash = self.basis == "cum" and self.kind in ORDINARY
        if self.basis == "ex":
            stage = _Stage.EX_SHARE_CHANGES if self.kind in SHARE_CHANGING else _Stage.EX_OTHERS
        elif self.kind in PRICE_STAYS and not is_cum_cash:
            stage = _Stage.LAST
        else:
            stage = _Stage.FIRST
        return self.ex_date, stage, _ORDER["dividend" if is_cum_cash else self.kind], self.id or ""

    @property
    def ratio(self) -> Decimal:
        """The number of new shares for each old one, or zero if the action gives none."""
        return self.new / self.old if self.new and self.old else ZERO

    def converted(self, rate: Decimal) -> "Action":
        """Return the action with its money in the share's quote unit, of which one unit of `currency` buys `rate`."""
        amount = None if self.amount is None else self.amount * rate
        price = None if self.price is None else self.price * rate
        return replace(self, amount=amount, price=price, currency=None)

    def repeats(self, other: "Action") -> bool:
        """Say whether each term that this action gives is the other's too."""
        terms = ("amount", "currency", "new", "old", "price", "other")
        return all(getattr(self, term) in (None, getattr(other, term)) for term in terms)

    def spread_over(self, shares: Decimal) -> "Action":
        """Restate terms that are for one share of the evening before, which earlier actions have made `shares`."""
        new = self.new or ZERO
        old = self.old or ONE
        if self.kind != "split":
            return replace(self, old=old * shares)
        if new <= old:  # A consolidation takes in every share that there is.
            return self
        return replace(self, new=old * (shares - 1) + new, old=old * shares)

    def faults(self) -> list[str]:
        """Return the reasons why these terms cannot be applied. There are none if they can."""
        if self.kind not in TERMS:
            return [f"there is no action kind {self.kind!r}; choose from {', '.join(TERMS)}"]
        if self.status == CANCELLED:
            return []
        return [*self._missing_or_extra_terms(), *self._wrong_signs(), *self._contradictions()]

    def _missing_or_extra_terms(self) -> Iterator[str]:
        terms = TERMS[self.kind]
        given = [name for name in ("amount", "new", "old", "price", "other") if getattr(self, name) is not None]
        for name in terms.needed:
            if name not in given:
                yield f"a {self.kind} needs `{name}`"
        for name in given:
            if name not in terms.needed + terms.optional:
                yield f"a {self.kind} takes no `{name}`; leave it blank"

    def _wrong_signs(self) -> Iterator[str]:
        for name, count in {"new": self.new, "old": self.old}.items():
            if count is not None and count <= 0:
                yield f"`{name}` must be above zero"
        if self.kind == "dividend_adjustment":  # Less may have been paid than was expected.
            return
        for name, money in {"amount": self.amount, "price": self.price}.items():
            if money is not None and money < 0:
                yield f"`{name}` cannot be negative"

    def _contradictions(self) -> Iterator[str]:
        if self.kind in BIDS and (self.new is None) != (self.old is None):
            yield "give both `new` and `old`, or neither"
        elif self.kind in BIDS and self.new and not self.other:
            yield "`new` and `old` are shares of the acquirer; name it in `other`"
        if self.basis and self.kind in ("rename", "share_change", *EXITS):
            yield f"a {self.kind} takes no `basis`; leave it blank"
        if self.kind == "buyback" and self.new and self.old and self.new >= self.old:
            yield "a buyback takes in `new` of every `old` shares, so `new` must be the smaller"
        if self.other == self.instrument:
            yield "`other` must be another instrument"
