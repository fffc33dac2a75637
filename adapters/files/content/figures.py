"""A column of numbers that keep their digits, or of facts, which may be words too."""

import re
from decimal import Decimal

from ....domain.inputs import Column, InputKind
from ..cells import names, words
from ..cells.numbers import Figure, figure, shifted
from ..cells.vocabulary import PERCENT_COLUMNS
from ..problems import Unreadable, shown
from .column import Canonical, Raw
from .marks import MARK_NAMES, Marks

FRACTIONS = ("free_float", "stake")
_ABOVE_ZERO = ("rate", "shares")


class FigureColumn:
    """Read in two steps, with the decimal mark decided between them."""

    def __init__(self, raw: Raw, kind: InputKind, column: Column, unit: str) -> None:
        self._raw, self._kind, self._name, self._unit = raw, kind, column.name, unit
        self._read: list[Figure | str | None] = raw.read(self._fact if column.type == "value" else self._number)
        self.marks = Marks(column.name)
        codes: dict[tuple[str, bool], list[int]] = {}
        for code, one in enumerate(self._read):
            if isinstance(one, Figure) and one.mark in MARK_NAMES:
                # No rate or share of a whole runs into thousands.
                doubtful = one.doubtful and not (one.percent or column.name in PERCENT_COLUMNS)
                codes.setdefault((one.mark, doubtful), []).append(code)
        for (mark, doubtful), having in codes.items():
            (self.marks.doubts if doubtful else self.marks.proofs)[mark] = raw.witness(having)

    def canonical(self) -> Canonical:
        mark = self.marks.mark
        values = [one.under(mark) if isinstance(one, Figure) else one for one in self._read]
        in_percent = self._name in FRACTIONS and self._unit == "%" and self._header_means_percent(values)
        in_percent |= self._name == "weight" and self._unit == "%"
        faults = {}
        is_bounded = self._name in (*_ABOVE_ZERO, *FRACTIONS) or self._kind.name in ("taxes", "compositions")
        for code, one in enumerate(self._read):
            if isinstance(one, Figure):
                if (one.percent and self._name != "rate_pct") or in_percent:
                    values[code] = shifted(str(values[code]), -2)
                if is_bounded and (why := self._out_of_range(str(values[code]))):
                    faults[code] = f"{shown(self._raw.cells.texts[code])} {why}"
        self._raw.report(faults)
        return Canonical(self._raw.cells.codes, values)

    def currencies(self) -> Canonical:
        """The sign or code that each figure has, on itself or in its header."""
        unit = self._unit if self._unit != "%" else ""
        signs = [(one.currency or unit or None) if isinstance(one, Figure) else None for one in self._read]
        return Canonical(self._raw.cells.codes, signs)

    def _number(self, text: str) -> Figure | None:
        found = figure(text)
        if found and found.percent and self._name not in PERCENT_COLUMNS:
            raise Unreadable(f"{shown(text)} is a percentage; give the figure itself")
        if found and found.abbreviated and self._name != "shares":
            raise Unreadable(f"{shown(text)} is abbreviated; write it out")
        return found

    def _fact(self, text: str) -> Figure | str | None:
        try:
            found = figure(text)
        except Unreadable:
            found = None
        # 3M is a name, and 010 a code.
        if found and not found.abbreviated and not (text[0] == "0" and re.match(r"0\d+$", text)):
            return found
        word = names.text(text)
        if word and word != "NO" and word.lower() in words.TRUE_WORDS | words.FALSE_WORDS:  # NO is Norway
            return "true" if word.lower() in words.TRUE_WORDS else "false"
        return word

    def _header_means_percent(self, values: list[str | None]) -> bool:
        bare = [code for code, one in enumerate(self._read) if isinstance(one, Figure) and not one.percent]
        if bare and all(Decimal(str(values[code])) <= 1 for code in bare):
            line, text = self._raw.witness(bare)
            self._raw.problems.add(
                line,
                f"`{self._name}`: the header says percent, but {shown(text)} and the rest look like fractions. "
                "Take the % out of the header, or put it after each figure",
            )
        return True

    def _out_of_range(self, value: str) -> str | None:
        if self._kind.name == "compositions":
            return "is negative, and a basket holds nothing short" if value[0] == "-" else None
        if self._name in _ABOVE_ZERO and (value == "0" or value[0] == "-"):
            return "must be above zero"
        if self._name in FRACTIONS and not 0 <= Decimal(value) <= 1:
            return "is not a fraction from 0 to 1; write 0.65 or 65%"
        if self._kind.name == "taxes" and not 0 <= Decimal(value) <= 100:
            return "is not a percentage from 0 to 100"
        return None
