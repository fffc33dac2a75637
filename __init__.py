"""A ledger that calculates financial indices and can prove how."""

from importlib import import_module
from typing import TYPE_CHECKING

from .domain.software import VERSION as __version__

if TYPE_CHECKING:
    from .adapters.api.ledger import Ledger, Report
    from .adapters.store.application import EventMapper
    from .domain.aggregate.index import Index
    from .domain.errors import Damaged, LedgerError, NotFound, Refused, Waiting
    from .domain.problems import Option, Place, Placeholder, Problem, Remedy

__all__ = [
    "Damaged", "EventMapper", "Index", "Ledger", "LedgerError", "NotFound", "Option", "Place", "Placeholder", "Problem",
    "Refused", "Remedy", "Report", "Waiting", "__version__",
]  # fmt: skip
_LATER = {
    "Ledger": ".adapters.api.ledger",
    "Report": ".adapters.api.ledger",
    "EventMapper": ".adapters.store.application",
    "Index": ".domain.aggregate.index",
    **dict.fromkeys(("Damaged", "LedgerError", "NotFound", "Refused", "Waiting"), ".domain.errors"),
    **dict.fromkeys(("Option", "Place", "Placeholder", "Problem", "Remedy"), ".domain.problems"),
}


def __getattr__(name: str) -> object:
    # Each is imported on first use, so that a command does not pay for pandas, and listens for Ctrl-C early.
    if name in _LATER:
        return getattr(import_module(_LATER[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
