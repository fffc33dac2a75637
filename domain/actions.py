"""Corporate actions: what each does to the price and to the number of shares."""

from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from .numbers import ONE, ZERO

ORDINARY = ("dividend", "capital_repayment", "dividend_adjustment")
SPECIAL = ("special_dividend", "foreign_stock_dividend")
SHARE_CHANGING = ("rights", "buyback", "stock_dividend", "split")
EXITS = ("merger", "takeover", "delisting", "nationalisation", "insolvency")
BIDS = ("merger", "takeover")
# They say nothing about the next close.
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
        """As in TERMS, but those with the basis `ex` follow the day's share changes."""
        if self.basis == "ex":
            return self.ex_date, 1 if self.kind in SHARE_CHANGING else 2, _ORDER[self.kind], self.id or ""
        is_cum_cash = self.basis == "cum" and self.kind in ORDINARY
        stage = 3 if self.kind in PRICE_STAYS and not is_cum_cash else 0
        return self.ex_date, stage, _ORDER["dividend" if is_cum_cash else self.kind], self.id or ""

    @property
    def ratio(self) -> Decimal:
        """r: new shares for each old one."""
        return self.new / self.old if self.new and self.old else ZERO

    def converted(self, rate: Decimal) -> "Action":
        """With its money in the share's quote unit, of which one unit of `currency` buys `rate`."""
        amount, price = (None if money is None else money * rate for money in (self.amount, self.price))
        return replace(self, amount=amount, price=price, currency=None)

    def repeats(self, other: "Action") -> bool:
        """Whether each term that this one gives is the other's too."""
        terms = ("amount", "currency", "new", "old", "price", "other")
        return all(getattr(self, term) in (None, getattr(other, term)) for term in terms)

    def spread_over(self, shares: Decimal) -> "Action":
        """A share change whose terms are for one share of the evening before, which has become so many by now."""
        new, old = self.new or ZERO, self.old or ONE
        if self.kind != "split":
            return replace(self, old=old * shares)
        # A consolidation takes in every share that there is.
        return replace(self, new=old * (shares - 1) + new, old=old * shares) if new > old else self

    def faults(self) -> list[str]:
        """Why these terms cannot be applied; empty if they can."""
        if self.kind not in TERMS:
            return [f"there is no action kind {self.kind!r}; choose from {', '.join(TERMS)}"]
        if self.status == CANCELLED:
            return []
        needed, optional, _ = TERMS[self.kind]
        given = [name for name in ("amount", "new", "old", "price", "other") if getattr(self, name) is not None]
        faults = [f"a {self.kind} needs `{name}`" for name in needed if name not in given]
        faults += [
            f"a {self.kind} takes no `{name}`; leave it blank" for name in given if name not in needed + optional
        ]
        faults += [
            f"`{name}` must be above zero" for name in ("new", "old") if name in given and getattr(self, name) <= 0
        ]
        signed = () if self.kind == "dividend_adjustment" else ("amount", "price")
        faults += [f"`{name}` cannot be negative" for name in signed if name in given and getattr(self, name) < 0]
        if self.kind in BIDS and (self.new is None) != (self.old is None):
            faults.append("give both `new` and `old`, or neither")
        elif self.kind in BIDS and self.new and not self.other:
            faults.append("`new` and `old` are shares of the acquirer; name it in `other`")
        if self.basis and self.kind in ("rename", "share_change", *EXITS):
            faults.append(f"a {self.kind} takes no `basis`; leave it blank")
        if self.kind == "buyback" and self.new and self.old and self.new >= self.old:
            faults.append("a buyback takes in `new` of every `old` shares, so `new` must be the smaller")
        if self.other == self.instrument:
            faults.append("`other` must be another instrument")
        return faults


def _number(cell: str | None) -> Decimal | None:
    return None if cell is None else Decimal(cell)
