"""An action's terms in one cell: 4:1, 4/1, 3-for-2, or a bare factor."""

import re
from contextlib import suppress

from ..cells.numbers import figure
from ..cells.words import trimmed
from ..formats.table import Cells
from ..problems import Unreadable

_RATIO = re.compile(r"([\d.,\x02\x03]+)(?: ?[:/] ?|[- ]?(?:for|für|pour)[- ]?)([\d.,\x02\x03]+)", re.IGNORECASE)
_NONE = {"amount": ("0",), "ratio": ("0", "1")}


def new_and_old(ratios: Cells) -> dict[str, Cells]:
    """The new shares come first. What is no ratio is left in `new`, to be refused there."""
    parts = [found.groups() if (found := _RATIO.fullmatch(trimmed(text))) else (text, None) for text in ratios.texts]
    parts = [(new, old or ("1" if is_an_action("amount", new) else "")) for new, old in parts]
    return {name: Cells(ratios.codes, [str(each[at]) for each in parts]) for at, name in enumerate(("new", "old"))}


def is_an_action(column: str, text: str) -> bool:
    with suppress(Unreadable):
        return bool((found := figure(text)) and found.under(".") not in _NONE[column])
    return True
