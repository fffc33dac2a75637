"""Ids that differ from a known one only in letter case. A row for `abc` would never reach ABC."""

from collections.abc import Iterator, Sequence

from ...domain.actions import Action
from ...domain.input_file import InputFile
from ...projections.market import Market
from ..writing.draft import Draft
from .routing import Known

LETTER_CASE_REMEDY = (
    "Correct the spelling in the file. If it is another instrument, describe it first: "
    "indexledger import instruments FILE"
)


def misspelt_ids(file: InputFile, indices: Sequence[Draft]) -> Iterator[str]:
    """Yield a problem for each id that differs from a known one only in letter case.

    An id that is described, or has closes of its own, is another instrument.
    """
    lines = _first_lines(file)
    if not lines:
        return
    doubted = [draft for draft in indices if _has_two_spellings(draft, file, set(lines))]
    if not doubted:
        return
    established = {name for draft in indices for name in _established_ids(draft.history.market)}
    spellings = {name.casefold(): name for name in sorted(established)}
    for name, line in lines.items():
        known = spellings.get(name.casefold())
        if known and established.isdisjoint([name, *file.aliases.get(name, ())]):
            yield f"{file.name}, line {line}: {name} differs from the known instrument {known} only in letter case."


def _first_lines(file: InputFile) -> dict[str, int]:
    """Return each id that the rows name, with the first line that does."""
    lines: dict[str, int] = {}
    if "instrument" not in file.kind.names[1:] or file.kind.name == "ticks":
        return lines
    for row, line in zip(file.rows, file.lines, strict=False):
        lines.setdefault(str(row[1]), line)
        if file.kind.name == "actions" and file.kind.cell(row, "other"):
            action = Action.from_row(row)
            if not _changes_case_only(action):
                lines.setdefault(str(action.other), line)
    return lines


def _has_two_spellings(draft: Draft, file: InputFile, names: set[str]) -> bool:
    """This quick test spares the usual import from reading the instruments of every index."""
    ids = Known(draft, file.aliases).ids.keys() | names
    return len({name.casefold() for name in ids}) < len(ids)


def _established_ids(market: Market) -> set[str]:
    ids = set(market.closes_by_id.instruments) - market.closes_by_id.struck
    ids.update(str(key[0]) for key in market.rows("instruments").all)
    ids.update(market.described.by_code())
    for _, rules in market.rules.versions:
        ids.update(rules.named_instruments)
    renames = map(Action.from_row, market.rows("actions").having("rename"))
    ids.update(str(action.other) for action in renames if _changes_case_only(action))
    return ids


def _changes_case_only(action: Action) -> bool:
    return action.kind == "rename" and action.instrument.casefold() == str(action.other).casefold()
