"""Actions with no column for their kind: a column of dividends and one of splits, often beside the closes."""

from ..cells.vocabulary import ranks, word
from ..options import ReadOptions
from .plan import Plan

_KINDS = {"amount": "dividend", "ratio": "split"}


def plan_actions(plan: Plan, options: ReadOptions) -> None:
    panel, given = plan.panels[0], plan.constants.get("kind")
    if {"new", "old"} & {*panel.down, *plan.constants}:
        panel.down.pop("ratio", None)
    headers = {name: word(plan.header[panel.down[name]]) for name in _KINDS if name in panel.down}
    # A column that is only called "amount" or "ratio" does not say of what.
    named = [name for name, header in headers.items() if _KINDS[name][:3] in header]
    has_closes = any(ranks("close").get(word(cell), 9) <= 1 for cell in plan.header)
    if "kind" in panel.down or not named or (given and not has_closes) or options.voids != "never":
        return
    if given:
        named = [name for name in named if (name == "ratio") == (given.strip().lower() == "split")]
    places = {name: panel.down.pop(name) for name in headers}
    panel.down.pop("price", None)
    panel.labels = {"kind": [given or _KINDS[name] for name in named]}
    panel.across = {name: [places[name] if name == own else None for own in named] for name in named}
    if len(named) == 2:
        plan.warnings.append(
            "its dividends are taken as they stand. Vendors often give them per share after later splits."
        )
