"""Goes through a table once, block by block, and keeps each canonical column in a compact form."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import chain

import numpy as np

from ....domain.errors import Refused
from ....domain.inputs import InputKind
from ....domain.results import counted
from ..cells import dates, names, words
from ..formats.table import BLOCK_CELLS, Block, Cells, Codes, Mask, RowBlock, Table
from ..layout.plan import FIGURES, Panel, Plan, as_compared
from ..problems import Problems, Unreadable, listed, shown
from .price_figures import PriceFigures
from .ratios import is_an_action, new_and_old
from .sieve import Sieve

Columns = dict[str, Cells]


class Gathered:
    """The rows of data, as a long table."""

    def __init__(self, kind: InputKind, table: Table, plan: Plan, problems: Problems) -> None:
        self._kind, self._table, self._plan, self._problems = kind, table, plan, problems
        self._texts: dict[str, dict[str, int]] = {}
        # These grow in place, where joining arrays would hold everything twice.
        self._codes: dict[str, bytearray] = {}
        self._lines = bytearray()
        self._seen: dict[str, None] = {}
        self._passed_over = Counter[str]()
        self._padding, self._warned_short = 0, False
        named = (place for place, cell in enumerate(plan.header) if cell.strip())
        self._width = 1 + max((*named, *plan.panels[0].down.values()), default=0)
        self.figures: dict[str, PriceFigures] = {}
        self.aliases = {name: dict.fromkeys(others) for name, others in plan.aliases.items()}
        self._gather()

    def take_lines(self) -> Codes:
        lines, self._lines = self._lines, bytearray()
        return np.frombuffer(lines, np.int32)

    def take(self, column: str) -> Cells | None:
        """Each is given once, so that its memory is free when the caller is done with it."""
        if column not in self._texts:
            return None
        return Cells(np.frombuffer(self._codes.pop(column), np.int32), list(self._texts.pop(column)))

    def _gather(self) -> None:
        table, plan = self._table, self._plan
        sieves = [Sieve(self._kind, plan, panel, self._problems) for panel in plan.panels]
        for block in chain([RowBlock(table.head[plan.start :])], table.rest):
            self._check_padding(block)
            shifted, data = self._shifted(block), np.zeros(len(block.lines), bool)
            wanted = self._wanted(block)
            for panel, sieve in zip(plan.panels, sieves, strict=True):
                down = {column: block.cells([place]) for column, place in panel.down.items()}
                data |= (kept := sieve.data_rows(block, down, wanted) & wanted)
                self._add(block, panel, self._completed(block, down), kept & ~shifted)
            self._report_uneven(block, shifted & data, data)
            self._problems.refuse_if_countless()
        if footer := [note for sieve in sieves for note in sieve.footer]:
            plan.reading["footer"] = f"from line {footer[0][0]}: {listed(text for _, text in footer[:3])}"
            # Rows of these kinds need no figure, so one with a word for its date looks like a note.
            if self._kind.name in ("instruments", "actions", "facts"):
                plan.warnings.append(
                    f"{table.name}, line {footer[0][0]}: {shown(footer[0][1])} was taken for a footer."
                )
        for why, lines in (each for sieve in sieves for each in sieve.skipped.items()):
            more = f" and {len(lines) - 1:,} more" if lines[1:] else ""
            plan.warnings.append(f"{table.name}, line {lines[0]}{more}: skipped {why}.")
        if plan.where and not plan.pick and not self._lines and not self._problems.count:
            raise Refused(f"{table.name} has no row that is wanted. It has: {listed(self._passed_over, 30) or 'none'}.")
        if self._passed_over:
            rows = counted(self._passed_over.total(), "row")
            plan.warnings.append(f"{table.name}: passed over {rows} of {listed(self._passed_over)}.")
        if plan.pick and not self._lines and not self._problems.count:
            picked = "".join(plan.pick.values())
            raise Refused(f"{table.name} has no row of {shown(picked)}. It has: {listed(self._seen, 30) or 'none'}.")

    def _wanted(self, block: Block) -> Mask:
        wanted = np.ones(len(block.lines), bool)
        for place, texts in self._plan.where.items():
            cells = block.cells([place])
            fits = np.array([as_compared(text) in texts for text in cells.texts], bool)[cells.codes]
            self._passed_over.update(filter(None, map(cells.texts.__getitem__, cells.codes[wanted & ~fits].tolist())))
            wanted &= fits
        return wanted

    def _check_padding(self, block: Block) -> None:
        series = sum(panel.series for panel in self._plan.panels)
        self._padding += len(block.lines) * series - 10 * int(block.widths.sum())
        if self._padding > 4 * BLOCK_CELLS:
            raise Refused(f"{self._table.name}: its rows are far shorter than its header. Give each row every cell.")

    def _shifted(self, block: Block) -> Mask:
        if self._plan.is_wide:
            return block.beyond(len(self._plan.header))
        # Notes may stand to the right of a table whose cells cannot slip.
        return block.beyond(self._width) if self._table.can_shift else np.zeros(len(block.lines), bool)

    def _report_uneven(self, block: Block, shifted: Mask, data: Mask) -> None:
        why = "the row has more cells than the header. Put quotes around a cell with a separator in it, or add a header"
        self._problems.add_all(((line, why) for line in block.lines[shifted].tolist()), int(shifted.sum()))
        # A row of actions or instruments often ends early. Among figures, a lost cell moves all that follow it.
        short = (block.widths < self._width) & data
        if short.any() and (self._plan.is_wide or self._kind.name == "prices") and not self._warned_short:
            self._warned_short = True
            why = "the row has fewer cells than the header. Its last were taken to be blank"
            self._plan.warnings.append(f"{self._table.name}, line {block.lines[short][0]}: {why}.")

    def _completed(self, block: Block, down: Columns) -> Columns:
        if pairs := down.pop("pair", None):
            split = [names.currency_pair(text) or (text, text) for text in pairs.texts]
            down |= {
                name: Cells(pairs.codes, [pair[at] for pair in split]) for at, name in enumerate(("base", "quote"))
            }
        if ratios := down.pop("ratio", None):
            down |= new_and_old(ratios)
        if self._plan.clock_place is not None:
            days, clocks = down["time"], block.cells([self._plan.clock_place])
            both = zip(days.codes.tolist(), clocks.codes.tolist(), strict=True)
            down["time"] = Cells.of([f"{days.texts[day].strip()} {clocks.texts[clock]}" for day, clock in both])
        constant = np.zeros(len(block.lines), np.int32)
        return {column: Cells(constant, [text]) for column, text in self._plan.constants.items()} | down

    def _add(self, block: Block, panel: Panel, columns: Columns, kept: Mask) -> None:
        others = [block.cells([place]) for place in self._plan.alias_places]
        if self._plan.pick:
            kept = kept & self._picked(columns, others, kept)
        for cells in others:
            self._note_aliases(columns["instrument"], cells, kept)
        lines = block.lines
        if panel.across:
            # Series after series, each with all of the block's rows.
            columns = {name: Cells(np.tile(cells.codes, panel.series), cells.texts) for name, cells in columns.items()}
            series = np.repeat(np.arange(panel.series, dtype=np.int32), len(lines))
            columns |= {name: Cells(series, labels) for name, labels in panel.labels.items()}
            columns |= {name: block.cells(places) for name, places in panel.across.items()}
            lines, kept = np.tile(lines, panel.series), np.tile(kept, panel.series)
            if self._kind.name == "actions":  # beside closes, a zero stands for none
                kept &= np.any([columns[name].where(partial(is_an_action, name)) for name in panel.across], axis=0)
                columns |= new_and_old(columns.pop("ratio")) if "ratio" in columns else {}
            elif "void" not in columns:
                kept &= np.any([~_is_empty(columns[name]) for name in panel.across], axis=0)
        if not kept.all():
            # Every date stays, since rows that are not read still show the order of day and month.
            day = self._kind.names[0] if self._kind.dated else None
            columns = {
                name: Cells(cells.codes[kept], cells.texts) if name == day else cells.only(kept)
                for name, cells in columns.items()
            }
            lines = lines[kept]
        self._keep(columns, lines)

    def _keep(self, columns: Columns, lines: Codes) -> None:
        if "void" in columns:
            void = columns["void"].where(_is_true)
            for column in self._kind.columns:
                if not column.key and column.name in columns:
                    cells = columns[column.name]
                    blanked = Cells(np.where(void, np.int32(len(cells.texts)), cells.codes), [*cells.texts, ""])
                    columns[column.name] = blanked.only(np.ones(len(lines), bool))
        self._lines += lines.tobytes()
        for name, cells in columns.items():
            if self._kind.name == "prices" and name in FIGURES:
                figures = self.figures.setdefault(name, PriceFigures(name, self._problems))
                figures.add(cells, lines, columns["instrument"])
            else:
                known = self._texts.setdefault(name, {})
                places = np.array([known.setdefault(text, len(known)) for text in cells.texts], np.int32)
                self._codes.setdefault(name, bytearray()).extend(places.take(cells.codes).data)

    def _picked(self, columns: Columns, others: list[Cells], kept: Mask) -> Mask:
        picked = kept.copy()
        for column, wanted in self._plan.pick.items():
            key = _comparable(column, wanted)
            found = np.zeros(len(kept), bool)
            for cells in (columns[column], *others):
                found |= np.array([_comparable(column, text) == key for text in cells.texts], bool)[cells.codes]
            picked &= found
            if len(self._seen) < 1000:
                self._seen.update(dict.fromkeys(columns[column].only(kept).texts))
        return picked

    def _note_aliases(self, instruments: Cells, others: Cells, kept: Mask) -> None:
        for name, other in _distinct_pairs(instruments, others, kept):
            self.aliases.setdefault(name, {})[other] = None


def _distinct_pairs(left: Cells, right: Cells, kept: Mask) -> Iterator[tuple[str, str]]:
    for pair in np.unique(left.codes[kept].astype(np.int64) * len(right.texts) + right.codes[kept]).tolist():
        yield left.texts[pair // len(right.texts)], right.texts[pair % len(right.texts)]


def _is_empty(cells: Cells) -> Mask:
    return cells.codes == cells.texts.index("") if "" in cells.texts else np.zeros(len(cells.codes), bool)


def _is_true(text: str) -> bool:
    with suppress(Unreadable):
        return words.boolean(text) == "true"
    return False


def _comparable(column: str, text: str) -> str | None:
    with suppress(Unreadable):
        if column in ("base", "quote"):
            return names.currency(text)
        return dates.contract(text) if column == "contract" else (names.text(text) or "").casefold()
    return text
