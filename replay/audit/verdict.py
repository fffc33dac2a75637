"""What a verification has found."""

from dataclasses import dataclass, field

from ...domain.aggregate.record import Record
from ...domain.aggregate.stream import Stream, events_of
from ...domain.editions import FIRST
from ...domain.events import EditionTried, IndexCreated


def place_of(record: Record) -> str:
    header = record.header
    return f"{header.index}, event {header.version}" + (f" (position {record.position})" if record.position else "")


def first_release_through(stream: Stream) -> int:
    """The last version that release 1.0.0 can have written. A later one names its edition before it publishes."""
    if events_of(stream, IndexCreated)[0].edition != FIRST:
        return 0
    return next((record.header.version for record in stream.select([EditionTried])), stream.version + 1) - 1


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
