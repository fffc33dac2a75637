"""Evidence for a stranger. Where a command writes a file, its route answers with that file."""

from functools import partial
from typing import Annotated, Literal

from fastapi import APIRouter, Response

from ....domain.errors import Refused
from ....domain.events.records import Disclose
from ....domain.problems import FILE, Problem, Remedy
from ....domain.problems.codes import usage
from ....replay.evidence.records import kept_document
from ...api.subjects import clients, proofs, recording
from ..access.callers import Operator, Reader, Recorder
from ..downloads import Download, download, written
from ..service import Served
from .answers import Outcome, Page, Paged, outcome
from .parameters import MULTIPART, Body, FormBody, Keywords, fields_of, query_of, view_query_of

router = APIRouter()


@fields_of(recording.verify_pack)
class Signed(FormBody): ...


@fields_of(proofs.verify_receipt)
class SignedReceipt(FormBody): ...


@fields_of(proofs.verify_checkpoint)
class Vouching(FormBody): ...


@fields_of(proofs.timestamp)
class Stamping(FormBody): ...


@fields_of(proofs.checkpoint)
class CheckpointRequest(Body): ...


@fields_of(recording.complaint)
class Note(FormBody): ...


@fields_of(recording.communication)
class Communication(FormBody): ...


@fields_of(recording.pack)
class PackRequest(Body):
    disclose: Disclose = "all"


@router.post("/indices/{id}/pack", response_class=Download)
def pack(ledger: Served, actor: Reader, id: str, body: PackRequest | None = None) -> Response:
    """The record pack, signed if the server has a key. Each request is recorded."""
    body = body or PackRequest()
    return written(f"{id}-pack.zip", partial(ledger.pack, id, **body.keywords(), key=ledger.chosen.key, actor=actor))


@router.post("/verify-pack")
def verify_pack(ledger: Served, form: Annotated[Signed, MULTIPART]) -> Outcome:
    """Checks and replays a pack."""
    return outcome(ledger.verify_pack(**form.keywords()))


@router.post("/checkpoint", response_class=Download)
def checkpoint(ledger: Served, actor: Operator, body: CheckpointRequest | None = None) -> Response:
    """Signs the history so far with the server's key. Role: operator."""
    if not ledger.signs:
        cause = "A checkpoint is signed, and this server has no key. Start it with: "
        raise Refused(Problem(usage.MISSING_OPTION, cause, Remedy("serve", key=FILE)))
    body = body or CheckpointRequest()
    sign = partial(ledger.checkpoint, **body.keywords(), key=ledger.chosen.key, actor=actor)
    return written("checkpoint.json", sign)


@router.post("/timestamp", response_class=Download)
def timestamp(ledger: Served, form: Annotated[Stamping, MULTIPART]) -> Response:
    """A checkpoint with an authority's reply added; with no reply, the request. The server itself asks no authority."""
    keywords = form.keywords()
    name = "checkpoint.json" if keywords.get("reply") else "checkpoint.tsq"
    return written(name, partial(ledger.timestamp, **keywords))


@router.post("/verify-checkpoint")
def verify_checkpoint(ledger: Served, form: Annotated[Vouching, MULTIPART]) -> Outcome:
    """Checks a checkpoint, its timestamp, and that history only grew since another."""
    return outcome(ledger.verify_checkpoint(**form.keywords()))


@router.get("/indices/{id}/receipt/{date}", response_class=Download)
def receipt(ledger: Served, id: str, date: str, query: Annotated[Keywords, query_of(proofs.receipt)]) -> Response:
    """The proof that a day's levels are in the signed history."""
    return written(f"{id}-{date}-receipt.json", partial(ledger.receipt, id, date, **query))


@router.post("/verify-receipt")
def verify_receipt(ledger: Served, form: Annotated[SignedReceipt, MULTIPART]) -> Outcome:
    """Checks a receipt."""
    return outcome(ledger.verify_receipt(**form.keywords()))


@router.post("/complaint/{stage}")
def complaint(ledger: Served, actor: Recorder, stage: str, form: Annotated[Note, MULTIPART]) -> Outcome:
    """Records a complaint as received, or its handling or outcome. Role: operator or approver."""
    return outcome(ledger.complaint(stage, **form.keywords(), actor=actor))


@router.post("/communication")
def communication(ledger: Served, actor: Recorder, form: Annotated[Communication, MULTIPART]) -> Outcome:
    """Records a call or a message with a submitter. Role: operator or approver."""
    return outcome(ledger.communication(**form.keywords(), actor=actor))


@router.get("/records")
def records(ledger: Served, paged: Paged, query: Annotated[Keywords, query_of(recording.records)]) -> Page:
    """Complaints and communications."""
    return paged(ledger.records(**query))


@router.get("/document/{sha256}", response_class=Download)
def document(ledger: Served, sha256: str) -> Response:
    """A kept file: an attachment, an input file or a rulebook."""
    return download(sha256, kept_document(ledger.store, sha256))


@router.get("/indices/{id}/export", response_class=Download)
def export(
    ledger: Served,
    id: str,
    query: Annotated[Keywords, view_query_of(clients.export)],
    format: Literal["csv", "xlsx", "parquet", "png", "svg"] = "csv",
) -> Response:
    """Levels or constituents as a table, or the levels as a chart."""
    content = "constituents" if query["constituents"] else "levels"
    return written(f"{id}-{content}.{format}", partial(ledger.export, id, **query))
