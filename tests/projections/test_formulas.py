"""The worked examples in the docstrings of projections/formulas/ are run, and no formula is without one."""

import doctest
import importlib
import inspect
import pkgutil

import pytest

from indexledger.projections import formulas

MODULES = [
    importlib.import_module(found.name) for found in pkgutil.walk_packages(formulas.__path__, f"{formulas.__name__}.")
]
each_module = pytest.mark.parametrize("module", MODULES, ids=lambda module: module.__name__.rpartition(".")[2])


def formulas_of(module):
    """Return the module's own public functions. A private one is a step of a formula, whose example covers it."""
    functions = inspect.getmembers(module, inspect.isfunction)
    return {name: each for name, each in functions if each.__module__ == module.__name__ and not name.startswith("_")}


@each_module
def test_the_worked_examples_are_right(module):
    result = doctest.testmod(module)

    assert result.attempted > 0
    assert result.failed == 0


@each_module
def test_each_formula_is_called_in_a_worked_example(module):
    for name, function in formulas_of(module).items():
        examples = doctest.DocTestParser().get_examples(function.__doc__ or "")

        assert any(f"{name}(" in example.source for example in examples), name
        assert any(example.want for example in examples), name


@each_module
def test_each_formula_names_its_guideline_section_or_says_that_it_has_none(module):
    for name, function in formulas_of(module).items():
        text = " ".join(function.__doc__.lower().split())

        assert "§" in text or "no guideline" in text, name
