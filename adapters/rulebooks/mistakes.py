"""Validates a table against a model, and words each mistake for the person who wrote the file."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ValidationError

from ...domain.model import NAME_PATTERN
from ...domain.numbers import exact
from ..files.problems import did_you_mean, shown
from .toml_file import KeyPath, Table

Model = TypeVar("Model", bound=BaseModel)

_NEEDS: dict[object, str] = {
    bool: "true or false",
    int: "a whole number",
    Decimal: "a number",
    str: 'text in "quotes"',
    date: "a date such as 2024-01-31",
    time: "a time such as 17:30:00",
    tuple: "a list in [brackets]",
    dict: "a table of keys",
}
_PATTERNS = {
    NAME_PATTERN: "letters, digits, dots, hyphens and underscores, 100 at most, beginning with a letter or digit",
    "^[A-Z]{3}$": "a currency code in capitals, such as EUR",
    "^[A-Z0-9][A-Z0-9_-]{3,31}$": 'an exchange\'s MIC such as XSWX, your own calendar in capitals, or "weekdays" alone',
    r"^\d{4}-(0[1-9]|1[0-2])$": 'a year and month such as "2017-09"',
}
# A preset's name, or a switch, can stand for these tables.
_SHORT_FORMS: dict[KeyPath, type] = {("policy",): str, ("caps", "ucits"): bool}
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


@dataclass(frozen=True)
class Mistake:
    path: KeyPath
    why: str
    missing: bool = False


def dotted(path: KeyPath) -> str:
    """Places in lists are counted from 1, as people count them."""
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{shown(part)[1:-1]}" for part in path)[1:]


def validated(model: type[Model], table: Table) -> tuple[Model | None, list[Mistake]]:
    # pydantic would take true for 1 and a number for a date, so keys and types are checked first.
    mistakes = list(_of_table(model, table, ()))
    try:
        with exact():
            built = model.model_validate(table)
    except ValidationError as error:
        known = {mistake.path for mistake in mistakes}
        for detail in error.errors():
            mistake = _translated(detail, table)
            inner = detail["type"] == "too_short" and detail["input"]  # only short because its items failed
            is_other_branch = detail["type"] == "literal_error" and any(each.path == mistake.path for each in mistakes)
            if (
                not inner
                and not is_other_branch
                and not any(mistake.path[:length] in known for length in range(len(mistake.path) + 1))
            ):
                mistakes.append(mistake)
        return None, mistakes or [Mistake((), "these rules cannot be read")]
    return None if mistakes else built, mistakes


def _choices(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Annotated:
        return _choices(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [choice for member in get_args(annotation) for choice in _choices(member)]
    return [] if annotation is NoneType else [annotation]


def _of_table(model: type[BaseModel], table: Table, path: KeyPath) -> Iterator[Mistake]:
    fields = model.model_fields
    for key, value in table.items():
        if key in fields:
            yield from _of_value(fields[key].annotation, value, (*path, key))
        else:
            kind = f' with kind = "{table["kind"]}"' if "kind" in fields else ""
            why = f"there is no such key{kind}.{did_you_mean(key, fields)} The keys here are: {', '.join(fields)}."
            yield Mistake((*path, key), why)


def _of_value(annotation: Any, value: object, path: KeyPath) -> Iterator[Mistake]:
    choices = _choices(annotation)
    first, origin = choices[0], get_origin(choices[0])
    if origin is Literal:
        if value not in get_args(first):
            yield _not_among(list(get_args(first)), value, path)
    elif origin is tuple and isinstance(value, list):
        for place, item in enumerate(value):
            yield from _of_value(get_args(first)[0], item, (*path, place))
    elif origin is dict and isinstance(value, dict):
        for key, item in value.items():
            if get_origin(get_args(first)[0]) is Literal:
                yield from _of_value(get_args(first)[0], key, (*path, key))
            elif not re.fullmatch("[A-Z]{2}", key):
                yield Mistake((*path, key), "use a country's two capital letters, such as CH")
            yield from _of_value(get_args(first)[1], item, (*path, key))
    elif origin is None and issubclass(first, BaseModel):
        yield from _of_part(choices, value, path)
    elif not any(_fits(choice, value) for choice in choices) and not (path[0] == "calendar" and _is_mics(path, value)):
        needs = ", or ".join(map(_needed, choices))
        yield Mistake(path, f"needs {needs}, not {_spelled(value)}")


def _needed(choice: Any) -> str:
    return (
        " or ".join(map(_spelled, get_args(choice)))
        if get_origin(choice) is Literal
        else _NEEDS[get_origin(choice) or choice]
    )


def _is_mics(path: KeyPath, value: object) -> bool:
    return path[-1] in ("calculation", "trading") and isinstance(value, str)


def _of_part(models: list[type[BaseModel]], value: object, path: KeyPath) -> Iterator[Mistake]:
    if isinstance(value, BaseModel) or type(value) is _SHORT_FORMS.get(path):
        return
    if not isinstance(value, dict):
        keys = "kind" if len(models) > 1 else ", ".join(models[0].model_fields)
        yield Mistake(path, f"needs a table of keys ({keys}), not {_spelled(value)}")
    elif len(models) == 1:
        yield from _of_table(models[0], value, path)
    else:
        kinds = {kind: model for model in models for kind in get_args(model.model_fields["kind"].annotation)}
        if isinstance(kind := value.get("kind"), str) and kind in kinds:
            yield from _of_table(kinds[kind], value, path)
        else:
            yield _not_among(list(kinds), kind, (*path, "kind"))


def _fits(wanted: object, value: object) -> bool:
    if get_origin(wanted) is Literal:
        return value in get_args(wanted)
    if wanted is Decimal:
        return type(value) is int or (isinstance(value, Decimal) and value.is_finite())
    if wanted is date and isinstance(value, str):
        return bool(re.fullmatch(r"\d{4}-\d\d-\d\d", value))
    if wanted is time and isinstance(value, str):
        return bool(re.fullmatch(r"\d\d:\d\d(:\d\d)?", value))
    return type(value) is wanted


def _not_among(choices: list[object], value: object, path: KeyPath) -> Mistake:
    allowed = list(map(str, choices))
    hint = did_you_mean(value, allowed) if isinstance(value, str) else ""
    return Mistake(path, f"{_spelled(value)} is not allowed.{hint} Choose from: {', '.join(allowed)}.")


def _spelled(value: object) -> str:
    if isinstance(value, dict | list):
        return "a table" if isinstance(value, dict) else "a list"
    return shown(value) if isinstance(value, str) else str(value).lower()[:60]


def _translated(detail: Mapping[str, Any], table: Table) -> Mistake:
    path, kind, context = _path(detail["loc"], table), detail["type"], detail.get("ctx", {})
    given = _spelled(detail["input"])
    if kind == "missing":
        return Mistake(path, "this key is needed; add it", missing=True)
    if kind.startswith("union_tag"):
        return Mistake((*path, "kind"), "this is not one of the kinds")
    if kind == "value_error":
        return Mistake(path, str(context["error"]))
    if kind == "string_pattern_mismatch":
        return Mistake(path, f"needs {_PATTERNS.get(context['pattern'], 'plain text')}, not {given}")
    if kind.endswith("too_short"):
        return Mistake(path, "cannot be empty")
    if kind.endswith("too_long"):
        return Mistake(path, f"is too long; the limit is {context['max_length']}")
    for bound, words in _BOUNDS.items():
        if bound in context:
            return Mistake(path, f"must be {words} {context[bound]}, not {given}")
    return Mistake(path, f"{given} is not a possible value")


def _path(location: KeyPath, table: Table) -> KeyPath:
    """The error's location without the names that pydantic gives to the members of a union."""
    path: list[str | int] = []
    value: object = table
    for depth, part in enumerate(location, 1):
        if isinstance(value, dict) and not (part == value.get("kind") and depth == 2):
            path.append(part)
            value = value.get(part)
        elif isinstance(value, list) and isinstance(part, int):
            path.append(part)
            value = value[part]
    return tuple(path)
