"""The corrected and policy views of an index that holds other indices, which are its legs.

Such an index records its legs' official levels as inputs. Its view must rest on the same view of each leg instead. So
wherever a leg's level differs in the view, a correction is made up that replaces the recorded level. These corrections
exist in the view alone. An index without legs passes through here unchanged.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from hashlib import sha256
from typing import NamedTuple

from ...domain.calendars import DAY
from ...domain.errors import Waiting
from ...domain.events import CorrectionProposed, LevelsPublished
from ...domain.inputs import BASKETS, Row
from ...domain.numbers import plain
from ...domain.policies import Policy
from ...domain.problems import Place, Problem, separated
from ...domain.problems.codes.history import VIEW_STOPS
from ...projections.legs import series_under
from ..history.correction import Correction
from ..history.history import History, Limit
from .policy_view import rule_in_turn, under_policy

# Gives another index's history as it was ruled, and as it was known at the same moment.
Histories = Callable[[str], History]
# A leg that has no level on one of the holder's days is taken at its last one, from at most this long before.
_LONGEST_GAP = timedelta(days=31)


class _LegDay(NamedTuple):
    """Names one recorded level of a leg."""

    day: date
    # The leg's id, with its series where the index holds several.
    name: str


# Levels are text, as they are recorded.
_LegLevels = dict[_LegDay, str]


def corrected(history: History, others: Histories) -> History:
    """Return the corrected view of an index, resting on the corrected view of each leg."""
    legs = {name: corrected(others(name), others) for name in _leg_ids(history)}
    view = history.corrected()
    levels, view = _leg_levels(view, legs, _first_departure(legs.values()), date.max)
    changed = {}
    for leg_day, level in levels.items():
        if _row_of(leg_day, level) != view.market.row(BASKETS, (leg_day.day.isoformat(), leg_day.name)):
            changed[leg_day] = level
    if not changed:
        return view
    return view.with_correction(_as_correction(changed, view.stream.version + 1, _corrections_of(legs)))


def under(history: History, policy: Policy, others: Histories) -> History:
    """Return the policy view of an index, resting on the policy view of each leg.

    The linked corrections on record came from how the legs were really ruled, so they are left out. In their place,
    each restatement in a leg's view becomes a linked correction, and the policy rules on it in its turn.
    """
    legs = {name: under(others(name), policy, others) for name in _leg_ids(history)}
    if all(_is_as_recorded(leg, others(name)) for name, leg in legs.items()):
        return under_policy(history, policy)
    first = _first_departure([*legs.values(), *map(others, legs)])
    arrivals, view = _arrivals(history, legs, first)
    settled = []
    if arrivals.first_taken:
        settled.append(_as_correction(arrivals.first_taken, history.stream.version + 1, _corrections_of(legs)))
    to_rule = [correction for correction in history.corrections if not correction.proposal.linked_to]
    to_rule += [_with_recorded_outcome(linked, history.corrections) for linked in arrivals.linked]
    to_rule.sort(key=lambda correction: correction.position)
    return rule_in_turn(view, settled, to_rule, policy)


def _leg_ids(history: History) -> Iterable[str]:
    return history.recorded.created.rulebook.children


def _corrections_of(legs: Mapping[str, History]) -> list[Correction]:
    return [correction for leg in legs.values() for correction in leg.corrections]


def _is_as_recorded(view: History, recorded: History) -> bool:
    """Say whether a leg's view has the same rulings and reviews as its official history, and reaches as far."""
    is_whole = view.limit.first_unreached == date.max
    return view.corrections == recorded.corrections and view.off_record_from == date.max and is_whole


def _first_departure(legs: Iterable[History]) -> date:
    """Return the first day on which a leg's level may differ from the one that it first published."""
    days = []
    for leg in legs:
        days += [leg.off_record_from, leg.limit.first_unreached]
        days += [correction.proposal.first_day for correction in leg.corrections]
    return min(days, default=date.max)


class _Approval(NamedTuple):
    """Holds the corrections of the legs that have one cause, and so reach the holder together."""

    corrections: list[Correction]
    # The holder's last published day when the first of them was approved.
    last_published: date
    # The position in the ledger of the last of them.
    position: int


class _Arrivals(NamedTuple):
    """Says how the legs' levels would have reached the holder, in a ledger under the policy."""

    # The levels that it would have taken when it first published their days, where they differ from the record.
    first_taken: _LegLevels
    # The corrections that it would have been proposed, because a leg restated levels that it had used.
    linked: list[Correction]


def _arrivals(holder: History, legs: Mapping[str, History], first: date) -> tuple[_Arrivals, History]:
    """Go through the legs' approvals in order, and return how their levels would have reached the holder.

    The holder is returned too, limited to the days that the views of its legs reach.
    """
    approvals = _approvals(holder, legs)
    # The levels as they stand before an approval serve through its last published day. The last ones serve for good.
    period_ends = [*(approval.last_published for approval in approvals), date.max]
    standing = _recorded_levels(holder)
    # A leg that holds indices itself can have other levels before any approval.
    levels, holder = _leg_levels(holder, _as_of(legs, position=0), first, period_ends[0])
    first_taken = _differing(levels, standing)
    standing |= first_taken
    linked: list[Correction] = []
    for approval, period_end in zip(approvals, period_ends[1:], strict=True):
        last_published = approval.last_published
        since = min(last_published + DAY, *(each.proposal.first_day for each in approval.corrections))
        levels, holder = _leg_levels(holder, _as_of(legs, approval.position), since, period_end)
        changed = _differing(levels, standing)
        standing |= changed
        first_taken |= {leg_day: level for leg_day, level in changed.items() if leg_day.day > last_published}
        restated = {leg_day: level for leg_day, level in changed.items() if leg_day.day <= last_published}
        if restated:
            # The version after the stream's last is that of the levels first taken.
            version = holder.stream.version + 2 + len(linked)
            correction = _as_correction(restated, version, approval.corrections)
            linked.append(replace(correction, last_published=last_published, position=approval.position))
    return _Arrivals(first_taken, linked), holder


