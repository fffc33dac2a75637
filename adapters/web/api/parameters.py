"""Parameters that several routes share. One that a route does not know is refused, never ignored."""

from collections.abc import Iterator
from typing import Annotated, Any, cast

from fastapi import Depends, Form, HTTPException, Query, Request, params
from fastapi.dependencies.models import Dependant
from pydantic import BaseModel, ConfigDict, Field

from ....domain.errors import Refused
from ...api.arguments import Reading
from ..arguments import policy_of

Text = str | None
First = Annotated[Text, Query(alias="from", description="The first day, as YYYY-MM-DD.")]
Last = Annotated[Text, Query(alias="to", description="The last day.")]
KnownAt = Annotated[Text, Query(description="Only what the ledger held at this time or position.")]
ViewName = Annotated[str, Query(description="official, first-published or corrected.")]
PolicyText = Annotated[Text, Query(description="As if this policy had ruled: a preset's name, or TOML text.")]
MULTIPART = Form(media_type="multipart/form-data")


def _view(view: ViewName = "official", policy: PolicyText = None, as_known_at: KnownAt = None) -> dict[str, Any]:
    return {"view": view, "policy": policy_of(policy), "as_known_at": as_known_at}


Viewed = Annotated[dict[str, Any], Depends(_view)]


class Body(BaseModel):
    """A misspelt `dry_run` must not write."""

    model_config = ConfigDict(extra="forbid")


class Scope(Body):
    index: Text = None


class HowToRead(Body):
    instrument: Text = None
    column: list[str] = Field([], description="Maps a column, as in close=Kurs.")
    set: list[str] = Field([], description="Fills a column that the file lacks, as in currency=EUR.")
    field: Text = None
    date_order: Text = None
    decimal: Text = None
    encoding: Text = None
    separator: Text = None
    sheet: Text = None
    zone: Text = None

    def reading(self) -> Reading:
        given = {name: getattr(self, name) or None for name in Reading.__annotations__.keys() & HowToRead.model_fields}
        return cast(Reading, given | {"columns": pairs(self.column, "column"), "constants": pairs(self.set, "set")})


def pairs(values: list[str], name: str) -> dict[str, str]:
    if wrong := [value for value in values if "=" not in value]:
        raise Refused(f"{name} {wrong[0]}: write it as NAME=VALUE.")
    return {key.strip(): value.strip() for key, _, value in (each.partition("=") for each in values)}


async def refuse_unknown_parameters(request: Request) -> None:
    route, content_type = request.scope["route"], request.headers.get("content-type", "")
    if content_type and route.body_field:
        takes_form = isinstance(route.body_field.field_info, params.Form)
        if takes_form == ("json" in content_type):
            raise HTTPException(
                415, f"Send this body as {'multipart/form-data' if takes_form else 'application/json'}."
            )
    known = sorted(_query_names(route.dependant))
    if unknown := sorted(request.query_params.keys() - set(known)):
        way_out = f"Choose from: {', '.join(known)}." if known else "This route takes no query."
        raise HTTPException(400, f"There is no parameter {unknown[0]!r}. {way_out}")


def _query_names(dependant: Dependant) -> Iterator[str]:
    yield from (parameter.alias for parameter in dependant.query_params)
    for inner in dependant.dependencies:
        yield from _query_names(inner)
