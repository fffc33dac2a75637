"""A TOML file's table, and the line on which each key stands."""

import re
import tomllib
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, Self

from ...domain.errors import Refused
from ...domain.numbers import exact
from ...domain.problems import Place, Problem
from ...domain.problems.codes import rulebooks, usage
from ..files.text_encoding import decode

MAX_BYTES = 1 << 20
MAX_DEPTH = 12
KeyPath = tuple[str | int, ...]
Table = dict[str, Any]

_HEADING = re.compile(r"\s*(\[\[?)([^\[\]=,]+)\]\]?\s*(?:#.*)?$")
_ASSIGNMENT = re.compile(r"([\w.\"' \t-]+)=")
# Parsing a dotted key takes memory by the square of its parts.
_ENDLESS_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){50}""")


@dataclass(frozen=True)
class TomlFile:
    name: str
    text: str
    table: Table

    @classmethod
    def parse(cls, data: bytes, name: str) -> Self:
        if len(data) > MAX_BYTES:
            raise Refused(
                Problem(
                    usage.TOO_LARGE,
                    f"{name} is larger than {MAX_BYTES >> 20} MiB, the limit for a rulebook or a policy.",
                    place=Place(file=name),
                )
            )
        text = re.sub("\r{1,2}\n|\r", "\n", decode(data, name)).rstrip("\x1a")
        too_deep = Refused(
            Problem(
                rulebooks.INVALID_RULEBOOK,
                f"{name} nests tables or lists more than {MAX_DEPTH} deep. No rule needs that.",
                place=Place(file=name),
            )
        )
        too_long = Refused(
            Problem(
                rulebooks.INVALID_RULEBOOK,
                f"{name} holds a number that is too long or too large.",
                place=Place(file=name),
            )
        )
        if _ENDLESS_KEY.search(text):
            raise too_deep
        try:
            with exact():
                table = tomllib.loads(text, parse_float=Decimal)
        except tomllib.TOMLDecodeError as error:
            raise Refused(_syntax_mistake(name, text, str(error))) from None
        except (ValueError, ArithmeticError):
            raise too_long from None
        except RecursionError:
            raise too_deep from None
        if _is_deeper(table, MAX_DEPTH):
            raise too_deep
        if _has_huge_integer(table):
            raise too_long
        return cls(name, text, table)

    def line_of(self, place: KeyPath, path: KeyPath) -> int | None:
        """Return the line of a key, or of the nearest table around it. `place` is the index that has it."""
        for length in range(len(path), 0, -1):
            if line := self._lines.get((*place, *path[:length])) or self._lines.get(path[:length]):
                return line
        return self._lines.get(place)

    @cached_property
    def _lines(self) -> dict[KeyPath, int]:
        lines: dict[KeyPath, int] = {}
        last_places: dict[KeyPath, int] = {}
        table: KeyPath = ()
        for number, line in enumerate(self.text.split("\n"), 1):
            if heading := _HEADING.match(line):
                table, parts = (), _parts(heading[2])
                for depth, part in enumerate(parts, 1):
                    table += (part,)
                    lines.setdefault(table, number)
                    if depth == len(parts) and heading[1] == "[[":
                        last_places[table] = last_places.get(table, -1) + 1
                    if table in last_places:
                        table += (last_places[table],)
                lines.setdefault(table, number)
            elif assignment := _ASSIGNMENT.match(line):
                lines.setdefault((*table, *_parts(assignment[1])), number)
        return lines


def _parts(key: str) -> list[str]:
    return [part.strip(" \t\"'") for part in key.split(".")[:MAX_DEPTH]]


def _is_deeper(value: object, depth: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    inner = value.values() if isinstance(value, dict) else value
    return depth == 0 or any(_is_deeper(item, depth - 1) for item in inner)


def _has_huge_integer(value: object) -> bool:
    if isinstance(value, dict | list):
        return any(map(_has_huge_integer, value.values() if isinstance(value, dict) else value))
    return isinstance(value, int) and value.bit_length() > 200


def _syntax_mistake(name: str, text: str, message: str) -> Problem:
    found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", message, re.DOTALL)
    if not found:
        return Problem(
            rulebooks.INVALID_RULEBOOK, f"{name} is not valid TOML: {message[:200]}.", place=Place(file=name)
        )
    line = text.split("\n")[int(found[2]) - 1].strip()
    hint = 'Write key = value, with text in straight "quotes", numbers as 1234.5 and dates as 2024-01-31.'
    return Problem(
        rulebooks.INVALID_RULEBOOK,
        f"{name}, line {found[2]}: {line[:80]!r} is not valid TOML ({found[1][:200].lower()}). {hint}",
        place=Place(file=name, line=int(found[2])),
    )
