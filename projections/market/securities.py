"""Which security an id means on a day.

The calculation knows a security by its first id, whatever it is called later. So a rename moves no holding and breaks
no tie. One that takes over another's id is known as in "ABC from 2024-03-13". Users see the id of the day.
"""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from ...domain.calendars import DAY
from ...domain.errors import Message
from ...domain.problems import Problem

Timeline = list[tuple[date, str]]
_DAY = itemgetter(0)


class Change(NamedTuple):
    day: date
    old: str
    # None where another company has taken the id of one that is gone.
    new: str | None


def _on(timeline: Timeline | None, day: date, before: str) -> tuple[date, str]:
    place = bisect_right(timeline or (), day, key=_DAY)
    return timeline[place - 1] if timeline and place else (date.min, before)


class Securities:
    def __init__(self, changes: Iterable[Change], last_close: Callable[[str, date], date | None]) -> None:
        """`last_close` gives the day of an id's latest close on or before a day."""
        self._last_close = last_close
        # By id, the securities that have had it; by security, its ids.
        self.holders: dict[str, Timeline] = defaultdict(list)
        self._ids: dict[str, Timeline] = defaultdict(list)
        # For a security that takes up a free id, the renamed one that had it before.
        self._former: dict[str, str] = {}
        for day, those in groupby(sorted(changes, key=_DAY), _DAY):
            moves = [(self.holder(old, day - DAY), old, new) for _, old, new in those]
            for security, old, new in moves:
                self.holders[old].append((day, next_one := f"{old} from {day}"))
                self._ids[next_one].append((date.min, old))
                self._former |= {next_one: security} if new else {}
            for security, _, new in moves:
                if new:
                    self.holders[new].append((day, security))
                    self._ids[security].append((day, new))

    def __bool__(self) -> bool:
        return bool(self.holders)

    def holder(self, name: str, day: date) -> str:
        """The security whose closes bear this id on a day."""
        return _on(self.holders.get(name), day, name)[1]

    def id_of(self, security: str, day: date) -> str:
        return _on(self._ids.get(security), day, security)[1]

    def ids_of(self, security: str) -> set[str]:
        return {self.id_of(security, date.min), *(name for _, name in self._ids.get(security, ()))}

    def has_its_id(self, security: str, day: date) -> bool:
        """Not before it takes up a free one, nor once another security has been given its own."""
        return self.holder(self.id_of(security, day), day) == security

    def meant_by(self, name: str, day: date) -> str:
        """In an action or a decision. A renamed security answers to its old id until another one trades under it."""
        since, security = _on(self.holders.get(name), day, name)
        if security in self._former and (since == day or (self._last_close(name, day) or date.min) < since):
            return self._former[security]
        return security

    def renamed_from(self, name: str, day: date) -> str | None:
        """The security that has given up this id by a day."""
        return self._former.get(self.holder(name, day))

    def coming_to(self, name: str, day: date) -> tuple[date, str] | None:
        """The security that will be renamed to an id which has never traded, and when."""
        since, security = next(iter(self.holders.get(name, ())), (date.min, name))
        is_coming = day < since and self.id_of(security, since - DAY) != name
        return (since, security) if is_coming and not self._last_close(name, since - DAY) else None

    def placed(self, name: str, day: date) -> tuple[date, str]:
        """From when, and for which security, a dated figure or a description counts."""
        if name not in self.holders:
            return day, name
        since, security = _on(self.holders[name], day, name)
        return self.coming_to(name, day) or (day, self._former.get(security, security) if since == day else security)

    def relabelled(self, text: Message, day: date) -> Message:
        """Return a message with the ids of a day."""
        if isinstance(text, Problem):
            instrument = text.place.instrument and self.id_of(text.place.instrument, day)
            parts = text.reworded(lambda words: self.relabelled(words, day)).parts
            return Problem(text.code, *parts, place=replace(text.place, instrument=instrument))
        ids = {security: name for security in self._ids if (name := self.id_of(security, day)) != security}
        if not ids:
            return text
        any_of = "|".join(map(re.escape, sorted(ids, key=len, reverse=True)))
        return re.sub(rf"(?<![\w.-])(?:{any_of})(?![\w-]|\.\w)", lambda found: ids[found[0]], text)
