"""A ledger that calculates financial indices and can prove how."""

from importlib import import_module
from typing import TYPE_CHECKING

from .domain.errors import Damaged, LedgerError, NotFound, Refused, Waiting
from .domain.software import VERSION as __version__

if TYPE_CHECKING:
    from .adapters.api.ledger import Ledger, Report

__all__ = ["Damaged", "Ledger", "LedgerError", "NotFound", "Refused", "Report", "Waiting", "__version__"]


def __getattr__(name: str) -> object:
    # On first use only, so that a command does not pay for importing pandas.
    if name in ("Ledger", "Report"):
        return getattr(import_module(".adapters.api.ledger", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
