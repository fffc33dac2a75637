"""Lists the codes of problems. Run as a script, it writes them into docs/problems.md."""

import pkgutil
from importlib import import_module
from pathlib import Path

from indexledger.domain.problems import Code, codes

PAGE = Path(__file__).parents[2] / "docs/problems.md"
MARK = "<!-- The rest of this page is written by tests/support/problem_codes.py. -->\n"


def areas():
    return [import_module(f"{codes.__name__}.{each.name}") for each in pkgutil.iter_modules(codes.__path__)]


def codes_of(area):
    """Return an area's codes by the names of their constants."""
    return {name: value for name, value in vars(area).items() if isinstance(value, Code)}


def page_text():
    introduction = PAGE.read_text().partition(MARK)[0]
    lines = []
    for area in areas():
        heading = area.__doc__.splitlines()[0].removesuffix(".")
        lines += ["", f"### {heading}", "", "| code | meaning |", "|---|---|"]
        lines += [f"| `{code}` | {code.meaning} |" for code in sorted(codes_of(area).values())]
    return introduction + MARK + "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page_text())
