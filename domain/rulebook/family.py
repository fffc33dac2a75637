"""What one rulebook file defines: an index, or several that share their rules."""

from dataclasses import dataclass

from ..inputs import Document
from .rulebook import Rulebook


@dataclass(frozen=True)
class Family:
    """Each rulebook's `name` is its index's id."""

    rulebooks: tuple[Rulebook, ...]
    document: Document
    # The indices whose time zone the file does not name, and leaves to their calendar.
    zone_from_calendar: frozenset[str] = frozenset()

    def has_made(self, stored: Rulebook) -> bool:
        """Say whether an index was created from these rules. A zone that the file does not name may be any."""
        rules = next(each for each in self.rulebooks if each.name == stored.name)
        if rules.name in self.zone_from_calendar:
            rules = rules.in_zone(stored.intraday.zone)
        return rules.is_like(stored)
