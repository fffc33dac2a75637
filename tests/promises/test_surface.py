"""A program written against a release keeps working."""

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


def test_nothing_that_was_released_is_gone_or_changed(today):
    assert sorted(fact for fact in pinned() - today if not is_upcast(fact)) == []


def test_all_that_is_new_is_pinned_too(today):
    assert sorted(today - pinned()) == [], "Run: python tests/promises/surface.py"
