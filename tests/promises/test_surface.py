"""A program written against a release keeps working."""

from ast import literal_eval

import pytest
from promises.surface import pinned, surface

from indexledger.domain.events import TOPICS


@pytest.fixture(scope="module")
def today():
    return surface()


def is_upcast(fact):
    """An event's older schema is kept by reading it through an upcast."""
    kind, topic, version, *_ = [*fact.split(), ""]
    return kind == "event" and topic in TOPICS and int(version[1:]) in TOPICS[topic].upcasts


def needs_less(fact, today):
    """Making something optional breaks no program."""
    what, _, needed = fact.partition(" needs [")
    now = [each.partition(" needs [")[2] for each in today if each.startswith(f"{what} needs [")]
    return bool(needed) and any({*literal_eval(f"[{each}")} < {*literal_eval(f"[{needed}")} for each in now)


def test_needing_more_is_a_break_and_needing_less_is_not():
    assert needs_less("route POST /x needs ['a', 'b']", {"route POST /x needs ['a']"})
    assert not needs_less("route POST /x needs ['a']", {"route POST /x needs ['a', 'b']", "route POST /y needs []"})


def test_nothing_that_was_released_is_gone_or_changed(today):
    assert sorted(fact for fact in pinned() - today if not is_upcast(fact) and not needs_less(fact, today)) == []


def test_all_that_is_new_is_pinned_too(today):
    assert sorted(today - pinned()) == [], "Run: python tests/promises/surface.py"
