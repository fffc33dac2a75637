"""The report's account of the inputs, and of the holdings that came of them."""

from bisect import bisect_right
from collections import Counter
from decimal import Decimal

from ...domain.inputs import InputKind
from ...domain.numbers import HUNDRED, plain, round_half_up
from ...domain.results import counted
from ...replay.evidence.pack.input_tables import TABULATED_KINDS
from .packed_tables import Line, PackedTables, when
from .pdf import Pages


class InputData:
    def __init__(self, pages: Pages, tables: PackedTables) -> None:
        self._pages, self._tables = pages, tables
        self._by_day: dict[InputKind, Counter[str]] = {}
        self._events: set[tuple[int, str]] = set()
        for kind in TABULATED_KINDS:
            by_day = Counter[str]()
            for line in tables.lines(f"inputs/{kind.name}"):
                by_day[line[kind.names[0]]] += 1
                if kind.comes_from_files:
                    self._events.add((int(line["event"]), line["file"]))
            self._by_day |= {kind: by_day} if by_day else {}
        self.rows = sum(by_day.total() for by_day in self._by_day.values())

    def describe(self) -> None:
        if not self.rows:
            self._pages.text("Nothing to report: no input is on record for this period.")
            return
        self._kinds()
        self._files()
        self._holdings()

    def _kinds(self) -> None:
        self._pages.text(
            "The folder tables/inputs/ has the period's inputs as they were first recorded, each with its file and its",
            "submitter. Rows that were added or changed later are in tables/changed-inputs.csv. "
            "Figures that hold until",
            "replaced, such as share counts, are listed from before the period too; earlier prices are in events/.",
        )
        rows = []
        for kind, by_day in self._by_day.items():
            span = " to ".join(dict.fromkeys([min(by_day), max(by_day)])) if kind.dated else "undated"
            rows.append([kind.name, f"{by_day.total():,}", span, kind.purpose])
        self._pages.table({"Kind": 12, "Rows": 9, "Dates": 24, "Use": 55}, rows)
        if days := self._tables["intraday"]:
            self._pages.text(
                f"For intraday levels, {counted(sum(int(day['ticks']) for day in days), 'tick')} of",
                f"{counted(len(days), 'day')} are in events/, and are counted in tables/intraday.csv.",
                "No closing level depends on them.",
            )

    def _files(self) -> None:
        """A file's own event follows those of its rows."""
        files = self._tables["files"]
        events = [int(file["event"]) for file in files]
        following = ((bisect_right(events, event), name) for event, name in self._events)
        used = {place for place, name in following if place < len(files) and files[place]["name"] == name}
        if shown := [file for place, file in enumerate(files) if place in used]:
            self._pages.text(
                "The period's submitted inputs came in these files, which tables/files.csv lists with the others.",
                "A file that also has later days is withheld, and only its rows name it."
                if self._tables.is_partial
                else "",
            )
            columns = {"File": 30, "Kind": 12, "Rows": 10, "SHA-256 begins": 18, "Submitted by": 14, "At": 16}
            self._tables.show("files", columns, shown, _file_cells)

    def _holdings(self) -> None:
        last: list[Line] = []
        for line in self._tables.lines("compositions"):
            last = last if last and last[0]["date"] == line["date"] else []
            last.append(line)
        if not last:
            return
        reviews, series = self._tables["reviews"], last[0]["series"]
        self._pages.text(
            f"The members were chosen in {counted(len(reviews), 'review')} (tables/reviews.csv); "
            "tables/candidates.csv says why each candidate was taken or left." if reviews else "",
            "What the index held is in tables/compositions.csv, for the period's first and last day and for each day",
            "that changed the shares.",
            "Each day's divisors are in tables/divisors.csv." if next(self._tables.lines("divisors"), None) else "",
            f"After the close of {last[0]['date']}, {f'the series {series}' if series else 'it'} held:",
        )  # fmt: skip
        held = sorted(
            (line for line in last if line["series"] == series), key=lambda line: -abs(Decimal(line["weight"]))
        )
        columns = {"Instrument": 26, "Weight": 12, "Shares": 22, "Price": 14, "Currency": 11, "Exchange rate": 15}
        self._tables.show("compositions", columns, held, _holding_cells)


def _file_cells(file: Line) -> list[str]:
    return [
        file["name"],
        file["kind"],
        f"{int(file['rows']):,}",
        file["sha256"][:16],
        file["actor"],
        when(file["time"]),
    ]


def _holding_cells(line: Line) -> list[str]:
    shares, price, fx = (plain(round_half_up(Decimal(line[column]), 6)) for column in ("shares", "price", "fx"))
    weight = f"{round_half_up(Decimal(line['weight']) * HUNDRED, 2)}%"
    return [line["instrument"], weight, shares, price, line["currency"], fx]
