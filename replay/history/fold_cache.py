"""The calculation's state as each month began, so that no replay has to start from the first day.

A state is filed under its lineage: the corrections and late inputs dated before that month. Every history with the
same lineage has the same state there, whichever version of the stream or policy it stands for.
"""

from collections.abc import Sequence
from datetime import date
from hashlib import sha256

from ...domain.lazy import cached_property
from ...projections.market.decode_cache import DecodeCache
from ...projections.methods.fold import Fold
from ..ports import Store

# Raised whenever the form of a cached state changes. States of another revision are never read.
REVISION = "4:"


class FoldCache:
    """Reads the store's states, if there is a store, and remembers those that it is given."""

    def __init__(self, index_id: str, store: Store | None = None, decode_cache: DecodeCache | None = None) -> None:
        self.decode_cache = decode_cache or (store.decode_cache if store else DecodeCache())
        self._index_id, self._store = index_id, store
        self.made: dict[tuple[date, str], bytes] = {}
        # Never stored. An impact calculates three histories from one day, and they agree until its eve.
        self.eve: dict[tuple[date, str], bytes] = {}

    @cached_property
    def stored(self) -> dict[date, str]:
        return dict(self._store.fold_lineages(self._index_id, date.max)) if self._store else {}

    def copy(self) -> "FoldCache":
        """For a calculation whose states must not be taken for the record's."""
        copy = FoldCache(self._index_id, self._store, self.decode_cache)
        copy.made = dict(self.made)
        return copy

    def months(self) -> set[date]:
        return {*self.stored, *(month for month, _ in self.made)}

    def has(self, month: date, lineage: str) -> bool:
        return (month, lineage) in self.made or self.stored.get(month) == lineage

    def get(self, month: date, lineage: str) -> bytes | None:
        if (month, lineage) not in self.made and self._store and self.stored.get(month) == lineage:
            return self._store.fold_state(self._index_id, month, lineage)
        return self.made.get((month, lineage))


class Lineage:
    """One history's view of the cache."""

    def __init__(self, cache: FoldCache, reaches: Sequence[tuple[date, str]], published_through: date | None) -> None:
        self._cache, self._reaches = cache, reaches
        self._published_through = published_through or date.min

    def of(self, day: date) -> str:
        names = "\n".join(name for first_day, name in self._reaches if first_day < day)
        return REVISION + sha256(names.encode()).hexdigest()[:32]

    def latest(self, day: date) -> bytes | None:
        # A later day's state has seen inputs and reviews that this version of the stream may lack.
        if day <= self._published_through and (eve := self._cache.eve.get((day, self.of(day)))):
            return eve
        last = min(day, self._published_through)
        months = sorted((month for month in self._cache.months() if month <= last), reverse=True)
        return next(filter(None, (self._cache.get(month, self.of(month)) for month in months)), None)

    def keep_eve(self, day: date, fold: Fold) -> None:
        if day <= self._published_through and (key := (day, self.of(day))) not in self._cache.eve:
            self._cache.eve = {key: fold.saved()}

    def keep(self, month: date, fold: Fold) -> None:
        if not self._cache.has(month, lineage := self.of(month)):
            self._cache.made[month, lineage] = fold.saved()
