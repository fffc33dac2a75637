"""Outside its own specification, no code asks for an input kind by name or reads an input row by position."""

import ast
import re
from pathlib import Path

import pytest

import indexledger
from indexledger.domain.inputs import KINDS

ROOT = Path(indexledger.__file__).parent
LAYERS = ("domain", "projections", "replay", "adapters")
CONSTANTS = {name.upper() for name in KINDS}
# Variables and attributes with these words in their names hold a kind or its name.
HOLDS_A_KIND = re.compile(r"kind|subject|about|priced_by")
# Only a module that uses one of these can have an input row. Elsewhere a `row` is one of a table of results.
HAS_INPUT_ROWS = re.compile(r"domain\.inputs|InputFile|(market|inputs|uncorrected)\.rows?\(")
HOLDS_A_ROW = re.compile(r"row|key|\w+_row")


def sources():
    for layer in LAYERS:
        for path in sorted((ROOT / layer).rglob("*.py")):
            name = path.relative_to(ROOT).as_posix()
            if not name.startswith("domain/inputs/"):
                yield name, path.read_text(encoding="utf-8")


def names_a_kind(node):
    if isinstance(node, ast.Tuple | ast.List | ast.Set):
        return any(map(names_a_kind, node.elts))
    if isinstance(node, ast.Attribute) and node.attr == "name":
        node = node.value
    if isinstance(node, ast.Name):
        return node.id in CONSTANTS
    return isinstance(node, ast.Constant) and node.value in KINDS


def comparisons_by_name(text):
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Compare):
            sides = [node.left, *node.comparators]
        elif isinstance(node, ast.Match):
            patterns = (each for case in node.cases for each in ast.walk(case.pattern))
            sides = [node.subject, *(each.value for each in patterns if isinstance(each, ast.MatchValue))]
        else:
            continue
        others = [side for side in sides if not names_a_kind(side)]
        if len(others) < len(sides) and any(HOLDS_A_KIND.search(ast.unparse(side)) for side in others):
            yield node.lineno


def lists_of_kinds(text):
    """A module's own list of kinds would have to be edited for each new kind."""
    for statement in ast.parse(text).body:
        value = getattr(statement, "value", None)
        items = getattr(value, "elts", None) or getattr(value, "keys", [])
        if len(items) > 1 and all(isinstance(item, ast.Constant) and item.value in KINDS for item in items):
            yield statement.lineno


def positional_reads(text):
    if not HAS_INPUT_ROWS.search(text):
        return
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Subscript) and is_row(node.value) and is_position(node.slice):
            yield node.lineno
        if isinstance(node, ast.Assign) and is_row(node.value) and isinstance(node.targets[0], ast.Tuple):
            yield node.lineno
        # Rows that are asked for by a kind's name have no field names, so they could only be read by position.
        is_lookup = isinstance(node, ast.Call) and getattr(node.func, "attr", None) in ("row", "rows") and node.args
        if is_lookup and isinstance(node.args[0], ast.Constant) and node.args[0].value in KINDS:
            yield node.lineno


def is_row(node):
    return isinstance(node, ast.Name) and HOLDS_A_ROW.fullmatch(node.id)


def is_position(node):
    return isinstance(node, ast.Slice | ast.UnaryOp) or (isinstance(node, ast.Constant) and isinstance(node.value, int))


def found_by(search):
    return [f"{name}:{line}" for name, text in sources() for line in sorted(set(search(text)))]


def test_no_kind_is_compared_by_name():
    assert found_by(comparisons_by_name) == []


def test_no_module_keeps_a_list_of_kinds():
    assert found_by(lists_of_kinds) == []
    assert list(lists_of_kinds('_DAILY = ("prices", "fx")')) == [1]


def test_no_input_row_is_read_by_position():
    # A row of the file reader holds a file's cells, in whatever order the file has them.
    assert [place for place in found_by(positional_reads) if not place.startswith("adapters/files/")] == []


@pytest.mark.parametrize(
    "code",
    [
        'file.kind.name == "fx"',
        'proposal.kind in ("prices", "settlements")',
        "file.kind is FX",
        "header.subject != HOLIDAYS.name",
        'match kind:\n    case "actions" | "facts": pass',
    ],
)
def test_the_search_finds_a_comparison_by_name(code):
    assert list(comparisons_by_name(code)) == [1]


@pytest.mark.parametrize("code", ["row[2]", "key[:2]", "row[-1]", "day, name, level = row", 'market.rows("fx")'])
def test_the_search_finds_a_read_by_position(code):
    assert list(positional_reads(f"{code}\nfrom indexledger.domain.inputs import Row")) == [1]


@pytest.mark.parametrize("kind", KINDS.values(), ids=list(KINDS))
def test_a_typed_row_has_its_kinds_columns(kind):
    # A tuple has a method called `index`, so that column's field has another name.
    assert kind.row_type._fields == tuple("leg" if name == "index" else name for name in kind.names)
    stored = tuple(f"cell {number}" for number in range(len(kind.columns)))
    assert kind.typed(stored) == stored
    assert hash(kind.typed(stored)) == hash(stored)
