"""Rulebooks to start from."""

import datetime
import tomllib

from ....domain.errors import Refused
from ....domain.results import Cell, Table
from ...rulebooks import built_in_names, built_in_text
from ...rulebooks.writing import as_toml
from ..arguments import DateLike, day_of
from ..base import Base, ReportT, TableT


class Rulebooks(Base[TableT, ReportT]):
    def rulebooks(self) -> TableT:
        """The built-in rulebooks. Needs no ledger."""
        rows: list[list[Cell]] = []
        for name in built_in_names():
            rules = tomllib.loads(built_in_text(name))
            indices = " ".join(index["name"] for index in rules.get("index", [rules]))
            rows.append([name, "guideline" if "currency" in rules else "template", indices, rules.get("title")])
        return self._table(Table(("rulebook", "kind", "indices", "title"), rows))

    def rulebook(self, name: str | None = None, *, index: str | None = None, date: DateLike | None = None) -> str:
        """Returns a built-in rulebook as TOML, or an index's with every setting written out.

        An index's is the one in force on `date`. With no date it is the last version, from which the next amendment
        starts, even if it is not in force yet.
        """
        if date and not index:
            raise Refused("--date chooses among an index's rulebooks. Give --index too.")
        if name and not index:
            return built_in_text(name)
        if name or not index:
            raise Refused("Give either a built-in rulebook's name or --index.")
        day = day_of(date, "--date") or datetime.date.max
        return as_toml(self._store().load(index).rules_on(day).model_dump())
