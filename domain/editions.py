"""The editions of the calculation, and the mistakes that each one corrected.

A published level verifies for ever, so a stream says which edition it is under. One that does not say is under the
first. The rules of each edition are a table in `projections/editions/tables.py`.
"""

from enum import Enum
from typing import Annotated

from pydantic import AfterValidator, Field

from .errors import Refused
from .problems import Problem
from .problems.codes import store

FIRST = 1
CURRENT = 3


def _known(edition: int) -> int:
    if edition > CURRENT:
        raise Refused(
            Problem(
                store.NEWER_LEDGER,
                f"An index is under edition {edition} of the calculation, and this release knows {CURRENT}. "
                "Upgrade indexledger.",
            )
        )
    return edition


Edition = Annotated[int, Field(ge=FIRST), AfterValidator(_known)]


class Mistake(Enum):
    """Each mistake has the number of the edition that corrected it, and says what it did."""

    CODE_LOSES_MEMBER = 2, "a member named by a code left when the code changed, or when another id shared it"
    BLANK_FREE_FLOAT = 2, "a blank free float was read as 100%, not as the last one given"
    EXIT_BARS_FOR_EVER = 2, "an instrument that had left was never selected again, though it traded"
    EXIT_AT_EARLIER_CLOSE = 2, "an exit passed over a last close that was made on a day with no level"
    EXIT_PRICE_IGNORED = 2, "an exit's price did not count where the member was frozen or served a notice"
    INSOLVENCY_LOSES = 2, "of two exits on one day, the insolvency did not win"
    ZERO_IN_DISRUPTION = 2, "in a disruption, an insolvent member without a close was priced zero"
    TAKEOVER_SHARES_IGNORED = 2, "a member that paid for a takeover in shares did not gain them"
    ACQUIRER_SLIPS_CAP = 2, "an acquirer gained its new shares outside the rules for share updates and caps"
    SPIN_OFF_COUNTED_TWICE = 2, "a carried parent kept the value of a spun-off line that had no price"
    SOLD_LINE_BARRED = 2, "selling a spun-off line barred it from the selection lists"
    SUCCESSOR_UNCAPPED = 2, "a successor did not take the cap that its own figures gave it"
    BUYBACK_SCALES_TARGET = 2, "where exits are frozen, a buyback before the adjustment day scaled the selected shares"
    STALE_RATE_UNREPORTED = (
        2,
        "an old interest rate, or an old rate of a dividend's currency, was not marked as carried",
    )
    JOINER_UNCAPPED = (
        3,
        "whoever joined between reviews missed its group's cap, and its own unless it replaced a member",
    )
    SEAT_LEFT_EMPTY = 3, "a review that set weights did not fill a seat that fell vacant after its cut-off"
    DISREGARD_HIDES_REPLACEMENT = 3, "a decision to disregard a row also set aside the row that replaced it"
    REVIEW_MISSES_DECISION = (
        3,
        "an amendment or a relaxation of the caps missed a review that was selected, and a new schedule could drop a "
        "review or run it twice",
    )
    UNDERLYING_SWITCHED_EARLY = (
        3,
        "an amendment switched to another series of a held index as soon as it was recorded, and with a jump",
    )
    AMENDMENT_NOT_APPLIED = (
        3,
        "an amendment did not change a series' tax on special dividends, the roll of the contract held, or the "
        "level that a prospective correction goes on from; or it mixed the shares of two weightings, began a "
        "volatility again, rolled a future back, or gave a frozen member the notice of an insolvent one",
    )

    def __init__(self, corrected_in: int, reason: str) -> None:
        self.corrected_in = corrected_in
        self.reason = reason
