"""The calculation's state as each month began, so that no replay has to start from the first day.

A state is filed under a cache key, which names the corrections and late inputs that are dated before it. Every history
with the same key has the same state there, whichever version of the stream or policy it stands for.
"""

from collections.abc import Sequence
from datetime import date
from hashlib import sha256
from typing import NamedTuple

from ...domain.lazy import cached_property
from ...projections.market.decode_cache import DecodeCache
from ...projections.methods.calculator import Calculator
from ..ports import FoldState, Store

# Raise this whenever the form of a cached state or of a key changes. States of another revision are never read.
REVISION = "5:"


class KeyPart(NamedTuple):
    """Names something that affects the calculation from a day on, and so belongs in the key of each later state."""

    first_day: date
    name: str


class FoldCache:
    """Holds one index's states: those in the store, if one is given, and those that were calculated since."""

    def __init__(self, index_id: str, store: Store | None = None, decode_cache: DecodeCache | None = None) -> None:
        """Closes are decoded into `decode_cache`. By default that is the store's, or a new one if there is no store."""
        self._index_id = index_id
        self._store = store
        if decode_cache is None:
            decode_cache = store.decode_cache if store else DecodeCache()
        self.decode_cache = decode_cache
        # By month and cache key, the states that were calculated here.
        self.made: dict[tuple[date, str], bytes] = {}
        # By day and cache key, one state on the eve of that day. It is never stored.
        # An impact calculates three histories from one day, and they agree until its eve.
        self.eve: dict[tuple[date, str], bytes] = {}

    @cached_property
    def stored(self) -> dict[date, str]:
        """The cache key of each month that the store has a state for."""
        if self._store is None:
            return {}
        return dict(self._store.fold_cache_keys(self._index_id, date.max))

    def copy(self) -> "FoldCache":
        """Return a cache for a calculation whose states must not be taken for the record's."""
        copy = FoldCache(self._index_id, self._store, self.decode_cache)
        copy.made = dict(self.made)
        return copy

    def months(self) -> set[date]:
        return {*self.stored, *(month for month, _ in self.made)}

    def has(self, month: date, key: str) -> bool:
        return (month, key) in self.made or self.stored.get(month) == key

    def get(self, month: date, key: str) -> bytes | None:
        if (month, key) in self.made:
            return self.made[month, key]
        if self._store and self.stored.get(month) == key:
            return self._store.fold_state(self._index_id, month, key)
        return None


class CachedStates:
    """Gives one calculation the states of a cache that fit it, and files those that it makes."""

    def __init__(self, cache: FoldCache, parts: Sequence[KeyPart], published_through: date | None) -> None:
        self._cache = cache
        self._parts = parts
        self._published_through = published_through or date.min

    def key_of(self, day: date) -> str:
        """Return the cache key of the state in which a day begins."""
        names = "\n".join(part.name for part in self._parts if part.first_day < day)
        return REVISION + sha256(names.encode()).hexdigest()[:32]

    def has(self, month: date) -> bool:
        return self._cache.has(month, self.key_of(month))

    def latest(self, day: date) -> bytes | None:
        """Return the latest state from which a day can be calculated, or None if that must begin at the start."""
        # An unpublished day's state has seen inputs and reviews that this version of the stream may lack.
        if day <= self._published_through:
            eve = self._cache.eve.get((day, self.key_of(day)))
            if eve:
                return eve
        last = min(day, self._published_through)
        months = [month for month in self._cache.months() if month <= last]
        for month in sorted(months, reverse=True):
            state = self._cache.get(month, self.key_of(month))
            if state:
                return state
        return None

    def keep_eve(self, day: date, calculator: Calculator) -> None:
        if day > self._published_through:
            return
        entry = (day, self.key_of(day))
        if entry not in self._cache.eve:
            self._cache.eve = {entry: calculator.saved()}

    def keep(self, month: date, calculator: Calculator) -> None:
        key = self.key_of(month)
        if not self._cache.has(month, key):
            self._cache.made[month, key] = calculator.saved()

    def made_through(self, last_month: date) -> list[FoldState]:
        """Return the states that fit this calculation and did not come from the store, in order."""
        states = []
        for (month, key), state in sorted(self._cache.made.items()):
            if month <= last_month and key == self.key_of(month):
                states.append(FoldState(month, key, state))
        return states
