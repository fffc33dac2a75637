"""The series that a wide table's header rows name."""

import re
from bisect import bisect
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from ....domain.inputs import InputKind
from ..cells import dates, numbers
from ..cells.vocabulary import is_adjusted, is_known, is_remark, is_unused_figure, ranks, unit, word
from ..cells.words import folded, trimmed
from ..formats.table import Table
from ..options import ReadOptions
from ..problems import Unreadable, shown
from .header import Match
from .plan import FIGURES, value_columns

_STACKED_ROWS = 30
_PREAMBLE = re.compile(r"source|quelle|unit|einheit|stand vom|last update|comment|kommentar|dimension|decimals|dezimal")
ONLY_ADJUSTED = "there is only an adjusted close, which would count each action twice. Export `Close`"


@dataclass
class Series:
    name: str
    date_place: int
    places: dict[str, int]
    aliases: list[str] = field(default_factory=list)


def is_figure(cell: str) -> bool:
    try:
        return numbers.figure(cell) is not None
    except Unreadable:
        return False


def may_be_ticker(header: str) -> bool:
    """As VOL and LAST are, when they stand among many others."""
    return bool(re.fullmatch("[A-Z]{1,4}", header.strip()))


class Headings:
    """The rows above the first date, filled up to one width."""

    def __init__(self, kind: InputKind, table: Table, at: int, found: Match, options: ReadOptions) -> None:
        self.kind, self.found, self.options = kind, found, options
        rows, first = [row for _, row in table.head], found.places["date"]
        rivals = found.rivals.get("date", [first])
        # Two date columns side by side are one date spelled twice, or a doubt for the user to settle.
        self.date_places = rivals if all(b - a > 1 for a, b in pairwise(rivals)) else [first]
        self.start = at + 1
        while self.start < min(len(rows), at + _STACKED_ROWS) and self._is_heading(rows[self.start], first):
            self.start += 1
        top = max(0, at - _STACKED_ROWS)
        width = max(self.date_places[-1] + 1, *map(len, rows[top : self.start]))
        padded = [[*map(trimmed, row), *[""] * (width - len(row))] for row in rows[top : self.start + 20]]
        self.stack, self.body = padded[: self.start - top], padded[self.start - top :]
        self.header = self.stack[at - top]
        # The last row of a preamble, such as "Source" or "last update", names no series.
        self._is_preamble = bool(_PREAMBLE.match(folded(self.header[first]))) or any(
            map(dates.is_date, self.header[:5])
        )
        self.keys = {"void", *(["instrument"] if kind.name == "facts" else [])} & found.places.keys()
        taken = {*self.date_places, *(found.places[name] for name in self.keys), *found.where}
        self.places = [place for place in range(width) if place not in taken]
        # The headers of figures that are not read.
        self.unread: list[str] = []
        self.column = figure_held(kind, table, options)

    def _is_heading(self, row: Sequence[str], date_place: int) -> bool:
        label = row[date_place] if date_place < len(row) else ""
        if self.kind.name == "facts" or re.search(r"\d", label) or sum(map(bool, row)) < 1 + (not is_known(label)):
            return False
        return (is_known(label) and word(label) not in ranks("date")) or not any(map(is_figure, row))

    def has_one_subject(self) -> bool:
        """Whether the headers are those of one instrument's figures: Open, High, Close."""
        headers = [self.header[place] for place in self.places if self.header[place]]
        named = [self.header[self.found.places[name]] for name in value_columns(self.kind) if name in self.found.places]
        if any(map(is_adjusted, headers)) or self.options.columns.keys() & set(value_columns(self.kind)):
            return True
        known = sum(is_known(cell) and not is_remark(cell) for cell in headers)
        return not all(map(may_be_ticker, named)) or (self.kind.name != "facts" and known > len(headers) / 2)

    def plain(self) -> list[Series]:
        """One column a series."""
        named = [self.header[place] for place in self.places if self.header[place]]
        row = self.header if named and not self._is_preamble and len({*named}) == len(named) else self._name_row(None)
        row = row or (self.header if named else None)
        if row is None:
            return []
        series = []
        for place in self.places:
            is_aside = is_remark(row[place]) and not may_be_ticker(row[place])
            if row[place] and not is_aside and not re.fullmatch(r"Unnamed: \d+", row[place]):
                series.append(self._series(row, place, {self.column: place}))
            elif not row[place] and place > self.date_places[0] and any(is_figure(r[place]) for r in self.body):
                self.found.faults.append(f"column {place + 1} has figures and no header. Name it, or take it out")
        if self.kind.name == "shares" and any(unit(one.name) for one in series):
            return []
        return series

    def stacked(self) -> list[Series] | None:
        """One row names the figures (Close, Volume), and another the instruments."""
        figures = max(self.stack, key=lambda row: (self._figure_count(row), row is self.header))
        filled = sum(bool(figures[place]) for place in self.places)
        repeats = max(Counter(word(figures[p]) for p in self.places if self._claim(figures[p])).values(), default=0)
        if self._figure_count(figures) * 2 > filled or repeats > 1:
            row = self._name_row(figures)
        elif split := self._split_headers():
            row, figures = split
        else:
            return None
        if row is None:
            return None
        claims: dict[tuple[str, int], dict[str, list[tuple[int, int]]]] = {}
        first: dict[tuple[str, int], int] = {}
        row, figures = self._spread(row), self._spread(figures) if all(row[p] for p in self.places) else figures
        for place in self.places:
            if (claim := self._claim(figures[place])) and row[place]:
                key = row[place], self._date_place(place)
                claims.setdefault(key, {}).setdefault(claim[0], []).append((claim[1], place))
                first.setdefault(key, place)
            elif claim:
                return None
            else:
                self.unread.append(figures[place])
        series = [self._series(row, first[key], self._best(key[0], claimed)) for key, claimed in claims.items()]
        main = value_columns(self.kind)[0]
        if any(map(is_adjusted, figures)) and not any(main in one.places for one in series):
            self.found.faults.append(ONLY_ADJUSTED)
        return series

    def _best(self, name: str, claimed: dict[str, list[tuple[int, int]]]) -> dict[str, int]:
        for column, claims in claimed.items():
            if Counter(rank for rank, _ in claims)[min(claims)[0]] > 1:
                self.found.faults.append(f"several columns give the {column} of {shown(name)}. Name each, or keep one")
        return {column: min(claims)[1] for column, claims in claimed.items()}

    def _claim(self, header: str) -> tuple[str, int] | None:
        """The column that a header names, and how well."""
        for column in value_columns(self.kind):
            chosen = self.options.columns.get(column)
            known = {word(chosen): 0} if chosen else ranks(column, self.kind.name)
            if word(header) in known:
                return column, known[word(header)]
        return None

    def _figure_count(self, row: Sequence[str]) -> int:
        return sum(bool(self._claim(row[place])) or is_unused_figure(row[place]) for place in self.places if row[place])

    def _split_headers(self) -> tuple[list[str], list[str]] | None:
        """Headers such as NESN.Close and Volume_NESN."""
        for pattern in (
            r"(?P<name>.+?)[ ._:-]+(?P<figure>(?:(?i:adj\w*|px)[ ._])?[^\W_]+)",
            r"(?P<figure>(?:(?i:adj\w*?|px)[ ._])?[^\W_]+)[ ._:-]+(?P<name>.+)",
        ):
            parts = [re.fullmatch(pattern, cell[:100]) for cell in self.header]
            row, figures = ([part[group] if part else "" for part in parts] for group in ("name", "figure"))
            whole = self._figure_count(self.header) or any(map(is_known, row))
            fits = not whole and all(parts[place] or not self.header[place] for place in self.places)
            if fits and self.kind.name == "prices" and self._figure_count(figures) * 2 > len(self.places):
                return row, figures
        return None

    def _rank(self, row: Sequence[str]) -> int | None:
        """How well a row's label says that it holds names. Lower is better."""
        label = row[self.date_places[0]]
        if not any(row[place] for place in self.places) and len(self.date_places) == 1:
            return None
        if any(dates.is_date(row[place]) for place in self.places[:5]):
            return None
        is_date_label = (row is self.header and not self._is_preamble) or ranks("date").get(word(label), 9) <= 1
        if not label or is_date_label or (len(self.date_places) > 1 and not is_known(label)):
            return 4 if sum(map(bool, row)) > 1 or not label else None
        return ranks("instrument").get(word(label))

    def _name_row(self, figures: list[str] | None) -> list[str] | None:
        rows = [row for row in self.stack if row is not figures and self._rank(row) is not None]
        # A row of units names nothing.
        rows = [row for row in rows if not all(unit(f"x {row[p]}") or not row[p] for p in range(1, len(row)))]
        rows = [row for row in rows if self._figure_count(row) * 2 <= sum(bool(row[p]) for p in self.places)]
        # Of rows of plain names that are as good as each other, one of symbols is meant for a machine.
        rows = rows if figures else sorted(rows, key=lambda row: not "".join(row).isupper())
        return min(rows, key=lambda row: (self._rank(row), -len(set(row))), default=None)

    def _spread(self, row: list[str]) -> list[str]:
        """A merged cell keeps its text in its first column only."""
        spread = list(row)
        for place in range(1, len(row)):
            from_label = place - 1 in self.date_places[:1] and len(self.date_places) == 1
            if not row[place] and place != self._date_place(place) and not from_label:
                spread[place] = spread[place - 1]
        return spread

    def _date_place(self, place: int) -> int:
        return self.date_places[max(0, bisect(self.date_places, place) - 1)]

    def _series(self, row: list[str], place: int, places: dict[str, int]) -> Series:
        cells = ((word(other[self.date_places[0]]), other[place]) for other in self.stack)
        others = [cell for label, cell in cells if label in ranks("instrument") or _has_isin_shape(cell)]
        aliases = [name for name in dict.fromkeys(others) if name and name != row[place]]
        return Series(row[place], self._date_place(place), places, aliases)


def _has_isin_shape(cell: str) -> bool:
    return bool(re.fullmatch("[A-Z]{2}[A-Z0-9]{9}[0-9]", cell))


def figure_held(kind: InputKind, table: Table, options: ReadOptions) -> str:
    if kind.name == "compositions":
        return (
            "shares"
            if options.field == "shares" or (not options.field and "shares" in table.name.lower())
            else "weight"
        )
    if kind.name != "prices":
        return value_columns(kind)[0]
    title = " ".join((table.name, table.reading.get("packed file", ""), table.reading.get("sheet", "")))
    words = {word(part) for part in re.findall(r"[A-Z]?[^\W\d_A-Z]+|[A-Z]+", title)}
    words |= {name.removesuffix("s") for name in words}
    named = [figure for figure in FIGURES if words & (ranks(figure).keys() - {"vol", "value", "last"})]
    return options.field or (*named, "close")[0]
