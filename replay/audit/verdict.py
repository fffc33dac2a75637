"""What a verification has found."""

from dataclasses import dataclass, field

from ...domain.aggregate.record import Record
from ...domain.problems import Place, Problem
from ...domain.problems.codes import Code, history
from ...domain.releases import Release, Writers


def place_of(record: Record) -> str:
    place = f"{record.header.index}, event {record.header.version}"
    if record.position:
        place += f" (position {record.position})"
    return place


def about_event(code: Code, record: Record, text: str) -> Problem:
    """Return a problem whose message begins with the place of an event."""
    return Problem(code, f"{place_of(record)}: ", text, place=Place(index=record.header.index))


@dataclass
class Verdict:
    writers: Writers
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def release_of(self, record: Record) -> Release:
        return self.writers.of(record.header.version)

    def fault(self, record: Record, text: str | None) -> None:
        """Add a fault of an event, unless the text is None."""
        if text:
            self.faults.append(about_event(history.DOES_NOT_VERIFY, record, text))

    def breach(self, record: Record, text: str) -> None:
        """Add a breach of a control. It is a fault, or only a note if the event's release did not enforce controls."""
        release = self.release_of(record)
        if release.enforces_controls:
            self.fault(record, text)
        else:
            note = about_event(history.EARLIER_RELEASE, record, text)
            self.notes.append(note.followed_by(f" (A note only: release {release.name} recorded it.)"))
