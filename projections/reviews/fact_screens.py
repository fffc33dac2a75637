"""The screens on facts, such as membership of a parent index or the stake of a family."""

from collections.abc import Sequence
from datetime import date
from difflib import get_close_matches

from ...domain.errors import Waiting
from ...domain.inputs import FACTS
from ...domain.numbers import ZERO
from ...domain.rulebook.members import FactScreen
from ..market import Market
from .context import ReviewContext
from .plausibility import number_outside

# Spreadsheets write true and false as 1 and 0 too.
_FLAGS = {"1": "true", "0": "false"}


def failed_fact(context: ReviewContext, screens: Sequence[FactScreen], name: str) -> str | None:
    """Return the reason of the first screen that a candidate fails.

    A candidate that fails on a plausible fact is out, whatever its other facts are. Any other candidate is noted, so
    that its facts are checked against their ranges.
    """
    market = context.market
    day = context.selection_day
    first_reason = None
    for screen in screens:
        try:
            reason = _failure(market, day, name, screen)
        except Waiting:
            # Once there is a reason, a fact that is no number must not make the review wait.
            if first_reason:
                continue
            raise
        if not reason:
            continue
        if not first_reason:
            first_reason = reason
        if not screen.range or number_outside(market, name, screen.field, screen.range, day) is None:
            return first_reason
    context.screened_by_facts.add(name)
    return first_reason


def warn_of_unknown_facts(context: ReviewContext, candidates: list[str]) -> None:
    """Warn of each screen whose fact no candidate has, since its name may be misspelt."""
    market = context.market
    day = context.selection_day
    for screen in context.rules.universe.facts:
        if any(market.fact(name, screen.field, day) is not None for name in candidates):
            continue
        text = (
            f"In the review of {day} no candidate has the fact {screen.field}, so all {screen.if_missing} its screen."
        )
        other_fields = {str(field) for _, field in market.rows(FACTS).names()} - {screen.field}
        nearest = get_close_matches(screen.field, sorted(other_fields), n=1)
        if nearest:
            text += f" The nearest field is {nearest[0]}."
        context.warnings.append(text)


def _failure(market: Market, day: date, name: str, screen: FactScreen) -> str | None:
    value = market.fact(name, screen.field, day)
    if value is None:
        return f"{screen.field} is not given" if screen.if_missing == "fail" else None
    wanted = screen.equals
    if isinstance(wanted, bool):
        wanted = str(wanted).lower()
        value = _FLAGS.get(value, value)
    if wanted is not None and value != wanted:
        return f"{screen.field} is {value}"
    if screen.at_least is None and screen.at_most is None:
        return None
    number = market.numeric_fact(name, screen.field, day) or ZERO
    if screen.at_least is not None and number < screen.at_least:
        return f"{screen.field} is {value}, under {screen.at_least}"
    if screen.at_most is not None and number > screen.at_most:
        return f"{screen.field} is {value}, over {screen.at_most}"
    return None
