"""Creating an index, with a preview of its levels in a ledger that is thrown away."""

from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Form, Request, Response, UploadFile
from fastapi.responses import RedirectResponse
from pydantic import Field

from ....domain.errors import Refused
from ....domain.policies import PRESETS
from ....domain.problems import FILE, Placeholder, Problem, Remedy
from ....domain.problems.codes import general, usage
from ....domain.results import Report, Table, counted
from ...api.arguments import family_of, overrides_of
from ...files import Upload
from ...rulebooks import built_in_text
from ..access.callers import Operator
from ..addresses import address
from ..arguments import chosen_file, policy_of
from ..rendering import page
from ..routes.parameters import Body
from ..service import Served, Service, Settings
from .charts import levels_chart
from .context import attempt

router = APIRouter()


class Creation(Body):
    csrf: str = ""
    step: str = "create"
    rulebook: str = ""
    toml: UploadFile | None = None
    text: str = ""
    id: str = ""
    start: str = ""
    base_level: str = ""
    currency: str = ""
    calendar: str = ""
    policy: str = ""
    file: list[UploadFile] = Field([])


@router.get("/create")
def creation_form(ledger: Served, request: Request, actor: Operator) -> Response:
    return _page(ledger, request, actor, 200, report=None, sent={"rulebook": "equal-weight"})


@router.post("/create")
def create(ledger: Served, request: Request, actor: Operator, form: Annotated[Creation, Form()]) -> Response:
    sent, own = dict(form), chosen_file(form.toml)
    # A file that was chosen stays in the form as text, so that it need not be chosen again.
    sent["text"] = text = own.data.decode("utf-8-sig", errors="replace") if own else form.text
    chart, ids = {}, list[str]()

    def work() -> Report:
        for upload in filter(None, map(chosen_file, form.file)):
            ledger.tray.add(actor, upload, "", ledger.store)
        is_own = bool(text.strip())
        name = f"{form.id.strip() or 'rulebook'}.toml" if is_own else f"{form.rulebook}.toml"
        rulebook = Upload(name, (text if is_own else built_in_text(form.rulebook)).encode(errors="replace"))
        given = {key: sent[key].strip() or None for key in ("id", "start", "base_level", "currency", "calendar")}
        given["policy"] = policy_of(form.policy)
        ids.extend(rules.name for rules in family_of(rulebook, overrides_of(**given)).rulebooks)
        if form.step != "preview":
            return ledger.create(rulebook, actor=actor, **given)
        report, levels = _tried(ledger, actor, rulebook, given, ids[0])
        chart.update(levels_chart(levels))
        return report

    status, shown = attempt(request, work)
    if shown["report"] and form.step != "preview":
        return RedirectResponse(address("daily", index=None if ids[1:] else ids[0]), 303)
    return _page(ledger, request, actor, status, sent=sent, chart=chart, **shown)


def _tried(ledger: Service, actor: str, rulebook: Upload, given: dict[str, Any], first: str) -> tuple[Report, Table]:
    """With the files that are dropped."""
    dropped = ledger.tray.of(actor)
    if unread := [problem for each in dropped for problem in each.problems]:
        raise Refused(
            *unread,
            Problem(
                general.ADVICE,
                "Say how to read it, and come back: ",
                Remedy("import", kind=Placeholder("KIND"), data=FILE),
            ),
        )
    if not dropped:
        raise Refused(Problem(usage.MISSING_OPTION, "A preview needs the index's inputs. Add them under Input files."))
    with Service(":memory:", Settings()) as trial:
        trial.create(rulebook, actor=actor, **given)
        imported = trial.record([each.file for each in dropped if each.file], None, actor, None, dry_run=False)
        published, levels = trial.publish(actor=actor), trial.levels(first, wide=True)
        tables = {"levels": replace(levels, rows=levels.rows[::-1])}
        tables |= {"members": trial.composition(first, str(levels.rows[-1][0]))} if levels.rows else {}
    summary = [f"This is a preview of {counted(len(levels.rows), 'day')}. Nothing was recorded."]
    return Report(summary, tables, [*imported.warnings, *published.warnings]), levels


def _page(ledger: Service, request: Request, actor: str, status: int, **shown: object) -> Response:
    built_in = {row["rulebook"]: f"{row['rulebook']} ({row['kind']})" for row in ledger.rulebooks().records()}
    dropped = [each.upload.name for each in ledger.tray.of(actor)]
    return page(request, "create", status, built_in=built_in, policies=[*PRESETS], dropped=dropped, **shown)
