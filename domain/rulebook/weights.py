"""The parts that say how much of each member is held: weighting, caps and share updates."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ..model import Frozen, Text
from ..results import counted
from .fields import Count, Percent, Positive, WindowMonths
from .wording import pct, sentences


class _Weighting(Frozen):
    # With `selection`, the weights are turned into shares at that day's closes, and drift until they are bought.
    fixed_on: Literal["adjustment", "selection"] = "adjustment"


class PlainWeighting(_Weighting):
    kind: Literal["equal", "float-capitalisation", "one-share"] = "equal"

    def in_words(self) -> str:
        return {
            "equal": "Each review gives the members equal weights.",
            "float-capitalisation": "The index holds each member's shares outstanding times its free float.",
            "one-share": "The index holds one share of each member.",
        }[self.kind]


class ByRank(_Weighting):
    kind: Literal["by-rank"]
    weights_pct: Annotated[tuple[Percent, ...], Field(min_length=1)]

    @model_validator(mode="after")
    def _sums_to_a_whole(self) -> Self:
        if sum(self.weights_pct) != 100:
            raise ValueError(f"weights_pct must sum to 100, not {sum(self.weights_pct)}")
        return self

    def in_words(self) -> str:
        return f"From the best rank down, the members weigh {', '.join(f'{pct:f}%' for pct in self.weights_pct)}."


class InverseVolatility(_Weighting):
    kind: Literal["inverse-volatility"]
    months: WindowMonths = 12
    # A yearly volatility, as a fraction, that is taken instead if it is dated on the selection day.
    fact: Text | None = None

    def in_words(self) -> str:
        given = f", or the fact {self.fact} where one is dated on the selection day" if self.fact else ""
        return f"Weights are in inverse proportion to the volatility of daily returns over {self.months} months{given}."


class ByFact(_Weighting):
    kind: Literal["fact"]
    field: Text

    def in_words(self) -> str:
        return f"Weights are in proportion to the fact {self.field}."


Weighting = Annotated[PlainWeighting | ByRank | ByFact | InverseVolatility, Field(discriminator="kind")]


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


class GroupCap(Frozen):
    # `sector`, `country`, or the name of a fact.
    by: Text
    cap_pct: Percent


class Ucits(Frozen):
    """No member above `cap_pct`, and those above `above_pct` together within `together_pct`."""

    cap_pct: Percent = Decimal(10)
    above_pct: Percent = Decimal(5)
    together_pct: Percent = Decimal(40)

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if not self.above_pct <= self.cap_pct <= self.together_pct:
            raise ValueError("above_pct must not exceed cap_pct, nor cap_pct together_pct")
        return self


def _switched(value: object) -> object:
    return ({} if value else None) if isinstance(value, bool) else value


class Caps(Frozen):
    cap_pct: Percent = Decimal(100)
    illiquid: LiquidityCap | None = None
    breach: Breach | None = None
    transition: Transition | None = None
    groups: tuple[GroupCap, ...] = ()
    ucits: Annotated[Ucits | None, BeforeValidator(_switched)] = None

    @property
    def has_any(self) -> bool:
        return bool(self.cap_pct < 100 or self.illiquid or self.groups or self.ucits)

    def in_words(self) -> str:
        low, breach, steps = self.illiquid, self.breach, self.transition
        return sentences(
            self.cap_pct < 100 and f"A review caps each weight at {pct(self.cap_pct)}.",
            low and f"Under an ADV of {low.adv_below:,f}, the cap is {pct(low.cap_pct)}.",
            *(f"The members of one {each.by} weigh at most {pct(each.cap_pct)} together." for each in self.groups),
            (rule := self.ucits)
            and f"No member weighs over {pct(rule.cap_pct)}, and those over {pct(rule.above_pct)} weigh at most "
            f"{pct(rule.together_pct)} together; the smallest of them give way first.",
            self.has_any and "The excess is spread over the uncapped, until none is above its cap.",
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
    # Whether each `shares` row of a member takes effect after the close of its date, whatever its size.
    always: bool = False

    def in_words(self) -> str:
        if self.always:
            return "Each new share count or free float of a member takes effect after the close of its date."
        relative = self.free_float_above_pct
        floating = pct(relative) if relative else f"{self.free_float_above_points:f} points"
        when = f"up to {counted(self.action_days, 'day')} before" if self.action_days else "on that day"
        return (
            f"A change of over {pct(self.shares_above_pct)} in a member's shares, or of over {floating} in its free "
            f"float, takes effect after {counted(self.notice, 'trading day')} if it has a corporate action {when}. "
            "Any other waits for the next review."
        )
