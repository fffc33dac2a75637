"""Whether anything published rests on inputs that reach back into published days."""

from collections.abc import Sequence
from datetime import date
from itertools import zip_longest
from typing import NamedTuple

from ...domain.errors import Waiting
from ...domain.problems import Place, Problem
from ...domain.problems.codes.history import REVIEW_REDONE
from ...projections.reviews import is_carried_out
from ..history.history import History
from .changes import difference, sets_the_same
from .redoing import Redone, redo


def published_change(before: History, after: History, first: date, *, exactly: bool = False) -> str | None:
    """Return what a change of inputs would do to the published days, or None if it leaves them as they are.

    The text ends a sentence about the inputs. A new value may come as long as no published digit moves. A recorded one
    is only taken away if it made no difference at all, even before rounding: that is `exactly`.
    """
    try:
        change = _first_change(before, after, first, exactly)
        if change is None and before.chain_links:
            # Later levels go on from the history that has every correction, so that must not change either.
            change = _first_change(before.restated(), after.restated(), first, exactly)
    except Waiting as waiting:
        return _cannot_be_calculated(before, waiting)
    return change


def _first_change(before: History, after: History, first: date, exactly: bool) -> str | None:
    index_id = before.stream.index_id
    last = before.published_through or first
    for was, now in zip_longest(before.official(first, last), after.official(first, last)):
        if not was or not now or was.day != now.day:
            day = min(each.day for each in (was, now) if each)
            return f"would change whether {index_id} has a level on {day}."
        if before.rounded(was) != after.rounded(now) or (exactly and was.levels != now.levels):
            return f"would change {index_id}'s published level of {was.day}."
        if was.holdings != now.holdings:
            return f"would change {index_id}'s published holdings of {was.day}."
    return None


def _cannot_be_calculated(history: History, waiting: Waiting) -> Problem:
    index_id = history.stream.index_id
    return waiting.as_one().prefixed(f"would mean that {index_id}'s published days could not be calculated. ")


class Late(NamedTuple):
    """Says what late inputs do to an index."""

    # What they would do to the published days, as `published_change` gives it. If None, they can be taken.
    change: str | None
    # The reviews that must then be recorded with them.
    redone: Sequence[Redone] = ()
    # A warning for each of those reviews that is still to come. Its text does not name the index.
    warnings: Sequence[Problem] = ()

    @property
    def notes(self) -> list[Problem]:
        """The warnings, each after the id of its index."""
        return [warning.prefixed(f"{warning.place.index}: ") for warning in self.warnings]


def with_reviews_redone(before: History, after: History, first: date, *, exactly: bool = False) -> Late:
    """Return what late inputs do, once the reviews are run again with them.

    A review that is still to come may change. One that is carried out must set what it did.
    Call this before `after` has calculated anything: the states that it cached would have the old reviews.
    """
    index_id = before.stream.index_id
    market = after.market
    try:
        redone = redo(before, after, first)
    except Waiting as waiting:
        return Late(_cannot_be_calculated(before, waiting))
    pairs = [pair for each in redone for pair in each.pairs]
    change = published_change(before, after.with_reviews([each.event for each in redone]), first, exactly=exactly)
    if change:
        for old, new in pairs:
            if not sets_the_same(old, new):
                return Late(f"{change} {difference(market, old, new)}")
        return Late(change)
    last = before.published_through or first
    warnings = []
    for old, new in pairs:
        if not any(is_carried_out(market, review, last) for review in (old, new) if review):
            text = f"a review that is still to come is redone. {difference(market, old, new)}"
            warnings.append(Problem(REVIEW_REDONE, text, place=Place(index=index_id)))
        elif not sets_the_same(old, new):
            return Late(f"would change a review of {index_id} that is carried out. {difference(market, old, new)}")
    return Late(change=None, redone=redone, warnings=list(dict.fromkeys(warnings)))
