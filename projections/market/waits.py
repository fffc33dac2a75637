"""The waits that the market raises when a calculation asks for an input that is missing or cannot be used."""

from datetime import date
from decimal import Decimal

from ...domain.errors import UnknownDay, Waiting
from ...domain.inputs import FACTS, FX, HOLDINGS, HOLIDAYS, RATES, SHARES, TAXES, InputKind
from ...domain.problems import FILE, Place, Problem, Remedy
from ...domain.problems.codes import market as codes


def _import(kind: InputKind) -> Remedy:
    return Remedy("import", kind=kind.name, data=FILE)


def no_fx_rate(currency: str, into: str, day: date) -> Waiting:
    text = f"No FX rate links {currency} and {into} on or before {day}. Import one: "
    return Waiting(Problem(codes.NO_FX_RATE, text, _import(FX), place=Place(day=day, instrument=currency)))


def fx_rate_rounds_to_zero(currency: str, into: str, day: date) -> Waiting:
    problem = Problem(
        codes.FX_RATE_ROUNDS_TO_ZERO,
        f"The {currency}/{into} rate of {day} rounds to zero. Put it right (",
        Remedy("correct", kind=FX.name),
        '), or amend the rulebook with rounding.fx = "none".',
        place=Place(day=day, instrument=currency),
    )
    return Waiting(problem)


def no_interest_rate(name: str, day: date) -> Waiting:
    text = f"There is no {name} rate on or before {day}. Import one: "
    return Waiting(Problem(codes.NO_INTEREST_RATE, text, _import(RATES), place=Place(day=day, instrument=name)))


def no_issuer_country(instrument: str, day: date) -> Waiting:
    text = f"{instrument} pays a dividend on {day} and has no country. Import an instruments row with one."
    return Waiting(Problem(codes.NO_ISSUER_COUNTRY, text, place=Place(day=day, instrument=instrument)))


def no_tax_rate(instrument: str, country: str, day: date) -> Waiting:
    text = f"{instrument}'s dividend of {day} needs a tax rate for {country}. Run: "
    return Waiting(Problem(codes.NO_TAX_RATE, text, _import(TAXES), place=Place(day=day, instrument=instrument)))


def no_share_count(instrument: str, day: date) -> Waiting:
    text = f"{instrument} has no share count on or before {day}. Import one: "
    return Waiting(Problem(codes.NO_SHARE_COUNT, text, _import(SHARES), place=Place(day=day, instrument=instrument)))


def fact_is_no_number(instrument: str, field: str, value: str, day: date) -> Waiting:
    problem = Problem(
        codes.FACT_NOT_A_NUMBER,
        f"{instrument}'s {field} is {value!r} on {day}, not a number. Run: ",
        Remedy("correct", kind=FACTS.name),
        place=Place(day=day, instrument=instrument, field=field),
    )
    return Waiting(problem)


def stakes_above_whole(instrument: str, total: Decimal, day: date) -> Waiting:
    problem = Problem(
        codes.STAKES_ABOVE_WHOLE,
        f"The holdings of {instrument} sum to {total:.2%} on {day}. A stake holds until its holder's next row: "
        "give a holder that has sold a stake of 0, or run: ",
        Remedy("correct", kind=HOLDINGS.name, data=FILE),
        place=Place(day=day, instrument=instrument),
    )
    return Waiting(problem)


def sessions_unknown(mic: str, day: date) -> UnknownDay:
    problem = Problem(
        codes.SESSIONS_UNKNOWN,
        f"The sessions of {mic} are not known for {day}. Import its holidays of {day.year} (",
        _import(HOLIDAYS),
        "), or upgrade the exchange_calendars package.",
        place=Place(day=day),
    )
    return UnknownDay(problem)
