"""The corrected and policy views of an index of indices, from the same views of its legs.

The legs' levels enter as corrections that exist in the view alone.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from hashlib import sha256

from ..domain.calendars import DAY
from ..domain.errors import Waiting
from ..domain.events import CorrectionProposed, LevelsPublished
from ..domain.inputs import Row
from ..domain.numbers import plain
from ..domain.policies import Policy
from .history import Correction, History
from .sizes import size_between

# Gives another index's history as it was ruled, and as it was known at the same moment.
Histories = Callable[[str], History]
_LONGEST_GAP = timedelta(days=31)


def corrected(history: History, others: Histories) -> History:
    own = history.corrected()
    legs = {name: corrected(others(name), others) for name in history.recorded.created.rulebook.children}
    first = min(
        (day for leg in legs.values() for day in (leg.run_from, *_first_days(leg.corrections))), default=date.max
    )
    rows = _leg_rows(own, legs, first, date.max)
    if not (changed := [row for row in rows if row != own.market.row("baskets", row[:2])]):
        return own
    causes = (each for leg in legs.values() for each in leg.corrections)
    return own.with_correction(_as_correction(changed, own.stream.version + 1, causes))


def under(history: History, policy: Policy, others: Histories) -> History:
    """Each correction of a leg that the policy restates is a linked one here, and is ruled in its turn."""
    own, names = history.under(policy), history.recorded.created.rulebook.children
    legs = {name: under(others(name), policy, others) for name in names}
    if all(leg.corrections == others(name).corrections and leg.run_from == date.max for name, leg in legs.items()):
        return own
    first_rows, links = _as_they_would_have_come(own, legs)
    corrections = [each for each in own.corrections if not each.proposal.linked_to]
    if first_rows:
        causes = (each for leg in legs.values() for each in leg.corrections)
        corrections.insert(0, _as_correction(first_rows, own.stream.version + 1, causes))
    for link in links:
        before = own.ruled([each for each in corrections if each.position < link.position])
        corrections.append(_ruled(before, link, policy.of("baskets"), history.corrections))
        corrections.sort(key=lambda each: each.position)
    return own.ruled(corrections)


def _as_they_would_have_come(own: History, legs: Mapping[str, History]) -> tuple[list[Row], list[Correction]]:
    """The levels that would have been recorded, where they differ from those that were; and the linked corrections."""
    by_cause: dict[str, list[Correction]] = {}
    for each in (each for leg in legs.values() for each in leg.corrections if each.position):
        by_cause.setdefault(each.proposal.linked_to or each.id, []).append(each)
    turns = sorted(by_cause.values(), key=lambda those: those[0].position)
    published = own.stream.select([LevelsPublished], "first")
    places = (bisect_right(published, those[0].position, key=lambda record: record.position) for those in turns)
    ends = [(published[place - 1].header.last_day if place else None) or date.min for place in places]
    recorded = own.uncorrected.rows("baskets").all
    levels, first_rows, links = dict(recorded), [], list[Correction]()
    for those, last, following in zip(turns, ends, [*ends[1:], date.max], strict=True):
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


def _ruled(before: History, link: Correction, policy: Policy, recorded: Sequence[Correction]) -> Correction:
    after, span = before.with_correction(link), (link.proposal.first_day, link.last_published or date.min)
    size = size_between(before, after, *span).or_larger(size_between(before.restated(), after.restated(), *span))
    if (says := policy.rule(size.age, size.impact_bp)) == "committee":
        says = next(
            (each.outcome for each in recorded if each.proposal.linked_to == link.proposal.linked_to), "restate"
        )
    return replace(link, outcome=says, continuous=policy.prospective == "continuous")


def _first_days(corrections: Iterable[Correction]) -> list[date]:
    return [each.proposal.first_day for each in corrections]


def _leg_rows(parent: History, legs: Mapping[str, History], first: date, last: date) -> list[Row]:
    """For the days that the parent has recorded. Where a leg's view stops, so does the parent's."""
    rows: list[Row] = []
    recorded = parent.uncorrected.rows("baskets").all if first < date.max and legs else {}
    for held in parent.recorded.created.rulebook.method.held:
        days = sorted(
            d for on, name in recorded if name == held.index and first <= (d := date.fromisoformat(str(on))) <= last
        )
        if not days:
            continue
        leg, levels = legs[held.index], dict[date, str]()
        try:
            for day in leg.official(days[0] - _LONGEST_GAP, days[-1]):
                levels[day.day] = plain(leg.rounded(day)[str(held.series)])
        except Waiting as waiting:
            parent.stop = min(parent.stop, (max(levels, default=days[0] - DAY) + DAY, f"{held.index}: {waiting}"))
        known = list(levels)
        places = ((day, bisect_right(known, day)) for day in days if day < parent.stop[0])
        rows += [(day.isoformat(), held.index, levels[known[place - 1]]) for day, place in places if place]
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
