"""Pages that are one form: a decision, one figure, a retraction, an upgrade, a complaint."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fastapi import APIRouter, Request, Response
from starlette.datastructures import UploadFile

from ....domain.decisions import TERMS
from ....domain.errors import Refused
from ....domain.inputs import CORRECTABLE_KINDS, FILE_KINDS, KINDS
from ....domain.problems import Problem
from ....domain.problems.codes import usage
from ....domain.results import Report
from ...api.arguments import file_kind
from ...api.options import options_of
from ...api.subjects import deciding
from ...files import Upload, read_cells
from ..access.callers import Approver, Operator, Recorder
from ..rendering import page
from ..service import Served, Service
from .context import attempt, instrument_names
from .daily import arrived
from .dropping import Fields

router = APIRouter()
_DECISIONS = {
    "confirm": "The figures are right, however odd. With no instrument, this vouches for all that the day waits on.",
    "set-price": "A price set by judgement takes the place of the day's close or settlement.",
    "disregard": "A recorded input counts for nothing.",
    "closure": "An exchange, or the whole index, was shut at short notice.",
    "session": "An exchange, or the whole index, was open on a day that its calendar has closed.",
    "disruption": "Prices are carried, and rebalances and rolls are held back.",
    "end-disruption": "The effective day is the first ordinary one after a disruption.",
    "add": "An instrument joins after the close.",
    "remove": "A member leaves after the close.",
    "replace": "A successor takes a member's place after the close.",
    "fast-entry": "A newly listed share takes a member's place.",
    "first-members": "The members with which the index starts.",
    "update-shares": "A member's latest share count takes effect.",
    "rebalance": "An extraordinary rebalance after the close.",
    "postpone": "The rebalance or roll of the effective day moves to another.",
    "relax-caps": "A review may go ahead with a higher cap, or with too few members.",
    "amend": "The rulebook changes from the effective day. Choose the index, and edit its rules.",
    "methodology-review": "The methodology was reviewed.",
    "terminate": "The index ends with the effective day.",
    "withdraw": "An earlier decision counts as never taken.",
}
# A decision's terms, as the operation calls them.
_KEYWORDS = {"input_kind": ("input", "instrument"), "rows": ("which",), "withdraws": ("decision",)}
_DATES = ("effective", "announced", "until")


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    # An input's type, or `textarea`, `code`, `select` or `checkbox`.
    type: str = "text"
    hint: str = ""
    options: Sequence[str] | Mapping[str, str] = ()
    required: bool = False
    # Whether another choice here calls for other fields.
    reloads: bool = False


@dataclass(frozen=True)
class Task:
    title: str
    lead: str
    fields: Sequence[Field]
    # By the `step` that each sends. The last is the usual one.
    buttons: Mapping[str, str]
    # Given what was filled in, and the step.
    work: Callable[[dict[str, Any], str], Report]


def _reason(hint: str = "This is kept on record.") -> Field:
    return Field("reason", "Reason", "textarea", hint, required=True)


def _index(ledger: Service, blank: str, *, reloads: bool = False) -> Field:
    return Field("index", "Index", "select", blank, ledger.store.index_ids(), reloads=reloads)


def _answer(ledger: Service, request: Request, task: Task, sent: Mapping[str, Any]) -> Response:
    def work() -> Report:
        if missing := [each.label for each in task.fields if each.required and not given.get(each.name)]:
            raise Refused(Problem(usage.MISSING_OPTION, f"Fill in: {', '.join(missing)}."))
        return task.work(given, step)

    texts = {name: value.strip() or None for name, value in sent.items() if isinstance(value, str)}
    given = {each.name: texts.get(each.name, sent.get(each.name)) for each in task.fields}
    step = texts.get("step") or [*task.buttons][-1]
    status, shown = attempt(request, work if request.method == "POST" else lambda: None)
    is_done = bool(shown["report"]) and step != "preview"
    names = instrument_names(ledger, ledger.store.index_ids()) if shown["report"] else {}
    return page(request, "form", status, task=task, sent=sent, is_done=is_done, names=names, **shown)


@router.api_route("/decide", methods=["GET", "POST"])
def decide(ledger: Served, request: Request, actor: Approver, form: Fields) -> Response:
    sent = form or dict(request.query_params)
    kind = sent["kind"] = sent["kind"] if sent.get("kind") in _DECISIONS else "confirm"
    terms = [keyword for each in TERMS[kind] for term in each for keyword in _KEYWORDS.get(term, (term,))]
    about = {option.keyword: option.about for option in options_of(deciding.decide)}
    fields = []
    for name in dict.fromkeys(["effective", *terms, "announced", "waive_notice"]):
        if name in about:
            label = name.replace("_pct", " (%)").replace("_", " ").capitalize()
            shape = "date" if name in _DATES else "code" if name == "rulebook" else "text"
            fields.append(Field(name, label, shape, about[name].help))
    if kind == "amend" and sent.get("index") and not form:
        sent["rulebook"] = ledger.rulebook(index=sent["index"])

    def work(given: dict[str, Any], step: str) -> Report:
        if text := given.get("rulebook"):
            given["rulebook"] = Upload("amended.toml", text.encode(errors="replace"))
        return ledger.decide(given.pop("kind"), **given, dry_run=step == "preview", actor=actor)

    kinds = {name: name.replace("-", " ").capitalize() for name in _DECISIONS}
    chooser = Field("kind", "Decision", "select", options=kinds, required=True, reloads=True)
    fields = [chooser, _index(ledger, "Every index that it concerns", reloads=kind == "amend"), *fields, _reason()]
    buttons = {"preview": "Preview", "record": "Record the decision"}
    return _answer(ledger, request, Task("Record a decision", _DECISIONS[kind], fields, buttons, work), sent)


@router.api_route("/figure", methods=["GET", "POST"])
def figure(ledger: Served, request: Request, actor: Operator, form: Fields) -> Response:
    sent = form or dict(request.query_params)
    kind = KINDS[sent["kind"] if sent.get("kind") in CORRECTABLE_KINDS else "prices"]
    sent["kind"] = kind.name
    if "name" in sent:  # from a finding, which knows a day and a name alone
        sent |= {f"cell_{kind.names[0]}": sent.get("date"), f"cell_{kind.names[1]}": sent["name"]}
    cells = [
        Field(f"cell_{each.name}", each.name.replace("_", " ").capitalize(), "date" if each.type == "date" else "text")
        for each in kind.columns
    ]

    def work(given: dict[str, Any], step: str) -> Report:
        row = {name: given[f"cell_{name}"] for name in kind.names if given[f"cell_{name}"]}
        if step == "replace" and not given["void"]:
            return ledger.record(
                [read_cells(file_kind(kind.name), row)], given["index"], actor, given["reason"], dry_run=False
            )
        how = {"reason": given["reason"], "index": given["index"], "void": bool(given["void"])}
        return ledger.correct(kind.name, row=row, **how, dry_run=step == "preview", actor=actor)

    fields = [Field("kind", "Kind of input", "select", options=CORRECTABLE_KINDS, required=True, reloads=True)]
    fields += [
        _index(ledger, "Every index that uses it"),
        *cells,
        Field("void", "Take this row away instead", "checkbox"),
    ]
    lead = "While nothing published rests on a figure, you can replace it. Otherwise someone else must approve."
    buttons = {"preview": "Preview the impact", "replace": "Replace it", "propose": "Propose a correction"}
    return _answer(ledger, request, Task("Correct one figure", lead, [*fields, _reason()], buttons, work), sent)


@router.api_route("/retract", methods=["GET", "POST"])
def retract(ledger: Served, request: Request, actor: Operator, form: Fields) -> Response:
    def work(given: dict[str, Any], step: str) -> Report:
        return ledger.retract(given.pop("file"), **given, dry_run=step == "preview", actor=actor)

    sent = form or dict(request.query_params)
    files = {
        str(row["source_sha256"]): f"{row['source']}, {row['time']:%Y-%m-%d %H:%M}"
        for row in arrived(ledger, 100).records()
    }
    wanted = str(sent.get("file", ""))
    fields = [
        Field(
            "file",
            "File",
            "select",
            options=files | ({wanted: wanted} if wanted and wanted not in files else {}),
            required=True,
        ),
        Field("kind", "Imported as", "select", "Whatever it was", FILE_KINDS),
        _index(ledger, "Every index that took it"),
        _reason(),
    ]
    lead = "A whole import is taken back. If something published rests on it, this is proposed as a correction."
    return _answer(
        ledger, request, Task("Retract a file", lead, fields, {"preview": "Preview", "retract": "Retract"}, work), sent
    )


@router.api_route("/upgrade", methods=["GET", "POST"])
def upgrade(ledger: Served, request: Request, actor: Operator, form: Fields) -> Response:
    def work(given: dict[str, Any], step: str) -> Report:
        return ledger.upgrade(given["index"], dry_run=step == "preview", actor=actor)

    lead = "An index moves to this release's calculation. Where that changes its past, it is proposed as a correction."
    task = Task("Upgrade", lead, [_index(ledger, "All")], {"preview": "Preview", "upgrade": "Upgrade"}, work)
    return _answer(ledger, request, task, form or dict(request.query_params))


@router.get("/records")
def records(ledger: Served, request: Request) -> Response:
    return page(request, "records", records=ledger.records())


@router.api_route("/records/new", methods=["GET", "POST"])
def record(ledger: Served, request: Request, actor: Recorder, form: Fields) -> Response:
    stages = {
        "received": "A complaint was received",
        "handling": "A complaint's handling",
        "outcome": "A complaint's outcome",
    }
    stages["communication"] = "A call or a message"
    sent = form or dict(request.query_params)
    stage = sent["stage"] = sent["stage"] if sent.get("stage") in stages else "received"
    fields = [Field("stage", "What", "select", options=stages, required=True, reloads=True)]
    if stage in ("handling", "outcome"):
        ids = dict.fromkeys(str(row["id"]) for row in ledger.records(kind="complaint").records())
        fields.append(Field("id", "Complaint", "select", options=[*ids], required=True))
    else:
        fields += [
            Field("party", "Party", hint="Whom it is from or with", required=True),
            _index(ledger, "Choose one, if there are several"),
        ]
        fields += [Field("channel", "Channel", hint="Such as telephone")] if stage == "communication" else []
    fields += [Field("date", "Day", "date", "By default, today."), Field("attach", "Attachment", "file")]

    def work(given: dict[str, Any], _: str) -> Report:
        file, _ = given.pop("attach"), given.pop("stage")
        attach = [Upload(file.filename, file.file.read())] if isinstance(file, UploadFile) and file.filename else []
        if stage == "communication":
            return ledger.communication(**given, attach=attach, actor=actor)
        return ledger.complaint(stage, **given, attach=attach, actor=actor)

    fields.append(Field("text", "What was said or done", "textarea", required=True))
    task = Task(
        "Record a complaint or a communication",
        "It becomes part of the index's records.",
        fields,
        {"record": "Record"},
        work,
    )
    return _answer(ledger, request, task, sent)
