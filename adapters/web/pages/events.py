"""The event log, and one event."""

import json
from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Path, Query, Request, Response

from ....domain.errors import NotFound, Refused
from ....domain.events import TOPICS
from ....domain.problems import Problem
from ....domain.problems.codes import usage
from ....replay.ports import EventFilter
from ....replay.queries.log import log, summary_of
from ...api.arguments import day_of
from ..failures import problems_of
from ..rendering import page
from ..service import Served

router = APIRouter()
_PER_PAGE, _PAYLOAD_CHARACTERS = 50, 200_000


@router.get("/log")
def event_log(
    ledger: Served,
    request: Request,
    index: str = "",
    topic: str = "",
    actor: str = "",
    first: Annotated[str, Query(alias="from")] = "",
    last: Annotated[str, Query(alias="to")] = "",
    before: Annotated[int | None, Query(ge=1, le=2**62)] = None,
) -> Response:
    choices = {"indices": ledger.store.index_ids(), "topics": sorted(TOPICS)}
    try:
        days = day_of(first or None, "From"), day_of(last or None, "To")
        wanted = EventFilter(index or None, [topic] if topic else [], None, actor.strip() or None, *days)
        newest = replace(wanted, through_position=before and before - 1, limit=_PER_PAGE + 1, newest_first=True)
        events = log(ledger.store, newest).records()
    except Refused as refusal:
        return page(request, "log", 422, events=(), older=None, problems=problems_of(request, refusal), **choices)
    older = events[_PER_PAGE - 1]["position"] if len(events) > _PER_PAGE else None
    return page(request, "log", events=events[:_PER_PAGE], older=older, **choices)


@router.get("/log/{position}")
def event(ledger: Served, request: Request, position: Annotated[int, Path(ge=1, le=2**62)]) -> Response:
    if not (found := list(ledger.store.search(EventFilter(after_position=position - 1, limit=2)))):
        raise NotFound(
            Problem(
                usage.NOT_FOUND, f"There is no event at position {position}. The event log lists those that there are."
            )
        )
    record, *following = found
    payload = _indented(json.loads(record.payload))
    source = getattr(record.event(), "source", None)
    return page(
        request,
        "event",
        record=record,
        summary=summary_of(record),
        payload=payload[:_PAYLOAD_CHARACTERS],
        is_cut=len(payload) > _PAYLOAD_CHARACTERS,
        is_last=not following,
        source=source,
        is_kept=source and ledger.store.has_document(source.sha256),
    )


def _indented(value: object, indent: str = "") -> str:
    """As JSON, with each flat list on one line: a day's closes would otherwise take a line each."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines, ends = [f"{_indented(key)}: {_indented(each, inner)}" for key, each in value.items()], "{}"
    elif isinstance(value, list) and any(isinstance(each, dict | list) for each in value):
        lines, ends = [_indented(each, inner) for each in value], "[]"
    else:
        return json.dumps(value, ensure_ascii=False)
    return f"{ends[0]}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{ends[1]}"
