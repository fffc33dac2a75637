"""The corrected and policy views of an index of indices, from the same views of its legs.

The legs' levels enter as corrections that exist in the view alone.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from hashlib import sha256

from ...domain.calendars import DAY
from ...domain.errors import Waiting
from ...domain.events import CorrectionProposed, LevelsPublished
from ...domain.inputs import Row
from ...domain.numbers import plain
from ...domain.policies import Policy
from ...projections.legs import series_under
from ..history.history import Correction, History
from .policy_view import rule_in_turn, under_policy

# Gives another index's history as it was ruled, and as it was known at the same moment.
Histories = Callable[[str], History]
_LONGEST_GAP = timedelta(days=31)


def corrected(history: History, others: Histories) -> History:
    own = history.corrected()
    legs = {name: corrected(others(name), others) for name in history.recorded.created.rulebook.children}
    rows = _leg_rows(own, legs, _first_departure(legs.values()), date.max)
    if not (changed := [row for row in rows if row != own.market.row("baskets", row[:2])]):
        return own
    causes = (each for leg in legs.values() for each in leg.corrections)
    return own.with_correction(_as_correction(changed, own.stream.version + 1, causes))


def under(history: History, policy: Policy, others: Histories) -> History:
    """Each correction of a leg that the policy restates is a linked one here, and is ruled in its turn."""
    legs = {name: under(others(name), policy, others) for name in history.recorded.created.rulebook.children}
    if all(_is_as_recorded(leg, others(name)) for name, leg in legs.items()):
        return under_policy(history, policy)
    own = history.ruled(history.corrections)
    first = _first_departure([*legs.values(), *map(others, legs)])
    first_rows, links = _as_they_would_have_come(own, legs, first)
    causes = (each for leg in legs.values() for each in leg.corrections)
    settled = [_as_correction(first_rows, own.stream.version + 1, causes)] if first_rows else []
    to_rule = [each for each in own.corrections if not each.proposal.linked_to]
    to_rule += [_with_recorded_outcome(link, own.corrections) for link in links]
    return rule_in_turn(own, settled, sorted(to_rule, key=lambda each: each.position), policy)


def _is_as_recorded(view: History, recorded: History) -> bool:
    return view.corrections == recorded.corrections and min(view.off_record_from, view.stop[0]) == date.max


def _first_departure(legs: Iterable[History]) -> date:
    """Return the first day on which a leg's level may differ from the one that it first published."""
    days = (day for leg in legs for day in (leg.off_record_from, leg.stop[0], *_first_days(leg.corrections)))
    return min(days, default=date.max)


def _as_they_would_have_come(
    own: History, legs: Mapping[str, History], first: date
) -> tuple[list[Row], list[Correction]]:
    """The levels that would have been recorded, where they differ from those that were; and the linked corrections."""
    by_cause: dict[str, list[Correction]] = {}
    for each in (each for leg in legs.values() for each in leg.corrections if each.position):
        by_cause.setdefault(each.proposal.linked_to or each.id, []).append(each)
    turns = sorted(by_cause.values(), key=lambda those: those[0].position)
    published = own.stream.select([LevelsPublished], "first")
    places = (bisect_right(published, those[0].position, key=lambda record: record.position) for those in turns)
    ends = [(published[place - 1].header.last_day if place else None) or date.min for place in places]
    recorded = own.uncorrected.rows("baskets").all
    # A leg that holds indices itself can publish other levels with no correction of its own.
    at_first = {name: leg.ruled([each for each in leg.corrections if not each.position]) for name, leg in legs.items()}
    rows = _leg_rows(own, at_first, first, ends[0] if ends else date.max)
    first_rows = [row for row in rows if row != recorded[row[:2]]]
    levels = recorded | {row[:2]: row for row in first_rows}
    links: list[Correction] = []
    for those, last, following in zip(turns, ends, [*ends[1:], date.max], strict=False):
        position = max(each.position for each in those)
        then = {n: leg.ruled([c for c in leg.corrections if c.position <= position]) for n, leg in legs.items()}
        rows = _leg_rows(own, then, min(last + DAY, *_first_days(those)), following)
        rows = [row for row in rows if row != levels[row[:2]]]
        levels |= {row[:2]: row for row in rows}
        first_rows += [row for row in rows if str(row[0]) > last.isoformat()]
        if restated := [row for row in rows if str(row[0]) <= last.isoformat()]:
            link = _as_correction(restated, own.stream.version + 2 + len(links), those)
            links.append(replace(link, last_published=last, position=position))
    return first_rows, links


def _with_recorded_outcome(link: Correction, recorded: Sequence[Correction]) -> Correction:
    """It counts where the policy asks the committee."""
    same_cause = (each for each in recorded if each.proposal.linked_to == link.proposal.linked_to)
    return replace(link, outcome=next(same_cause, link).outcome)


def _first_days(corrections: Iterable[Correction]) -> list[date]:
    return [each.proposal.first_day for each in corrections]


def _leg_rows(parent: History, legs: Mapping[str, History], first: date, last: date) -> list[Row]:
    """For the days that the parent has recorded. Where a leg's view stops, so does the parent's."""
    rows: list[Row] = []
    recorded = parent.uncorrected.rows("baskets").all if first < date.max and legs else {}
    for row_name in sorted({str(name) for _, name in recorded}):
        held = series_under(parent.market, row_name)
        days = sorted(
            d for on, name in recorded if name == row_name and first <= (d := date.fromisoformat(str(on))) <= last
        )
        if not days:
            continue
        leg, levels = legs[held.index], dict[date, str]()
        try:
            for day in leg.official(days[0] - _LONGEST_GAP, days[-1]):
                levels[day.day] = plain(leg.rounded(day)[held.series])
        except Waiting as waiting:
            parent.stop = min(parent.stop, (max(levels, default=days[0] - DAY) + DAY, f"{held.index}: {waiting}"))
        known = list(levels)
        places = ((day, bisect_right(known, day)) for day in days if day < parent.stop[0])
        rows += [(day.isoformat(), row_name, levels[known[place - 1]]) for day, place in places if place]
    return sorted(rows, key=lambda row: (str(row[0]), str(row[1])))


def _as_correction(rows: Sequence[Row], version: int, causes: Iterable[Correction]) -> Correction:
    """Markets and cached states go by the ids of their corrections, so its id follows from its rows."""
    names = list(dict.fromkeys(each.proposal.linked_to or each.id for each in causes))
    proposal = CorrectionProposed.model_construct(
        id=f"(legs {sha256(repr((version, rows)).encode()).hexdigest()[:12]})",
        reason="The legs' levels in this view",
        first_day=date.fromisoformat(min(str(row[0]) for row in rows)),
        kind="baskets",
        rows=tuple(rows),
        linked_to=", ".join(names) or "late inputs",
    )
    return Correction(proposal, version)
