"""What a correction's rows may not say. A restatement passes none of the checks that hold up a new day."""

from ...domain.errors import Refused, about_index
from ...domain.events import CorrectionProposed
from ...domain.inputs import KINDS
from ...domain.results import at_most
from ..history.correction import Correction
from ..history.history import History
from ..importing.kinds import handling_of


def check_proposal(history: History, proposal: CorrectionProposed) -> None:
    """Refuse rows that cannot be right. Inputs can change while a correction is open, so approval asks again."""
    if not proposal.rows:
        return
    handling = handling_of(KINDS[proposal.kind])
    problems = list(handling.correction_faults(history, _with(history, proposal), proposal))
    if problems:
        raise Refused(*at_most([about_index(history.stream.index_id, problem) for problem in problems]))


def doubts_about(history: History, proposal: CorrectionProposed) -> list[str]:
    """Return what looks wrong with the inputs as they would be, for the approver to read."""
    if not proposal.rows:
        return []
    handling = handling_of(KINDS[proposal.kind])
    doubts = handling.correction_doubts(history, _with(history, proposal), proposal)
    return at_most([f"{history.stream.index_id}: with {proposal.id}, {doubt}" for doubt in doubts], 10)


def _with(history: History, proposal: CorrectionProposed) -> History:
    return history.with_correction(Correction(proposal, history.stream.version + 1))
