"""From a file's tables and the caller's options to one whole table for each index."""

import re
from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from ...domain.errors import Refused
from ...domain.policies import Policy
from ...domain.problems import Option, Place, Problem
from ...domain.problems.codes import rulebooks
from .toml_file import KeyPath, Table, TomlFile

MAX_INDICES = 100
DEFAULT_KINDS = {"method": "divisor", "selection": "all", "weighting": "equal"}


@dataclass(frozen=True)
class Overrides:
    id: str | None = None
    start: date | None = None
    base_level: Decimal | None = None
    currency: str | None = None
    # MICs separated by commas, or `weekdays`.
    calendar: str | None = None
    policy: Policy | None = None


def compose(file: TomlFile, stem: str, overrides: Overrides) -> list[tuple[KeyPath, Table]]:
    """Each index's table, with its place in the file."""
    shared = {"name": stem, **file.table}
    own = shared.pop("index", None)
    if own is None:
        tables: dict[KeyPath, Table] = {(): shared}
    elif isinstance(own, list) and 0 < len(own) <= MAX_INDICES and all(isinstance(one, dict) for one in own):
        tables = {("index", place): _merged(shared, one) for place, one in enumerate(own)}
    else:
        line = file.line_of((), ("index",))
        where = f"{file.name}, line {line}" if line else file.name
        raise Refused(
            Problem(
                rulebooks.INVALID_RULEBOOK,
                f"{where}: write each index of a family as an [[index]] table, {MAX_INDICES} at most.",
                place=Place(file=file.name, line=line, field="index"),
            )
        )
    tables = {place: deepcopy(table) for place, table in tables.items()}
    if overrides.id is not None:
        _rename(list(tables.values()), str(shared["name"]), overrides.id)
    return [(place, _completed(table, overrides)) for place, table in tables.items()]


def option_for(path: KeyPath, overrides: Overrides) -> Option | None:
    """Return the option that set this key, if one did."""
    key = "calendar" if path[:2] == ("calendar", "calculation") else "id" if path == ("name",) else None
    if len(path) == 1 and path[0] in ("start", "base_level", "currency"):
        key = str(path[0])
    return Option(key) if key and getattr(overrides, key) is not None else None


def _merged(shared: Table, own: Table, default_kind: str | None = None) -> Table:
    kind = shared.get("kind", default_kind)
    if default_kind and own.get("kind", kind) != kind:
        return own
    merged = {**shared, **own}
    for key in shared.keys() & own.keys():
        if isinstance(shared[key], dict) and isinstance(own[key], dict):
            merged[key] = _merged(shared[key], own[key], DEFAULT_KINDS.get(key))
    return merged


def _rename(tables: list[Table], family: str, new: str) -> None:
    def renamed(name: str) -> str:
        if len(tables) == 1:
            return new
        return new + name.removeprefix(family) if name.startswith(family) else f"{new}-{name}"

    ids = {table["name"]: renamed(table["name"]) for table in tables if isinstance(table["name"], str)}
    for table in tables:
        for holder, key in _references(table):
            if isinstance(name := holder.get(key), str):
                holder[key] = ids.get(name, name)


def _references(table: Table) -> Iterator[tuple[Table, str]]:
    def part(key: str) -> Table:
        return found if isinstance(found := table.get(key), dict) else {}

    def listed(holder: Mapping[str, object], key: str) -> list[Table]:
        items = holder.get(key)
        return [item for item in items if isinstance(item, dict)] if isinstance(items, list) else []

    selection = part("selection")
    yield from ((table, "name"), (selection, "hold"), (selection, "less"))
    yield from ((tier, "name") for tier in listed(selection, "tiers"))
    underlyings = [*listed(part("method"), "legs"), part("method").get("underlying")]
    yield from ((each, "index") for each in underlyings if isinstance(each, dict) and not each.get("outside"))


def _completed(table: Table, overrides: Overrides) -> Table:
    for key, kind in DEFAULT_KINDS.items():
        if isinstance(table.get(key), dict):
            table[key].setdefault("kind", kind)
    for key in ("start", "base_level", "policy"):
        if getattr(overrides, key) is not None:
            table[key] = getattr(overrides, key)
    if overrides.currency is not None:
        # Pence stay as they are typed, to be refused: an index is not calculated in them.
        table["currency"] = "GBp" if overrides.currency == "GBp" else overrides.currency.strip().upper()
    if overrides.calendar is not None and isinstance(table.setdefault("calendar", {}), dict):
        # Only a MIC is put in capitals. Any word could pass for a calendar of the user's own.
        exchanges = re.sub(r"\b\w{4}\b", lambda mic: mic[0].upper(), overrides.calendar.strip())
        table["calendar"]["calculation"] = "weekdays" if exchanges.lower() == "weekdays" else exchanges
        table["calendar"].pop("fixings", None)
    return table
