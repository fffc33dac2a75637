"""Makes a route's query or body from the options that its operation declares.

No text of a request is ever taken for a path. A parameter that a route does not know is refused, never ignored.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from inspect import Parameter
from typing import Annotated, Any, ClassVar, TypeVar

import fastapi
from fastapi import Depends, HTTPException, Query, Request, UploadFile, params
from fastapi.dependencies.models import Dependant
from pydantic import BaseModel, ConfigDict, Field, create_model

from ...api.options import Declared, Form, choices, options_in, options_of, pairs, with_signature
from ...api.shared_options import Reading
from ...files import Upload
from ..arguments import chosen_file, policy_of, rulebook_of, upload_of

# An operation's arguments, as its method takes them.
Keywords = dict[str, Any]
MULTIPART = fastapi.Form(media_type="multipart/form-data")

_LISTS = (Form.TEXTS, Form.PAIRS, Form.CHOICES, Form.INPUTS)
_TYPES: dict[Form, Any] = {
    Form.COUNT: int,
    Form.SWITCH: bool,
    Form.ON_OR_OFF: bool,
    **dict.fromkeys(_LISTS, list[str]),
}
# A multipart form carries a file as an upload. A query or JSON carries its text.
_MULTIPART_TYPES: dict[Form, Any] = {
    **_TYPES,
    Form.FILE: UploadFile,
    Form.INPUT: UploadFile,
    Form.INPUTS: list[UploadFile],
    Form.POLICY: UploadFile | str,
    Form.RULEBOOK: UploadFile | str,
    Form.IMPORTED: UploadFile | str,
}


class Body(BaseModel):
    """A JSON body. It forbids other fields, because a misspelt `dry_run` must not write."""

    model_config = ConfigDict(extra="forbid")
    declared: ClassVar[Sequence[Declared]] = ()
    is_multipart: ClassVar[bool] = False

    def keywords(self) -> Keywords:
        keywords = {}
        for option in self.declared:
            sent = getattr(self, option.field)
            # A browser sends a field that was left alone as blank text.
            is_left_alone = self.is_multipart and sent == "" and not option.is_required
            if sent is not None and not is_left_alone:
                keywords[option.keyword] = _argument(option, sent)
        return keywords


class FormBody(Body):
    """A multipart form, which can carry files."""

    is_multipart: ClassVar[bool] = True


B = TypeVar("B", bound=Body)


def fields_of(operation: Callable[..., object]) -> Callable[[type[B]], type[B]]:
    """Give a body a field for each option of the operation. A field that the class declares itself is kept."""
    return _with_fields(_offered(operation))


def query_of(
    operation: Callable[..., object], without: Collection[str] = (), blank_is_default: Collection[str] = ()
) -> Any:
    """Return a dependency that takes the operation's options from the query, and gives them as `Keywords`."""
    options = [option for option in _offered(operation) if option.keyword not in without]

    def keywords(**query: Any) -> Keywords:
        given = {}
        for option in options:
            sent = query[option.keyword]
            is_left_blank = sent == "" and option.keyword in blank_is_default
            if sent is not None and not is_left_blank:
                given[option.keyword] = _argument(option, sent)
        return given

    return Depends(with_signature(keywords, [_query_parameter(option) for option in options]))


def view_query_of(operation: Callable[..., object]) -> Any:
    """Return `query_of` an operation that takes a view, where a blank view or time means the default."""
    return query_of(operation, blank_is_default=("view", "as_known_at"))


def _offered(operation: Callable[..., object]) -> list[Declared]:
    """Return the options of a query or a body. A text that the command needs as an argument is in the address."""
    offered = []
    for option in options_of(operation):
        is_in_address = option.is_required and option.is_positional and option.about.form is Form.TEXT
        if option.about.over_http and not is_in_address:
            offered.append(option)
    return offered


def _with_fields(options: Sequence[Declared]) -> Callable[[type[B]], type[B]]:
    def decorate(body: type[B]) -> type[B]:
        types = _MULTIPART_TYPES if body.is_multipart else _TYPES
        fields: dict[str, Any] = {}
        for option in options:
            if option.field not in body.model_fields:
                field = Field(_default(option), description=_description(option), ge=option.about.minimum)
                fields[option.field] = (_type(option, types), field)
        model = create_model(body.__name__, __base__=body, **fields)
        model.declared = options
        return model

    return decorate


def _query_parameter(option: Declared) -> Parameter:
    query = Query(alias=option.field, description=_description(option), ge=option.about.minimum)
    annotation = Annotated[_type(option, _TYPES), query]  # type: ignore[valid-type]
    default = Parameter.empty if option.is_required else _default(option)
    return Parameter(option.keyword, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _type(option: Declared, types: dict[Form, Any]) -> Any:
    kind = types.get(option.about.form, str)
    return kind | None if _default(option) is None else kind


def _default(option: Declared) -> Any:
    if option.is_required:
        return ...
    return [] if option.about.form in _LISTS else option.text_default


def _description(option: Declared) -> str:
    return option.about.field_help or option.about.help


def _argument(option: Declared, sent: Any) -> Any:
    """Return what was sent as the operation takes it."""
    match option.about.form:
        case Form.PAIRS:
            return pairs(sent, option.field)
        case Form.CHOICES:
            return choices(sent, option.field)
        case Form.POLICY:
            return policy_of(sent)
        case Form.RULEBOOK:
            return rulebook_of(sent)
        case Form.FILE | Form.INPUT:
            return _file(option, sent)
        case Form.INPUTS:
            return [_file(option, each) if isinstance(each, str) else upload_of(each) for each in sent]
        case Form.IMPORTED:
            return sent if isinstance(sent, str) else upload_of(sent)
    return sent


def _file(option: Declared, sent: UploadFile | str) -> Upload | None:
    if isinstance(sent, str):
        return Upload(option.field, sent.encode()) if sent or option.is_required else None
    return upload_of(sent) if option.is_required else chosen_file(sent)


@_with_fields(options_in(Reading))
class HowToRead(FormBody):
    """The reading options alone, for the pages' own forms."""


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
        advice = f"Choose from: {', '.join(known)}." if known else "This route takes no query."
        raise HTTPException(400, f"There is no parameter {unknown[0]!r}. {advice}")


def _query_names(dependant: Dependant) -> Iterator[str]:
    yield from (parameter.alias for parameter in dependant.query_params)
    for inner in dependant.dependencies:
        yield from _query_names(inner)
