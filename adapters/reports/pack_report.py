"""The report of a record pack."""

from collections import Counter
from datetime import date
from decimal import Decimal

from ...domain.numbers import round_half_up
from ...domain.problems import Remedy
from ...domain.problems.command_text import command_text
from ...domain.results import counted
from ...replay.evidence.pack.contents import Contents
from ...replay.history.taken_over import mark, taken_over
from ...replay.proofs.checkpoints import Checkpoint
from .article_8 import Article8
from .charts import levels_chart
from .packed_tables import Line, PackedTables, paragraphs, shortened, who
from .pdf import Pages

# By the first word of a topic.
_WITHHELD = {
    **dict.fromkeys(("levels", "warnings", "publication"), "levels and warnings of other days"),
    **dict.fromkeys(("review", "reviews", "candidates"), "later reviews"),
    **dict.fromkeys(("correction", "decision"), "corrections and decisions about later days"),
    **dict.fromkeys(("intraday", "ticks"), "intraday records of other days"),
    **dict.fromkeys(("complaint", "communication"), "complaints and communications"),
    **dict.fromkeys(("checkpoint", "pack"), "checkpoints and other requests for records"),
    "files": "deliveries to clients",
}


def write_report(contents: Contents, checkpoint: Checkpoint) -> bytes:
    request = contents.request
    signed = "" if request.signed else " · unsigned"
    pages = Pages(
        f"Record pack of {request.index}",
        f"{request.index:.70} · record pack of {request.made_at:%Y-%m-%d}{signed} · times are UTC",
    )
    tables = PackedTables(contents, pages)
    article, levels = Article8(contents, pages, tables), tables["levels"]
    _cover(contents, pages, levels)
    pages.heading("The records at a glance")
    article.overview()
    pages.note(
        "The items are those of Article 8(1) of Regulation (EU) 2016/1011. "
        "Levels and inputs are listed for the period. "
        + (
            "Corrections and decisions are listed from the index's start, as far as they bear on the period. "
            if tables.is_partial
            else "Corrections, decisions, names, complaints and communications are listed for the index's whole "
            "history, since what came before or after the period can bear on it. "
        )
        + "An event's number counts the events of its own index. It is not the position that counts the whole ledger."
    )
    if tables.is_partial:
        _withheld(contents, pages)
    if held := ", ".join(list(contents.streams)[1:]):
        pages.text(
            f"This index is built on {held}. Their events are in the pack, but this report and the tables leave out",
            "their own inputs, corrections, decisions and complaints. A pack of each of them has those.",
        )
    _levels(contents, pages, tables, levels)
    _corrections(pages, tables)
    article.items()
    _checking(contents, checkpoint, pages)
    return pages.pdf()


def _cover(contents: Contents, pages: Pages, levels: list[Line]) -> None:
    request, rules = contents.request, contents.history.market.rules.on(contents.request.last or date.max)
    days = sorted({line["date"] for line in levels if line["official"]})
    bounds = [f"{word} {day}" for word, day in (("from", request.first), ("through", request.last)) if day]
    asked = " ".join(bounds).capitalize() or "The whole history"
    published = f"{counted(len(days), 'published day')}, from {days[0]} to {days[-1]}" if days else "no published day"
    codes = [
        f"{series.name}: {codes}"
        for series in rules.series
        if (codes := ", ".join(filter(None, (series.isin, series.ric))))
    ]
    pages.title("Benchmark record pack", shortened(rules.title or request.index))
    facts = {
        "Administrator": request.administrator or "Not stated",
        "Index": paragraphs(f"{request.index}, in {rules.currency}", "; ".join(codes)),
        "Period": f"{asked}: {published}",
        "Requested by": request.requested_by or "Not stated",
        "Reason": request.reason or "Not stated",
        "Made": f"{request.made_at:%Y-%m-%d %H:%M} UTC by {request.made_by}, with indexledger {request.software}",
        "Signature": f"Ed25519, by the key {request.public_key}" if request.signed else "None: this pack is unsigned",
        "Replay": "Differs from the record: see below"
        if contents.faults
        else "Each level and each review was made again from the events in this pack, and agrees with the record",
    }
    pages.table({"": 16, " ": 84}, [[name, shortened(text)] for name, text in facts.items()], headed=False)
    for fault in contents.faults[:10]:
        pages.warning(shortened(fault))
    for note in contents.notes[:10]:
        pages.note(shortened(note))
    if not request.signed:
        pages.warning("This pack is unsigned. It can be checked against itself, but nothing in it shows who made it.")


def _withheld(contents: Contents, pages: Pages) -> None:
    request = contents.request
    pages.heading("What is withheld", room_mm=60)
    pages.text(
        f"This pack holds only the events that a replay through {request.last} needs. That takes in the earlier",
        "history, and each correction that reaches into it. An event is disclosed whole, even where it also has later",
        "days. Each other event is there as its hash, so the checkpoint still covers the whole history.",
    )
    rows = []
    for index, topics in request.withheld.items():
        counts = Counter[str]()
        for topic, count in topics.items():
            counts[_WITHHELD.get(topic.partition(".")[0], "later inputs and their files")] += count
        rows += [[index, what.capitalize(), f"{count:,}"] for what, count in counts.items()]
    if not rows:
        pages.text("As it happens, no event had to be withheld.")
        return
    pages.table({"Index": 26, "Withheld, by the administrator's account": 62, "Events": 12}, rows)
    pages.text(
        "These things are therefore taken on trust: that the withheld events are what this table says, and that none",
        "of them corrects the period; the age, impact and outcome of a correction that was approved after the period;",
        "any figure for a later day; and that no day should have waited for a late or repeated file or a likely split,",
        "since later closes can settle those. A pack of the whole history shows all of this.",
    )


