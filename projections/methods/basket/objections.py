"""Whether the committee can make a change of members."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date

from ....domain.calendars import add_months, month_end
from ....domain.decisions import MEMBER_CHANGES, Decision
from ....domain.problems import FILE, Option, Part, Place, Problem, Remedy
from ....domain.problems.codes import calculation, corrections
from ....domain.rulebook.tiers import Tiers
from ...market import Market
from ...reviews.tiers.nesting import after_change, has_tiers, held
from ..calculator import Past
from .holdings import Holdings

# A fast entry must have been listed so many trading days before the end of the fourth month before its review.
_FAST_ENTRY_DAYS = 5
_FAST_ENTRY_MONTHS = 4


def objections(
    past: Past, decision: Decision, is_adjustment_day: Callable[[date], bool], *, is_named: bool
) -> Iterator[Problem]:
    """In a family of tiers, the index that the decision names answers for who is a member."""
    if decision.kind in (*MEMBER_CHANGES, "update-shares"):
        if is_named:
            yield from _about_membership(past, decision)
        yield from _about_terms(past.market, decision)
    if decision.kind == "first-members":
        yield from _about_first_members(past.market, decision)
    if decision.kind == "fast-entry":
        yield from _about_fast_entry(past.market, decision, is_adjustment_day)


def _objection(decision: Decision, *parts: Part, instrument: str | None = None) -> Problem:
    place = Place(day=decision.effective, instrument=instrument)
    return Problem(corrections.INVALID_DECISION, *parts, place=place)


def _about_first_members(market: Market, decision: Decision) -> Iterator[Problem]:
    start = market.rules.first.start
    selection = market.rules.on(decision.effective).selection
    if decision.effective != start:
        yield _objection(decision, f"the first members take effect on the start date, {start}.")
    elif isinstance(selection, Tiers):
        sizes = _sizes_to_name(selection, decision.tier or selection.hold)
        count = len(decision.members or ())
        if count not in sizes:
            yield _objection(decision, f"name {' or '.join(map(str, sizes))} members, not {count}.")
    elif selection.kind == "given":
        remedy = Remedy("import", kind="compositions", data=FILE)
        yield _objection(decision, "this index takes its first members from its compositions. Run: ", remedy)


def _sizes_to_name(tiers: Tiers, tier: str) -> list[int]:
    """An outer tier is named whole, or by what it adds to the one inside it."""
    place = tiers.names.index(tier)
    size = tiers.tiers[place].size
    if place == 0:
        return [size]
    return sorted({size, size - tiers.tiers[place - 1].size})


def _about_membership(past: Past, decision: Decision) -> Iterator[Problem]:
    if not past.published_through:
        return
    rules = past.market.rules
    day = decision.effective
    last_known = min(day, past.published_through)
    holdings: Holdings = past.calculator_after(last_known).held
    earlier = rules.taking_effect(MEMBER_CHANGES, last_known, day)
    tiers = rules.on(day).selection
    if isinstance(tiers, Tiers) and has_tiers(tiers, holdings.state.lists):
        members, seated = _tier_members_on(holdings, tiers, earlier, day)
    else:
        members = _members_on(holdings, earlier, day)
        seated = members
    leaver = decision.leaver
    if leaver and leaver not in members:
        remedy = Remedy("composition", index=rules.first.name, date=last_known)
        yield _objection(decision, f"{leaver} is not a member. See: ", remedy, instrument=leaver)
    joiner = decision.joiner
    if joiner and joiner in seated:
        where = "" if joiner in members else " of an inner tier"
        yield _objection(decision, f"{joiner} is a member{where} already.", instrument=joiner)


def _about_terms(market: Market, decision: Decision) -> Iterator[Problem]:
    rules = market.rules.on(decision.effective)
    joiner = decision.joiner
    if joiner and not _is_known(market, joiner):
        yield Problem(
            calculation.UNKNOWN_NAME,
            f"the index does not know {joiner}. Describe it first: ",
            Remedy("import", kind="instruments", data=FILE),
            place=Place(day=decision.effective, instrument=joiner),
        )
    if rules.sets_shares and decision.weight_pct:
        yield _objection(decision, "this index sets shares, not weights. Leave ", Option("weight_pct"), " out.")
    if decision.kind == "update-shares" and rules.weighting.kind != "float-capitalisation":
        yield _objection(decision, "this index does not hold float shares.")


def _is_known(market: Market, name: str) -> bool:
    """An index with no `instruments` rows knows whatever has closes."""
    if market.described:
        return name in market.described
    return name in market.closes.instruments


def _members_on(holdings: Holdings, earlier: Sequence[Decision], day: date) -> set[str]:
    """Return the members as far as they are known: from the holdings, the reviews under way and the decisions."""
    members = set(holdings.members)
    for pending in holdings.state.pending:
        if pending.review.adjustment_day <= day:
            members.update(target.instrument for target in pending.review.targets)
    for decision in earlier:
        if decision.leaver:
            members.discard(decision.leaver)
        if decision.joiner:
            members.add(decision.joiner)
    return members


def _tier_members_on(
    holdings: Holdings, tiers: Tiers, earlier: Sequence[Decision], day: date
) -> tuple[set[str], set[str]]:
    """Return who is held, and who has a seat in the tier. A spun-off line is held without one, and can be given one."""
    lists = holdings.state.lists
    unseated = holdings.members.keys() - set(held(tiers, lists))
    for pending in holdings.state.pending:
        review = pending.review
        if has_tiers(tiers, review.lists) and holdings.market.rules.postponed(review.adjustment_day) <= day:
            lists = review.lists
            unseated = set()
    for decision in earlier:
        lists = after_change(tiers, lists, decision.tier or tiers.hold, decision.leaver, decision.joiner)
        unseated = unseated - {decision.leaver, decision.joiner}
    return {*held(tiers, lists), *unseated}, set(lists[tiers.hold])


def _about_fast_entry(
    market: Market, decision: Decision, is_adjustment_day: Callable[[date], bool]
) -> Iterator[Problem]:
    day = decision.effective
    if not is_adjustment_day(day):
        text = f"a fast entry takes effect on an ordinary rebalance day, and {day} is none. See: "
        yield _objection(decision, text, Remedy("schedule"))
        return
    sessions = market.planned.trading
    last_session = sessions.on_or_before(month_end(add_months(day, -_FAST_ENTRY_MONTHS)))
    deadline = sessions.shift(last_session, -_FAST_ENTRY_DAYS)
    joiner = str(decision.joiner)
    if market.closes.latest(joiner, deadline) is None:
        text = (
            f"to enter on {day}, {joiner} must have been listed by {deadline}. "
            "Choose a later review, or decide replace."
        )
        yield _objection(decision, text, instrument=joiner)
