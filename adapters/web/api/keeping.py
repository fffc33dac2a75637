"""Checking and mending a ledger."""

from fastapi import APIRouter

from ..access.callers import Admin
from ..service import Served
from .answers import Outcome, Page, Paged, outcome
from .parameters import Body, Text

router = APIRouter()


class Scope(Body):
    index: Text = None


class Settings(Body):
    keep_files: bool


@router.post("/verify")
def verify(ledger: Served, body: Scope | None = None) -> Outcome:
    """Checks every hash, and calculates every published level again."""
    return outcome(ledger.verify(body.index if body else None, **ledger.chosen.pool()))


@router.post("/rebuild")
def rebuild(ledger: Served, _: Admin, body: Scope | None = None) -> Outcome:
    """Makes the read models and caches again from the events. Role: admin."""
    return outcome(ledger.rebuild(body.index if body else None))


@router.get("/settings")
def settings(ledger: Served, paged: Paged) -> Page:
    """The ledger's settings."""
    return paged(ledger.settings())


@router.post("/settings")
def change_settings(ledger: Served, _: Admin, paged: Paged, body: Settings) -> Page:
    """Changes the ledger's settings. Role: admin."""
    return paged(ledger.settings(keep_files=body.keep_files))
