"""Inputs that a calculation asks for, and that are missing or cannot be used."""

from . import Code

NO_FX_RATE = Code("no-fx-rate", "No FX rate links two currencies on or before the day.")
FX_RATE_ROUNDS_TO_ZERO = Code("fx-rate-rounds-to-zero", "An FX rate is zero once it is rounded as the rulebook says.")
NO_INTEREST_RATE = Code("no-interest-rate", "An interest rate has no fixing on or before the day.")
NO_ISSUER_COUNTRY = Code("no-issuer-country", "A dividend cannot be taxed, because its issuer has no country.")
NO_TAX_RATE = Code("no-tax-rate", "A dividend cannot be taxed, because its country has no tax rate.")
NO_SHARE_COUNT = Code("no-share-count", "An instrument has no count of shares on or before the day.")
FACT_NOT_A_NUMBER = Code("fact-not-a-number", "A rule needs a number, and the fact is a word or a flag.")
STAKES_ABOVE_WHOLE = Code("stakes-above-whole", "The stakes in one company add up to more than 100%.")
SESSIONS_UNKNOWN = Code("sessions-unknown", "No recorded calendar says whether an exchange is open on the day.")
