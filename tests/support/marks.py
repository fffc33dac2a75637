"""Choosing which of a test's parameters `make test` runs."""

import pytest


def slow_except(values, *, quick):
    """The values as parameters, all marked slow except the `quick` ones."""
    return [value if value in quick else pytest.param(value, marks=pytest.mark.slow) for value in values]
