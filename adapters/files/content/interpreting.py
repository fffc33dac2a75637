"""From a table's gathered columns to what an InputFile holds."""

from collections.abc import Callable
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np

from ....domain.input_file import InputFile
from ....domain.inputs import Column, Document, InputKind, Row
from ....domain.price_table import FIELDS, MISSING, PriceTable, Units
from ....domain.results import counted
from ..cells import dates, names, words
from ..formats.table import Mask, Table
from ..layout.plan import Plan
from ..options import ReadOptions
from ..problems import Problems, Unreadable, shown
from .actions import take_currency
from .column import Canonical, Raw
from .days import ORDER_NAMES, DayColumn
from .figures import FigureColumn
from .gathering import Gathered
from .marks import MARK_NAMES, decide
from .prices import PriceRows
from .row_table import Rows
from .rows import kept_rows

Reader = Callable[[str], str | None]
_BY_TYPE: dict[str, Reader] = {"currency": names.currency, "boolean": words.boolean, "contract": dates.contract}
_BY_NAME: dict[str, Reader] = {
    **dict.fromkeys(("instrument", "other"), names.identifier),
    **dict.fromkeys(("country", "exchange", "calendar"), names.capitals),
    **dict.fromkeys(("type", "holder_type", "field"), names.snake_case),
    "kind": names.action_kind,
    "isin": names.isin_code,
    "basis": names.basis,
    "status": names.status,
}


