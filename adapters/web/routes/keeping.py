"""Checking and mending a ledger."""

from typing import Annotated, Any

from fastapi import APIRouter, UploadFile

from ..access.callers import Admin
from ..arguments import chosen_file
from ..service import Served
from .answers import Outcome, Page, Paged, outcome
from .parameters import MULTIPART, Body, Scope

router = APIRouter()


class Verification(Scope):
    checkpoint: UploadFile | None = None
    public_key: UploadFile | None = None
    timestamp_root: UploadFile | None = None
    files: bool = False

    def checks(self) -> dict[str, Any]:
        uploads = {name: chosen_file(getattr(self, name)) for name in ("checkpoint", "public_key", "timestamp_root")}
        return {**uploads, "files": self.files}


class Rebuilding(Scope):
    clock_is_right: bool = False
    reason: str | None = None


class Settings(Body):
    keep_files: bool | None = None
    second_actor: bool | None = None
    administrator: str | None = None
    forget_reading: str | None = None


@router.post("/verify")
def verify(ledger: Served, form: Annotated[Verification, MULTIPART]) -> Outcome:
    """Checks every hash, and makes every published level and review again."""
    return outcome(ledger.verify(form.index, **form.checks(), **ledger.chosen.pool()))


@router.post("/rebuild")
def rebuild(ledger: Served, actor: Admin, body: Rebuilding | None = None) -> Outcome:
    """Makes the read models and caches again from the events. Role: admin.

    With `clock_is_right` and a `reason`, it instead brings the ledger's time back to the service's clock.
    """
    body = body or Rebuilding()
    return outcome(ledger.rebuild(body.index, clock_is_right=body.clock_is_right, reason=body.reason, actor=actor))


@router.get("/settings")
def settings(ledger: Served, paged: Paged) -> Page:
    """The ledger's settings."""
    return paged(ledger.settings())


@router.post("/settings")
def change_settings(ledger: Served, _: Admin, paged: Paged, body: Settings) -> Page:
    """Changes the ledger's settings. Role: admin."""
    return paged(ledger.settings(**dict(body)))
