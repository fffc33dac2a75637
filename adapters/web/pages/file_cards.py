"""A dropped file as the close page shows it: how it was read, and the form that changes that."""

from collections.abc import Mapping
from typing import Any

from ....domain.inputs import KINDS
from ....domain.problems import Placeholder, Problem
from ....domain.results import Table, counted
from ....replay.importing.report import reading_tables
from ...api.options import choices, pairs
from ...files.forms import column_names
from ..tray import Dropped

_PLAIN = ("instrument", "field", "date_order", "decimal", "encoding", "separator", "sheet", "zone", "saved")


def card_of(dropped: Dropped) -> dict[str, object]:
    file, kind = dropped.file, KINDS[dropped.likely_kind]
    guess = _best_guess(dropped.problems)
    reading = {**dropped.reading, **{name: {**dropped.reading.get(name, {}), **own} for name, own in guess.items()}}
    header, *rows = dropped.first_rows or [[]]
    lines = {
        "constants": "\n".join(f"{name}={text}" for name, text in reading.get("constants", {}).items()),
        "where": "\n".join(f"{name}={text}" for name, texts in reading.get("where", {}).items() for text in texts),
    }
    count = file and (len(file.rows) if file.prices is None else len(file.prices.codes))
    return {
        "it": dropped,
        "about": file and f"{counted(count or 0, 'row')} of {kind.name}",
        "as_read": file and [*reading_tables([file]).values()][1],
        "as_it_stands": Table(
            [f"{n}. {cell}" for n, cell in enumerate(header, 1)],
            [[*row, *[""] * len(header)][: len(header)] for row in rows],
        ),
        "headers": list(dict.fromkeys(filter(None, header))),
        "columns": [name for name in column_names(kind) if name != "void"],
        "form": {"columns": {}, **reading, **lines},
        "is_guessed": any(guess.values()),
    }


def _best_guess(problems: list[Problem]) -> dict[str, dict[str, object]]:
    """Return the columns and the conditions that a refusal proposes, to fill the form with."""
    guess: dict[str, dict[str, object]] = {"columns": {}, "where": {}}
    for problem in problems:
        for option in problem.options:
            if option.name in guess and isinstance(option.value, Mapping):
                for name, text in option.value.items():
                    if not isinstance(text, Placeholder):
                        guess[option.name][name] = [text] if option.name == "where" else text
    return guess


def reading_from(form: Mapping[str, Any]) -> dict[str, Any]:
    """As the operations take it."""
    texts = {name: value.strip() for name, value in form.items() if isinstance(value, str) and value.strip()}
    constants, where = (
        [line for line in texts.get(name, "").splitlines() if line.strip()] for name in ("constants", "where")
    )
    return {
        **{name: texts[name] for name in _PLAIN if name in texts},
        "columns": {name.removeprefix("column_"): text for name, text in texts.items() if name.startswith("column_")},
        "constants": pairs(constants, "Fill in:"),
        "where": choices(where, "Only rows with:"),
    }
