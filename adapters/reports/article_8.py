"""The records that Article 8(1) of Regulation (EU) 2016/1011 names, item by item."""

from collections import Counter

from ...replay.evidence.pack.contents import Contents
from ...replay.evidence.pack.input_tables import INPUT_COLUMNS
from ...replay.evidence.pack.layout import rulebook_versions
from ...replay.results import counted
from .methodology import describe_methodology
from .packed_tables import Line, PackedTables, in_words, paragraphs, when, who
from .pdf import Pages

ITEMS = {
    "a": "Input data, and how it was used",
    "b": "The methodology",
    "c": "Judgement and discretion",
    "d": "Inputs that were disregarded",
    "e": "Departures from procedure and methodology",
    "f": "Who submitted inputs and who determined the index",
    "g": "Complaints",
    "h": "Communications with submitters",
}
_USES = {
    "instruments": "Each instrument's currency and description, for conversion, tax and eligibility",
    "prices": "Closes value the holdings; volumes and turnover measure liquidity",
    "fx": "Convert prices and dividends into the index currency",
    "actions": "Dividends and other corporate actions adjust shares or divisors",
    "shares": "Shares outstanding and free float, where the rules rank or weight by them",
    "holdings": "Shareholdings, from which free float is derived",
    "facts": "Company figures, where the rules screen, rank or weight by them",
    "rates": "Interest rates that the rules name",
    "taxes": "Withholding tax on the dividends of net series",
    "settlements": "Settlement prices value the futures contract that is held",
    "baskets": "Published levels of the indices that this one holds",
}
# By topic, or by its first word.
_ROLES = {
    "index": "created the index",
    "file": "submitted inputs",
    "ticks": "submitted intraday prices",
    "review": "ran reviews",
    "levels": "published levels",
    "intraday": "published intraday levels",
    "correction.proposed": "proposed corrections",
    "correction.approved": "approved corrections",
    "correction.rejected": "rejected corrections",
    "decision": "recorded committee decisions",
    "complaint": "recorded or handled complaints",
    "communication": "recorded communications",
    "checkpoint": "signed checkpoints",
    "pack": "issued record packs",
}


def _reference(line: Line) -> str:
    return paragraphs(line["reference"], line["state"] if line["state"] != "recorded" else "")


def _kind(line: Line) -> str:
    return line["kind"].replace("-", " ")


