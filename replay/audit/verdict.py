"""What a verification has found."""

from dataclasses import dataclass, field

from ...domain.aggregate.record import Record
from ...domain.aggregate.stream import Stream, events_of
from ...domain.editions import FIRST
from ...domain.events import CorrectionApproved, CorrectionProposed, EditionTried, IndexCreated

_EDITION_OF_1_1 = 2


def place_of(record: Record) -> str:
    header = record.header
    return f"{header.index}, event {header.version}" + (f" (position {record.position})" if record.position else "")


def first_release_through(stream: Stream) -> int:
    """Return the last version that release 1.0.0 can have written."""
    return _before_edition(stream, _EDITION_OF_1_1)


def second_release_through(stream: Stream) -> int:
    """Return the last version that release 1.1.0 can have written."""
    upgrades = {each.id for each in events_of(stream, CorrectionProposed) if (each.edition or FIRST) > _EDITION_OF_1_1}
    approved = [
        each.header.version - 1 for each in stream.select([CorrectionApproved]) if each.header.subject in upgrades
    ]
    return min([_before_edition(stream, _EDITION_OF_1_1 + 1), *approved])


def _before_edition(stream: Stream, edition: int) -> int:
    """A release names its edition in a stream before it publishes there, and no earlier release writes after that."""
    if events_of(stream, IndexCreated)[0].edition >= edition:
        return 0
    for record in stream.select([EditionTried]):
        if record.read(EditionTried).edition >= edition:
            return record.header.version - 1
    return stream.version


@dataclass
class Verdict:
    # Through this version, what the first release did not check for is only noted.
    excused_through: int = 0
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def fault(self, record: Record, text: str | None) -> None:
        self.faults += [f"{place_of(record)}: {text}"] if text else []

    def is_excused(self, record: Record) -> bool:
        return record.header.version <= self.excused_through

    def lapse(self, record: Record, text: str | None) -> None:
        if text and self.is_excused(record):
            self.notes.append(f"{place_of(record)}: {text} (A note only: release 1.0.0 recorded it.)")
        else:
            self.fault(record, text)
