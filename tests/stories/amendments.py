"""What an amendment may change in each setting."""

from copy import deepcopy

from stories.steps import Decide, Refuse

FIXED_LIST = ["A", "B", "D", "E", "F"]


def draw_amended(chance, setting):
    """Return the name of a change, and the rulebooks that it gives. A family of equity indices is amended whole."""
    names = setting.names if "x" in setting.equity_indices else ["x"]
    rulebooks = [deepcopy(setting.rules_of(name)) for name in names]
    changes = _changes(rulebooks[0])
    if not changes:
        return None, []
    change = chance.choice(changes)
    for rules in rulebooks:
        change(rules)
    return change.__name__.replace("_", " "), rulebooks


def _changes(rules):
    """Return the changes that suit a rulebook. One that is named twice is drawn twice as often."""
    method = rules.get("method", {})
    selection = rules.get("selection", {}).get("kind", "all")
    if method.get("kind") == "exposure":
        return [switch_the_series]
    if method.get("kind") == "long-short":
        return [switch_the_series, switch_the_series, change_the_legs_weights]
    if method.get("kind") == "compounded-rate":
        # A calendar of fixings must name the method's rate, and such an index cannot amend its calendar.
        return [] if "fixings" in rules["calendar"] else [switch_the_rate]
    if method.get("kind") in ("futures", "rolling-future"):
        return []
    if selection == "given":
        return [charge_a_fee]
    if selection == "tiers":
        return [change_the_gap, change_the_cap]
    if rules["universe"] == {"close": "on-selection-day"}:
        return [fix_the_members, fix_the_members, fix_the_members, change_the_gap]
    changes = [change_the_gap, change_the_gap, change_the_cap, fix_the_members, move_the_review]
    if selection == "top":
        changes.append(add_a_buffer)
    if method["kind"] == "divisor":
        changes.append(charge_a_fee)
    return changes


def _first_underlying(rules):
    method = rules["method"]
    return method["legs"][0] if "legs" in method else method["underlying"]


def switch_the_series(rules):
    _first_underlying(rules)["series"] = "GTR"


def change_the_legs_weights(rules):
    _first_underlying(rules)["weight_pct"] = 100


def switch_the_rate(rules):
    rules["method"]["rate"] = "NEW"


def charge_a_fee(rules):
    rules["method"] = rules["method"] | {"fee_pct": 3}


def change_the_gap(rules):
    schedule = rules["schedule"]
    longest = 2 if schedule["day"] == "every-friday" else 4
    rules["schedule"] = schedule | {"gap": 0 if schedule["gap"] else longest}


def move_the_review(rules):
    day = "second-friday" if rules["schedule"]["day"] == "third-friday" else "third-friday"
    rules["schedule"] = rules["schedule"] | {"day": day}


def change_the_cap(rules):
    rules["caps"] = {"cap_pct": 55}


def fix_the_members(rules):
    rules["universe"] = rules["universe"] | {"members": FIXED_LIST}


def add_a_buffer(rules):
    rules["selection"] = rules["selection"] | {"count": 4, "admit": 3, "keep": 5}


def to_an_unknown_series(setting, effective):
    """Return an amendment to a series that the underlying does not have."""
    rules = deepcopy(setting.rules_of("x"))
    _first_underlying(rules)["series"] = "NOSUCH"
    return Refuse(Decide("D0", "amend", "x", effective, rulebooks=[rules]), naming="NOSUCH")


def to_another_underlying(setting, effective):
    """Return an amendment that follows another index. The history so far rests on the first, so that is not allowed."""
    rules = deepcopy(setting.rules_of("x"))
    _first_underlying(rules)["index"] = "v"
    if "legs" in rules["method"]:
        rules["method"]["legs"][1]["index"] = "u"
    return Refuse(Decide("D0", "amend", "x", effective, rulebooks=[rules]), naming="method.legs")
