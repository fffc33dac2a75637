"""Calculating a level."""

from . import Code

MISSING_PRICE = Code("missing-price", "A member, a contract or an underlying has no price that the day can use.")
UNUSABLE_PRICE = Code("unusable-price", "What the index must buy or follow is priced at zero or below.")
UNDERLYING_UNPUBLISHED = Code("underlying-unpublished", "An index that this one holds is not published for the day.")
MISSING_FIXING = Code("missing-fixing", "The day has a level only if the interest rate has a fixing of it.")
UNUSABLE_FIXING = Code("unusable-fixing", "A discount rate is so high that no bill could have it.")
SHORT_HISTORY = Code("short-history", "An underlying has too few earlier levels to measure its volatility.")
LEVEL_AT_ZERO = Code("level-at-zero", "A level would fall to zero or below, and the rulebook does not let it stop.")
NOTHING_HELD = Code("nothing-held", "The index would hold nothing of value.")
DIVISOR_AT_ZERO = Code("divisor-at-zero", "The rulebook's rounding would make a divisor zero.")
UNUSABLE_ACTION = Code("unusable-action", "A corporate action cannot be applied with the terms that are recorded.")
CONTRACT_EXPIRED = Code("contract-expired", "A futures contract is held, or would be held, past its expiry.")
UNKNOWN_NAME = Code(
    "unknown-name", "A decision names an instrument, a contract or a rate that the index does not know."
)
NOT_IN_THIS_METHOD = Code("not-in-this-method", "The index's rules have no such list or announcement.")
NO_FIRST_REVIEW = Code("no-first-review", "The stream has levels, but not the review that chose the first members.")
