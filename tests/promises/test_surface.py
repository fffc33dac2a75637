"""A program written against a release keeps working."""

import re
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


def needs(fact):
    """Of what; how many arguments, if it is a command; and which names."""
    if said := re.fullmatch(r"(.*) needs (?:(\d+) and )?(\[.*\])", fact):
        return said[1], int(said[2] or 0), set(literal_eval(said[3]))
    return None


def needs_less(fact, today):
    """Making something optional breaks no program."""
    if not (then := needs(fact)):
        return False
    return any(now[0] == then[0] and now[1] <= then[1] and now[2] <= then[2] for now in filter(None, map(needs, today)))


def test_needing_more_is_a_break_and_needing_less_is_not():
    assert needs_less("route POST /x needs ['a', 'b']", {"route POST /x needs ['a']"})
    assert not needs_less("route POST /x needs ['a']", {"route POST /x needs ['a', 'b']", "route POST /y needs []"})
    assert needs_less("command x needs 2 and []", {"command x needs 1 and []"})
    assert not needs_less("command x needs 1 and []", {"command x needs 2 and []"})


def test_nothing_that_was_released_is_gone_or_changed(today):
    assert sorted(fact for fact in pinned() - today if not is_upcast(fact) and not needs_less(fact, today)) == []


def test_all_that_is_new_is_pinned_too(today):
    assert sorted(today - pinned()) == [], "Run: python tests/promises/surface.py"
