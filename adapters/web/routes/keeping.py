"""Checking and administering a ledger."""

from typing import Annotated

from fastapi import APIRouter

from ...api.subjects import keeping
from ..access.callers import Admin
from ..service import Served
from .answers import Outcome, Page, Paged, outcome
from .parameters import MULTIPART, Body, FormBody, fields_of

router = APIRouter()


@fields_of(keeping.verify)
class Verification(FormBody): ...


@fields_of(keeping.rebuild)
class Rebuilding(Body): ...


@fields_of(keeping.settings)
class Settings(Body): ...


@router.post("/verify")
def verify(ledger: Served, form: Annotated[Verification, MULTIPART]) -> Outcome:
    """Checks every hash, and makes every published level and review again."""
    return outcome(ledger.verify(**form.keywords(), **ledger.chosen.pool()))


@router.post("/rebuild")
def rebuild(ledger: Served, actor: Admin, body: Rebuilding | None = None) -> Outcome:
    """Makes the read models and caches again from the events. Role: admin.

    With `clock_is_right` and a `reason`, it instead brings the ledger's time back to the service's clock.
    """
    body = body or Rebuilding()
    return outcome(ledger.rebuild(**body.keywords(), actor=actor))


@router.get("/settings")
def settings(ledger: Served, paged: Paged) -> Page:
    """The ledger's settings."""
    return paged(ledger.settings())


@router.post("/settings")
def change_settings(ledger: Served, _: Admin, paged: Paged, body: Settings) -> Page:
    """Changes the ledger's settings. Role: admin."""
    return paged(ledger.settings(**body.keywords()))
