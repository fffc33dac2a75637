"""Events that keep the remaining records. No level depends on them."""

import re
from datetime import date
from typing import Annotated, ClassVar, Literal

from pydantic import Field, StringConstraints

from ..model import Frozen, Name, Text
from .base import Event, Span

# 32 bytes in hexadecimal: a SHA-256 hash, or an Ed25519 public key.
Hex32 = Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{64}$")]
Hex64 = Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{128}$")]
Disclose = Literal["all", "period"]
Stage = Literal["received", "handling", "outcome"]
_OLDER_NOTICE = re.compile(
    r"(In t|T)he review of |\d+ candidates have no |On \S+ the selection list |There are no closes"
)


class Attachment(Frozen):
    name: str
    sha256: Hex32
    size: int


class Correspondence(Event):
    id: Name
    # When it happened, which may be before it was recorded.
    day: date
    party: Text
    text: Text
    attachments: tuple[Attachment, ...] = ()

    def subject(self) -> str:
        return self.id

    def span(self) -> Span:
        return self.day, self.day


class ComplaintRecorded(Correspondence):
    """One step of a complaint. `party` is the complainant."""

    topic: ClassVar[str] = "complaint.recorded"

    stage: Stage
    # Whether the actor who handled or decided it had taken part in determining the index.
    involved: bool = False


class CommunicationRecorded(Correspondence):
    """A call or a message. `party` is the submitter or contributor."""

    topic: ClassVar[str] = "communication.recorded"

    channel: Text | None = None


class WarningsRaised(Event):
    """What looked suspicious on days of one month as they were published. Apart from the levels: it quotes prices."""

    topic: ClassVar[str] = "warnings.raised"

    warnings: Annotated[dict[date, tuple[str, ...]], Field(min_length=1)]
    # Those of the texts that only inform, such as a review's. None where an older release did not say.
    notices: tuple[str, ...] | None = None

    def span(self) -> Span:
        return min(self.warnings), max(self.warnings)

    def is_notice(self, text: str) -> bool:
        return bool(_OLDER_NOTICE.match(text)) if self.notices is None else text in self.notices


class TreeHead(Frozen):
    """The root of the Merkle tree over a stream's first `size` events."""

    index: Name
    size: Annotated[int, Field(ge=1, lt=2**63)]
    root: Hex32
    # Text, because it is signed letter for letter.
    time: Annotated[str, StringConstraints(pattern=r"^[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-9]{2}Z$")]
    # Both are missing in an unsigned pack.
    public_key: Hex32 | None = None
    signature: Hex64 | None = None


class CheckpointSigned(Event):
    topic: ClassVar[str] = "checkpoint.signed"

    head: TreeHead


class FilesDelivered(Event):
    """One day's end-of-day files for the index's clients. They are kept under their hashes."""

    topic: ClassVar[str] = "files.delivered"

    day: date
    # 0 the first time, and one more each time that the day's figures have changed.
    revision: int
    files: tuple[Attachment, ...]
    # By table, a hash of its figures alone, whatever the form of the files.
    figures: dict[str, Hex32]

    def span(self) -> Span:
        return self.day, self.day


class PackIssued(Event):
    """A request for records, and the pack that answered it."""

    topic: ClassVar[str] = "pack.issued"

    requested_by: Text | None
    reason: Text | None
    first: date | None
    last: date | None
    # The last event of this stream that the pack holds.
    through_version: int
    sha256: Hex32
    public_key: Hex32 | None
    disclose: Disclose = "all"
