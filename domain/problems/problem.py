"""A problem: its code, its message, its place and its remedies."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import NoReturn, Self

from .codes import Code
from .command_text import command_text, option_text
from .remedy import Option, Remedy

Part = str | Remedy | Option


@dataclass(frozen=True, kw_only=True)
class Place:
    """Where a problem lies, as far as that is known. The message says the same in words."""

    file: str | None = None
    line: int | None = None
    # A file's column, or a rulebook's key.
    field: str | None = None
    index: str | None = None
    day: date | None = None
    # An instrument, a currency, a rate or a contract.
    instrument: str | None = None
    # The id of a correction or a decision.
    reference: str | None = None

    def known(self) -> dict[str, str | int | date]:
        return {name: value for name, value in asdict(self).items() if value is not None}

    def within(self, outer: "Place") -> "Place":
        """Return this place, with what it leaves open taken from a wider one."""
        return replace(outer, **self.known())  # type: ignore[arg-type]


NOWHERE = Place()


class Problem(str):
    """Something that refuses a request, makes a day wait, or deserves a warning.

    Its message is given in parts: text, and the remedies and options at their places in the sentence. A part that is
    itself a problem brings its own parts, and its place.

    It is also a string, with each remedy written as a command, because programs read `error.problems` as strings and
    some events store that text. Formatting or slicing it gives a plain string without the data, so add to it with
    `prefixed` and `followed_by`.
    """

    code: Code
    parts: tuple[Part, ...]
    place: Place

    def __new__(cls, code: Code, *parts: Part, place: Place = NOWHERE) -> Self:
        flat: list[Part] = []
        for part in parts:
            if isinstance(part, Problem):
                flat += part.parts
                place = part.place.within(place)
            else:
                flat.append(part)
        problem = super().__new__(cls, "".join(map(_text_of, flat)))
        object.__setattr__(problem, "code", code)
        object.__setattr__(problem, "parts", tuple(flat))
        object.__setattr__(problem, "place", place)
        return problem

    @property
    def message(self) -> str:
        return str(self)

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        return tuple(part for part in self.parts if isinstance(part, Remedy))

    @property
    def options(self) -> tuple[Option, ...]:
        return tuple(part for part in self.parts if isinstance(part, Option))

    def prefixed(self, *parts: Part, place: Place = NOWHERE) -> "Problem":
        """Return the same problem with words before it, and with what `place` adds to its own."""
        return Problem(self.code, *parts, self, place=place)

    def followed_by(self, *parts: Part) -> "Problem":
        return Problem(self.code, self, *parts)

    def at(self, place: Place) -> "Problem":
        """Return the same problem, with what `place` adds to its own."""
        return Problem(self.code, self, place=place)

    def reworded(self, reword: Callable[[str], str]) -> "Problem":
        """Return the same problem, with its text and the texts that its remedies name passed through a function."""
        parts = [_reworded(part, reword) for part in self.parts]
        return Problem(self.code, *parts, place=self.place)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("A problem cannot be changed.")

    def __reduce__(self) -> tuple[object, tuple[object, ...]]:
        return _unpickled, (self.code, self.parts, self.place)


def separated(groups: Iterable[Sequence[Part] | str], separator: str) -> list[Part]:
    """Return the parts of several messages with a separator between them, as `join` would for plain text."""
    parts: list[Part] = []
    for group in groups:
        if parts:
            parts.append(separator)
        parts += [group] if isinstance(group, str) else group
    return parts


def _unpickled(code: Code, parts: tuple[Part, ...], place: Place) -> Problem:
    return Problem(code, *parts, place=place)


def _reworded(part: Part, reword: Callable[[str], str]) -> Part:
    if isinstance(part, Remedy):
        arguments = {name: reword(value) if isinstance(value, str) else value for name, value in part.arguments.items()}
        return Remedy(part.operation, **arguments)
    if isinstance(part, Option):
        return Option(part.name, reword(part.value)) if isinstance(part.value, str) else part
    return reword(part)


def _text_of(part: Part) -> str:
    if isinstance(part, Remedy):
        return command_text(part)
    if isinstance(part, Option):
        return option_text(part)
    return part
