"""What the charts show. static/chart.js draws it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta
from html import escape

from ....domain.aggregate.record import Header
from ....domain.errors import Waiting
from ....domain.events import CorrectionApproved, LevelsPublished
from ....domain.policies import PRESETS
from ....domain.results import Cell, Table, at_most, text_of
from ....replay.ports import EventFilter
from ....replay.queries.corrections import CORRECTION_COLUMNS, correction_rows
from ....replay.views.views import stream_at
from ...api.arguments import known_at_of
from ..addresses import address
from ..service import Service

VIEWS = {"first-published": "First published", "corrected": "Corrected"}
OVERLAYS = VIEWS | {name: name for name in PRESETS}
Chart = dict[str, object]
_CONTEXT = timedelta(days=14)


def history_chart(
    ledger: Service, index: str, series: str, overlays: Sequence[str], known_at: str | None
) -> tuple[Chart, list[str]]:
    """With the warnings that belong beside it. An empty chart has no published day."""
    official = ledger.levels(index, series=series, as_known_at=known_at)
    if not official.rows:
        return {}, []
    lines, warnings = [_line("official", "Official", _by_day(official.rows))], list(official.warnings)
    past = [text_of(row["date"]) for row in official.records() if row.get("taken_over")]
    for name in (name for name in OVERLAYS if name in overlays):
        view, policy = (name, None) if name in VIEWS else ("official", PRESETS[name])
        try:
            levels = ledger.levels(index, series=series, view=view, policy=policy, as_known_at=known_at)
        except Waiting as waiting:
            warnings.append(waiting.as_one().prefixed(f"{OVERLAYS[name]} cannot be drawn. "))
        else:
            lines.append(_line(name, OVERLAYS[name], _by_day(levels.rows)))
    span = text_of(official.rows[0][0]), text_of(official.rows[-1][0])
    explain = address("indices", index, "explain", series=series, as_known_at=known_at)
    chart: Chart = {
        "lines": lines,
        "against": "official",
        "explain": explain,
        "taken_over": [past[0], past[-1]] if past else None,
        "last_level": f"{official.rows[-1][2]:,f}",
    }
    return chart | {"marks": _marks(ledger, index, span, known_at)}, warnings


def impact_chart(ledger: Service, changes: Sequence[Mapping[str, Cell]], settled_at: Cell) -> Chart:
    """Of one series' changed levels, with the days before them."""
    first = changes[0]["date"]
    assert isinstance(first, date)
    before = settled_at - timedelta(microseconds=1) if isinstance(settled_at, datetime) else None
    index, series = str(changes[0]["index"]), str(changes[0]["series"])
    old = _by_day(ledger.levels(index, series=series, first=first - _CONTEXT, as_known_at=before).rows)
    new = dict(sorted((old | {text_of(row["date"]): text_of(row["new_level"]) for row in changes}).items()))
    lines = [_line("official", "As published", old), _line("corrected", "Restated", new)]
    return {"lines": lines, "against": "published", "explain": address("indices", index, "explain", series=series)}


def levels_chart(wide: Table) -> Chart:
    """Of the first series alone. Empty if there is no level."""
    levels = {text_of(row[0]): text_of(row[1]) for row in wide.rows}
    return {"lines": [_line("official", wide.columns[1], levels)]} if levels else {}


def _by_day(rows: Iterable[Sequence[Cell]]) -> dict[str, str]:
    return {text_of(row[0]): text_of(row[2]) for row in rows}


def _line(key: str, name: str, levels: Mapping[str, str]) -> Chart:
    return {"key": key, "name": name, "days": list(levels), "levels": [level or None for level in levels.values()]}


def _marks(ledger: Service, index: str, span: tuple[str, str], known_at: str | None) -> dict[str, list[Chart]]:
    actions = defaultdict(list)
    for row in ledger.inputs("actions", index=index, first=span[0], last=span[1], as_known_at=known_at).records():
        actions[row["ex_date"]].append(f"{row['instrument']}: {row['kind']}")
    return {
        "Corrections": [
            _mark(row["first_day"], [f"{name}, {row['state']}", str(row["reason"])], address("corrections", name))
            | {"label": escape(name)}
            for row in corrections_known(ledger, index, known_at)
            if (name := str(row["correction"])) and row["state"] != "rejected"
        ],
        "Reviews": [
            _mark(
                row["date"],
                [f"Review: {row['kind']}"],
                address("indices", index, "reviews", date=row["date"], kind=row["kind"], as_known_at=known_at),
            )
            for row in ledger.reviews(index, as_known_at=known_at).records()
        ],
        "Actions": [
            _mark(day, at_most(texts, 6), address("indices", index, "explain", date=day, as_known_at=known_at))
            for day, texts in actions.items()
        ],
    }


def _mark(day: Cell, texts: Sequence[str], link: str) -> Chart:
    """plotly reads tags in any text, so a user's text is escaped for it."""
    return {"day": text_of(day), "text": "<br>".join(escape(text[:80], quote=False) for text in texts), "link": link}


def corrections_known(ledger: Service, index: str, known_at: str | None) -> list[dict[str, Cell]]:
    table = Table(CORRECTION_COLUMNS, list(correction_rows(stream_at(ledger.store, index, known_at_of(known_at)))))
    return table.records()


def moments(ledger: Service, index: str) -> list[dict[str, str]]:
    """The positions at which the official levels changed, for the slider: the last 200, oldest first."""
    topics = [LevelsPublished.topic, CorrectionApproved.topic]
    found = ledger.store.search(EventFilter(index=index, topics=topics, newest_first=True, limit=200))
    return [
        {"position": str(record.position), "text": f"{record.header.time:%Y-%m-%d %H:%M} UTC, {_what(record.header)}"}
        for record in found
    ][::-1]


def _what(header: Header) -> str:
    if header.topic == CorrectionApproved.topic:
        return f"{header.subject} approved"
    return f"{'published' if header.subject == 'first' else 'restated'} through {header.last_day}"
