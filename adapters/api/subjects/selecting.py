"""Reviews, and the lists and announcements that come ahead of them. Nothing here writes."""

from typing import Annotated

from ....domain.results import Table
from ....replay.queries.reviews import announcement as announcement_table
from ....replay.queries.reviews import candidates as candidates_table
from ....replay.queries.reviews import reviews as reviews_table
from ....replay.queries.reviews import selection_list as selection_table
from ..arguments import DateLike, day_of, known_at_of
from ..call import Call
from ..options import About
from ..shared_options import AsKnownAt, IndexId


def reviews(call: Call, index: IndexId, *, as_known_at: AsKnownAt = None) -> Table:
    """List the recorded reviews."""
    return reviews_table(call.store(), index, known_at_of(as_known_at))


def candidates(
    call: Call,
    index: IndexId,
    date: Annotated[DateLike | None, About("DATE", "The latest review by this day. Default: the latest.")] = None,
    *,
    kind: Annotated[str | None, About("KIND", "Only reviews of this kind, such as ordinary.")] = None,
    as_known_at: AsKnownAt = None,
) -> Table:
    """List the candidates of the latest review on or before a day: their values, and why each was taken or left."""
    return candidates_table(call.store(), index, day_of(date, "DATE"), kind, known_at_of(as_known_at))


def selection_list(
    call: Call,
    index: IndexId,
    date: Annotated[DateLike | None, About("DATE", "The latest list by this day. Default: the latest.")] = None,
    *,
    as_known_at: AsKnownAt = None,
) -> Table:
    """Return the latest selection list by a day, yearly or provisional: each share's rank, and the values behind it."""
    return selection_table(call.store(), index, day_of(date, "DATE"), known_at_of(as_known_at))


def announcement(
    call: Call,
    index: IndexId,
    date: Annotated[DateLike | None, About("DATE", "As of this close. Default: the last published.")] = None,
    *,
    as_known_at: AsKnownAt = None,
) -> Table:
    """Return the next review's shares, free floats and capping factors. From its cut-off day they are definite."""
    return announcement_table(call.store(), index, day_of(date, "DATE"), known_at_of(as_known_at))
