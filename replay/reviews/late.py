"""Whether anything published rests on inputs that reach back into published days."""

from collections.abc import Sequence
from datetime import date
from itertools import islice, zip_longest
from typing import NamedTuple

from ...domain.errors import Waiting
from ...projections.reviews import is_carried_out
from ..history.history import History
from .changes import difference, sets_the_same
from .redoing import Redone, redo


def published_change(before: History, after: History, first: date, *, exactly: bool = False) -> str | None:
    """What would go wrong with the published days, as the end of a sentence about the inputs; None if nothing.

    A new figure may come as long as no published digit moves. A recorded one is only taken away if it made no
    difference at all: that is `exactly`.
    """
    name, last = before.stream.index_id, before.published_through or first
    try:
        for old, new in [(before, after), *([(before.restated(), after.restated())] if before.splices else [])]:
            for was, now in zip_longest(old.official(first, last), new.official(first, last)):
                if not was or not now or was.day != now.day:
                    return f"would change whether {name} has a level on {min(each.day for each in (was, now) if each)}."
                if old.rounded(was) != new.rounded(now) or (exactly and was.levels != now.levels):
                    return f"would change {name}'s published level of {was.day}."
                if was.holdings != now.holdings:
                    return f"would change {name}'s published holdings of {was.day}."
    except Waiting as waiting:
        return f"would mean that {name}'s published days could not be calculated. {waiting}"
    return None


class Late(NamedTuple):
    # As `published_change` gives it.
    change: str | None
    # To be recorded with the inputs, and what is to be said of that.
    redone: Sequence[Redone] = ()
    notes: Sequence[str] = ()


def with_reviews_redone(before: History, after: History, first: date, *, exactly: bool = False) -> Late:
    """A review that is still to come is redone. One that is carried out must set what it did.

    Call it before `after` has calculated anything: the states that it cached would have the old reviews.
    """
    name, last, market = before.stream.index_id, before.published_through or first, after.market
    try:
        redone = redo(before, after, first)
    except Waiting as waiting:
        return Late(f"would mean that {name}'s published days could not be calculated. {waiting}")
    if change := published_change(before, after.with_reviews([each.event for each in redone]), first, exactly=exactly):
        changed = (pair for each in redone for pair in each.pairs if not sets_the_same(*pair))
        return Late(" ".join([change, *(difference(market, *pair) for pair in islice(changed, 1))]))
    notes = []
    for pair in (pair for each in redone for pair in each.pairs):
        if not any(is_carried_out(market, review, last) for review in pair if review):
            notes.append(f"{name}: a review that is still to come is redone. {difference(market, *pair)}")
        elif not sets_the_same(*pair):
            return Late(f"would change a review of {name} that is carried out. {difference(market, *pair)}")
    return Late(None, redone, list(dict.fromkeys(notes)))
