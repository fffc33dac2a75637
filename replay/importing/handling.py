"""How an ordinary kind of input is routed, imported and corrected.

A kind's specification in `domain/inputs/` sees no market or unit of work. Where a kind needs those, its module in
`kinds/` overrides some of these methods.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from ...domain.calendars import DAY
from ...domain.events import CorrectionProposed
from ...domain.input_file import InputFile
from ...domain.inputs import INSTRUMENTS, InputKind, Row
from ...domain.problems import Option, Part, Problem, Remedy
from ...domain.results import some
from ...projections.market import Market
from ..history.history import History
from ..ports import Store
from ..writing.unit_of_work import UnitOfWork
from .known import Known
from .recording import record_rows
from .suspicions import jumps, under_old_ids
from .taken import Taken

# This is a row with its place among the rows of its file.
PlacedRow = tuple[int, Row]


@dataclass(frozen=True, kw_only=True)
class Routing:
    """Says for which index a file's rows are being chosen, and how."""

    file: InputFile
    work: UnitOfWork
    # This is true if the user named the index.
    chosen: bool
    # If true, a renamed security answers to its old id until another one trades under it.
    by_old_ids: bool = False

    def known(self) -> Known:
        return Known(self.work, self.file.aliases, by_old_ids=self.by_old_ids)


@dataclass(frozen=True, kw_only=True)
class Drafted:
    """Holds what a control sees of one file and one index, once all the files of an import are drafted."""

    store: Store
    work: UnitOfWork
    file: InputFile
    taken: Taken
    # This operation would propose the same file as a correction.
    correction: Remedy


class Handling:
    def __init__(self, kind: InputKind) -> None:
        self.kind = kind

    # Routing: which index takes which rows.

    def possible_owners(self, file: InputFile, units_of_work: list[UnitOfWork]) -> list[UnitOfWork]:
        """Return the indices that a file could belong to, if its kind is taken by one index alone."""
        return units_of_work

    def route(self, routing: Routing, rows: Sequence[Row]) -> list[PlacedRow]:
        """Return the rows that an index takes, with instruments under the index's own ids."""
        if not self.kind.is_about_instruments:
            return list(enumerate(rows))
        return self.of_known_instruments(routing.known(), rows)

    def of_known_instruments(self, known: Known, rows: Sequence[Row]) -> list[PlacedRow]:
        names = list(map(self.kind.subject, rows))
        ids = {name: known.id_of(name) for name in set(names)}
        routed = []
        for place, (name, row) in enumerate(zip(names, rows, strict=True)):
            own_id = ids[name]
            if own_id and known.securities:
                own_id = known.id_of(name, self.day_of_id(row))
            if own_id:
                routed.append((place, row if own_id == name else self.kind.with_subject(row, own_id)))
        return routed

    def day_of_id(self, row: Row) -> date:
        """Return the day on which the row's instrument had the id that the row gives."""
        return self.kind.day_of(row)

    def instruments_named(self, row: Row) -> list[str]:
        """Return the ids in a row that must be spelt as the index spells them."""
        return [self.kind.subject(row)]

    def why_untaken(self, takers: Sequence[UnitOfWork]) -> list[Part]:
        """Say why the indices that take this kind left some rows."""
        underlyings = [work.index.first_rules.method.outside for work in takers]
        if all(underlyings):
            names = {each.index for of_index in underlyings for each in of_index}
            text = f"The rulebooks call their underlyings {some(names)}. Use that name, in the file or with "
            return [text, Option("instrument"), "."]
        describe = Remedy("import", kind=INSTRUMENTS.name)
        return ["A running index takes the instruments that it knows; `", describe, "` describes more to it."]

    # Importing.

    def rows_to_import(
        self, market: Market, file: InputFile, rows: Sequence[PlacedRow], *, replace: bool
    ) -> Sequence[PlacedRow]:
        """Return the rows to compare with the record. A kind may add rows that the file only implies."""
        return rows

    def supersedes(self, recorded: Row | None, row: Row) -> bool:
        """Say whether a row replaces the recorded one although the user did not ask for a replacement."""
        return False

    def corrections_undone(
        self, history: History, file: InputFile, given: Sequence[PlacedRow], new: Mapping[Row, int], *, replace: bool
    ) -> Iterable[Problem]:
        """Find the new rows that would undo a correction from under another key. Each new row comes with its line."""
        return ()

    def as_they_hold(self, market: Market, rows: Collection[Row]) -> Sequence[Row]:
        """Return the rows dated as they really hold, for working out how far back they reach."""
        return list(rows)

    def record(self, work: UnitOfWork, file: InputFile, rows: Sequence[Row]) -> None:
        record_rows(work, self.kind, file.document.source, rows)

    def check_import(self, drafted: Drafted) -> None:
        """Refuse an import that breaks one of this kind's controls."""

    def warnings(self, market: Market, rows: Sequence[Row]) -> list[str]:
        """Say what looks wrong in rows that have just been drafted."""
        texts = []
        if self.kind.is_about_instruments and market.securities:
            texts += under_old_ids(market, [(self.kind.subject(row), self.kind.day_of(row) - DAY) for row in rows])
        return texts + jumps(market, self.kind, rows)

    # Correcting and retracting.

    def rows_to_correct(self, routing: Routing, rows: Sequence[Row], voids: Sequence[Row]) -> list[Row]:
        """Return the rows that a correction offers an index. `voids` are the recorded rows that it takes away."""
        return [row for _, row in self.route(routing, rows)]

    def correction_faults(self, before: History, after: History, proposal: CorrectionProposed) -> Iterable[Problem]:
        """Find the corrected rows that cannot be right. `after` is the history with the correction."""
        return ()

    def correction_doubts(self, before: History, after: History, proposal: CorrectionProposed) -> list[str]:
        """Say what looks wrong with the inputs as a correction would leave them, for the approver to read."""
        return []

    def correction_warnings(self, market: Market, rows: Sequence[Row]) -> list[str]:
        """Say what the author of a correction may have overlooked in its file."""
        return []

    def rows_that_go_with(self, market: Market, key: Row) -> set[Row]:
        """Return what a corrected row was approved together with. A retraction must leave these as they are."""
        row = market.row(self.kind.name, key)
        return {row} if row else set()
