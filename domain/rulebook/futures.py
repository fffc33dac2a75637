"""The settings of futures that roll over several days."""

from collections.abc import Sequence
from typing import Annotated, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from ..model import Frozen, Text
from ..results import counted
from .fields import Day, Months
from .method_settings import AtZero, Interest, MethodSettings, at_zero_in_words
from .timing import DayRule
from .wording import day_rule, listed, months, sentences

MONTH_CODES = "FGHJKMNQUVXZ"


def _table(codes: tuple[str, ...]) -> tuple[str, ...]:
    if codes and (len(codes) != 12 or any(code.removesuffix("+") not in [*MONTH_CODES] for code in codes)):
        raise ValueError(f'give twelve contracts, each one of the letters {MONTH_CODES}, or as "H+" for next year\'s')
    return codes


class RollWindow(Frozen):
    """Equal parts move after the closes of `days` trading days in a row."""

    days: Annotated[int, Field(ge=1, le=15)]
    counted_from: Literal["expiry", "month-start"] = "expiry"
    # The first of them: so many trading days before expiry, or that trading day of the month.
    first_day: Annotated[int, Field(ge=1, le=60)]
    # The contract that is held as each month begins, from January on.
    table: Annotated[tuple[str, ...], AfterValidator(_table)] = ()

    @model_validator(mode="after")
    def _ends_in_time(self) -> Self:
        if self.counted_from == "expiry" and self.table:
            raise ValueError('a table needs counted_from = "month-start"')
        if self.counted_from == "expiry" and self.first_day < self.days - 1:
            raise ValueError("the roll would end after the expiry; raise first_day, or lower days")
        if self.counted_from == "month-start" and self.first_day + self.days > 21:
            raise ValueError("the roll would not end within its month; lower first_day or days")
        return self

    def in_words(self) -> str:
        if self.counted_from == "expiry":
            first = f"{counted(self.first_day, 'trading day')} before expiry"
        else:
            first = f"on trading day {self.first_day} of the month"
        return sentences(
            f"It rolls in {counted(self.days, 'equal part')}, beginning {first}.",
            self.table and f"As the months from January on begin, it holds {listed(self.table)}.",
            "The part of a disrupted day waits for the next good one.",
        )


class DailyRoll(Frozen):
    """The contracts from the `nearest` to the `farthest` are held, counting the next to expire as 1."""

    nearest: Annotated[int, Field(ge=1, le=24)] = 1
    farthest: Annotated[int, Field(ge=2, le=24)] = 2
    # Days on which the exchange shut at short notice, and which its calendar lists like holidays.
    unplanned_closures: tuple[Day, ...] = ()

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.farthest <= self.nearest:
            raise ValueError("farthest must be above nearest")
        return self

    def in_words(self) -> str:
        return sentences(
            f"It holds contracts {self.nearest} to {self.farthest}. Between two expiries it moves from the nearest to",
            "the farthest in equal daily parts. An unplanned closure still counts as a day.",
            self.unplanned_closures and f"These were such: {listed(self.unplanned_closures)}.",
        )


class FuturesMethod(MethodSettings):
    inputs: ClassVar[tuple[str, ...]] = ("settlements",)
    priced_by: ClassVar[str] = "settlements"

    kind: Literal["futures"]
    chain: Text
    contract_months: Months = tuple(range(1, 13))
    # A contract expires `expiry_days_before` that day of the month `expiry_month` months from its own.
    expiry: DayRule = "third-friday"
    expiry_month: Annotated[int, Field(ge=-2, le=1)] = 0
    expiry_days_before: Annotated[int, Field(ge=0, le=31)] = 0
    weights_of: Literal["contracts", "value"] = "contracts"
    window: RollWindow | None = None
    daily: DailyRoll | None = None
    # What a total return series earns.
    interest: Interest | None = None
    at_zero: AtZero = "wait"

    @model_validator(mode="after")
    def _has_one_roll(self) -> Self:
        if bool(self.window) == bool(self.daily):
            raise ValueError("say how it rolls, with either [method.window] or [method.daily]")
        return self

    @property
    def feed(self) -> str:
        return self.chain

    @property
    def rate_names(self) -> tuple[str, ...]:
        return (self.interest.rate,) if self.interest else ()

    def misfit_series(self, returns: Sequence[str]) -> str | None:
        if not {*returns} <= {"excess", "total"}:
            return "series.returns: use excess or total"
        if ("total" in returns) != bool(self.interest):
            return "series: a total return series and [method.interest] need each other"
        return None

    def in_words(self) -> str:
        roll, month = self.window or self.daily, ("two months before", "the month before", "its month", "the next")
        before = f"{counted(self.expiry_days_before, 'day')} before " if self.expiry_days_before else "on "
        by_month = self.window and self.window.counted_from == "month-start"
        return sentences(
            f"The level follows the settlement prices of {self.chain}, with weights of {self.weights_of}.",
            not (self.window and self.window.table) and f"There is a contract for {months(*self.contract_months)}.",
            not by_month and f"It expires {before}{day_rule(self.expiry)} of {month[self.expiry_month + 2]}.",
            not by_month and "A day that is no session moves to the one before.",
            roll and roll.in_words(),
            self.interest and f"A total return series earns interest as well. {self.interest.in_words()}",
            at_zero_in_words(self.at_zero),
        )
