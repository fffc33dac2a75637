"""Evidence for a stranger. Where a command writes a file, its route answers with that file."""

from functools import partial
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Response, UploadFile
from pydantic import Field

from ....domain.errors import Refused
from ....domain.events.records import Disclose
from ....replay.evidence.records import kept_document
from ...files import Upload
from ..access.callers import Operator, Reader, Recorder
from ..arguments import chosen_file, upload_of
from ..downloads import Download, download, written
from ..service import Served
from .answers import Outcome, Page, Paged, outcome
from .parameters import MULTIPART, Body, First, Last, Scope, Text, Viewed

router = APIRouter()


class Signed(Body):
    file: UploadFile
    public_key: UploadFile | None = None


class Vouching(Signed):
    since: UploadFile | None = None
    timestamp_root: UploadFile | None = None


class Stamping(Body):
    file: UploadFile
    reply: UploadFile | None = None


class CheckpointRequest(Scope):
    # The text of an earlier checkpoint.
    since: Text = None


class Note(Body):
    text: str
    party: Text = None
    id: Text = None
    index: list[str] = Field([])
    date: Text = None
    attach: list[UploadFile] = Field([])

    def arguments(self) -> dict[str, Any]:
        return dict(self) | {"attach": [upload_of(file) for file in self.attach]}


class Communication(Note):
    party: str
    channel: Text = None


class PackRequest(Body):
    first: Text = Field(None, alias="from")
    last: Text = Field(None, alias="to")
    requested_by: Text = None
    reason: Text = None
    disclose: Disclose = "all"


@router.post("/indices/{id}/pack", response_class=Download)
def pack(ledger: Served, actor: Reader, id: str, body: PackRequest | None = None) -> Response:
    """The record pack, signed if the server has a key. Each request is recorded."""
    request = dict(body) if body else {}
    return written(f"{id}-pack.zip", partial(ledger.pack, id, **request, key=ledger.chosen.key, actor=actor))


@router.post("/verify-pack")
def verify_pack(ledger: Served, form: Annotated[Signed, MULTIPART]) -> Outcome:
    """Checks and replays a pack."""
    return outcome(ledger.verify_pack(upload_of(form.file), public_key=chosen_file(form.public_key)))


@router.post("/checkpoint", response_class=Download)
def checkpoint(ledger: Served, actor: Operator, body: CheckpointRequest | None = None) -> Response:
    """Signs the history so far with the server's key. Role: operator."""
    if not ledger.signs:
        raise Refused("A checkpoint is signed, and this server has no key. Start it with: indexledger serve --key FILE")
    index, since = body.index if body else None, Upload("since", body.since.encode()) if body and body.since else None
    sign = partial(ledger.checkpoint, index, key=ledger.chosen.key, since=since, actor=actor)
    return written("checkpoint.json", sign)


@router.post("/timestamp", response_class=Download)
def timestamp(ledger: Served, form: Annotated[Stamping, MULTIPART]) -> Response:
    """A checkpoint with an authority's reply added; with no reply, the request. The server itself asks no authority."""
    reply = chosen_file(form.reply)
    name = "checkpoint.json" if reply else "checkpoint.tsq"
    return written(name, partial(ledger.timestamp, upload_of(form.file), reply=reply))


@router.post("/verify-checkpoint")
def verify_checkpoint(ledger: Served, form: Annotated[Vouching, MULTIPART]) -> Outcome:
    """Checks a checkpoint, its timestamp, and that history only grew since another."""
    given = {name: chosen_file(getattr(form, name)) for name in ("since", "public_key", "timestamp_root")}
    return outcome(ledger.verify_checkpoint(upload_of(form.file), **given))


@router.get("/indices/{id}/receipt/{date}", response_class=Download)
def receipt(ledger: Served, id: str, date: str) -> Response:
    """The proof that a day's levels are in the signed history."""
    return written(f"{id}-{date}-receipt.json", partial(ledger.receipt, id, date))


@router.post("/verify-receipt")
def verify_receipt(ledger: Served, form: Annotated[Signed, MULTIPART]) -> Outcome:
    """Checks a receipt."""
    return outcome(ledger.verify_receipt(upload_of(form.file), public_key=chosen_file(form.public_key)))


@router.post("/complaint/{stage}")
def complaint(ledger: Served, actor: Recorder, stage: str, form: Annotated[Note, MULTIPART]) -> Outcome:
    """Records a complaint as received, or its handling or outcome. Role: operator or approver."""
    return outcome(ledger.complaint(stage, **form.arguments(), actor=actor))


@router.post("/communication")
def communication(ledger: Served, actor: Recorder, form: Annotated[Communication, MULTIPART]) -> Outcome:
    """Records a call or a message with a submitter. Role: operator or approver."""
    return outcome(ledger.communication(**form.arguments(), actor=actor))


@router.get("/records")
def records(
    ledger: Served, paged: Paged, index: Text = None, kind: Text = None, first: First = None, last: Last = None
) -> Page:
    """Complaints and communications."""
    return paged(ledger.records(index, kind=kind, first=first, last=last))


@router.get("/document/{sha256}", response_class=Download)
def document(ledger: Served, sha256: str) -> Response:
    """A kept file: an attachment, an input file or a rulebook."""
    return download(sha256, kept_document(ledger.store, sha256))


@router.get("/indices/{id}/export", response_class=Download)
def export(
    ledger: Served,
    id: str,
    viewed: Viewed,
    format: Literal["csv", "xlsx", "parquet", "png", "svg"] = "csv",
    constituents: bool = False,
    date: Text = None,
    first: First = None,
    last: Last = None,
    series: Text = None,
) -> Response:
    """Levels or constituents as a table, or the levels as a chart."""
    write = partial(
        ledger.export, id, constituents=constituents, date=date, first=first, last=last, series=series, **viewed
    )
    return written(f"{id}-{'constituents' if constituents else 'levels'}.{format}", write)
