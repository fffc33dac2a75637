"""Whether anything published rests on inputs that reach back into published days."""

from datetime import date
from itertools import zip_longest

from ..domain.errors import Waiting
from .history import History


def published_change(before: History, after: History, first: date, *, exactly: bool = False) -> str | None:
    """What would go wrong with the published days, as the end of a sentence about the inputs; None if nothing.

    A new figure may come as long as no published digit moves. A recorded one is only taken away if it made no
    difference at all, to a review either: that is `exactly`.
    """
    name, last = before.stream.index_id, before.published_through or first
    try:
        for old, new in [(before, after), *([(before.corrected(), after.corrected())] if before.splices else [])]:
            for was, now in zip_longest(old.official(first, last), new.official(first, last)):
                if not was or not now or was.day != now.day:
                    return f"would change whether {name} has a level on {min(each.day for each in (was, now) if each)}."
                if old.rounded(was) != new.rounded(now) or (exactly and was.levels != now.levels):
                    return f"would change {name}'s published level of {was.day}."
                if was.holdings != now.holdings:
                    return f"would change {name}'s published holdings of {was.day}."
        if exactly and (doubts := _doubts(after, first, last)) and doubts != (known := _doubts(before, first, last)):
            return f"would change a review of {name}. {next((d for d in doubts if d not in known), doubts[0])}"
    except Waiting as waiting:
        return f"would mean that {name}'s published days could not be calculated. {waiting}"
    return None


def _doubts(history: History, first: date, last: date) -> list[str]:
    calculation = history.calculation(history.corrections, first)
    calculation.reviews.doubt_from = first
    return calculation.advance_through(last).reviews.differences
