"""Wrong inputs that are published and then corrected. Each is small enough to pass the checks."""

from stories.amendments import FIXED_LIST
from stories.committee import NARROWING_AMENDMENTS
from stories.rows import dated, of_kind
from stories.steps import Correct

# The column that a vendor gets wrong, by kind, and the factor by which it is wrong.
WRONG_VALUES = {
    "prices": ("close", 1.08),
    "fx": ("rate", 1.03),
    "shares": ("shares", 1.5),
    "holdings": ("stake", 2),
    "taxes": ("rate_pct", 2),
    "rates": ("rate_pct", 1.3),
    "settlements": ("settlement", 1.05),
    "compositions": ("shares", 2),
}
MISSABLE_ACTIONS = ("dividend", "special_dividend", "capital_repayment", "stock_dividend", "rights", "share_change")
DRAWN_MORE_OFTEN = ("prices", "actions", "shares", "compositions", "rates")


def plan_mistakes(chance, setting, plan):
    """Plan up to three corrections, each of other rows."""
    kinds = sorted({row.kind for row in _used_rows(setting, plan)})
    kinds += [kind for kind in kinds if kind in DRAWN_MORE_OFTEN]
    spoiled = []
    for reference in ["C1", "C2", "C3"][: chance.choice([0, 1, 1, 2, 2, 3])]:
        kind = chance.choice(kinds)
        candidates = [row for row in _candidates(setting, plan, kind) if row not in spoiled]
        if candidates:
            right = chance.choice(candidates)
            spoiled.append(right)
            _plan_mistake(chance, setting, plan, reference, right)


def _used_rows(setting, plan):
    """Return the rows that an index is sure to take. It need not take those that an amendment leaves no use for."""
    rows = [row for row in setting.rows if row.cells.get("name") != "NEW"]
    if not plan.features & NARROWING_AMENDMENTS:
        return rows
    (amendment,) = [decision for decision in plan.taken if decision.kind == "amend"]
    return [row for row in rows if row.day < amendment.effective or row.cells.get("instrument") in FIXED_LIST]


def _candidates(setting, plan, kind):
    timeline = setting.timeline
    rows = [
        row for row in of_kind(_used_rows(setting, plan), kind) if row in plan.delivered and row.day < timeline.last
    ]
    if kind == "actions":
        # The first dividend is left to the committee, which may set it aside.
        first = min(of_kind(setting.rows, "actions", instrument="A"), key=lambda row: row.day)
        return [row for row in rows if row.cells["kind"] in MISSABLE_ACTIONS and row != first]
    if kind in ("prices", "fx", "rates", "settlements"):
        rows = [row for row in rows if row.day >= timeline.start]
    if kind == "settlements":
        return [row for row in rows if int(row.cells["contract"][-2:]) - timeline.month in (0, 1)]
    # A mistake on the day of a review lasts, so those days are drawn far more often.
    review_days = {day for review in setting.reviews for day in (review.selection, review.rebalance)}
    return rows + [row for row in rows if row.day in review_days] * 8


def _plan_mistake(chance, setting, plan, reference, right):
    corrected = right
    void = False
    if right.kind == "actions" and chance.random() < 0.3:
        corrected = _action_that_never_was(plan, reference, right.day)
        void = True
        plan.delivered.append(corrected)
    else:
        plan.hold_back([right])
        plan.delivered += _delivered_instead(chance, setting, right)
    days = [day for day in setting.timeline.days[:-1] if day >= right.day] or [setting.timeline.last]
    found_on = chance.choice(days[: chance.choice([2, 6, 20])])
    plan.after_publishing[found_on].append(Correct(reference, [corrected], void, plan.draw_ruling(chance)))
    plan.features.add(f"correction: {right.kind}")


def _action_that_never_was(plan, reference, day):
    """Return an exit of C, unless it has one already, and otherwise a dividend."""
    if of_kind(plan.delivered, "actions", instrument="C"):
        return dated("actions", day, instrument="F", kind="dividend", amount=1 + len(plan.rulings), id=reference)
    plan.features.add("an exit is voided")
    return dated("actions", day, instrument="C", kind="takeover")


def _may_have_a_wrong_currency(setting, description):
    """Closes that name their currency would be refused, and the currency of A decides which FX rates are awaited."""
    is_marked = any("currency" in row.cells for row in of_kind(setting.rows, "prices"))
    return of_kind(setting.rows, "fx") and not is_marked and description.cells["instrument"] != "A"


def _delivered_instead(chance, setting, right):
    match right.kind:
        case "actions" if "amount" in right.cells:
            return chance.choice([[], [right.changed(amount=1)]])
        case "actions":
            return []
        case "instruments" if _may_have_a_wrong_currency(setting, right):
            return [right.changed(currency="USD" if right.cells["currency"] == "EUR" else "EUR")]
        case "facts":
            return [right.changed(value="false")]
        case "instruments":
            return [right.changed(country="DE" if right.cells["country"] == "FR" else "FR")]
    column, factor = WRONG_VALUES[right.kind]
    value = right.cells[column]
    wrong = round(value * factor) if isinstance(value, int) else f"{float(value) * factor:.4f}"
    return [right.changed(**{column: wrong})]
