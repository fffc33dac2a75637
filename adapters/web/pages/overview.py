"""All indices, with their last level and what waits for someone."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from ....domain.results import Cell
from ....replay.queries.status import STATES, in_state
from ..rendering import page
from ..service import Served, Service

router = APIRouter()
_PER_PAGE = 50
_SPARK_DAYS, _SPARK_WIDTH, _SPARK_HEIGHT = 92, 120, 28


@router.get("/")
def overview(
    ledger: Served, request: Request, search: str = "", state: str = "", offset: Annotated[int, Query(ge=0)] = 0
) -> Response:
    status = ledger.status()
    indices = {row["index"]: row for row in ledger.indices().records()}
    rows = (indices[row["index"]] | row for row in in_state(status, state or None).records())
    found = [row for row in rows if search.casefold() in f"{row['index']} {row['title'] or ''}".casefold()]
    proposed = {row["correction"]: row for row in ledger.corrections(state="proposed").records()}
    late = [row for row in status.records() if row["state"] == "waiting" or row["overdue_since"]]
    return page(
        request,
        "overview",
        count=len(indices),
        warnings=status.warnings,
        totals={name: len(in_state(status, name).rows) for name in STATES},
        state=state,
        found=found,
        late=sorted(late, key=lambda row: row["state"] != "waiting"),
        rows=[_standing(ledger, row) for row in found[offset : offset + _PER_PAGE]],
        earlier=max(offset - _PER_PAGE, 0) if offset else None,
        later=offset + _PER_PAGE if offset + _PER_PAGE < len(found) else None,
        proposed=list(proposed.values()),
        latest=next(iter(ledger.log(newest_first=True, limit=1).records()), None),
    )


def _standing(ledger: Service, index: dict[str, Cell]) -> dict[str, object]:
    name, series = str(index["index"]), str(index["series"]).split()[0]
    levels = []
    if isinstance(last := index["published_through"], date):
        recent = ledger.levels(name, series=series, first=last - timedelta(days=_SPARK_DAYS), last=last)
        levels = [Decimal(str(row[2])) for row in recent.rows]
    return {
        **index,
        "series": series,
        "level": levels[-1] if levels else None,
        "change_pct": 100 * (levels[-1] / levels[-2] - 1) if levels[1:] and levels[-2] else None,
        "spark": _spark([float(level) for level in levels]),
    }


def _spark(levels: list[float]) -> str:
    """The points of an SVG line."""
    if len(levels) < 2:
        return ""
    top, step = max(levels), _SPARK_WIDTH / (len(levels) - 1)
    scale = _SPARK_HEIGHT / (top - min(levels) or 1)
    return " ".join(f"{place * step:.1f},{(top - level) * scale:.1f}" for place, level in enumerate(levels))