class Interpretation:
    def __init__(self, kind: InputKind, table: Table, plan: Plan, options: ReadOptions) -> None:
        self._kind, self._table, self._plan, self._options = kind, table, plan, options
        self._problems = Problems(table.name, plan.if_repeated)
        self._gathered = Gathered(kind, table, plan, self._problems)
        self._lines = self._gathered.take_lines()
        self._figures: dict[str, FigureColumn] = {}
        self._rows: list[Row] = []
        self._row_lines: list[int] = []
        self._voids: list[Row] = []
        self._prices: PriceTable | None = None
        self._midnight: str | None = None
        columns = self._columns()
        void = self._void()
        self._aliases = self._read_aliases()
        self._problems.refuse_if_any()
        if kind.name == "prices":
            self._take_prices(columns, void)
        else:
            self._take_rows(columns, np.zeros(len(self._lines), bool) if void is None else void)

    def file(self, document: Document) -> InputFile:
        warnings = [*self._table.warnings, *self._plan.warnings]
        if not (self._rows or self._voids or self._prices):
            warnings.append(f"{self._table.name} has no rows of {self._kind.name}.")
        reading = {**self._table.reading, **self._plan.reading}
        content = self._rows, self._row_lines, self._prices, self._voids, self._aliases
        return InputFile(self._kind, document, reading, *content, warnings, self._midnight)

    def _raw(self, name: str) -> Raw | None:
        cells = self._gathered.take(name)
        return Raw(name, cells, self._lines, self._problems) if cells else None

    def _columns(self) -> dict[str, Canonical]:
        columns = {}
        for column in self._kind.columns:
            raw = self._raw(column.name)
            if raw and column.type in ("number", "value"):
                unit = self._plan.units.get(column.name, "")
                self._figures[column.name] = FigureColumn(raw, self._kind, column, unit)
            elif raw:
                columns[column.name] = self._column(column, raw)
        marks = [one.marks for one in self._figures.values()] + [one.marks for one in self._gathered.figures.values()]
        before = self._problems.count
        decide(marks, self._options.decimal, self._table.has_decimal_point, self._problems)
        if self._problems.count > before:
            self._problems.refuse_if_any()
        if decided := sorted({MARK_NAMES[column.mark] for column in marks if column.mark}):
            self._plan.reading["decimal mark"] = " and ".join(decided)
        return columns | {name: figures.canonical() for name, figures in self._figures.items()}

    def _column(self, column: Column, raw: Raw) -> Canonical:
        if column.type not in ("date", "time"):
            return raw.canonical(_BY_TYPE.get(column.type) or _BY_NAME.get(column.name, names.text))
        zone = self._options.zone
        days = DayColumn(
            raw,
            self._options.date_order,
            ZoneInfo(zone) if zone else None,
            may_be_blank=not column.required,
            days_later=self._table.days_later,
        )
        if column.type == "date" and (midnight := days.eastern_midnight()):
            self._midnight = shown(midnight)
            self._plan.warnings.append(
                f"{self._table.name}: {self._midnight} is midnight of the next day in Asia or Australia. The days "
                "are taken as written. If they are not, pass --zone, as in --zone Asia/Tokyo."
            )
        self._plan.reading.update({"date order": ORDER_NAMES[days.order]} if days.order else {})
        self._plan.reading.update({"zone": zone} if zone else {})
        return days.days() if column.type == "date" else days.times()

    def _void(self) -> Mask | None:
        raw = self._raw("void")
        marked = raw.canonical(words.boolean).where(lambda value: value == "true") if raw else None
        if self._options.voids != "all":
            return marked
        if marked is not None and not marked.all():
            line = int(self._lines[marked.argmin()])
            self._problems.add(line, "every row is to be voided, but the `void` column spares this one. Use one way")
        return np.ones(len(self._lines), bool)

    def _read_aliases(self) -> dict[str, list[str]]:
        aliases: dict[str, list[str]] = {}
        for text, others in self._gathered.aliases.items():
            try:
                name = names.text(text)
                found = [other for other in map(names.identifier, others) if other and other != name]
            except Unreadable as error:
                self._problems.add(0, str(error))
            else:
                if name and found:
                    aliases[name] = list(dict.fromkeys([*aliases.get(name, ()), *found]))
        return aliases

    def _take_prices(self, columns: dict[str, Canonical], void: Mask | None) -> None:
        marks, currencies = self._marks(len(self._lines))
        rows = PriceRows(columns.pop("date"), columns.pop("instrument"), self._lines, self._problems)
        self._lines = self._lines[:0].copy()
        figures = self._gathered.figures
        rows.fields = {name: figures[name].take_units() for name in FIELDS if name in figures}
        exact = figures["close"].take_exact(len(rows.fields["close"])) if "close" in figures else None
        rows.remarks = {name: each for name, each in (("exact", exact), ("marks", marks)) if each is not None}
        prices, self._voids, skipped = rows.finish(void, self._plan.is_wide and self._options.voids == "all")
        if skipped:
            self._plan.reading["rows without a figure"] = str(skipped)
            if not self._plan.is_wide:
                self._plan.warnings.append(f"{self._table.name}: skipped {counted(skipped, 'row')} with no figure.")
        self._prices = replace(prices, currencies=currencies)
        if signs := sorted(
            {sign for column in figures.values() for sign in column.signs if not names.marked_currency(sign)}
        ):
            self._plan.reading["currency signs ignored"] = " ".join(signs)

    def _marks(self, count: int) -> tuple[Units | None, list[str]]:
        """Each close's currency: from its column, a sign on the figure, or the header. They must agree."""
        raw, closes = self._raw("currency"), self._gathered.figures.get("close")
        columns = [raw.canonical(names.currency)] if raw else []
        if closes and closes.signs:
            columns.append(Canonical(closes.take_signs(count), [None, *map(names.marked_currency, closes.signs)]))
        if in_header := names.marked_currency(self._plan.units.get("close", "")):
            columns.append(Canonical(np.zeros(count, np.int32), [in_header]))
        if not closes or not (currencies := sorted({code for each in columns for code in each.values if code})):
            return None, []
        marks = np.full(count, MISSING)
        for each in columns:
            own = np.array([currencies.index(code) if code else MISSING for code in each.values])[each.codes]
            rows = np.flatnonzero((marks != MISSING) & (own != MISSING) & (marks != own))
            why = "the close is marked with two currencies. Keep one"
            self._problems.add_all(((int(self._lines[at]), why) for at in rows), len(rows))
            marks = np.where(own == MISSING, marks, own)
        return marks, currencies

    def _take_rows(self, columns: dict[str, Canonical], void: Mask) -> None:
        blank = Canonical(np.zeros(len(self._lines), np.int32), [None])
        columns = {name: columns.get(name, blank) for name in self._kind.names}
        rows = Rows(self._kind, columns, self._lines, self._problems)
        for name in ("amount", "price") if self._kind.name == "actions" else ():
            if name in self._figures:
                take_currency(rows, self._figures[name].currencies())
        if self._plan.is_wide and self._options.voids == "all":
            void = void & ~rows.blank(next(iter(self._plan.panels[0].across)))
        kept = kept_rows(rows, void, self._plan.is_wide, self._plan.warnings)
        self._problems.refuse_if_any()
        self._rows, self._voids = rows.rows(kept & ~void), rows.voids(kept & void)
        self._row_lines = self._lines[kept & ~void].tolist()
