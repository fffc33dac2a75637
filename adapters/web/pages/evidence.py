"""Verification, the record pack, and the original files."""

from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from ....domain.errors import NotFound
from ..api.answers import download
from ..rendering import page
from ..service import Served

router = APIRouter()


@router.get("/verify")
def verification(ledger: Served, request: Request) -> Response:
    return page(request, "verification", indices=ledger.store.index_ids(), report=None)


@router.post("/verify")
def verify(ledger: Served, request: Request, index: Annotated[str, Form()] = "") -> Response:
    report = ledger.verify(index or None, **ledger.chosen.pool())
    return page(request, "verification", indices=ledger.store.stored_index_ids(), report=report, sent={"index": index})


@router.get("/files/{sha256}")
def original_file(ledger: Served, sha256: str, name: str = "") -> Response:
    if (content := ledger.store.document(sha256)) is None:
        raise NotFound("The ledger does not keep this file, only its name and hash.")
    return download(name or sha256, content)
