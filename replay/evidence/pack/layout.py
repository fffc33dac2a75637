"""A pack's files: their names, their bytes and the manifest."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from hashlib import sha256

from pydantic import AwareDatetime, Field, PositiveInt

from ....domain.aggregate.record import Record
from ....domain.aggregate.stream import Stream
from ....domain.decisions import Decision
from ....domain.events import CorrectionProposed, DecisionRecorded, IndexCreated
from ....domain.events.records import (
    Attachment,
    CommunicationRecorded,
    ComplaintRecorded,
    Correspondence,
    Disclose,
    Hex32,
)
from ....domain.model import Name, Text
from ....domain.releases import THIS_RELEASE, PackFormat, pack_format
from ....domain.results import Cell
from ...proofs.envelope import Envelope

REQUEST, CHECKPOINT, REPORT = "pack.json", "checkpoint.json", "report.pdf"
MANIFEST, SIGNATURE = "SHA256SUMS", "SHA256SUMS.sig"
_FORMULA = re.compile(r" *[=+\-@\t\r\n]")
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')


class Request(Envelope):
    format: str = "indexledger-pack"
    format_version: PositiveInt = THIS_RELEASE.pack_format.version
    index: Name
    first: date | None
    last: date | None
    requested_by: Text | None
    reason: Text | None
    made_by: Text
    made_at: AwareDatetime
    software: str
    signed: bool
    public_key: Hex32 | None
    administrator: Text | None = None
    disclose: Disclose = "all"
    # By index and topic, how many events are there only as hashes. The topics are the maker's word.
    withheld: dict[str, dict[str, int]] = Field(default_factory=dict)

    @property
    def tables(self) -> PackFormat:
        """What the tables of its format hold."""
        return pack_format(self.format_version)

    @property
    def horizon(self) -> date | None:
        """The last day that its events can replay, if later ones are withheld."""
        return self.last if self.disclose == "period" else None

    def covers(self, day: date) -> bool:
        return (self.first or date.min) <= day <= (self.last or date.max)


@dataclass(frozen=True)
class Sheet:
    """A table whose rows are made as they are read, once."""

    columns: str
    rows: Iterable[Sequence[Cell]]


def _spelled(cell: Cell) -> str:
    if isinstance(cell, str):
        # The apostrophe keeps a spreadsheet from running the text.
        text = f"'{cell}" if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell
        return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text
    if isinstance(cell, Decimal):
        return format(cell, "f")
    if isinstance(cell, datetime):
        return cell.isoformat(timespec="microseconds").replace("+00:00", "Z")
    return "" if cell is None else str(cell).lower()


def csv_of(sheet: Sheet) -> bytes:
    """Not with the csv module, whose quoting differs between versions of Python."""
    lines = [sheet.columns.replace(" ", ","), *(",".join(map(_spelled, row)) for row in sheet.rows), ""]
    return "\n".join(lines).encode()


def table_path(name: str) -> str:
    return f"tables/{name}.csv"


def events_path(index_id: str) -> str:
    return f"events/{index_id}.jsonl"


def events_file(stream: Stream) -> bytes:
    return b"".join(record.state + b"\n" for record in stream.records())


def rulebook_versions(stream: Stream) -> Iterator[tuple[str, Record, Decision | None]]:
    """The path and the event of each, with its amendment, be that in force or not."""
    for record in stream.select([IndexCreated, DecisionRecorded, CorrectionProposed]):
        decision = getattr(record.event(), "decision", None)
        if record.header.version == 1 or (decision and decision.rulebook):
            yield f"rulebooks/{stream.index_id}.{record.header.version}.json", record, decision


def rulebook_files(stream: Stream) -> Iterator[tuple[str, bytes]]:
    """From the stored bytes, so that a setting which a later release adds does not show."""
    for path, record, _ in rulebook_versions(stream):
        payload = json.loads(record.payload)
        yield (
            path,
            json.dumps(payload.get("decision", payload)["rulebook"], indent=1, ensure_ascii=False).encode() + b"\n",
        )


def document_path(attachment: Attachment) -> str:
    suffix = re.search(r"\.[A-Za-z0-9]{1,8}\Z", attachment.name)
    return f"documents/{attachment.sha256}{suffix[0].lower() if suffix else ''}"


def attachments_of(stream: Stream) -> dict[str, Attachment]:
    """By path."""
    events = (record.read(Correspondence) for record in stream.select([ComplaintRecorded, CommunicationRecorded]))
    return {document_path(attachment): attachment for event in events for attachment in event.attachments}


def manifest_of(files: Mapping[str, bytes]) -> bytes:
    """As `sha256sum` writes it."""
    listed = sorted(files.keys() - {MANIFEST, SIGNATURE})
    return "".join(f"{sha256(files[name]).hexdigest()}  {name}\n" for name in listed).encode()
