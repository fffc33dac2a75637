import ast
from pathlib import Path

import indexledger

LAYERS = ("domain", "projections", "replay", "adapters")


def asks_for_the_last_rulebook(node):
    """`Index.rulebook` is kept for older programs. The product's own aggregates are all called `index`."""
    if not (isinstance(node, ast.Attribute) and node.attr == "rulebook"):
        return False
    owner = ast.unparse(node.value)
    return owner.endswith("index") or ".load(" in owner


def test_the_product_never_asks_an_index_for_its_rulebook_without_a_date():
    root = Path(indexledger.__file__).parent
    sources = [path for layer in LAYERS for path in (root / layer).rglob("*.py")]

    found = [
        f"{path.relative_to(root)}:{node.lineno}"
        for path in sources
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if asks_for_the_last_rulebook(node)
    ]

    assert asks_for_the_last_rulebook(ast.parse("draft.index.rulebook", mode="eval").body)
    assert found == []
