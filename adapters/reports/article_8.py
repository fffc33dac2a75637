"""The records that Article 8(1) of Regulation (EU) 2016/1011 names, item by item."""

from ...domain.results import counted
from ...replay.evidence.pack.contents import Contents
from ...replay.evidence.pack.layout import rulebook_versions
from .input_data import InputData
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
# By topic, or by its first word.
_ROLES = {
    "index": "created the index",
    "file": "submitted inputs",
    "inputs.revised": "replaced or retracted inputs",
    "ticks": "submitted intraday prices",
    "review": "ran reviews",
    "levels": "published levels",
    "publication": "tried to publish a day that waited",
    "intraday": "published intraday levels",
    "correction.proposed": "proposed corrections",
    "correction.approved": "approved corrections",
    "correction.rejected": "rejected corrections",
    "decision": "recorded committee decisions",
    "complaint": "recorded or handled complaints",
    "communication": "recorded communications",
    "checkpoint": "signed checkpoints",
    "files": "delivered files to clients",
    "pack": "issued record packs",
}


def _reference(line: Line) -> str:
    return paragraphs(line["reference"], line["state"] if line["state"] != "recorded" else "")


def _kind(line: Line) -> str:
    return line["kind"].replace("-", " ")


class Article8:
    def __init__(self, contents: Contents, pages: Pages, tables: PackedTables) -> None:
        self._contents, self._pages, self._tables = contents, pages, tables
        self._inputs = InputData(pages, tables)

    def overview(self) -> None:
        tables = self._tables
        versions = len(list(rulebook_versions(self._contents.history.stream)))
        found = [
            (self._inputs.rows, "row", "tables/inputs/"),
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
                counted(n, noun, f"{noun.replace(' or', 's or')}s") if n else self._nothing(letter),
                path,
            ]
            for (letter, title), (n, noun, path) in zip(ITEMS.items(), found, strict=True)
        ]
        self._pages.table({"Article": 9, "Record": 44, "In this pack": 22, "Where": 25}, rows)

    def _nothing(self, letter: str) -> str:
        if self._contents.faults and letter in "ce":
            return "The replay differs"
        return "Withheld, if any" if self._tables.is_partial and letter in "gh" else "Nothing to report"

    def items(self) -> None:
        parts = (self._inputs.describe, self._b, self._c, self._d, self._e, self._f, self._g, self._h)
        for (letter, title), part in zip(ITEMS.items(), parts, strict=True):
            self._pages.heading(f"Article 8(1)({letter}): {title}")
            part()

    def _has(self, name: str, otherwise: str) -> list[Line]:
        if not (lines := self._tables[name]):
            if self._contents.faults and name in ("discretion", "departures"):
                self._pages.text(f"The replay found a difference, and {otherwise}")
            elif not self._tables.is_partial:
                self._pages.text(f"Nothing to report: {otherwise}")
            elif name in ("complaints", "communications"):
                self._pages.text(f"This pack withholds all {name}. A pack of the whole history has them.")
            else:
                self._pages.text(f"Nothing to report among the events of this pack: {otherwise}")
        return lines

    def _b(self) -> None:
        describe_methodology(self._contents, self._pages)

    def _c(self) -> None:
        if self._contents.faults:
            self._pages.warning("The record differs from what the rules and decisions give: see the first page.")
        if lines := self._has("discretion", "no committee decision and no ruling on a correction is on record."):
            self._pages.text("These are the committee's decisions, and its rulings on how a correction was applied.")
            columns = {"Reference": 14, "Kind": 13, "Effective": 11, "Terms": 20, "Reason": 26, "Recorded by": 16}
            self._tables.show("discretion", columns, lines, lambda d: [
                _reference(d), _kind(d), d["effective"], in_words(d["terms"]),
                paragraphs(d["reason"], d["notice_waived"] and f"Notice waived: {d['notice_waived']}"),
                paragraphs(who(d), d["approved_by"] and f"approved by {d['approved_by']}"),
            ])  # fmt: skip

    def _d(self) -> None:
        if lines := self._has("disregarded", "no recorded input was disregarded, overridden, replaced or voided."):
            self._pages.text(
                "The committee disregards or overrides an input; a correction replaces or voids one.",
                "While nothing published rests on an input, one actor may replace it or retract its file.",
                "The original stays on record in each case.",
            )
            columns = {
                "Reference": 14,
                "How": 12,
                "Input": 18,
                "Figures set aside": 17,
                "Reason": 23,
                "Recorded by": 16,
            }
            self._tables.show("disregarded", columns, lines, lambda d: [
                _reference(d), d["how"], f"{d['kind']}\n{d['key']}", in_words(d["figures"]), d["reason"], who(d),
            ])  # fmt: skip

    def _e(self) -> None:
        pages, tables = self._pages, self._tables
        if lines := self._has("departures", "no disruption, amendment or other departure is on record."):
            columns = {"Reference": 14, "Kind": 13, "Date": 11, "Detail": 22, "Reason": 24, "Recorded by": 16}
            remarks = {"late-inputs": "Inputs came after these days were published. They changed no level or holding."}
            tables.show("departures", columns, lines, lambda d: [
                _reference(d), _kind(d), d["date"], remarks.get(d["kind"], in_words(d["detail"])), d["reason"], who(d),
            ])  # fmt: skip
        days: dict[str, set[str]] = {"carried": set(), "suspicious": set(), "notice": set()}
        carrying = set()
        for line in tables.lines("warnings"):
            days[line["kind"]].add(line["date"])
            carrying |= {(line["date"], line["event"])} if line["kind"] == "carried" else set()
        disrupted = {line["date"] for line in tables.lines("levels") if line["disrupted"] == "true"}
        rows = [
            ["A market disruption was in force", f"{len(disrupted):,}", "tables/levels.csv"],
            ["An earlier price or rate stood in for a missing one", f"{len(days['carried']):,}", "tables/warnings.csv"],
            ["A figure was flagged as suspicious", f"{len(days['suspicious']):,}", "tables/warnings.csv"],
            [
                "A review, a halt or a rounding gave cause for a notice",
                f"{len(days['notice']):,}",
                "tables/warnings.csv",
            ],
        ]
        pages.table({"Published days of the period on which": 60, "Days": 15, "Where": 25}, rows)
        if carrying:
            pages.note(f"Publications that carried a price or rate, restated ones included: {len(carrying):,}.")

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
        columns = {"Complaint": 12, "Stage": 9, "Date": 11, "Complainant": 16, "Record": 36, "Recorded by": 16}
        self._tables.show("complaints", columns, sorted(lines, key=lambda c: order.index(c["complaint"])), lambda c: [
            c["complaint"], c["stage"], c["date"], c["party"] if c["stage"] == "received" else "", _said(c),
            paragraphs(who(c), "(involved)" if c["involved"] == "true" else ""),
        ])  # fmt: skip

    def _h(self) -> None:
        if lines := self._has("communications", "no call or message with a submitter or contributor is on record."):
            self._pages.text("These calls and messages were entered in the ledger.", self._documents(lines))
            columns = {"Reference": 17, "Date": 11, "With": 18, "Record": 38, "Recorded by": 16}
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
