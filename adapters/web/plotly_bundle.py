"""plotly's script, from its Python package."""

import re
from functools import cache
from importlib import resources

SCRIPT = resources.files("plotly") / "package_data" / "plotly.min.js"


@cache
def inline_style_ids() -> list[str]:
    """It adds an inline style for its maps, which our security policy refuses, unless the page has this id already."""
    return re.findall(r'getElementById\("([0-9a-f]{64})"\)', SCRIPT.read_text(encoding="utf-8"))
