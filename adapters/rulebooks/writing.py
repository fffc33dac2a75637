"""A rulebook's settings as TOML."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any

import tomli_w

from ...domain.errors import Refused
from ...domain.problems import Problem
from ...domain.problems.codes import rulebooks


def as_toml(settings: Mapping[str, Any]) -> str:
    try:
        return tomli_w.dumps(_plain(settings)) + "\n" * (not settings)
    except (TypeError, ValueError) as error:
        raise Refused(
            Problem(
                rulebooks.INVALID_RULEBOOK,
                f"The rulebook cannot be read ({error}). Use text, numbers, dates, lists and dicts.",
            )
        ) from None


def _plain(value: Any) -> Any:
    """The TOML writer would spell a whole Decimal as 100.0, and knows nothing of pandas and numpy."""
    if isinstance(value, Mapping):
        return {name: _plain(each) for name, each in value.items() if each is not None}
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, tuple | list) or hasattr(value, "tolist"):
        value = value.tolist() if hasattr(value, "tolist") else value
        return list(map(_plain, value)) if isinstance(value, tuple | list) else value
    is_whole = isinstance(value, Decimal) and value.is_finite() and value == int(value)
    return int(value) if is_whole else value
