"""Which corrections make two views differ on a day: those that the views take differently, and that bear on it.

Each correction is replayed once, from its first day to its L, so the cost grows in step with their number.
"""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Literal

from ...domain.errors import Waiting
from ...domain.lazy import cached_property
from ...domain.numbers import ONE
from ..history.correction import Correction
from ..history.history import History
from ..publishing.published import publications

Place = tuple[date, str]
Taking = Literal["out", "in", "linked"]
_NEGLIGIBLE = Decimal("1e-12")


class Side:
    def __init__(self, history: History, is_first_published: bool) -> None:
        self.history, self._is_first_published = history, is_first_published
        self.corrections = {each.id: each for each in history.corrections}

    def taking(self, name: str, day: date) -> Taking:
        if not (correction := self.corrections.get(name)):
            return "out"
        if day <= (correction.last_published or date.min) and (correction.is_chain_link or self._is_first_published):
            return "out"
        return "linked" if correction.is_chain_link and correction.continuous else "in"

    def leaves_reviews(self, name: str, day: date) -> bool:
        correction = self.corrections.get(name)
        return bool(correction and day < self.history.review_choice.run_from and self.history.left_reviews(correction))

    @cached_property
    def stepped(self) -> dict[str, set[str]]:
        """Return, for each chain link, the series whose link factor it moved."""
        stepped, before = {}, dict[str, Decimal]()
        with suppress(Waiting):
            factors = self.history.factors()
            for link in self.history.chain_links:
                now = factors.get(link.id, {})
                stepped[link.id] = {name for name, k in now.items() if abs(k / before.get(name, ONE) - 1) > _NEGLIGIBLE}
                before = now
        return stepped


def causes_of(one: Side, other: Side, places: Sequence[Place]) -> dict[Place, list[str]]:
    start = one.history.recorded.created.rulebook.start
    sides, span = (one, other), (max(places[0][0], start), places[-1][0])
    restated = _restated(max(one.history, other.history, key=lambda history: history.stream.version), *span)
    found: dict[Place, list[str]] = {place: [] for place in places}
    possible: dict[Place, list[str]] = {place: [] for place in places}
    for name, correction in (one.corrections | other.corrections).items():
        labels = [name] if correction.approval else str(correction.proposal.linked_to).split(", ")
        changed: set[Place] | None = None
        for place in (place for place in places if place[0] >= correction.proposal.first_day):
            day, series = place
            takings = [side.taking(name, day) for side in sides]
            if takings[0] == takings[1]:
                bears = takings[0] != "out" and one.leaves_reviews(name, day) != other.leaves_reviews(name, day)
            elif "linked" in takings:
                bears = series in sides[takings.index("linked")].stepped.get(name, ())
                bears = bears or one.leaves_reviews(name, day) != other.leaves_reviews(name, day)
            else:
                if changed is None:
                    changed = restated.get(name) or _changed_by(correction, sides, *span)
                bears = place in changed
            (found if bears else possible)[place] += labels if bears or takings[0] != takings[1] else []
    # Where the correction's own effect is lost in rounding, it can still tip a level.
    return {place: list(dict.fromkeys(found[place] or possible[place])) for place in places}


def _restated(history: History, first: date, last: date) -> dict[str, set[Place]]:
    changed, levels = defaultdict[str, set[Place]](set), dict[date, dict[str, Decimal]]()
    for each in publications(history.stream, first, last):
        old, new = levels.get(each.day.day, {}), each.day.levels
        if each.event.correction:
            changed[each.event.correction] |= {
                (each.day.day, name) for name in {*old, *new} if old.get(name) != new.get(name)
            }
        levels[each.day.day] = new
    return changed


def _changed_by(correction: Correction, sides: Sequence[Side], first: date, last: date) -> set[Place]:
    """In the history as it was up to this correction."""
    history = next(side.history for side in sides if correction.id in side.corrections)
    count = next(place for place, each in enumerate(history.corrections) if each.id == correction.id)
    first, last = max(first, correction.proposal.first_day), min(last, correction.last_published or last)
    runs: list[dict[Place, Decimal]] = [{}, {}]
    for levels, corrections in zip(runs, (history.corrections[:count], history.corrections[: count + 1]), strict=True):
        with suppress(Waiting):
            for day in history.with_corrections(corrections).calculation(corrections, first).run(first, last):
                levels |= {(day.day, name): level for name, level in history.rounded(day).items()}
    return {place for place in runs[0].keys() | runs[1].keys() if runs[0].get(place) != runs[1].get(place)}
