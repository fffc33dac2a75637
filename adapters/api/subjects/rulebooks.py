"""Rulebooks to start from."""

import tomllib

from ....domain.errors import Refused
from ....domain.results import Cell, Table
from ...rulebooks import built_in_names, built_in_text
from ...rulebooks.writing import as_toml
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

    def rulebook(self, name: str | None = None, *, index: str | None = None) -> str:
        """As TOML: a built-in rulebook, or an index's latest with every setting written out."""
        if name and not index:
            return built_in_text(name)
        if name or not index:
            raise Refused("Give either a built-in rulebook's name or --index.")
        return as_toml(self._store().load(index).rulebook.model_dump())
