"""The reviews of an equity index: who is a member, and at what weight.

A review is a function of the market, the rulebook, its dates and a `Portfolio`, the read-only picture of what the index
holds. It returns an event and changes nothing. Begin with `review.py`, which lists the steps in order.

The names below are those of `record.py`, which decides whether a day's reviews are run or taken from the stream.
"""

from .record import OtherReviews, Reviewed, Reviews, Rulings, Run, Slot, Taken, is_carried_out, seated

__all__ = ["OtherReviews", "Reviewed", "Reviews", "Rulings", "Run", "Slot", "Taken", "is_carried_out", "seated"]
