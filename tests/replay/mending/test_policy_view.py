"""A policy's view equals what a twin ledger, created with that policy, publishes from the same events."""

import random
from contextlib import ExitStack

import pytest

from support.desk import Desk, text_file, weekdays

DAYS = weekdays("2024-01-22", 22)
NAMES = "ABCD"
POLICIES = {
    "restate": "",
    "stand": 'reviews = "stand"',
    "never": "window = 0",
    "never-stand": 'window = 0, reviews = "stand"',
    "catch-up": 'window = 2, prospective = "catch-up"',
    "material": 'window = 1, material_bp = 150, material = "restate", reviews = "stand"',
    "floor": "floor_bp = 100",
}
HEAD = f"""
currency = "EUR"
start = {DAYS[0]}
rounding = {{ level = 6 }}
checks = {{ off = ["likely-split"] }}
series = [{{ name = "PR", returns = "price" }}]
"""
# The buffer makes each review depend on the one before.
BUFFERED = """
schedule = { day = "every-friday", gap = 1 }
selection = { kind = "top", by = "close", count = 2, admit = 1, keep = 3 }
"""
RULES = {
    "weights": f'name = "x"\n{BUFFERED}',
    "float-shares": f'name = "x"\n{BUFFERED}weighting = {{ kind = "float-capitalisation" }}\ncaps = {{ cap_pct = 55 }}',
    "index-of-indices": f"""
        [[index]]
        name = "long"
        {BUFFERED}
        [[index]]
        name = "short"
        [[index]]
        name = "x"
        series = [{{ name = "PR", returns = "excess" }}]
        schedule = {{ day = "every-friday" }}
        [index.method]
        kind = "long-short"
        legs = [
            {{ index = "long", series = "PR", weight_pct = 100 }},
            {{ index = "short", series = "PR", weight_pct = -50 }},
        ]
    """,
}
# Here x holds an index that holds indices.
RULES["three-levels"] = RULES["index-of-indices"].replace('name = "x"', 'name = "spread"')
TOP = """
name = "x"
schedule = { day = "every-friday" }
method = { kind = "long-short", legs = [{ index = "spread", series = "PR", weight_pct = 150 }] }
"""


def live(desk, rules, policy, seed):
    """Publish a month of close races, and correct three closes or share counts on the way."""
    chance = random.Random(seed)
    head = f"{HEAD}policy = {{ {POLICIES[policy]} }}\n"
    desk.create(text_file(head + RULES[rules], "x.toml"))
    if rules == "three-levels":
        desk.create(text_file(head.replace('"price"', '"excess"') + TOP, "top.toml"))
    closes = {name: [chance.randint(90, 110) for _ in DAYS] for name in NAMES}
    desk.closes(DAYS[0], **closes)
    counts = [f"{DAYS[0]},{name},{chance.randint(90, 110)}" for name in NAMES]
    desk.feed("shares", "\n".join(["date,instrument,shares", *counts]))
    for found_on in sorted(chance.sample(range(4, 18), 3)):
        desk.published(through=DAYS[found_on])
        # Each Thursday is a selection day.
        wrong_day = chance.choice(DAYS[3 : found_on + 1 : 5])
        cheapest = min(NAMES, key=lambda name: closes[name][DAYS.index(wrong_day)])
        value = 111 + found_on
        if rules == "float-shares" and chance.random() < 0.4:
            desk.fix("shares", f"date,instrument,shares\n{wrong_day},{chance.choice(NAMES)},{value}")
        else:
            desk.fix("prices", f"date,instrument,close\n{wrong_day},{cheapest},{value}")
    desk.published()


def check_twins(rules, seed, policies):
    with ExitStack() as stack:
        twins = {policy: stack.enter_context(Desk(":memory:")) for policy in policies}
        for policy, twin in twins.items():
            live(twin, rules, policy, seed)
        for policy, twin in twins.items():
            file = text_file(POLICIES[policy].replace(", ", "\n") or 'name = "all"', "policy.toml")
            for own_policy, desk in twins.items():
                assert desk.series(policy=file) == twin.series(), (own_policy, policy)
                assert desk.held(DAYS[-1], policy=file) == twin.held(DAYS[-1]), (own_policy, policy)
        return {tuple(twin.series()) for twin in twins.values()}


@pytest.mark.parametrize("rules", ["weights", "index-of-indices"])
def test_each_of_three_twins_gives_the_others_levels(rules):
    assert len(check_twins(rules, 1, ["restate", "stand", "never"])) == 3


@pytest.mark.slow
@pytest.mark.parametrize("rules", RULES)
def test_so_do_twins_whose_policies_measure_each_correction(rules):
    assert len(check_twins(rules, 2, POLICIES)) > 2
