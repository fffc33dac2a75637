"""A short digest of a correction's impact, by which an approver says which impact they saw."""

import json
from collections.abc import Sequence
from hashlib import sha256

from ...domain.results import text_of
from .impact import Assessed
from .report import impact_tables

_LENGTH = 10
# A dry run may give another id. A further published day changes the age wherever it matters.
_LEFT_OUT = ("correction", "last_published")


def impact_digest(assessments: Sequence[Assessed]) -> str:
    """Return a digest of all that the impact shows: inputs, levels, reviews, and what each index's policy says."""
    shown: list[object] = []
    for name, table in impact_tables(assessments).items():
        columns = [column for column in table.columns if column not in _LEFT_OUT]
        rows = [[text_of(cell) for cell in row] for row in table.only(*columns).rows]
        shown.append([name, sorted(rows)])
    for assessed in assessments:
        decision = assessed.impact.proposal.decision
        if decision:
            shown.append(decision.model_dump(mode="json", exclude={"id", "announced", "rulebook"}))
    return sha256(json.dumps(shown, sort_keys=True).encode()).hexdigest()[:_LENGTH]
