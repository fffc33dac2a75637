"""The daily work."""

from typing import Annotated

from fastapi import APIRouter
from fastapi.responses import PlainTextResponse

from ...api.subjects import creating, importing, operating, templates
from ..access.callers import Operator
from ..service import Served
from .answers import Outcome, Page, Paged, outcome
from .parameters import MULTIPART, Body, FormBody, Keywords, fields_of, query_of

router = APIRouter()


@fields_of(creating.create)
class Creation(FormBody): ...


@fields_of(importing.import_)
class Import(FormBody): ...


@fields_of(importing.retract)
class Retraction(FormBody): ...


@fields_of(creating.run)
class Run(FormBody): ...


@fields_of(operating.publish)
class Publication(Body): ...


@router.get("/indices")
def indices(ledger: Served, paged: Paged) -> Page:
    """The indices, with their titles and series."""
    return paged(ledger.indices())


@router.get("/status")
def status(ledger: Served, paged: Paged, query: Annotated[Keywords, query_of(operating.status)]) -> Page:
    """How far each index is published, and what it waits for.

    With `check`, the answer is an outcome with the status `waiting` if any is overdue or waits.
    """
    return paged(ledger.status(**query))


@router.get("/schedule")
def schedule(ledger: Served, paged: Paged, query: Annotated[Keywords, query_of(operating.schedule)]) -> Page:
    """Selection, rebalance and roll dates."""
    return paged(ledger.schedule(**query))


@router.get("/rulebooks")
def rulebooks(ledger: Served, paged: Paged, query: Annotated[Keywords, query_of(templates.rulebooks)]) -> Page:
    """The built-in rulebooks."""
    return paged(ledger.rulebooks(**query))


@router.get("/rulebooks/{name}", response_class=PlainTextResponse)
def built_in_rulebook(ledger: Served, name: str) -> str:
    """A built-in rulebook, as TOML."""
    return ledger.rulebook(name)


@router.get("/indices/{id}/rulebook", response_class=PlainTextResponse)
def rulebook(
    ledger: Served, id: str, query: Annotated[Keywords, query_of(templates.rulebook, without=("name", "index"))]
) -> str:
    """An index's rulebook as TOML: the one in force on `date`, or else the last version."""
    return ledger.rulebook(index=id, **query)


@router.post("/create")
def create(ledger: Served, actor: Operator, form: Annotated[Creation, MULTIPART]) -> Outcome:
    """Creates an index, or a family of them. Role: operator."""
    keywords = form.keywords()
    return outcome(ledger.create_once(keywords.pop("rulebook"), keywords, actor))


@router.post("/import/{kind}")
def import_(ledger: Served, actor: Operator, kind: str, form: Annotated[Import, MULTIPART]) -> Outcome:
    """Records inputs in every index that can use them. With `auto`, each file tells its kind. Role: operator."""
    keywords = form.keywords()
    files = keywords.pop("data")
    return outcome(ledger.import_(kind, *files, **keywords, actor=actor))


@router.post("/retract")
def retract(ledger: Served, actor: Operator, form: Annotated[Retraction, MULTIPART]) -> Outcome:
    """Takes a whole import back, or proposes that if something published rests on it. Role: operator."""
    return outcome(ledger.retract(**form.keywords(), actor=actor))


@router.post("/publish")
def publish(ledger: Served, actor: Operator, body: Publication | None = None) -> Outcome:
    """Runs the reviews due and records the levels. Role: operator."""
    body = body or Publication()
    return outcome(ledger.publish(**body.keywords(), **ledger.chosen.pool(), actor=actor))


@router.post("/run")
def run(ledger: Served, actor: Operator, form: Annotated[Run, MULTIPART]) -> Outcome:
    """Creates, imports and publishes. Role: operator."""
    keywords = form.keywords()
    rules = keywords.pop("rulebook")
    files = keywords.pop("data")
    return outcome(ledger.run(rules, *files, **keywords, actor=actor))
