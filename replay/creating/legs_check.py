"""Whether an index can hold the indices that its rulebook names."""

from collections.abc import Iterator, Sequence

from ...domain.rulebook import Rulebook
from ...domain.rulebook.method_settings import Underlying


def leg_problems(holder: Rulebook, leg: Underlying, versions: Sequence[Rulebook]) -> Iterator[str]:
    """Yield why a leg cannot be held. `versions` are the held index's rulebooks for the days on which it is held."""
    place = f"method: {leg.index}"
    held = versions[0]
    currency = leg.currency or holder.currency
    series = [each.name for each in held.series]
    if leg.series not in series:
        yield f"{place} has no series {leg.series}. Choose from: {', '.join(series)}."
    if held.currency != currency:
        yield f'{place} is in {held.currency}, not {currency}. Give it currency = "{held.currency}".'
    if any(rules.method.has_splits for rules in versions):
        yield f"{place} has reverse splits, which would count as returns."
    if held.start > holder.start:
        yield f"{place} only starts on {held.start}."
