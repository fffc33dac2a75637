"""How a correction's impact is shown, before and at approval."""

from collections.abc import Sequence
from decimal import Decimal

from ...domain import amendments
from ...domain.decisions import Decision
from ...domain.events import CorrectionProposed
from ...domain.inputs import KINDS
from ...domain.numbers import round_half_up
from ...domain.results import Cell, Table
from ..history.history import History
from ..history.sizes import change_bp
from ..history.taken_over import Restated
from ..reviews.changes import WEIGHT_COLUMNS, difference, weight_rows
from .impact import Assessed, Impact

LEVEL_COLUMNS = ("index", "date", "series", "old_level", "new_level", "change_bp")
INPUT_COLUMNS = ("index", "kind", "row", "column", "old", "new")
REVIEW_COLUMNS = ("index", "difference", "outcome")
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
        for column in kind.columns:
            was = kind.cell(old, column.name) if old else None
            now = kind.cell(new, column.name) if new else None
            if was != now and not (column.key and column.name != "kind"):
                rows.append([history.stream.index_id, kind_name, " ".join(filter(None, key)), column.name, was, now])
    return rows


def impact_tables(assessments: Sequence[Assessed]) -> dict[str, Table]:
    summary: list[list[Cell]] = []
    levels: list[list[Cell]] = []
    inputs: list[list[Cell]] = []
    reviews: list[list[Cell]] = []
    weights: list[list[Cell]] = []
    for assessed in assessments:
        impact, size = assessed.impact, assessed.impact.size
        index_id, market = impact.history.stream.index_id, impact.history.market
        found: list[Cell] = [size.first_changed, impact.history.published_through, size.age, bp(size.impact_bp)]
        summary.append([index_id, impact.proposal.id, *found, impact.policy.name, impact.policy_says])
        levels += level_changes(index_id, impact.all_restated)
        inputs += input_changes(impact.history, impact.proposal)
        for pair in assessed.changed:
            reviews.append([index_id, difference(market, *pair), "stands" if assessed.stands(*pair) else "redone"])
            weights += weight_rows(market, *pair)
    return {
        "impact": Table(_IMPACT_COLUMNS, summary),
        "inputs": Table(INPUT_COLUMNS, inputs, abridge=True),
        "levels_if_restated": Table(LEVEL_COLUMNS, levels, abridge=True),
        "reviews": Table(REVIEW_COLUMNS, reviews, abridge=True),
        **({"weights": Table(WEIGHT_COLUMNS, weights, abridge=True)} if weights else {}),
        **terms_tables([(each.history, each.proposal.decision) for each, *_ in assessments if each.proposal.decision]),
    }


def verdict(impact: Impact) -> str:
    doing = {
        "restate": "restates" if impact.size.age else "has nothing to restate",
        "prospective": "lets the published levels stand",
        "committee": "asks the committee for a ruling",
    }
    clause = impact.policy.clause(impact.size.age, impact.size.impact_bp)
    return f"{impact.history.stream.index_id}: the policy {doing[impact.policy_says]} ({clause})."


def terms_tables(decisions: Sequence[tuple[History, Decision]]) -> dict[str, Table]:
    """What confirmations vouch for, and what amendments change. Each history does not have its decision yet."""
    vouched: list[list[Cell]] = []
    changes: list[list[Cell]] = []
    for history, decision in decisions:
        name = history.stream.index_id
        vouched += [[name, each.day, each.name or None, each.text] for each in decision.findings or ()]
        if decision.rulebook:
            in_force = history.market.rules.on(decision.effective)
            changes += [[name, *each.as_text()] for each in amendments.changes(in_force, decision.rulebook)]
    tables = {"confirmed": Table(("index", "date", "instrument", "finding"), vouched)} if vouched else {}
    return tables | ({"amended": Table(("index", "key", "old", "new"), changes)} if changes else {})
