"""The parts that say what is held: the universe, and the selection from it."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ..model import Currency, Frozen, Number, Text
from ..results import counted
from .fields import Count, Percent, Positive, Range, WindowDays, WindowMonths
from .tiers import Tiers
from .value_quality import ValueQuality
from .wording import listed, pct, plausible_range, sentences


class FactScreen(Frozen):
    field: Text
    equals: bool | Text | None = None
    at_least: Number | None = None
    at_most: Number | None = None
    if_missing: Literal["fail", "pass"] = "fail"
    # The lowest and highest plausible value. A review waits for a confirmation of any other.
    range: Range | None = None

    @model_validator(mode="after")
    def _tests_something(self) -> Self:
        if self.equals is None and self.at_least is None and self.at_most is None:
            raise ValueError("give equals, at_least or at_most")
        limits = [limit for limit in (self.at_least, self.at_most) if limit is not None]
        if self.range and not all(self.range[0] <= limit <= self.range[1] for limit in limits):
            raise ValueError("at_least and at_most must lie within range; give them in the same unit")
        return self

    def in_words(self) -> str:
        equals = str(self.equals).lower() if isinstance(self.equals, bool) else self.equals
        tests = (("", equals), ("at least ", self.at_least), ("at most ", self.at_most))
        asked = listed(f"{word}{value}" for word, value in tests if value is not None)
        without = "passes" if self.if_missing == "pass" else "fails"
        return sentences(
            f"The fact {self.field} must be {asked}; a candidate without it {without}.",
            self.range and plausible_range(self.range),
        )


class Liquidity(Frozen):
    """Average daily value traded (ADV), over the last months or the last trading days."""

    months: WindowMonths | None = None
    days: WindowDays | None = None
    currency: Currency | None = None
    sessions: Literal["index", "own-exchange"] = "index"
    at_least: Positive | None = None
    above: Positive | None = None
    screen_at_start: bool = True
    # For an instrument with closes in the window but not one volume: the review waits, or its ADV is zero.
    without_volumes: Literal["wait", "zero"] = "wait"

    @model_validator(mode="after")
    def _has_one_window(self) -> Self:
        if (self.months is None) == (self.days is None):
            raise ValueError("give either months or days")
        return self

    def in_words(self) -> str:
        window = counted(self.months, "month") if self.months else counted(self.days or 0, "trading day")
        days = "the index's trading days" if self.sessions == "index" else "the sessions of its own exchange"
        limits = [f"{word} {sum:,f}" for word, sum in (("at least", self.at_least), ("above", self.above)) if sum]
        return sentences(
            f"A share's average daily value traded (ADV) runs over the last {window}, on {days}, in "
            f"{self.currency or 'the index currency'}.",
            limits and f"It must be {listed(limits)}.",
            not self.screen_at_start and "The first review does not screen by it.",
            "A close with no volume counts as no trading."
            if self.without_volumes == "zero"
            else "Where missing volumes could change a selection, the review waits.",
        )


class Universe(Frozen):
    # With no members named, the universe is open to every instrument.
    members: tuple[Text, ...] = ()
    leavers_return: bool = True
    # An instrument with no `instruments` row is in the index currency and untaxed, or else cannot be bought.
    undescribed: Literal["index-currency", "wait"] = "index-currency"
    close: Literal["any", "on-selection-day"] = "any"
    exchanges: tuple[Text, ...] = ()
    countries: tuple[Text, ...] = ()
    currencies: tuple[Text, ...] = ()
    types: tuple[Text, ...] = ()
    facts: tuple[FactScreen, ...] = ()
    liquidity: Liquidity | None = None
    # With fewer members than this, the review waits for the committee.
    minimum: Count = 1

    @property
    def has_screens(self) -> bool:
        return any(
            (self.members, self.exchanges, self.countries, self.currencies, self.types, self.facts, self.liquidity)
        )

    def in_words(self) -> str:
        traits = {
            "exchange": self.exchanges,
            "country": self.countries,
            "currency": self.currencies,
            "type": self.types,
        }
        return sentences(
            f"The candidates are {listed(self.members)}." if self.members else "Every instrument is a candidate.",
            not self.leavers_return and "One that has left does not come back.",
            *(f"Its {trait} must be {listed(allowed, 'or')}." for trait, allowed in traits.items() if allowed),
            "It needs a close of the selection day."
            if self.close != "any"
            else "It needs a close by the selection day.",
            "One that is not described is not bought."
            if self.undescribed == "wait"
            else "One that is not described is taken to be in the index currency, and untaxed.",
            *(screen.in_words() for screen in self.facts),
            self.liquidity and self.liquidity.in_words(),
            f"With fewer than {counted(self.minimum, 'member')}, the committee decides.",
        )


class FreeFloat(Frozen):
    """How free float is derived from shareholdings where a `shares` row gives none."""

    threshold_pct: Percent = Decimal(5)
    exempt_holders: tuple[Text, ...] = ("nominee", "trustee", "fund", "pension_fund", "investment_company")
    # Holders with a long-term interest, whose stake is fixed however small it is.
    fixed_holders: tuple[Text, ...] = ("long_term",)
    # Types of instrument that float whole, even where a `shares` row gives a free float.
    whole_types: tuple[Text, ...] = ()

    def in_words(self) -> str:
        return sentences(
            f"Where no free float is given, it is what holders of {pct(self.threshold_pct)} or more leave.",
            self.exempt_holders and f"Holders of the types {listed(self.exempt_holders)} count as floating.",
            self.fixed_holders and f"Those of the types {listed(self.fixed_holders)} never do.",
            self.whole_types and f"Instruments of the types {listed(self.whole_types)} float whole.",
        )


class All(Frozen):
    kind: Literal["all"] = "all"

    def in_words(self) -> str:
        return "Every instrument of the universe is a member."


class Top(Frozen):
    kind: Literal["top"]
    count: Count
    by: Literal["close", "float-capitalisation", "adv", "fact"]
    field: Text | None = None
    order: Literal["highest", "lowest"] = "highest"
    # A buffer: ranks up to `admit` are taken, then members ranked up to `keep`, then the best of the rest.
    admit: Count | None = None
    keep: Count | None = None

    @model_validator(mode="after")
    def _names_its_fact(self) -> Self:
        if (self.by == "fact") != (self.field is not None):
            raise ValueError('field goes with by = "fact", and only with it')
        if self.keep and not self.admit:
            raise ValueError("keep needs admit: the ranks that come before the members")
        if not (self.admit or self.count) <= self.count <= (self.keep or self.count):
            raise ValueError("admit must not exceed count, nor count keep")
        return self

    def in_words(self) -> str:
        figure = {"adv": "average daily value traded", "fact": self.field}.get(self.by) or self.by.replace("-", " ")
        return sentences(
            f"The members are the {self.count} instruments of the universe with the {self.order} {figure}.",
            (self.admit or self.keep)
            and f"Ranks up to {self.admit or self.count} come first, then members ranked up "
            f"to {self.keep or self.count}, then the best of the rest.",
        )


class Given(Frozen):
    kind: Literal["given"]

    def in_words(self) -> str:
        return (
            "The members and their weights or index shares are given, as dated inputs. Those of one date are the whole "
            "basket after that day's close."
        )


Selection = Annotated[All | Top | Given | Tiers | ValueQuality, Field(discriminator="kind")]
