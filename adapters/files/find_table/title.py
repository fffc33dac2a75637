"""Tells from a file's titles what the numbers are, in a table whose headers do not say."""

import re

from ....domain.inputs import InputKind
from ..forms import value_columns
from ..headers import normalised
from ..options import ReadOptions
from ..table import Table


def value_held(kind: InputKind, table: Table, options: ReadOptions) -> str:
    """Return the column that the numbers belong in: by the user's choice, by a title, or else the main one."""
    form = kind.file_form
    if options.field and options.field in form.alternative_values:
        return options.field
    if form.wide and form.wide.value_in_title:
        parts = re.findall(r"[A-Z]?[^\W\d_A-Z]+|[A-Z]+", " ".join(table.titles))
        words = {normalised(part) for part in parts}
        words |= {word.removesuffix("s") for word in words}
        named = form.wide.value_in_title(table.name, words)
        if named:
            return named
    return value_columns(kind)[0]
