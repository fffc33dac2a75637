"""How a correction's impact is shown, before and at approval."""

from collections.abc import Sequence
from decimal import Decimal

from ...domain.events import CorrectionProposed, PublishedDay
from ...domain.inputs import KINDS
from ...domain.numbers import round_half_up
from ...domain.results import Cell, Table
from ..history import History
from .impact import Impact, change_bp

Restated = Sequence[tuple[PublishedDay | None, PublishedDay]]
LEVEL_COLUMNS = ("index", "date", "series", "old_level", "new_level", "change_bp")
INPUT_COLUMNS = ("index", "kind", "row", "column", "old", "new")
_IMPACT_COLUMNS = (
    "index",
    "correction",
    "first_changed",
    "last_published",
    "age",
    "impact_bp",
    "policy",
    "policy_says",
)


def bp(figure: Decimal | None) -> Decimal | None:
    return None if figure is None else round_half_up(figure, 2)


def level_changes(index_id: str, restated: Restated) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    for old, new in restated:
        before = old.levels if old else {}
        changed = (name for name in {**before, **new.levels} if before.get(name) != new.levels.get(name))
        rows += [
            [index_id, new.day, s, before.get(s), new.levels.get(s), bp(change_bp(before.get(s), new.levels.get(s)))]
            for s in changed
        ]
    return rows


def input_changes(history: History, proposal: CorrectionProposed) -> list[list[Cell]]:
    """Against `history`, which does not have the correction yet."""
    rows: list[list[Cell]] = []
    for kind_name, key, new in history.market.edits_by(proposal):
        kind, old = KINDS[kind_name], history.market.row(kind_name, key)
        for place, column in enumerate(kind.columns):
            was, now = (row[place] if row else None for row in (old, new))
            if was != now and not (column.key and column.name != "kind"):
                rows.append([history.stream.index_id, kind_name, " ".join(filter(None, key)), column.name, was, now])
    return rows


def impact_tables(impacts: Sequence[tuple[Impact, Restated]]) -> dict[str, Table]:
    summary: list[list[Cell]] = []
    levels: list[list[Cell]] = []
    inputs: list[list[Cell]] = []
    reviews: list[list[Cell]] = []
    for impact, restated in impacts:
        index_id, last = impact.history.stream.index_id, impact.history.published_through
        found: list[Cell] = [
            impact.first_changed,
            last,
            impact.age,
            bp(impact.impact_bp),
            impact.policy.name,
            impact.policy_says,
        ]
        summary.append([index_id, impact.proposal.id, *found])
        levels += level_changes(index_id, restated)
        inputs += input_changes(impact.history, impact.proposal)
        reviews += [
            [index_id, f"{text} It stands, unless the committee decides otherwise."]
            for text in impact.reviews_differing
        ]
    return {
        "impact": Table(_IMPACT_COLUMNS, summary),
        "inputs": Table(INPUT_COLUMNS, inputs, abridge=True),
        "levels_if_restated": Table(LEVEL_COLUMNS, levels, abridge=True),
        "reviews": Table(("index", "difference"), reviews, abridge=True),
    }


def verdict(impact: Impact) -> str:
    doing = {
        "restate": "restates" if impact.age else "has nothing to restate",
        "prospective": "lets the published levels stand",
        "committee": "asks the committee for a ruling",
    }
    clause = impact.policy.clause(impact.age, impact.impact_bp)
    return f"{impact.history.stream.index_id}: the policy {doing[impact.policy_says]} ({clause})."
