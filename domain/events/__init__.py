"""Every event that a stream can hold. Importing a module registers its topics."""

from . import intraday, records
from .base import TOPICS, Event
from .corrections import CorrectionApproved, CorrectionProposed, CorrectionRejected, DecisionRecorded
from .inputs import (
    ClosesRecorded,
    FileImported,
    InputsRecorded,
    InputsRevised,
    InstrumentsListed,
    LateInputsAccepted,
    Scaled,
)
from .publications import LevelsPublished, PublicationWaited, PublishedDay
from .reviews import CandidatesAssessed, ReviewCompleted, ReviewsRedone, Target
from .setup import CalendarRecorded, ClockCorrected, EditionTried, IndexCreated

__all__ = [
    "TOPICS", "CalendarRecorded", "CandidatesAssessed", "ClockCorrected", "ClosesRecorded",
    "CorrectionApproved", "CorrectionProposed",
    "CorrectionRejected", "DecisionRecorded", "EditionTried", "Event", "FileImported", "IndexCreated",
    "InputsRecorded", "InputsRevised", "InstrumentsListed", "LateInputsAccepted", "LevelsPublished",
    "PublicationWaited", "PublishedDay", "ReviewCompleted", "ReviewsRedone", "Scaled", "Target", "intraday", "records",
]  # fmt: skip
