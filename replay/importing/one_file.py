"""Drafting one file into each index that takes it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...domain.input_file import InputFile
from ...domain.price_table import PriceTable
from ..writing.unit_of_work import UnitOfWork
from .closes.ids import ids_by_code, with_ids_of_the_day
from .closes.importing import PriceImport
from .closes.suspicions import about_prices
from .kinds import handling_of
from .known import Known
from .routing import routed
from .rows import import_rows
from .taken import Taken


@dataclass
class FileResult:
    """Holds what the indices made of one file."""

    file: InputFile
    taken: dict[UnitOfWork, Taken] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # The file revises recorded rows under this id, if it does.
    revision: str | None = None
    # These say what the file did to reviews that are still to come.
    notes: list[str] = field(default_factory=list)
    untaken_rows: int = 0
    untaken_names: list[str] = field(default_factory=list)

    def is_new_to(self, work: UnitOfWork) -> bool:
        return work in self.taken and self.taken[work].new > 0


def draft_file(file: InputFile, indices: Sequence[UnitOfWork], *, chosen: bool, replace: bool) -> FileResult:
    if file.prices is not None:
        return _draft_closes(file, file.prices, indices, replace=replace)
    return _draft_rows(file, indices, chosen=chosen, replace=replace)


def _draft_rows(file: InputFile, indices: Sequence[UnitOfWork], *, chosen: bool, replace: bool) -> FileResult:
    result = FileResult(file, warnings=list(file.warnings))
    untaken = set(range(len(file.rows)))
    for work in indices:
        rows = routed(file, file.rows, work, chosen=chosen)
        if not rows:
            continue
        taken = import_rows(work, file, rows, replace=replace)
        result.taken[work] = taken
        # Each row is looked at once, in the first index that takes it.
        unseen = [row for place, row in rows if place in untaken]
        if taken.new and unseen:
            result.warnings += handling_of(file.kind).warnings(work.history.market, unseen)
        untaken.difference_update(place for place, _ in rows)
    result.untaken_rows = len(untaken)
    result.untaken_names = sorted({file.kind.subject(file.rows[place]) or "an unnamed series" for place in untaken})
    return result


def _draft_closes(file: InputFile, table: PriceTable, indices: Sequence[UnitOfWork], *, replace: bool) -> FileResult:
    result = FileResult(file, warnings=list(file.warnings))
    codes = {name: code for code, name in enumerate(table.instruments)}
    is_untaken = np.ones(len(codes), dtype=bool)
    for work in indices:
        known = Known(work, file.aliases)
        ids = ids_by_code(file, known, codes)
        if not ids:
            continue
        recoded, ids_of_the_day = with_ids_of_the_day(file, known, ids)
        taken = PriceImport(work, recoded, ids_of_the_day, replace=replace).run()
        result.taken[work] = taken
        if taken.new and not taken.conflicts:
            # Each instrument is looked at once, in the first index that takes it.
            unseen = {code: name for code, name in ids.items() if is_untaken[code]}
            if unseen:
                result.warnings += about_prices(work.history.market, table, unseen)
        is_untaken[list(ids)] = False
    result.untaken_rows = int(is_untaken[table.codes].sum())
    result.untaken_names = [table.instruments[code] for code in np.flatnonzero(is_untaken).tolist()]
    return result
