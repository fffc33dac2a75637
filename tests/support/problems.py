"""Asserts on a problem's data."""

import re
from contextlib import contextmanager

import pytest

from indexledger.domain.problems import Problem


@contextmanager
def raises_problem(error, code, *, remedies=None, saying=None, **place):
    """Expect an error with a problem of this code, at this place.

    `remedies` are the operations that the error suggests. `saying` is a pattern for its text, for where the code and
    the place do not tell the fault from others.
    """
    with pytest.raises(error) as raised:
        yield raised
    problems = raised.value.problems
    assert _matching(problems, code, place), _described(problems)
    if remedies is not None:
        assert [remedy.operation for each in problems for remedy in each.remedies] == remedies
    if saying is not None:
        assert re.search(saying, str(raised.value)), str(raised.value)


def assert_waits(report, code, *, remedies=None, saying=None, **place):
    """Assert that a report of `publish` waits, with a problem of this code at this place.

    `remedies` and `saying` are as in `raises_problem`, but that same problem must have them, because a report also
    warns of other things.
    """
    assert report.status == "waiting", report.warnings
    problems = [warning for warning in report.warnings if isinstance(warning, Problem)]
    found = _matching(problems, code, place)
    if remedies is not None:
        found = [each for each in found if [remedy.operation for remedy in each.remedies] == remedies]
    if saying is not None:
        found = [each for each in found if re.search(saying, each.message)]
    assert found, _described(problems)


def _matching(problems, code, place):
    return [each for each in problems if each.code == code and place.items() <= _place_as_text(each).items()]


def _place_as_text(problem):
    return {name: str(value) for name, value in problem.place.known().items()}


def _described(problems):
    return [(each.code, _place_as_text(each), each.message) for each in problems]