class Article8:
    def __init__(self, contents: Contents, pages: Pages, tables: PackedTables) -> None:
        self._contents, self._pages, self._tables = contents, pages, tables
        self._inputs = {kind: found for kind in INPUT_COLUMNS if (found := self._extent(kind))}

    def overview(self) -> None:
        tables = self._tables
        versions = len(list(rulebook_versions(self._contents.history.stream)))
        found = [
            (sum(count for count, _ in self._inputs.values()), "row", "tables/inputs/"),
            (versions, "rulebook version", "rulebooks/"),
            (len(tables["discretion"]), "decision or ruling", "tables/discretion.csv"),
            (len(tables["disregarded"]), "input", "tables/disregarded.csv"),
            (len(tables["departures"]), "departure", "tables/departures.csv"),
            (len({line["actor"] for line in tables["people"]}), "name", "tables/people.csv"),
            (len({line["complaint"] for line in tables["complaints"]}), "complaint", "tables/complaints.csv"),
            (len(tables["communications"]), "communication", "tables/communications.csv"),
        ]
        rows = [
            [
                f"8(1)({letter})",
                title,
                counted(n, noun, f"{noun.replace(' or', 's or')}s") if n else "Nothing to report",
                path,
            ]
            for (letter, title), (n, noun, path) in zip(ITEMS.items(), found, strict=True)
        ]
        self._pages.table({"Article": 9, "Record": 44, "In this pack": 22, "Where": 25}, rows)

    def items(self) -> None:
        parts = (self._a, self._b, self._c, self._d, self._e, self._f, self._g, self._h)
        for (letter, title), part in zip(ITEMS.items(), parts, strict=True):
            self._pages.heading(f"Article 8(1)({letter}): {title}")
            part()

    def _extent(self, kind: str) -> tuple[int, str] | None:
        first_column = INPUT_COLUMNS[kind].split()[0]
        if not (days := Counter(line[first_column] for line in self._tables.lines(f"inputs/{kind}"))):
            return None
        span = " to ".join(dict.fromkeys([min(days), max(days)]))
        return days.total(), "undated" if kind == "instruments" else span

    def _has(self, name: str, otherwise: str) -> list[Line]:
        if not (lines := self._tables[name]):
            self._pages.text(f"Nothing to report: {otherwise}")
        return lines

    def _a(self) -> None:
        pages, tables = self._pages, self._tables
        if not self._inputs:
            pages.text("Nothing to report: no input is on record for this period.")
            return
        pages.text(
            "The folder tables/inputs/ has the inputs as they were first recorded, each with the number of its event.",
            "Figures that hold until replaced, such as share counts, are listed from before the period too.",
        )
        rows = [[kind, f"{count:,}", span, _USES[kind]] for kind, (count, span) in self._inputs.items()]
        pages.table({"Kind": 12, "Rows": 9, "Dates": 24, "Use": 55}, rows)
        pages.text(
            "The shares, prices and exchange rates that result are in tables/compositions.csv, for the period's first",
            "and last day and for each day that changed the shares.",
            "Each day's divisors are in tables/divisors.csv." if next(tables.lines("divisors"), None) else "",
            f"The members come from {counted(len(reviews), 'review')} (tables/reviews.csv); "
            "why each candidate was taken"
            " or left is in tables/candidates.csv." if (reviews := tables["reviews"]) else "",
        )  # fmt: skip
        if files := tables["files"]:
            pages.text("The inputs were submitted in these files. Their full hashes are in tables/files.csv.")
            columns = {"File": 26, "Kind": 12, "Rows": 9, "SHA-256 begins": 19, "Submitted by": 18, "At": 16}
            tables.show("files", columns, files, lambda f: [
                f["name"], f["kind"], f"{int(f['rows']):,}", f["sha256"][:16], f["actor"], when(f["time"]),
            ])  # fmt: skip

    def _b(self) -> None:
        describe_methodology(self._contents, self._pages)

    def _c(self) -> None:
        if lines := self._has("discretion", "no committee decision and no ruling on a correction is on record."):
            self._pages.text("These are the committee's decisions, and its rulings on how a correction was applied.")
            columns = {"Reference": 11, "Kind": 13, "Effective": 11, "Terms": 21, "Reason": 28, "By": 16}
            self._tables.show("discretion", columns, lines, lambda d: [
                _reference(d), _kind(d), d["effective"], in_words(d["terms"]),
                paragraphs(d["reason"], d["notice_waived"] and f"Notice waived: {d['notice_waived']}"),
                paragraphs(who(d), d["approved_by"] and f"approved by {d['approved_by']}"),
            ])  # fmt: skip

    def _d(self) -> None:
        if lines := self._has("disregarded", "no recorded input was disregarded, overridden, replaced or voided."):
            self._pages.text(
                "The committee disregards or overrides an input; a correction replaces or voids one.",
                "The original stays on record in each case.",
            )
            columns = {"Reference": 11, "How": 12, "Input": 19, "Figures set aside": 18, "Reason": 24, "By": 16}
            self._tables.show("disregarded", columns, lines, lambda d: [
                _reference(d), d["how"], f"{d['kind']}\n{d['key']}", in_words(d["figures"]), d["reason"], who(d),
            ])  # fmt: skip

    def _e(self) -> None:
        pages, tables = self._pages, self._tables
        if lines := self._has("departures", "no disruption, amendment or other departure is on record."):
            columns = {"Reference": 11, "Kind": 13, "Date": 11, "Detail": 25, "Reason": 24, "By": 16}
            remarks = {"late-inputs": "Inputs came after these days were published. They changed no level or holding."}
            tables.show("departures", columns, lines, lambda d: [
                _reference(d), _kind(d), d["date"], remarks.get(d["kind"], in_words(d["detail"])), d["reason"], who(d),
            ])  # fmt: skip
        days: dict[str, set[str]] = {"carried": set(), "suspicious": set()}
        for line in tables.lines("warnings"):
            days[line["kind"]].add(line["date"])
        disrupted = {line["date"] for line in tables.lines("levels") if line["disrupted"] == "true"}
        on = [counted(len(each), "day") if each else "no day" for each in (disrupted, *days.values())]
        pages.text(
            f"In the period, a market disruption was in force on {on[0]}.",
            f"An earlier price or rate stood in for a missing one on {on[1]}.",
            f"A figure was flagged as suspicious at publication on {on[2]}.",
            "The details are in tables/warnings.csv." if any(days.values()) else "",
        )

    def _f(self) -> None:
        self._pages.text(
            "These names are on the events. On the command line a name is given by its user, and is not authenticated.",
            "A submitter is whoever imported a file, who need not be the one who produced its data.",
        )
        lines, people = self._tables["people"], []
        for actor in dict.fromkeys(line["actor"] for line in lines):
            own = [line for line in lines if line["actor"] == actor]
            topics = {part for line in own for part in (line["topic"], line["topic"].partition(".")[0])}
            roles = "; ".join(role for topic, role in _ROLES.items() if topic in topics) or "recorded other events"
            first, last = min(line["first_time"] for line in own), max(line["last_time"] for line in own)
            people.append({"actor": actor, "roles": roles, "first": when(first), "last": when(last)})
        columns = {"Name": 18, "What they did": 50, "First": 16, "Last": 16}
        self._tables.show("people", columns, people, lambda person: list(person.values()))

    def _g(self) -> None:
        if not (lines := self._has("complaints", "no complaint about this index is on record.")):
            return
        order = list(dict.fromkeys(line["complaint"] for line in lines))
        decided = {line["complaint"] for line in lines if line["stage"] == "outcome"}
        self._pages.text(
            f"Complaints received: {len(order)}. With an outcome: {len(decided)}. Open: {len(order) - len(decided)}.",
            self._documents(lines),
        )
        if involved := sorted({line["complaint"] for line in lines if line["involved"] == "true"}):
            self._pages.warning(
                f"Someone who had taken part in determining the index handled or decided {', '.join(involved)} "
                "(compare Article 9)."
            )
        columns = {"Complaint": 12, "Stage": 9, "Date": 11, "Complainant": 16, "Record": 36, "By": 16}
        self._tables.show("complaints", columns, sorted(lines, key=lambda c: order.index(c["complaint"])), lambda c: [
            c["complaint"], c["stage"], c["date"], c["party"], _said(c),
            paragraphs(who(c), "(involved)" if c["involved"] == "true" else ""),
        ])  # fmt: skip

    def _h(self) -> None:
        if lines := self._has("communications", "no call or message with a submitter or contributor is on record."):
            self._pages.text("These calls and messages were entered in the ledger.", self._documents(lines))
            columns = {"Reference": 17, "Date": 11, "With": 18, "Record": 38, "By": 16}
            self._tables.show("communications", columns, lines, lambda c: [
                c["communication"], c["date"], paragraphs(c["party"], c["channel"] and f"({c['channel']})"),
                _said(c), who(c),
            ])  # fmt: skip

    @staticmethod
    def _documents(lines: list[Line]) -> str:
        if any(line["documents"] for line in lines):
            return "The attached documents are in documents/, named by their hashes; tables/documents.csv lists them."
        return "No document is attached."


def _said(line: Line) -> str:
    return paragraphs(line["text"], line["documents"] and f"Attached: {line['documents']}")
