"""What goes into the cache key of a calculation's state.

The keys are stored in ledgers. If a name here changes, raise `REVISION` in `fold_cache.py`.
"""

from collections.abc import Sequence
from datetime import date

from ...domain.calendars import month_of
from ...domain.events import CorrectionProposed
from ...domain.inputs import KINDS
from .correction import Correction
from .fold_cache import KeyPart
from .reading import StreamReading
from .review_choice import ReviewChoice


def key_parts(reading: StreamReading, corrections: Sequence[Correction], reviews: ReviewChoice) -> list[KeyPart]:
    """Return all that can make two calculations of one index differ on a published day."""
    parts = [KeyPart(date.min, f"edition {reading.recorded.edition}")]
    for version, late in reading.late_inputs:
        parts.append(KeyPart(month_of(late.first_day), f"late inputs {version}"))
    for correction in corrections:
        parts.append(KeyPart(_first_affected_day(correction.proposal), f"{correction.id} {correction.reviews}"))
    parts.append(KeyPart(month_of(reviews.run_from), f"reviews from {reviews.run_from}"))
    if reviews.other:
        parts.append(KeyPart(month_of(reviews.other.since), f"reviews under {reviews.other.name}"))
    return parts


def _first_affected_day(proposal: CorrectionProposed) -> date:
    """Only a change of closes is trusted to leave the earlier days of its month alone."""
    if proposal.kind in KINDS and KINDS[proposal.kind].is_stored_as_closes:
        return proposal.first_day
    return month_of(proposal.first_day)
