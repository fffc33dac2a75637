"""The parts that say what is held: universe, selection, weighting and caps."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ..model import Currency, Frozen, Number, Text
from ..results import counted
from .fields import Count, Percent, Positive, WindowDays, WindowMonths
from .tiers import Tiers
from .value_quality import ValueQuality
from .wording import listed, pct, sentences


class FactScreen(Frozen):
    field: Text
    equals: bool | Text | None = None
    at_least: Number | None = None
    at_most: Number | None = None
    if_missing: Literal["fail", "pass"] = "fail"

    @model_validator(mode="after")
    def _tests_something(self) -> Self:
        if self.equals is None and self.at_least is None and self.at_most is None:
            raise ValueError("give equals, at_least or at_most")
        return self

    def in_words(self) -> str:
        equals = str(self.equals).lower() if isinstance(self.equals, bool) else self.equals
        tests = (("", equals), ("at least ", self.at_least), ("at most ", self.at_most))
        asked = listed(f"{word}{value}" for word, value in tests if value is not None)
        without = "passes" if self.if_missing == "pass" else "fails"
        return f"The fact {self.field} must be {asked}; a candidate without it {without}."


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

    @model_validator(mode="after")
    def _names_its_fact(self) -> Self:
        if (self.by == "fact") != (self.field is not None):
            raise ValueError('field goes with by = "fact", and only with it')
        return self

    def in_words(self) -> str:
        figure = {"adv": "average daily value traded", "fact": self.field}.get(self.by) or self.by.replace("-", " ")
        return f"The members are the {self.count} instruments of the universe with the {self.order} {figure}."


Selection = Annotated[All | Top | Tiers | ValueQuality, Field(discriminator="kind")]


class PlainWeighting(Frozen):
    kind: Literal["equal", "float-capitalisation", "one-share"] = "equal"

    def in_words(self) -> str:
        return {
            "equal": "Each review gives the members equal weights.",
            "float-capitalisation": "The index holds each member's shares outstanding times its free float.",
            "one-share": "The index holds one share of each member.",
        }[self.kind]


class ByRank(Frozen):
    kind: Literal["by-rank"]
    weights_pct: Annotated[tuple[Percent, ...], Field(min_length=1)]

    @model_validator(mode="after")
    def _sums_to_a_whole(self) -> Self:
        if sum(self.weights_pct) != 100:
            raise ValueError(f"weights_pct must sum to 100, not {sum(self.weights_pct)}")
        return self

    def in_words(self) -> str:
        return f"From the best rank down, the members weigh {', '.join(f'{pct:f}%' for pct in self.weights_pct)}."


class InverseVolatility(Frozen):
    kind: Literal["inverse-volatility"]
    months: WindowMonths = 12
    # A yearly volatility, as a fraction, that is taken instead if it is dated on the selection day.
    fact: Text | None = None

    def in_words(self) -> str:
        given = f", or the fact {self.fact} where one is dated on the selection day" if self.fact else ""
        return f"Weights are in inverse proportion to the volatility of daily returns over {self.months} months{given}."


Weighting = Annotated[PlainWeighting | ByRank | InverseVolatility, Field(discriminator="kind")]


class LiquidityCap(Frozen):
    adv_below: Positive
    cap_pct: Percent


class Breach(Frozen):
    """Between reviews, `members` or more above `above_pct` are capped again."""

    above_pct: Percent
    members: Count = 2


class Transition(Frozen):
    """From the first review on or after this month, the cap comes down by `step_pct` a review."""

    first_review: Annotated[str, Field(pattern=r"^\d{4}-(0[1-9]|1[0-2])$")]
    step_pct: Percent = Decimal(3)


class Caps(Frozen):
    cap_pct: Percent = Decimal(100)
    illiquid: LiquidityCap | None = None
    breach: Breach | None = None
    transition: Transition | None = None

    def in_words(self) -> str:
        low, breach, steps = self.illiquid, self.breach, self.transition
        return sentences(
            self.cap_pct < 100 and f"A review caps each weight at {pct(self.cap_pct)}.",
            low and f"Under an ADV of {low.adv_below:,f}, the cap is {pct(low.cap_pct)}.",
            (low or self.cap_pct < 100) and "The excess is spread over the uncapped, until none is above its cap.",
            breach
            and f"Between reviews, {breach.members} or more members above {pct(breach.above_pct)} are capped again.",
            steps
            and f"From the review of {steps.first_review}, a weight comes down by {steps.step_pct:f} points a review.",
        )


class ShareUpdates(Frozen):
    """Changes of shares or free float that do not wait for the next review."""

    shares_above_pct: Percent = Decimal(10)
    free_float_above_points: Percent = Decimal(5)
    # If given, free float is measured against its own size, and not in points.
    free_float_above_pct: Percent | None = None
    # How many days before the change its corporate action may have gone ex.
    action_days: Annotated[int, Field(ge=0, le=60)] = 0
    notice: Annotated[int, Field(ge=1, le=60)] = 2

    def in_words(self) -> str:
        relative = self.free_float_above_pct
        floating = pct(relative) if relative else f"{self.free_float_above_points:f} points"
        when = f"up to {counted(self.action_days, 'day')} before" if self.action_days else "on that day"
        return (
            f"A change of over {pct(self.shares_above_pct)} in a member's shares, or of over {floating} in its free "
            f"float, takes effect after {counted(self.notice, 'trading day')} if it has a corporate action {when}. "
            "Any other waits for the next review."
        )
