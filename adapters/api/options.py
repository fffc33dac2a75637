"""How an operation declares its options, once, for its command, its Python method and its route.

An option is a parameter of the operation's function, and its annotation carries an `About`:

    def reviews(call: Call, index: IndexId, *, limit: Annotated[int, About("N", "At most so many.", Form.COUNT)] = 10)

The name, type and default are Python's own. `options_of` reads them, and the command line and the routes build their
flags and fields from what it returns.
"""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, get_args

from ...domain.errors import Refused
from ...domain.problems import Part, Problem
from ...domain.problems.codes import usage


class Form(Enum):
    """What an interface must make of the text or the upload that it is given."""

    TEXT = auto()
    # Text that may be given several times.
    TEXTS = auto()
    # A whole number.
    COUNT = auto()
    # A flag with no value.
    SWITCH = auto()
    # Two flags, `--name` and `--no-name`.
    ON_OR_OFF = auto()
    # NAME=VALUE, once for each name.
    PAIRS = auto()
    # NAME=VALUE, where a name may come again.
    CHOICES = auto()
    # A preset's name, or a policy's file.
    POLICY = auto()
    # A built-in name, or a rulebook's file.
    RULEBOOK = auto()
    # A file to read.
    FILE = auto()
    # A file to read, which a command may take from standard input.
    INPUT = auto()
    INPUTS = auto()
    # As INPUT, or the name or hash of a file that was imported.
    IMPORTED = auto()


@dataclass(frozen=True)
class About:
    """Describes an option. `metavar` stands for its value in a command's help."""

    metavar: str | None
    help: str
    form: Form = Form.TEXT
    # The name of the flag and of the HTTP field, where that is not the keyword.
    name: str | None = None
    # The name and the description of the HTTP field, where the command's do not fit it.
    field: str | None = None
    field_help: str | None = None
    minimum: int | None = None
    # False for what only the machine's own user may choose, such as a path to write to, an address, or the actor.
    over_http: bool = True


def switch(help: str) -> About:
    return About(None, help, Form.SWITCH)


@dataclass(frozen=True)
class Declared:
    """One option of an operation."""

    keyword: str
    about: About
    default: Any = None
    is_required: bool = False
    is_positional: bool = False

    @property
    def name(self) -> str:
        return self.about.name or self.keyword

    @property
    def field(self) -> str:
        return self.about.field or self.name

    @property
    def text_default(self) -> Any:
        """Return the default as an interface that takes text shows it."""
        if self.default is None or self.default == ():
            return None
        return str(self.default) if self.about.form is Form.TEXT else self.default


def options_of(operation: Callable[..., object]) -> list[Declared]:
    """Return the options of an operation's function, or of the method that exposes it, in their order."""
    parameters = list(inspect.signature(inspect.unwrap(operation)).parameters.values())
    options = []
    for parameter in parameters[1:]:
        if parameter.kind is parameter.VAR_KEYWORD:
            (group,) = get_args(parameter.annotation)
            options += options_in(group)
            continue
        is_required = parameter.default is parameter.empty
        option = Declared(
            keyword=parameter.name,
            about=_about(parameter.name, parameter.annotation),
            default=None if is_required else parameter.default,
            is_required=is_required,
            is_positional=parameter.kind is not parameter.KEYWORD_ONLY,
        )
        options.append(option)
    return options


def options_in(group: type) -> list[Declared]:
    """Return the options of a TypedDict that operations take as `**keywords`."""
    return [Declared(keyword, _about(keyword, hint)) for keyword, hint in group.__annotations__.items()]


def _about(keyword: str, annotation: object) -> About:
    for part in get_args(annotation):
        if isinstance(part, About):
            return part
    raise TypeError(f"The option {keyword!r} needs an annotation of the form Annotated[TYPE, About(...)].")


def pairs(values: Sequence[str] | None, option: Part) -> dict[str, str]:
    """Read texts of the form NAME=VALUE. Of two with one name, the last counts."""
    return dict(_pair(text, option) for text in values or ())


def choices(values: Sequence[str] | None, option: Part) -> dict[str, list[str]]:
    """Read texts of the form NAME=VALUE, and gather the values of each name."""
    chosen: dict[str, list[str]] = {}
    for text in values or ():
        name, value = _pair(text, option)
        chosen.setdefault(name, []).append(value)
    return chosen


def _pair(text: str, option: Part) -> tuple[str, str]:
    if "=" not in text:
        raise Refused(Problem(usage.INVALID_OPTION, option, f" {text}: write it as NAME=VALUE."))
    name, value = text.split("=", 1)
    return name.strip(), value.strip()


def with_signature(function: Callable[..., Any], parameters: Sequence[inspect.Parameter]) -> Callable[..., Any]:
    """Make a function that takes `**keywords` show these parameters to typer and FastAPI."""
    described: Any = function
    described.__signature__ = inspect.Signature(parameters)
    described.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return function