def _levels(contents: Contents, pages: Pages, tables: PackedTables, levels: list[Line]) -> None:
    lines: dict[str, dict[date, Decimal]] = {}
    for line in (line for line in levels if line["official"]):
        lines.setdefault(line["series"], {})[date.fromisoformat(line["date"])] = Decimal(line["official"])
    past = taken_over(contents.history, contents.request.first, contents.request.last)
    pages.heading("Levels", room_mm=100 if lines else 20)
    if past:
        pages.text(
            mark(past[-1].day), "They are in tables/inputs/levels.csv, with their restatements and stated times."
        )
    if not lines:
        pages.text(f"No level was published {'here ' if past else ''}for this period.")
        return
    drawn = {
        name: {day.day: day.levels[name] for day in past if name in day.levels} | own for name, own in lines.items()
    }
    tested = [line["date"] for line in levels if line["back_tested"] == "true"]
    pages.text(
        "Each day's level is in tables/levels.csv in three views: official, which stands now; as first published;",
        "and corrected, as it would be had no error happened.",
        f"The levels through {tested[-1]} are back-tested: the index was not live yet." if tested else "",
    )
    first, *_, last = list(next(iter(lines.values()))) * 2
    corrected = {date.fromisoformat(c["first_day"]) for c in tables["corrections"] if c["state"] == "approved"}
    marked = sorted(day for day in corrected if first <= day <= last)
    pages.picture(
        levels_chart(
            f"{contents.request.index}: official levels", contents.history.market.rules.first, drawn, "png", marked
        )
    )
    rows = []
    for series, by_day in lines.items():
        own = [line for line in levels if line["series"] == series]
        differing = [sum(line["official"] != line[view] for line in own) for view in ("first_published", "corrected")]
        figures = by_day[first], by_day[last], min(by_day.values()), max(by_day.values())
        rows.append([series, *(f"{figure:f}" for figure in figures), *(f"{count:,}" for count in differing)])
    columns = {"Series": 10, str(first): 12, f"{last} ": 12, "Lowest": 11, "Highest": 11}
    pages.table(columns | {"Days that differ from first published": 22, "Days that differ from corrected": 22}, rows)


def _corrections(pages: Pages, tables: PackedTables) -> None:
    pages.heading("Corrections")
    if not (corrections := tables["corrections"]):
        pages.text("Nothing to report: no correction was proposed.")
        return
    pages.text(
        "A correction is proposed under one name and approved under another. Either the levels are restated, "
        "or they stand",
        "and the index is put right from then on. Age counts the published days that the error had reached; impact is",
        "the largest change to a level, in basis points (bp). Old and new figures are in tables/changed-inputs.csv and",
        "tables/restatements.csv.",
    )
    columns = {"Correction": 14, "Corrects": 12, "Reason": 20, "Result": 22, "Proposed by": 16, "Settled by": 16}
    tables.show("corrections", columns, corrections, lambda c: [
        c["correction"], f"{c['kind']} from {c['first_day']}", c["reason"], _result(c), who(c),
        who(c, "settled_by", "settled_at"),
    ])  # fmt: skip


def _result(correction: Line) -> str:
    if correction["rejection"]:
        return f"Rejected: {correction['rejection']}"
    if not correction["outcome"]:
        return "Open; it has changed nothing"
    if correction["age"] == "0":
        return "Approved; no published level changes"
    done = "Restated" if correction["outcome"] == "restate" else f"Levels stand through {correction['last_published']}"
    size = f"Age {correction['age']}, impact {round_half_up(Decimal(correction['impact_bp']), 2)} bp"
    why = f"By ruling: {correction['ruling']}" if correction["ruling"] else f"By the policy {correction['policy']}"
    return paragraphs(done, size, why)


def _checking(contents: Contents, checkpoint: Checkpoint, pages: Pages) -> None:
    request = contents.request
    pages.heading("How to check this pack", room_mm=90)
    pages.text(
        "No access to the administrator's systems is needed. This command checks every hash, "
        "makes each level and each review again",
        "from the events, and compares the tables with the result.",
        "Get the public key from the administrator separately from the pack." if request.signed else "",
    )
    pages.code(command_text(Remedy("verify-pack", file="PACK.zip", public_key="KEY.pub" if request.signed else None)))
    pages.text("In the unpacked folder, the files' hashes alone can be checked with:")
    pages.code("sha256sum -c SHA256SUMS")
    pages.text(
        "The folder events/ holds each index's history, each event chained to the one before by its hash.",
        "The checkpoint sums each history up in one hash:",
    )
    rows = [[head.index, f"{head.size:,}", head.root] for head in checkpoint.heads]
    pages.table({"Index": 26, "Events": 9, "Merkle root": 65}, rows)
    pages.text(
        "The checks show that the levels and reviews follow from the recorded inputs, rules and decisions.",
        "They do not show that the inputs were true, that everything that happened was recorded, or that the recorded",
        "times are right. Only a checkpoint that someone else has kept shows that the history was not rewritten before",
        "this pack was made. The pack is a set of records, not a finding that any rule of law was met.",
    )
    if pages.has_code_points:
        pages.note(
            "A character that this report cannot set is given by its Unicode number, such as [U+0627]. "
            "The tables have the text itself."
        )
