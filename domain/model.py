"""The base of every stored model, and the field types that they share."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, PlainSerializer, StringConstraints, ValidationError

from .errors import Refused
from .problems import Place, Problem
from .problems.codes import usage


class Frozen(BaseModel):
    # A command uses few of the models, so each builds its validator at first use.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


M = TypeVar("M", bound=Frozen)


def built(model: type[M], **fields: object) -> M:
    """Make a model from what a user gave, where a mistake is a refusal, not a bug."""
    try:
        return model.model_validate(fields)
    except ValidationError as error:
        raise Refused(*map(_problem_of, error.errors())) from None


def _problem_of(fault: Mapping[str, Any]) -> Problem:
    context = fault.get("ctx", {})
    if context.get("pattern") == NAME_PATTERN:
        why = "use up to 100 letters, digits, dots, dashes and underscores, beginning with a letter or digit"
    elif fault["type"] in ("string_too_short", "string_pattern_mismatch"):
        why = "give some text"
    elif fault["type"] == "value_error":
        # A validator's own message, which may be a problem that names options.
        why = context["error"].args[0]
    else:
        why = fault["msg"]
    code = why.code if isinstance(why, Problem) else usage.INVALID_OPTION
    if not fault["loc"]:
        return Problem(code, why, ".")
    field = str(fault["loc"][0])
    return Problem(code, f"{field}: ", why, ".", place=Place(field=field))


def _of_ordinary_size(value: Decimal) -> Decimal:
    if abs(value.adjusted()) > 60 or (len(str(value)) > 100 and len(value.as_tuple().digits) > 100):
        raise ValueError("the number is too large, too small or too long")
    return value


Number = Annotated[
    Decimal,
    AfterValidator(_of_ordinary_size),
    PlainSerializer(lambda value: format(value, "f"), return_type=str, when_used="json"),
]
NAME_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9._-]{0,99}$"
Name = Annotated[str, StringConstraints(pattern=NAME_PATTERN)]
Currency = Annotated[str, StringConstraints(pattern=r"^[A-Z]{3}$")]
Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=10_000, pattern=r"^[^\x00]*$")]
