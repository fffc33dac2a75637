"""Dropping files on the close page, saying how each is read, and recording them."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Form, Request, Response, UploadFile

from ....domain.errors import NotFound, Refused
from ....domain.problems import Problem
from ....domain.problems.codes import usage
from ....domain.results import Report
from ..access.callers import Operator
from ..arguments import chosen_file
from ..service import Served
from .daily import close_page
from .file_cards import reading_from

router = APIRouter(prefix="/daily")
Text = Annotated[str, Form()]


async def fields_of(request: Request) -> dict[str, Any]:
    """Of a form whose fields depend on what it is about."""
    return dict(await request.form())


Fields = Annotated[dict[str, Any], Depends(fields_of)]


@router.post("/files")
def drop(
    ledger: Served, request: Request, actor: Operator, file: list[UploadFile], kind: Text = "", index: Text = ""
) -> Response:
    def work() -> None:
        for upload in filter(None, map(chosen_file, file)):
            ledger.tray.add(actor, upload, kind, ledger.store)

    return close_page(ledger, request, work, {"index": index})


@router.post("/files/{key}")
def read_again(ledger: Served, request: Request, actor: Operator, key: str, form: Fields) -> Response:
    def work() -> None:
        if not (dropped := next((each for each in ledger.tray.of(actor) if each.id == key), None)):
            raise NotFound(Problem(usage.NOT_FOUND, "This file is no longer waiting. Drop it again."))
        if form.get("remove"):
            return ledger.tray.remove([dropped])
        reading, kind = reading_from(form), str(form.get("kind", ""))
        if kind and kind != dropped.likely_kind:  # the columns that were chosen are another kind's
            reading["columns"] = {}
        # A mapped column is of the kind that the form showed.
        dropped.kind, dropped.reading = kind or (dropped.likely_kind if reading["columns"] else ""), reading
        dropped.save_as, dropped.pattern = (str(form.get(name, "")).strip() for name in ("save_as", "pattern"))
        return dropped.read(ledger.store)

    return close_page(ledger, request, work, {})


@router.post("/record")
def record(
    ledger: Served,
    request: Request,
    actor: Operator,
    step: Annotated[Literal["check", "import", "replace", "correct"], Form()] = "import",
    index: Text = "",
    reason: Text = "",
) -> Response:
    def work() -> Report:
        dropped = ledger.tray.of(actor)
        if unread := [each.upload.name for each in dropped if not each.file]:
            raise Refused(
                Problem(usage.BAD_REQUEST, f"{unread[0]} cannot be read yet. Say how to read it, or remove it.")
            )
        if not dropped or (step in ("replace", "correct") and not reason.strip()):
            raise Refused(
                Problem(usage.MISSING_OPTION, "Say why the recorded rows change, under Reason.")
                if dropped
                else Problem(usage.MISSING_OPTION, "Drop a file first.")
            )
        if step == "correct":
            if dropped[1:]:
                raise Refused(
                    Problem(
                        usage.BAD_REQUEST,
                        "A correction is one file. Remove the others, and drop them again afterwards.",
                    )
                )
            only = dropped[0]
            report = ledger.correct(
                only.likely_kind, only.upload, reason=reason, index=index or None, actor=actor, **only.reading
            )
        else:
            files, to_keep = (
                [each.file for each in dropped if each.file],
                [each.to_keep for each in dropped if each.to_keep],
            )
            revision = reason if step == "replace" else None
            report = ledger.record(files, index or None, actor, revision, to_keep, dry_run=step == "check")
        if step == "check":
            return replace(
                report, tables={"files": report.tables["files"]} if "files" in report.tables else report.tables
            )
        ledger.tray.remove(dropped)
        return report

    return close_page(ledger, request, work, {"index": index, "reason": reason})
