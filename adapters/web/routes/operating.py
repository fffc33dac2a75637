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
    replace: bool = Field(False, description="Revise recorded rows on which nothing published rests; needs a reason.")
    reason: Text = None
    save_as: Text = Field(None, description="Keep the reading options under this name, for later files.")
    pattern: Text = Field(None, description="The names of those files, such as vendor_*.csv.")
    dry_run: bool = False

    def options(self) -> dict[str, Any]:
        return self.model_dump(include={"replace", "reason", "save_as", "pattern", "dry_run"}) | {
            "index": self.index or None
        }


class Retraction(Body):
    file: UploadFile | str = Field(description="The file, or its name or hash in the log.")
    reason: str
    kind: Text = None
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
def status(ledger: Served, paged: Paged, index: Text = None, state: Text = None, check: bool = False) -> Page:
    """How far each index is published, and what it waits for.

    With `check`, the answer is an outcome with the status `waiting` if any is overdue or waits.
    """
    return paged(ledger.status(index, state=state, check=check))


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
def rulebook(ledger: Served, id: str, date: Text = None) -> str:
    """An index's rulebook as TOML: the one in force on `date`, or else the last version."""
    return ledger.rulebook(index=id, date=date)


@router.post("/create")
def create(ledger: Served, actor: Operator, form: Annotated[Creation, MULTIPART]) -> Outcome:
    """Creates an index, or a family of them. Role: operator."""
    return outcome(ledger.create_once(rulebook_of(form.rulebook), form.overrides(), actor))


@router.post("/import/{kind}")
def import_(ledger: Served, actor: Operator, kind: str, form: Annotated[Import, MULTIPART]) -> Outcome:
    """Records inputs in every index that can use them. With `auto`, each file tells its kind. Role: operator."""
    files = map(upload_of, form.file)
    return outcome(ledger.import_(kind, *files, actor=actor, **form.options(), **form.reading()))


@router.post("/retract")
def retract(ledger: Served, actor: Operator, form: Annotated[Retraction, MULTIPART]) -> Outcome:
    """Takes a whole import back, or proposes that if something published rests on it. Role: operator."""
    file = form.file if isinstance(form.file, str) else upload_of(form.file)
    return outcome(ledger.retract(file, actor=actor, **form.model_dump(exclude={"file"})))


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