def _approvals(holder: History, legs: Mapping[str, History]) -> list[_Approval]:
    """Return the legs' approved corrections, grouped by their cause, in the order of the ledger."""
    by_cause: dict[str, list[Correction]] = {}
    for correction in _corrections_of(legs):
        if correction.position:
            by_cause.setdefault(_cause_of(correction), []).append(correction)
    publications = holder.stream.select([LevelsPublished], "first")
    approvals = []
    for corrections in sorted(by_cause.values(), key=lambda group: group[0].position):
        count = bisect_right(publications, corrections[0].position, key=lambda record: record.position)
        last_published = publications[count - 1].header.last_day if count else None
        position = max(correction.position for correction in corrections)
        approvals.append(_Approval(corrections, last_published or date.min, position))
    return approvals


def _cause_of(correction: Correction) -> str:
    return correction.proposal.linked_to or correction.id


def _as_of(legs: Mapping[str, History], position: int) -> dict[str, History]:
    """Return each leg's view with only the corrections that were approved by a position in the ledger."""
    return {
        name: leg.with_corrections([each for each in leg.corrections if each.position <= position])
        for name, leg in legs.items()
    }


def _differing(levels: _LegLevels, standing: _LegLevels) -> _LegLevels:
    return {leg_day: level for leg_day, level in levels.items() if level != standing[leg_day]}


def _with_recorded_outcome(linked: Correction, recorded: Sequence[Correction]) -> Correction:
    """Return a made-up correction with the outcome of the real one that has its cause, if there is one.

    That outcome counts where the policy leaves the ruling to the committee.
    """
    for correction in recorded:
        if correction.proposal.linked_to == linked.proposal.linked_to:
            return replace(linked, outcome=correction.outcome)
    return linked


def _recorded_levels(holder: History) -> _LegLevels:
    """Return the legs' levels as the holder first recorded them."""
    levels = {}
    for row in holder.uncorrected.rows(BASKETS).all.values():
        levels[_LegDay(row.day, row.leg)] = row.level
    return levels


def _leg_levels(holder: History, legs: Mapping[str, History], first: date, last: date) -> tuple[_LegLevels, History]:
    """Return the levels that the legs' views give for those days of a period that the holder has recorded.

    The holder is returned too. Where the view of a leg stops, it is limited to the days before.
    """
    if not legs or first == date.max:
        return {}, holder
    days_by_name: dict[str, list[date]] = {}
    for leg_day in sorted(_recorded_levels(holder)):
        if first <= leg_day.day <= last:
            days_by_name.setdefault(leg_day.name, []).append(leg_day.day)
    levels: _LegLevels = {}
    for name, days in sorted(days_by_name.items()):
        held = series_under(holder.market, name)
        published, limit = _published_levels(legs[held.index], held.series, days[0], days[-1])
        holder = holder.limited_to(limit)
        leg_days = list(published)
        for day in days:
            count = bisect_right(leg_days, day)
            if count and day < holder.limit.first_unreached:
                levels[_LegDay(day, name)] = published[leg_days[count - 1]]
    return levels, holder


def _published_levels(leg: History, series: str, first: date, last: date) -> tuple[dict[date, str], Limit]:
    """Return a leg's rounded levels for a period and shortly before it, and the limit of its view if that stops."""
    levels: dict[date, str] = {}
    try:
        for day in leg.official(first - _LONGEST_GAP, last):
            levels[day.day] = plain(leg.rounded(day)[series])
    except Waiting as waiting:
        leg_id = leg.stream.index_id
        reason = Problem(VIEW_STOPS, f"{leg_id}: ", *separated(waiting.problems, "\n"), place=Place(index=leg_id))
        first_unreached = max(levels) + DAY if levels else first
        return levels, Limit(first_unreached, reason)
    return levels, Limit()


def _row_of(leg_day: _LegDay, level: str) -> Row:
    return leg_day.day.isoformat(), leg_day.name, level


def _as_correction(levels: _LegLevels, version: int, causes: Iterable[Correction]) -> Correction:
    """Return a made-up correction that replaces recorded levels of legs.

    Markets and cached states go by the ids of their corrections, so its id is a hash of its rows.
    """
    rows = [_row_of(leg_day, level) for leg_day, level in sorted(levels.items())]
    digest = sha256(repr((version, rows)).encode()).hexdigest()
    cause_ids = dict.fromkeys(map(_cause_of, causes))
    proposal = CorrectionProposed.model_construct(
        id=f"(legs {digest[:12]})",
        reason="The legs' levels in this view",
        first_day=min(levels).day,
        kind="baskets",
        rows=tuple(rows),
        linked_to=", ".join(cause_ids) or "late inputs",
    )
    return Correction(proposal, version)
