"""The operations and options that a problem suggests."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from types import MappingProxyType


@dataclass(frozen=True)
class Placeholder:
    """Stands for a value that only the user can give."""

    name: str


FILE = Placeholder("FILE")
DATE = Placeholder("DATE")
REASON = Placeholder('"..."')

# True is a switch that is on. A mapping holds pairs, as `columns` does.
Value = str | int | bool | Decimal | date | Placeholder | Mapping[str, str | Placeholder | Sequence[str]]


@dataclass(frozen=True)
class Option:
    """An option of the operation that met the problem, by its name in Python, with a value if one is suggested."""

    name: str
    value: Value | None = None


@dataclass(frozen=True, init=False)
class Remedy:
    """An operation that would settle a problem, or that shows more about it.

    The operation is named as its command is, and the arguments as those of its Python method are.
    An argument that is None or False is left out.
    """

    operation: str
    _arguments: tuple[tuple[str, Value], ...]

    def __init__(self, operation: str, /, **arguments: Value | None) -> None:
        given = tuple((name, value) for name, value in arguments.items() if value is not None and value is not False)
        object.__setattr__(self, "operation", operation)
        object.__setattr__(self, "_arguments", given)

    @property
    def arguments(self) -> Mapping[str, Value]:
        return MappingProxyType(dict(self._arguments))

    def __repr__(self) -> str:
        arguments = "".join(f", {name}={value!r}" for name, value in self._arguments)
        return f"Remedy({self.operation!r}{arguments})"
