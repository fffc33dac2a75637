"""One index: its chart, a day's explanation, its composition and its reviews."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response

from ....domain.errors import NotFound, Refused, Waiting
from ....domain.policies import PRESETS
from ....domain.results import Table, text_of
from ....replay.views.views import history_at
from ...api.arguments import day_of, known_at_of
from ..addresses import address
from ..failures import problems_of
from ..rendering import page
from ..service import Served
from .charts import OVERLAYS, VIEWS, corrections_known, history_chart, moments
from .context import correction_positions, instrument_names

router = APIRouter(prefix="/indices/{id}")


class _Tab:
    """What the tabs of an index share. A refusal is shown under the controls, so that they can be put right."""

    def __init__(self, ledger: Served, request: Request, id: str, series: str = "", as_known_at: str = "") -> None:
        self.ledger, self.id, self.known_at = ledger, id, as_known_at.strip() or None
        about = ledger.indices(id).records()[0]
        self.series = series or str(about["series"]).split()[0]
        self.shows: dict[str, object] = {"index": about, "series": self.series, "known_at": self.known_at}
        self.request, self._status = request, 200
        self.shows["names"] = instrument_names(ledger, [id])

    @contextmanager
    def trying(self) -> Iterator[None]:
        try:
            yield
        except (Refused, Waiting) as error:
            self.shows["problems"] = problems_of(self.request, error)
            self._status = 200 if isinstance(error, Waiting) else 404 if isinstance(error, NotFound) else 422

    def day(self, wanted: str) -> str:
        """By default the last published one; blank if there is none."""
        day = wanted or text_of(history_at(self.ledger.store, self.id, known_at_of(self.known_at)).published_through)
        self.shows["day"] = day
        return day

    def seen(self, view: str) -> dict[str, Any]:
        """One control offers both the views and the policies."""
        chosen = {"policy": PRESETS[view]} if view in PRESETS else {"view": view}
        return {**chosen, "series": self.series, "as_known_at": self.known_at}

    def page(self, template: str, **defaults: object) -> Response:
        return page(self.request, template, self._status, **(defaults | self.shows), overlays=OVERLAYS)


Tab = Annotated[_Tab, Depends()]


@router.get("")
def chart(tab: Tab, show: Annotated[list[str] | None, Query()] = None) -> Response:
    ledger, shown = tab.ledger, show or list(VIEWS)
    with tab.trying():
        tab.shows["chart"], tab.shows["warnings"] = history_chart(ledger, tab.id, tab.series, shown, tab.known_at)
        tab.shows["corrections"] = corrections_known(ledger, tab.id, tab.known_at)[::-1]
    status, slider = ledger.status(tab.id).records()[0], moments(ledger, tab.id)
    return tab.page("chart", chart=None, warnings=(), corrections=(), shown=shown, status=status, moments=slider)


@router.get("/explain")
def explanation(tab: Tab, date: str = "", view: str = "official") -> Response:
    with tab.trying():
        if day := tab.day(date):
            tab.shows["report"] = tab.ledger.explain(tab.id, day, **tab.seen(view))
            tab.shows["marked"] = correction_positions(tab.ledger, tab.id)
            which = tab.seen(view) | ({"policy": view} if view in PRESETS else {})
            tab.shows["workbook"] = address("api", "indices", tab.id, "explain", day, "workbook", keep=which)
    return tab.page("explanation", report=None, day=date, view=view)


@router.get("/composition")
def composition(tab: Tab, date: str = "", view: str = "official") -> Response:
    with tab.trying():
        if day := tab.day(date):
            members = tab.ledger.composition(tab.id, day, **tab.seen(view))
            names = instrument_names(tab.ledger, [tab.id], day_of(day, "Day"))
            rows = [[row[0], names.get(str(row[0])), *row[1:]] for row in members.rows]
            rows.sort(key=lambda row: -float(str(row[2])))
            tab.shows["members"] = Table(("instrument", "name", *members.columns[1:]), rows, members.warnings)
    return tab.page("composition", members=None, day=date, view=view)


@router.get("/reviews")
def reviews(tab: Tab, date: str = "", kind: str = "") -> Response:
    with tab.trying():
        if listed := tab.ledger.reviews(tab.id, as_known_at=tab.known_at).records()[::-1]:
            day, kind = date or text_of(listed[0]["date"]), kind if date else str(listed[0]["kind"])
            tab.shows |= {"reviews": listed, "day": day, "kind": kind}
            tab.shows["candidates"] = tab.ledger.candidates(tab.id, day, kind=kind or None, as_known_at=tab.known_at)
    return tab.page("reviews", reviews=(), candidates=None)
