"""A pack's tables, read back for its report, so that the two cannot disagree."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date

from ...replay.evidence.pack.contents import Contents
from ...replay.evidence.pack.layout import table_path
from .pdf import Pages

Line = dict[str, str]
_MOST_ROWS, _MOST_CHARACTERS, _MOST_LINES = 60, 600, 12
_RULED = {"restate": "Levels are restated", "prospective": "Published levels stand"}
_POLICY_SAYS = {
    "restate": "would restate",
    "prospective": "would let them stand",
    "committee": "left it to the committee",
}
_DEFUSED = re.compile(r"' *[=+\-@\t\r\n]")
# A cell can hold a whole family's members, or a user's longest text.
csv.field_size_limit(max(csv.field_size_limit(), 1 << 30))


class PackedTables:
    def __init__(self, contents: Contents, pages: Pages) -> None:
        self._files, self._request, self._pages = contents.files, contents.request, pages
        self.is_partial = contents.request.disclose == "period"

    def lines(self, name: str) -> Iterator[Line]:
        """Each text as it was written, without the apostrophe that guards it in a spreadsheet."""
        data = self._files.get(table_path(name), b"")
        lines = csv.DictReader(io.TextIOWrapper(io.BytesIO(data), "utf-8", newline=""))
        if b"'" not in data:
            return lines
        return ({k: v[1:] if _DEFUSED.match(v) else v for k, v in line.items()} for line in lines)

    def __getitem__(self, name: str) -> list[Line]:
        return list(self.lines(name))

    def show(
        self, name: str, columns: dict[str, int], lines: Iterable[Line], cells: Callable[[Line], Sequence[str]]
    ) -> None:
        """As much as a reader can take in, and where the rest is."""
        chosen = list(lines)
        count = len(chosen)
        if count > _MOST_ROWS:
            chosen = sorted(chosen, key=self._is_outside_period)[:_MOST_ROWS]
        whole = [cells(line) for line in chosen]
        rows = [[shortened(cell) for cell in row] for row in whole]
        self._pages.table(columns, rows)
        if count > _MOST_ROWS:
            self._pages.note(f"These are {_MOST_ROWS} of {count:,} rows. All are in {table_path(name)}.")
        elif rows != [list(row) for row in whole]:
            self._pages.note(f"Long texts are shortened here. They are whole in {table_path(name)}.")

    def _is_outside_period(self, line: Line) -> bool:
        days = (line.get(column) for column in ("date", "effective", "first_day"))
        return any(day and not self._request.covers(date.fromisoformat(day)) for day in days)


def shortened(text: str) -> str:
    kept = "\n".join(text[:_MOST_CHARACTERS].split("\n")[:_MOST_LINES])
    return text if kept == text else f"{kept} […]"


def when(time: str) -> str:
    return time[:16].replace("T", " ")


def who(line: Line, actor: str = "actor", time: str = "time") -> str:
    event = f"event {line['event']}" if actor == "actor" else ""
    return paragraphs(line[actor], when(line[time]), event)


def in_words(terms: str) -> str:
    """From `weight_pct=5; tier=top`."""
    if ruling := re.fullmatch(r"outcome=(\w+); policy_says=(\w+)", terms):
        return f"{_RULED[ruling[1]]}. The policy {_POLICY_SAYS[ruling[2]]}."
    return re.sub(r"(^|; )([a-z_]+)=", lambda term: f"{term[1]}{term[2].replace('_', ' ')}: ", terms)


def paragraphs(*texts: str) -> str:
    return "\n".join(filter(None, texts))
