"""The rows that corrections, decisions and revisions lay over the recorded ones."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from ...domain.decisions import Decision
from ...domain.events import CorrectionProposed, InputsRevised
from ...domain.inputs import KINDS, InputKind, Row
from ...domain.numbers import plain
from .rows import Edits

Edit = CorrectionProposed | Decision | InputsRevised


class RowEdit(NamedTuple):
    kind: str
    key: Row
    # None voids the row.
    row: Row | None


def is_still_disregarded(kind: InputKind, seen: Row, standing: Row | None) -> bool:
    """A `disregard` decision sets aside the row that the committee saw, and not one that has replaced it."""
    return standing is None or not kind.is_replaced(seen, standing)


class RowEditor:
    """Works out which rows a change edits, and what they become."""

    def __init__(
        self,
        *,
        priced_by: InputKind,
        recorded_row: Callable[[InputKind, Row], Row | None],
        is_still_disregarded: Callable[[InputKind, Row, Row | None], bool],
    ) -> None:
        """`priced_by` is the kind that a `set-price` decision edits. `recorded_row` finds a row before any edit."""
        self._priced_by = priced_by
        self._recorded_row = recorded_row
        self._is_still_disregarded = is_still_disregarded

    def all_edits(self, changes: Sequence[Edit]) -> dict[str, dict[Row, Row | None]]:
        """Return the edits by kind and key. Of two changes to one row, the later wins."""
        edits: dict[str, dict[Row, Row | None]] = defaultdict(dict)
        for change in changes:
            for edit in self.edits_by(change, edits):
                edits[edit.kind][edit.key] = edit.row
        return edits

    def edits_by(self, change: Edit, earlier: Mapping[str, Edits]) -> Iterator[RowEdit]:
        if isinstance(change, InputsRevised):
            for row in change.rows:
                yield RowEdit(change.kind, KINDS[change.kind].key(row), row)
        elif isinstance(change, CorrectionProposed):
            yield from self._corrected(change, earlier)
            if change.decision:
                yield from self.edits_by(change.decision, earlier)
        elif change.input_kind and change.rows:
            yield from self._disregarded(KINDS[change.input_kind], change.rows, earlier)
        elif change.price is not None:
            yield self._price_set(change, change.price)

    def _corrected(self, correction: CorrectionProposed, earlier: Mapping[str, Edits]) -> Iterator[RowEdit]:
        # The correction of a decision or an edition has no rows, and its kind is not an input kind.
        if not correction.rows and not correction.voids:
            return
        kind = KINDS[correction.kind]
        voided = dict.fromkeys(map(kind.key, correction.voids))
        for key in voided:
            yield RowEdit(kind.name, key, None)
        for row in correction.rows:
            key = kind.key(row)
            if correction.keeps_blanks and key not in voided and None in row:
                row = kind.overlaid(self._standing(kind, key, earlier), row)
            yield RowEdit(kind.name, key, row)

    def _disregarded(self, kind: InputKind, seen: Sequence[Row], earlier: Mapping[str, Edits]) -> Iterator[RowEdit]:
        for row in seen:
            key = kind.key(row)
            if self._is_still_disregarded(kind, row, self._standing(kind, key, earlier)):
                yield RowEdit(kind.name, key, None)

    def _price_set(self, decision: Decision, price: Decimal) -> RowEdit:
        """Judgement sets the price alone. What was traded that day stays."""
        kind = self._priced_by
        key = (decision.effective.isoformat(), decision.instrument)
        recorded = self._recorded_row(kind, key)
        return RowEdit(kind.name, key, kind.with_value(key, plain(price), recorded))

    def _standing(self, kind: InputKind, key: Row, earlier: Mapping[str, Edits]) -> Row | None:
        edits = earlier.get(kind.name, {})
        if key in edits:
            return edits[key]
        return self._recorded_row(kind, key)
