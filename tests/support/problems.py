"""Asserts on a problem's data."""

import re
from contextlib import contextmanager

import pytest


@contextmanager
def raises_problem(error, code, *, remedies=None, saying=None, **place):
    """Expect an error with a problem of this code, at this place.

    `remedies` are the operations that the error suggests. `saying` is a pattern for its text, for where the code and
    the place do not tell the fault from others.
    """
    with pytest.raises(error) as raised:
        yield raised
    problems = raised.value.problems
    places = [
        {name: str(value) for name, value in each.place.known().items()} for each in problems if each.code == code
    ]
    assert places, [(each.code, each.message) for each in problems]
    assert any(place.items() <= each.items() for each in places), places
    if remedies is not None:
        assert [remedy.operation for each in problems for remedy in each.remedies] == remedies
    if saying is not None:
        assert re.search(saying, str(raised.value)), str(raised.value)
