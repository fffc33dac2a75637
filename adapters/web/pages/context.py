"""What several pages show beside their figures."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Annotated

from fastapi import Query, Request

from ....domain.errors import Refused, Waiting
from ....domain.events import CorrectionProposed
from ....domain.results import Report
from ....replay.ports import EventFilter
from ....replay.views.views import history_at
from ..failures import problems_of
from ..service import Service

From = Annotated[str, Query(alias="from")]
To = Annotated[str, Query(alias="to")]
# A page about more indices than this names no instruments.
_MOST_INDICES = 20


def instrument_names(ledger: Service, indices: Iterable[str], day: date = date.max) -> dict[str, str]:
    """By each id that an instrument has had."""
    names: dict[str, str] = {}
    for index in list(dict.fromkeys(indices))[:_MOST_INDICES]:
        market = history_at(ledger.store, index).market
        for security in market.described:
            if (described := market.described.on(security, day)) and described.name:
                names |= dict.fromkeys(market.securities.ids_of(security), described.name)
    return names


def correction_positions(ledger: Service, index: str) -> set[int]:
    return {record.position for record in ledger.store.search(EventFilter(index, [CorrectionProposed.topic]))}


def attempt(request: Request, work: Callable[[], Report | None]) -> tuple[int, dict[str, object]]:
    """The page's status, and its `report` or `problems`."""
    try:
        return 200, {"report": work()}
    except (Refused, Waiting) as error:
        return 422, {"report": None, "problems": problems_of(request, error)}
