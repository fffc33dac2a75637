"""Events that record inputs."""

from datetime import date
from typing import ClassVar

from pydantic import Field, ValidationInfo, field_validator

from ..inputs import KINDS, Row, Source, widened
from ..model import Frozen, Name, Number, Text
from .base import Event, Span

# Reading options, by keyword.
ReadWith = dict[str, str | dict[str, str] | dict[str, list[str]]]


class FileImported(Event):
    topic: ClassVar[str] = "file.imported"

    kind: str
    source: Source
    size: int
    kept: bool
    rows: int
    reading: dict[str, str]
    warnings: tuple[str, ...] = ()
    # Those that it was read with. None where an older release did not record them.
    options: ReadWith | None = None

    def subject(self) -> str:
        return self.kind


class InstrumentsListed(Event):
    """Lengthens the stream's list of instruments, to which closes refer by place."""

    topic: ClassVar[str] = "instruments.listed"

    instruments: tuple[str, ...]


class Scaled(Frozen):
    """Figures as integers: with `decimals` = 2, 10462 is 104.62."""

    decimals: int
    units: list[int | None]


class ClosesRecorded(Event):
    topic: ClassVar[str] = "closes.recorded"

    day: date
    source: Source
    # Runs of the instrument list, each a first place and a count. The figures follow them in order.
    places: list[tuple[int, int]]
    close: Scaled | None = None
    volume: Scaled | None = None
    turnover: Scaled | None = None
    # By place in the instrument list: very small closes with all their decimals.
    exact: dict[int, Number] = Field(default_factory=dict)
    # By currency, the places of undescribed instruments whose closes the file marked with it.
    currencies: dict[str, list[int]] = Field(default_factory=dict)

    def subject(self) -> str:
        return "prices"

    def span(self) -> Span:
        return self.day, self.day


class InputsRecorded(Event):
    """Rows of one kind and, if dated, of one month, sorted, in that kind's columns."""

    topic: ClassVar[str] = "inputs.recorded"

    kind: str
    # For basket levels: `index@version`, and the hash of that index's event at that version.
    source: Source
    rows: list[Row]

    @field_validator("rows")
    @classmethod
    def _widened(cls, rows: list[Row], info: ValidationInfo) -> list[Row]:
        return widened(info.data.get("kind"), rows)

    def subject(self) -> str:
        return self.kind

    def span(self) -> Span:
        return KINDS[self.kind].day(self.rows[0]), KINDS[self.kind].day(self.rows[-1])


class LateInputsAccepted(Event):
    """The inputs that follow reach back to published days, and change no level or holding."""

    topic: ClassVar[str] = "late-inputs.accepted"

    first_day: date
    # Whether they are days of a calendar, which reach back only because a schedule counts back from days ahead.
    calendar: bool = False
    # Whether the reviews were run again with them, and came out the same or were redone.
    reviews_checked: bool = False

    def subject(self) -> str:
        return "calendar" if self.calendar else ""

    def span(self) -> Span:
        return self.first_day, self.first_day


class InputsRevised(Event):
    """One actor's change to recorded inputs on which nothing published rests. The old figures stay on record."""

    topic: ClassVar[str] = "inputs.revised"

    id: Name
    reason: Text
    kind: str
    source: Source
    # The versions of the events that hold the file's rows.
    versions: tuple[int, ...]
    # Whether those events count for nothing from here on. If not, their figures replace earlier ones.
    retracts: bool = False
    # Rows of the file that take the place of a correction's.
    rows: tuple[Row, ...] = ()

    def subject(self) -> str:
        return self.id
