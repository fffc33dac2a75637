"""The base of every stored model, and the field types that they share."""

from decimal import Decimal
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, PlainSerializer, StringConstraints


class Frozen(BaseModel):
    # A command uses few of the models, so each builds its validator at first use.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


def _of_ordinary_size(value: Decimal) -> Decimal:
    if abs(value.adjusted()) > 60 or len(value.as_tuple().digits) > 100:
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
