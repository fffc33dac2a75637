"""The instruments that an index knows, and the id under which it records each."""

from collections.abc import Mapping, Sequence
from datetime import date

from ...domain.inputs import ACTIONS, KINDS
from ...projections.market import Market
from ...projections.market.securities import Securities
from ..writing.unit_of_work import UnitOfWork


class Known:
    """Finds an index's instruments by any id, ISIN or RIC that they have had."""

    def __init__(self, work: UnitOfWork, aliases: Mapping[str, Sequence[str]], *, by_old_ids: bool = False) -> None:
        """`aliases` are other names that a file gives its instruments.

        With `by_old_ids`, a renamed security answers to its old id until another one trades under it.
        """
        self._aliases = aliases
        self._by_old_ids = by_old_ids
        self.securities: Securities | None = None
        state = work.index.state
        named = state.named
        listed = state.listed
        has_descriptions = state.described
        # The aggregate's state is enough, and much quicker to read, until a name changes or is taken back.
        if state.has_renames or (work.stored and work.history.has_voids):
            market = work.history.market
            self.securities = market.securities
            named = _named_in(market)
            listed = [name for name in listed if name not in market.closes_by_id.struck]
            has_descriptions = bool(market.described)
        # Each version counts: a later one looks back before its date, and an earlier one's days can be corrected.
        member_lists = [rules.named_instruments for rules in work.index.rules_since(date.min)]
        self.takes_all = not all(member_lists) and not has_descriptions
        # Later entries win. So an id wins over a code, and a shared code goes to the instrument that has closes.
        self.ids = {name: name for members in member_lists for name in members}
        has_closes = set(listed)
        for name in sorted(named, key=has_closes.__contains__):
            self.ids.update(dict.fromkeys(named[name], name))
        self.ids.update({name: name for name in (*listed, *named)})

    def learn(self, name: str) -> None:
        """Count an instrument as known, because the file at hand introduces it."""
        self.ids[name] = name

    def id_of(self, name: str, day: date | None = None) -> str | None:
        """Return what the index calls an instrument on a day, or None if it does not take that instrument."""
        if name not in self.ids:
            name = next((alias for alias in self._aliases.get(name, ()) if alias in self.ids), name)
        known = self.ids.get(name, name if self.takes_all else None)
        if known is None or day is None or not self.securities:
            return known
        if known != name:
            return self.securities.id_of(known, day)
        coming = self.securities.coming_to(name, day)
        if coming:
            return self.securities.id_of(coming.name, day)
        if self._by_old_ids:
            return self.securities.id_of(self.securities.meant_by(name, day), day)
        return name


def _named_in(market: Market) -> dict[str, tuple[str, ...]]:
    """Return the names that a standing row or decision still gives, each with its ISINs and RICs."""
    # The order decides who gets a code that two instruments share, so it must stay as it is.
    names: list[str | None] = [row.other for row in market.rows(ACTIONS).all.values()]
    for decision in market.rules.decisions:
        names += [decision.joiner, *(decision.members or ())]
    for kind in reversed(list(KINDS.values())):
        if kind.introduces_instruments:
            introduced = kind.introduced_by(list(market.rows(kind).all.values()))
            names += [*introduced.named, *introduced.described]
    named: dict[str, tuple[str, ...]] = {name: () for name in names if name}
    for code, securities in market.described.by_code().items():
        for security in securities:
            named[security] = (*named.get(security, ()), code)
    return named
