"""The daily work."""

from typing import Annotated, Any

from fastapi import APIRouter, UploadFile
from fastapi.responses import PlainTextResponse
from pydantic import Field

from ..access.callers import Operator
from ..arguments import policy_of, rulebook_of, upload_of
from ..service import Served
from .answers import Outcome, Page, Paged, outcome
from .parameters import MULTIPART, Body, First, HowToRead, Last, Text

router = APIRouter()


class Creation(Body):
    rulebook: UploadFile | str = Field(description="A TOML file, or a built-in name.")
    id: Text = None
    start: Text = None
    base_level: Text = None
    currency: Text = None
    calendar: Text = None
    policy: UploadFile | str | None = Field(None, description="A TOML file, or a preset's name.")

    def overrides(self) -> dict[str, Any]:
        named = {name: getattr(self, name) for name in ("id", "start", "base_level", "currency", "calendar")}
        return named | {"policy": policy_of(self.policy)}


class Import(HowToRead):
    file: list[UploadFile]
    index: Text = None
    dry_run: bool = False


class Run(Creation, HowToRead):
    file: list[UploadFile]
    through: Text = None
    series: Text = None
    first: Text = Field(None, alias="from")
    last: Text = Field(None, alias="to")


class Publication(Body):
    index: Text = None
    through: Text = None
    dry_run: bool = False


@router.get("/indices")
def indices(ledger: Served, paged: Paged) -> Page:
    """The indices, with their titles and series."""
    return paged(ledger.indices())


@router.get("/status")
def status(ledger: Served, paged: Paged, index: Text = None) -> Page:
    """How far each index is published, and what it waits for."""
    return paged(ledger.status(index))


@router.get("/schedule")
def schedule(ledger: Served, paged: Paged, index: Text = None, first: First = None, last: Last = None) -> Page:
    """Selection, rebalance and roll dates."""
    return paged(ledger.schedule(index, first=first, last=last))


@router.get("/rulebooks")
def rulebooks(ledger: Served, paged: Paged) -> Page:
    """The built-in rulebooks."""
    return paged(ledger.rulebooks())


@router.get("/rulebooks/{name}", response_class=PlainTextResponse)
def built_in_rulebook(ledger: Served, name: str) -> str:
    """A built-in rulebook, as TOML."""
    return ledger.rulebook(name)


@router.get("/indices/{id}/rulebook", response_class=PlainTextResponse)
def rulebook(ledger: Served, id: str) -> str:
    """An index's latest rulebook, as TOML."""
    return ledger.rulebook(index=id)


@router.post("/create")
def create(ledger: Served, actor: Operator, form: Annotated[Creation, MULTIPART]) -> Outcome:
    """Creates an index, or a family of them. Role: operator."""
    return outcome(ledger.create_once(rulebook_of(form.rulebook), form.overrides(), actor))


@router.post("/import/{kind}")
def import_(ledger: Served, actor: Operator, kind: str, form: Annotated[Import, MULTIPART]) -> Outcome:
    """Records inputs in every index that can use them. Role: operator."""
    files = map(upload_of, form.file)
    return outcome(ledger.import_(kind, *files, index=form.index, dry_run=form.dry_run, actor=actor, **form.reading()))


@router.post("/publish")
def publish(ledger: Served, actor: Operator, body: Publication | None = None) -> Outcome:
    """Runs the reviews due and records the levels. Role: operator."""
    return outcome(ledger.publish(**dict(body or Publication()), **ledger.chosen.pool(), actor=actor))


@router.post("/run")
def run(ledger: Served, actor: Operator, form: Annotated[Run, MULTIPART]) -> Outcome:
    """Creates, imports and publishes. Role: operator."""
    options = form.overrides() | form.model_dump(include={"through", "series", "first", "last"})
    return outcome(
        ledger.run(rulebook_of(form.rulebook), *map(upload_of, form.file), actor=actor, **options, **form.reading())
    )
