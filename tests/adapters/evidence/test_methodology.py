"""The report states the whole methodology: a change of any figure in a guideline's rulebook shows in its words."""

from decimal import Decimal

import pytest
from pydantic import BaseModel

from indexledger.adapters.reports.methodology import in_sentences
from indexledger.adapters.rulebooks import Overrides, built_in_family

GUIDELINES = ("aktionaer-family", "euro-premia", "smi-family", "smi-rolling-future", "swiss-family-owned")


def with_each_figure_changed(part, path=""):
    """Those that the file gives. A default may belong to a part that the index does not use."""
    if isinstance(part, BaseModel):
        for name in part.model_fields_set:
            for where, changed in with_each_figure_changed(getattr(part, name), f"{path}.{name}"):
                yield where, part.model_copy(update={name: changed})
    elif isinstance(part, tuple):
        for place, item in enumerate(part):
            for where, changed in with_each_figure_changed(item, path):
                yield where, (*part[:place], changed, *part[place + 1 :])
    elif path == ".rounding.close":
        yield path, "none"
    elif isinstance(part, bool):
        yield path, not part
    elif isinstance(part, int | Decimal) and not (isinstance(part, int) and path.endswith(".months") and part < 13):
        yield path, part - 1 if part > 1 else part + 1


@pytest.mark.parametrize("name", GUIDELINES)
def test_each_figure_of_a_guideline_is_in_the_sentences(name):
    for rules in built_in_family(name, Overrides()).rulebooks:
        words, changed = in_sentences(rules), list(with_each_figure_changed(rules))

        assert changed
        assert [where for where, other in changed if in_sentences(other) == words] == []
        assert all(text.endswith(".") for text in words.values())
