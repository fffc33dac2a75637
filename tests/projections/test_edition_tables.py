"""The tables keep today's rules apart from the superseded ones. What each rule does is tested in tests/promises."""

import inspect
from dataclasses import fields

from indexledger.domain import editions
from indexledger.projections.editions import legacy
from indexledger.projections.editions.tables import EDITIONS


def rules_of(number):
    table = EDITIONS[number]
    return {field.name: getattr(table, field.name) for field in fields(table) if field.name != "number"}


def is_legacy(function):
    return function.__module__ == legacy.__name__


def test_every_edition_has_a_table():
    assert sorted(EDITIONS) == list(range(editions.FIRST, editions.CURRENT + 1))


def test_the_current_table_names_no_superseded_rule():
    assert [name for name, rule in rules_of(editions.CURRENT).items() if is_legacy(rule)] == []


def test_an_older_table_differs_from_the_next_only_by_superseded_rules():
    for number in range(editions.FIRST, editions.CURRENT):
        following = rules_of(number + 1)
        replaced = {name: rule for name, rule in rules_of(number).items() if rule is not following[name]}

        assert replaced
        assert [name for name, rule in replaced.items() if not is_legacy(rule)] == []


def test_every_entry_has_been_corrected_and_every_superseded_rule_is_in_a_table():
    in_tables = {rule for number in EDITIONS for rule in rules_of(number).values()}
    public = {rule for name, rule in inspect.getmembers(legacy, inspect.isfunction) if not name.startswith("_")}

    assert [name for name, rule in rules_of(editions.FIRST).items() if not is_legacy(rule)] == []
    assert {rule for rule in public if is_legacy(rule)} <= in_tables
