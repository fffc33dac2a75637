"""Further tabs of an index: its levels, statistics, comparisons, notices and the end-of-day files."""

from typing import Annotated, Any

from fastapi import APIRouter, Form, Response, UploadFile

from ....domain.numbers import round_half_up
from ....domain.policies import PRESETS
from ....domain.results import Cell, Table
from ..access.callers import Operator
from ..arguments import upload_of
from ..routes.parameters import HowToRead
from .charts import corrections_known
from .context import From, To
from .index import Tab

router = APIRouter(prefix="/indices/{id}")


class Reconciliation(HowToRead):
    csrf: str = ""
    file: UploadFile
    series: str = ""
    tolerance: str = ""


@router.get("/levels")
def levels(tab: Tab, first: From = "", last: To = "", view: str = "official") -> Response:
    with tab.trying():
        period: dict[str, Any] = {"first": first or None, "last": last or None}
        seen = tab.ledger.levels(tab.id, **period, details=True, **tab.seen(view))
        at_first = tab.ledger.levels(tab.id, **period, **tab.seen("first-published"))
        tab.shows["levels"] = _with_changes(seen, {row[0]: row[2] for row in at_first.rows})
    return tab.page("levels", levels=None, view=view)


def _with_changes(levels: Table, at_first: dict[Cell, Cell]) -> Table:
    """Newest first. A level that is not the one first published is marked."""
    rows: list[list[Cell]] = []
    before: Any = None
    for row in levels.records():
        level: Any = row["level"]
        first = at_first.get(row["date"])
        marks = [name.replace("_", " ") for name in ("back_tested", "disrupted", "taken_over") if row.get(name)]
        notes = ", ".join([*marks, *([f"carried: {row['carried']}"] if row["carried"] else ())])
        change = round_half_up((level / before - 1) * 100, 4) if before else None
        rows.append([row["date"], level, change, first if first != level else None, first != level, notes or None])
        before = level
    return Table(("date", "level", "change_pct", "first_published", "corrected", "notes"), rows[::-1], levels.warnings)


@router.get("/statistics")
def statistics(tab: Tab, date: str = "", view: str = "official") -> Response:
    with tab.trying():
        if day := tab.day(date):
            tab.shows["figures"] = tab.ledger.statistics(tab.id, date=day, **tab.seen(view))
    return tab.page("statistics", figures=None, day=date, view=view)


@router.get("/compare")
def compare(
    tab: Tab, view: str = "first-published", against: str = "official", against_as_known_at: str = ""
) -> Response:
    with tab.trying():
        other: dict[str, Any] = (
            {"against_policy": PRESETS[against]} if against in PRESETS else {"against_view": against}
        )
        one = {"view": "official"} | tab.seen(view)
        tab.shows["report"] = tab.ledger.diff(tab.id, **one, **other, against_as_known_at=against_as_known_at or None)
    return tab.page("compare", report=None, view=view, against=against)


@router.post("/reconcile")
def reconcile(tab: Tab, form: Annotated[Reconciliation, Form()]) -> Response:
    with tab.trying():
        given: dict[str, Any] = {"series": form.series or None, "tolerance": form.tolerance or 0, **form.keywords()}
        tab.shows["report"] = tab.ledger.reconcile(tab.id, upload_of(form.file), **given)
    return tab.page("compare", report=None, view="first-published", against="official", sent=dict(form))


@router.get("/notices")
def notices(tab: Tab, correction: str = "", review: str = "") -> Response:
    approved = [row for row in corrections_known(tab.ledger, tab.id, None) if row["state"] == "approved"]
    listed = [(str(row["settled_at"])[:10], "correction", row["correction"], row["reason"]) for row in approved]
    reviews = {str(row["date"]): row["kind"] for row in tab.ledger.reviews(tab.id).records()}
    listed += [(day, "review", day, f"Review: {kind}") for day, kind in reviews.items()]
    listed.sort(key=lambda each: each[0], reverse=True)
    chosen = ("correction", correction) if correction else ("review", review) if review else listed and listed[0][1:3]
    with tab.trying():
        if chosen:
            about: dict[str, Any] = {str(chosen[0]): chosen[1]}
            tab.shows["report"] = tab.ledger.notice(tab.id, **about)
    return tab.page("notices", report=None, listed=listed, chosen=chosen)


@router.get("/files")
def files(tab: Tab) -> Response:
    delivered = tab.ledger.deliveries(tab.id)
    return tab.page("files", report=None, delivered=Table(delivered.columns, delivered.rows[::-1]), day=tab.day(""))


@router.post("/files")
def deliver(
    tab: Tab, actor: Operator, date: Annotated[str, Form()] = "", workbook: Annotated[bool, Form()] = False
) -> Response:
    with tab.trying():
        tab.shows["report"] = tab.ledger.deliver(tab.id, date or None, workbook=workbook, actor=actor)
    return files(tab)
