"""The kinds of input. Each is specified in one module of this package, and listed in `KINDS`."""

from collections.abc import Mapping
from typing import Any, TypeVar

from ..errors import Refused
from ..problems import Problem
from ..problems.codes import usage
from .actions import ACTIONS
from .baskets import BASKETS
from .compositions import COMPOSITIONS
from .documents import Document, Source
from .facts import FACTS
from .fx import FX
from .holdings import HOLDINGS
from .holidays import HOLIDAYS
from .instruments import INSTRUMENTS
from .levels import LEVELS, PROVIDER_LEVELS
from .prices import PRICES
from .rates import RATES
from .settlements import SETTLEMENTS
from .shares import SHARES
from .specification import Column, Kind, Row, in_order
from .taxes import TAXES
from .ticks import TICKS

__all__ = [
    "ACTIONS", "BASKETS", "COMPOSITIONS", "CORRECTABLE_KINDS", "FACTS", "FILE_KINDS", "FX", "HOLDINGS", "HOLIDAYS",
    "INSTRUMENTS", "KINDS", "LEVELS", "PRICES", "PROVIDER_LEVELS", "RATES", "SETTLEMENTS", "SHARES", "TAXES", "TICKS",
    "Column", "Document", "InputKind", "Row", "Source", "in_order", "input_kind", "widened",
]  # fmt: skip

# Code that serves every kind needs no particular row type.
InputKind = Kind[Any]

# Lists of kinds, and the tables of a pack, are in this order.
_ALL: list[InputKind] = [
    INSTRUMENTS,
    PRICES,
    FX,
    ACTIONS,
    SHARES,
    HOLDINGS,
    FACTS,
    RATES,
    TAXES,
    SETTLEMENTS,
    TICKS,
    HOLIDAYS,
    COMPOSITIONS,
    LEVELS,
    BASKETS,
]
KINDS: Mapping[str, InputKind] = {kind.name: kind for kind in _ALL}
FILE_KINDS = tuple(kind.name for kind in _ALL if kind.comes_from_files)
# A user can correct these, and list them by day.
CORRECTABLE_KINDS = tuple(name for name in FILE_KINDS if not KINDS[name].is_intraday)

_Rows = TypeVar("_Rows", list[Row], tuple[Row, ...])


def input_kind(name: str) -> InputKind:
    if name not in KINDS:
        raise Refused(
            Problem(usage.INVALID_OPTION, f"There is no input kind {name!r}. Choose from: {', '.join(FILE_KINDS)}.")
        )
    return KINDS[name]


def widened(kind_name: str | None, rows: _Rows) -> _Rows:
    """Add blanks to rows that were stored before their kind gained its last columns."""
    kind = KINDS.get(kind_name or "")
    if not rows or not kind:
        return rows
    missing = len(kind.columns) - len(rows[0])
    if missing <= 0:
        return rows
    blanks: Row = (None,) * missing
    return type(rows)([row + blanks for row in rows])
