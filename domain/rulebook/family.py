"""What one rulebook file defines: an index, or several that share their rules."""

from dataclasses import dataclass

from ..inputs import Document
from .rulebook import Rulebook


@dataclass(frozen=True)
class Family:
    """Each rulebook's `name` is its index's id."""

    rulebooks: tuple[Rulebook, ...]
    document: Document
