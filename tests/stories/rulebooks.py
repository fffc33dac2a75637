"""Rulebooks drawn at random, as dicts with the keys of the TOML file."""

import json
from datetime import date

from support.desk import text_file

EQUITY_SERIES = [
    {"name": "PR", "returns": "price"},
    {"name": "NTR", "returns": "net"},
    {"name": "GTR", "returns": "gross"},
]
EXCESS_RETURN = [{"name": "ER", "returns": "excess"}]
TOTAL_RETURN = [{"name": "TR", "returns": "total"}]
TIERS = [{"name": "top", "size": 2, "admit": 1, "keep": 3}, {"name": "wide", "size": 4, "admit": 3, "keep": 5}]

# None of these asks the committee, so that a ledger can be ruled by one alone.
POLICIES = {
    "restate-all": "restate-all",
    "never-restate": "never-restate",
    "material-only": "material-only",
    "catch-up": {"name": "catch-up", "window": 3, "prospective": "catch-up"},
    "reviews-stand": {"name": "reviews-stand", "reviews": "stand"},
}


def as_toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {as_toml(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(as_toml(each) for each in value) + "]"
    if isinstance(value, date):
        return value.isoformat()
    return json.dumps(value)


def toml_file(table):
    lines = [f"{key} = {as_toml(value)}" for key, value in table.items()]
    return text_file("\n".join(lines), f"{table['name']}.toml")


def rulebook_file(rulebooks, policy):
    """Return the file of one index, or of a family."""
    tables = [rules | {"policy": POLICIES[policy]} for rules in rulebooks]
    if len(tables) == 1:
        return toml_file(tables[0])
    return toml_file({"name": "family", "index": tables})


def policy_argument(policy):
    """Return what a view takes for the policy: a preset's name, or a file."""
    rules = POLICIES[policy]
    return rules if isinstance(rules, str) else toml_file(rules)


def head(name, timeline, series):
    return {
        "name": name,
        "currency": "EUR",
        "start": timeline.start,
        "series": series,
        "calendar": timeline.calendar,
        "rounding": {"level": 6},
    }


def draw_schedule(chance):
    day = chance.choice(["second-friday", "third-friday", "third-friday", "every-friday"])
    gaps = [0, 2] if day == "every-friday" else [0, 3, 4, 4]
    return {"day": day, "gap": chance.choice(gaps)}


def plain(name, timeline, schedule):
    """Return an index of every stock, at equal weights."""
    return head(name, timeline, EQUITY_SERIES) | {"schedule": schedule}


def equity(chance, name, timeline, *, volatility=False):
    """Return an equity index. Weights by `volatility` need a market in which every stock has a history."""
    rules = plain(name, timeline, draw_schedule(chance))
    rules["method"] = chance.choice(
        [
            {"kind": "divisor"},
            {"kind": "divisor", "fee_pct": 1},
            {"kind": "divisor", "transaction_cost_pct": 0.2},
            {"kind": "standard"},
            {"kind": "standard", "exits": "freeze"},
        ]
    )
    rules["universe"] = chance.choice(
        [
            {"facts": [{"field": "eligible", "equals": True, "if_missing": "pass"}]},
            {"countries": ["DE", "FR"], "liquidity": {"days": 4, "at_least": 1}},
        ]
    )
    if chance.random() < 0.7:
        ranking = "adv" if "liquidity" in rules["universe"] else "float-capitalisation"
        rules["selection"] = {"kind": "top", "by": ranking, "count": 5}
    rules["weighting"] = _weighting(chance, rules["method"], volatility)
    if chance.random() < 0.7:
        rules["caps"] = {"cap_pct": chance.choice([34, 40])}
    if rules["weighting"]["kind"] == "float-capitalisation":
        if "caps" in rules and chance.random() < 0.3:
            rules["caps"]["breach"] = {"above_pct": rules["caps"]["cap_pct"] + 1, "members": 1}
        if chance.random() < 0.3:
            rules["share_updates"] = {}
    elif "fixed_on" not in rules["weighting"] and chance.random() < 0.4:
        rules["phase_in"] = {"days": 2, "start_weights": chance.choice(["first-close", "previous-close"])}
    return rules


def _weighting(chance, method, volatility):
    if volatility:
        return {"kind": "inverse-volatility", "months": 1}
    if method["kind"] == "divisor" and chance.random() < 0.8:
        return {"kind": "float-capitalisation"}
    return chance.choice([{"kind": "equal"}, {"kind": "equal", "fixed_on": "selection"}])


def tier(name, timeline, schedule, **holding):
    selection = {
        "kind": "tiers",
        "tiers": TIERS,
        "window_months": 1,
        "new_listing_days": 1,
        "list_month": timeline.month - 1,
        "review_month": timeline.month,
        "provisional_months": [],
        "announce_months": 0,
    }
    return plain(name, timeline, schedule) | {
        "method": {"kind": "divisor", "insolvency_notice": 2},
        "selection": selection | holding,
        "weighting": {"kind": "float-capitalisation"},
    }


def given(timeline):
    return head("x", timeline, EQUITY_SERIES) | {
        "method": {"kind": "divisor", "transaction_cost_pct": 0.1},
        "selection": {"kind": "given"},
        "phase_in": {"days": 2},
    }


def exposure(chance, timeline):
    method = {"kind": "exposure", "underlying": {"index": "u", "series": "PR"}}
    if chance.random() < 0.7:
        method["leverage"] = chance.choice([1, 2, -1])
    else:
        method["interest"] = {"rate": "OLD"}
        method["decrement"] = {"yearly_points": 5}
        method["volatility"] = {"target_pct": 15, "decays": [0.9], "lag": 1, "start_volatility_pct": 20}
    return head("x", timeline, EXCESS_RETURN) | {"method": method}


def blend(chance, timeline):
    legs = [
        {"index": "u", "series": "PR", "weight_pct": 70},
        {"index": "v", "series": "PR", "weight_pct": chance.choice([30, -50])},
    ]
    method = {"kind": "long-short", "legs": legs}
    if chance.random() < 0.5:
        method["cash_rate"] = "OLD"
    return head("x", timeline, EXCESS_RETURN) | {"method": method, "schedule": {"day": "every-friday", "gap": 0}}


def compounded_rate(chance, timeline):
    rules = head("x", timeline, TOTAL_RETURN) | {"method": {"kind": "compounded-rate", "rate": "OLD"}}
    if not timeline.home and chance.random() < 0.5:
        rules["calendar"] = {"fixings": "OLD"}
    return rules


def future(chance, timeline):
    rules = head("x", timeline, EXCESS_RETURN)
    months = [2, 3, 4, 5, 6, 7]
    if chance.random() < 0.5:
        rules["method"] = {"kind": "rolling-future", "chain": "F", "contract_months": months}
        rules["rounding"]["carry"] = "rounded"
    else:
        window = {"days": 4, "first_day": 7}
        rules["method"] = {"kind": "futures", "chain": "F", "contract_months": months, "window": window}
    return rules
