"""Parameters that several routes share. One that a route does not know is refused, never ignored."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from inspect import Parameter, Signature
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Form, HTTPException, Query, Request, UploadFile, params
from fastapi.dependencies.models import Dependant
from pydantic import BaseModel, ConfigDict, Field, create_model

from ...api.groups import LISTS, Reading, WhichHistory, choices, options_of, pairs, with_signature
from ..arguments import policy_of, rulebook_of

Text = str | None
First = Annotated[Text, Query(alias="from", description="The first day, as YYYY-MM-DD.")]
Last = Annotated[Text, Query(alias="to", description="The last day.")]
KnownAt = Annotated[Text, Query(description="Only what the ledger held at this time or position.")]
ViewName = Annotated[str, Query(description="official, first-published or corrected.")]
PolicyText = Annotated[Text, Query(description="As if this policy had ruled: a preset's name, or TOML text.")]
MULTIPART = Form(media_type="multipart/form-data")


class Body(BaseModel):
    """A misspelt `dry_run` must not write."""

    model_config = ConfigDict(extra="forbid")


B = TypeVar("B", bound=Body)


class Scope(Body):
    index: Text = None


def with_fields(group: type) -> Callable[[type[B]], type[B]]:
    """Gives a form a group's options as fields."""
    kinds = {"pairs": list[str], "choices": list[str], "rulebook": UploadFile | str | None}
    fields: dict[str, Any] = {
        about.name or keyword: (
            kinds.get(about.form, Text),
            Field([] if about.form in LISTS else None, description=about.help),
        )
        for keyword, about in options_of(group).items()
    }
    return lambda form: create_model(form.__name__, __base__=form, **fields)


def keywords_of(group: type, sent: Mapping[str, Any]) -> dict[str, Any]:
    """As the operations take them. No text is ever taken for a path."""
    keywords = {}
    for keyword, about in options_of(group).items():
        if value := sent[name := about.name or keyword]:
            makers = {
                "pairs": partial(pairs, option=name),
                "choices": partial(choices, option=name),
                "policy": policy_of,
                "rulebook": rulebook_of,
                "text": str,
            }
            keywords[keyword] = makers[about.form](value)  # type: ignore[operator]
    return keywords


def _in_query(group: type) -> Callable[..., dict[str, Any]]:
    parameters = [
        Parameter(
            name, Parameter.KEYWORD_ONLY, default=it.default, annotation=Annotated[Text, Query(description=it.help)]
        )
        for name, it in options_of(group).items()
    ]
    return with_signature(lambda **sent: keywords_of(group, sent), Signature(parameters))


Viewed = Annotated[dict[str, Any], Depends(_in_query(WhichHistory))]


@with_fields(Reading)
class HowToRead(Body):
    def reading(self) -> dict[str, Any]:
        return keywords_of(Reading, dict(self))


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
