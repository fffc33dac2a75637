"""Rulebooks to start from."""

import datetime
import tomllib
from typing import Annotated

from ....domain.problems import Option
from ....domain.results import Cell, Table
from ...rulebooks import built_in_names, built_in_text
from ...rulebooks.writing import as_toml
from ..arguments import DateLike, conflicting, day_of, missing
from ..call import Call
from ..options import About


def rulebooks(call: Call) -> Table:
    """List the built-in rulebooks. This needs no ledger."""
    rows: list[list[Cell]] = []
    for name in built_in_names():
        rules = tomllib.loads(built_in_text(name))
        kind = "guideline" if "currency" in rules else "template"
        indices = " ".join(index["name"] for index in rules.get("index", [rules]))
        rows.append([name, kind, indices, rules.get("title")])
    return Table(("rulebook", "kind", "indices", "title"), rows)


def rulebook(
    call: Call,
    name: Annotated[str | None, About("NAME", "Print this built-in rulebook.")] = None,
    *,
    index: Annotated[str | None, About("ID", "Print an index's latest rulebook, to amend it.")] = None,
    date: Annotated[
        DateLike | None,
        About("DATE", "With --index: the rulebook in force on this day.", field_help="The one in force on this day."),
    ] = None,
) -> str:
    """Return a built-in rulebook as TOML, or an index's with every setting written out.

    An index's is the one in force on `date`. With no date it is the last version, from which the next amendment
    starts, even if it is not in force yet.
    """
    if date and not index:
        raise missing(Option("date"), " chooses among an index's rulebooks. Give ", Option("index"), " too.")
    if name and not index:
        return built_in_text(name)
    if name or not index:
        refusal = conflicting if name else missing
        raise refusal("Give either a built-in rulebook's name or ", Option("index"), ".")
    day = day_of(date, Option("date")) or datetime.date.max
    return as_toml(call.store().load(index).rules_on(day).model_dump())
