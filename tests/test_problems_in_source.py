"""The source gives commands and flags as data, and what that data names exists."""

import ast
import inspect
import re
from functools import cache
from pathlib import Path
from typing import get_args, get_type_hints

import typer

from indexledger import Ledger, Option, Placeholder, Remedy
from indexledger.adapters.api.shared_options import Reading
from indexledger.adapters.cli.app import whole_app
from indexledger.domain.findings import Check
from indexledger.domain.problems.codes import checks
from indexledger.domain.problems.command_text import command_text, option_text, positional_arguments
from support import problem_codes

ROOT = Path(__file__).parents[1]
LAYERS = ("domain", "projections", "replay", "adapters")
# The command line may speak of flags, and so may the help of an option.
COMMAND_LINE = ("adapters/cli/",)


@cache
def modules():
    paths = sorted(path for layer in LAYERS for path in (ROOT / layer).rglob("*.py"))
    return {path.relative_to(ROOT).as_posix(): ast.parse(path.read_text()) for path in paths}


@cache
def commands():
    """Return each command by its name, which has two words if it is in a group."""
    found = {}
    for name, command in typer.main.get_command(whole_app()).commands.items():
        for inner_name, inner in getattr(command, "commands", {"": command}).items():
            found[f"{name} {inner_name}".strip()] = inner
    return found


def flags_of(command):
    return {flag for parameter in command.params if parameter.param_type_name == "option" for flag in parameter.opts}


def calls_of(name):
    """Yield the place, the first argument and the keywords of each call whose first argument is written out."""
    for path, module in modules().items():
        if path.startswith(COMMAND_LINE):
            continue
        for node in ast.walk(module):
            match node:
                case ast.Call(func=ast.Name(id=called), args=[ast.Constant(value=first), *_]) if called == name:
                    yield f"{path}:{node.lineno}", first, [each.arg for each in node.keywords if each.arg]


def texts(module):
    """Yield each string that is neither a docstring nor the help of an option."""
    exempt = {id(node.value) for node in ast.walk(module) if isinstance(node, ast.Expr)}
    for node in ast.walk(module):
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("About", "switch"):
            exempt.update(id(argument) for argument in node.args)
    for node in ast.walk(module):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in exempt:
            yield node


def python_arguments(operation):
    """Return None for a command that has no method, such as `serve`."""
    name = {"import": "import_", "rulebooks": "rulebook"}.get(operation, re.sub("[ -]", "_", operation))
    method = getattr(Ledger, name, None)
    if method is None:
        return None
    return set(inspect.signature(method).parameters) | set(get_type_hints(Reading))


def test_no_message_has_a_command_or_a_flag_written_into_it():
    names = "|".join(commands())
    command_or_flag = re.compile(rf"\bindexledger ({names})\b|(^|[ (`'])--[a-z]")

    found = [
        f"{path}:{node.lineno}: {node.value}"
        for path, module in modules().items()
        if not path.startswith(COMMAND_LINE)
        for node in texts(module)
        if command_or_flag.search(node.value)
    ]

    assert found == []


def test_every_remedy_is_a_command_that_takes_its_arguments():
    remedies = list(calls_of("Remedy"))
    wrong = []
    for where, operation, arguments in remedies:
        command = commands()[operation]
        text = command_text(Remedy(operation, **dict.fromkeys(arguments, Placeholder("X"))))
        wrong += [f"{where}: {flag}" for flag in re.findall(r"--\S+", text) if flag not in flags_of(command)]
        known = python_arguments(operation)
        wrong += [f"{where}: {name}" for name in arguments if known is not None and name not in known]

    assert len(remedies) > 100
    assert wrong == []


def test_a_remedy_has_as_many_words_without_a_flag_as_its_command():
    for name, command in commands().items():
        words = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
        # The date of a notice goes with its --review.
        expected = 1 if name == "notice" else len(words)

        assert len(positional_arguments(name)) == expected, name


def test_every_option_in_a_message_is_one_of_a_command():
    flags = {flag for command in commands().values() for flag in flags_of(command)}
    options = list(calls_of("Option"))

    assert len(options) > 100
    assert [f"{where}: {name}" for where, name, _ in options if option_text(Option(name)) not in flags] == []


def test_codes_are_distinct_and_each_has_a_meaning():
    codes = [code for area in problem_codes.areas() for code in problem_codes.codes_of(area).values()]

    assert sorted(code for code in codes if codes.count(code) > 1) == []
    assert [code for code in codes if not re.fullmatch(r"[a-z]+(-[a-z0-9]+)*", code)] == []
    assert [code for code in codes if not re.fullmatch(r"[A-Z`].*\.", code.meaning)] == []


def test_every_code_is_used():
    used = set()
    for path, module in modules().items():
        if not path.startswith("domain/problems/codes/"):
            used |= {node.attr for node in ast.walk(module) if isinstance(node, ast.Attribute)}
            used |= {node.name for node in ast.walk(module) if isinstance(node, ast.alias)}
    codes = {name: code for area in problem_codes.areas() for name, code in problem_codes.codes_of(area).items()}

    assert [code for name, code in codes.items() if name not in used and code not in get_args(Check)] == []


def test_every_check_has_its_name_as_a_code():
    assert set(checks.BY_NAME) == set(get_args(Check))


def test_every_code_is_in_the_manual():
    assert problem_codes.PAGE.read_text() == problem_codes.page_text(), "Run: python tests/support/problem_codes.py"
