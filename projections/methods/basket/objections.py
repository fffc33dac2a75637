"""Whether the committee can make this change of members."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date

from ....domain.calendars import add_months, month_end
from ....domain.decisions import MEMBER_CHANGES, Decision
from ....domain.rulebook.tiers import Tiers
from ...market import Market
from ...reviews.tiers.nesting import after_change, has_tiers, held
from ..fold import Past
from .holdings import Holdings

# A fast entry must have been listed this many trading days before the end of the fourth month before its review.
_FAST_ENTRY_DAYS, _FAST_ENTRY_MONTHS = 5, 4


def objections(
    past: Past, decision: Decision, is_adjustment_day: Callable[[date], bool], *, is_named: bool
) -> Iterator[str]:
    """In a family of tiers, the index that the decision names answers for who is a member."""
    market, first, day = past.market, past.market.rules.first, decision.effective
    selection = market.rules.on(day).selection
    if decision.kind in (*MEMBER_CHANGES, "update-shares"):
        yield from _about_membership(past, decision) if is_named else ()
        yield from _about_members(market, decision)
    if decision.kind == "first-members" and day != first.start:
        yield f"the first members take effect on the start date, {first.start}."
    elif decision.kind == "first-members" and isinstance(selection, Tiers):
        yield from _about_first_tier(selection, decision)
    elif decision.kind == "first-members" and selection.kind == "given":
        yield "this index takes its first members from its compositions. Run: indexledger import compositions FILE"
    elif decision.kind == "fast-entry" and not is_adjustment_day(day):
        yield f"a fast entry takes effect on an ordinary rebalance day, and {day} is none. See: indexledger schedule"
    elif decision.kind == "fast-entry":
        yield from _about_fast_entry(market, str(decision.joiner), day)


def _about_first_tier(tiers: Tiers, decision: Decision) -> Iterator[str]:
    """An outer tier is named whole, or by what it adds to the one inside it."""
    place = tiers.names.index(decision.tier or tiers.hold)
    sizes = sorted(
        {tiers.tiers[place].size - inner for inner in (0, *(each.size for each in tiers.tiers[:place][-1:]))}
    )
    if (count := len(decision.members or ())) not in sizes:
        yield f"name {' or '.join(map(str, sizes))} members, not {count}."


def _about_membership(past: Past, decision: Decision) -> Iterator[str]:
    if not past.published_through:
        return
    day, known = decision.effective, min(decision.effective, past.published_through)
    holdings: Holdings = past.fold_after(known).held
    earlier = past.market.rules.taking_effect(MEMBER_CHANGES, known, day)
    tiers = past.market.rules.on(day).selection
    if isinstance(tiers, Tiers) and has_tiers(tiers, holdings.state.lists):
        members, seated = _tier_members_on(holdings, tiers, earlier, day)
    else:
        members = seated = _members_on(holdings, earlier, day)
    if decision.leaver and decision.leaver not in members:
        yield f"{decision.leaver} is not a member. See: indexledger composition {past.market.rules.first.name} {known}"
    if decision.joiner and decision.joiner in seated:
        yield f"{decision.joiner} is a member{'' if decision.joiner in members else ' of an inner tier'} already."


def _about_members(market: Market, decision: Decision) -> Iterator[str]:
    joiner, rules = decision.joiner, market.rules.on(decision.effective)
    if joiner and joiner not in market.described and (len(market.described) or joiner not in market.closes.instruments):
        yield f"the index does not know {joiner}. Describe it first: indexledger import instruments FILE"
    if rules.sets_shares and decision.weight_pct:
        yield "this index sets shares, not weights. Leave --weight-pct out."
    if decision.kind == "update-shares" and rules.weighting.kind != "float-capitalisation":
        yield "this index does not hold float shares."


def _members_on(holdings: Holdings, earlier: Sequence[Decision], day: date) -> set[str]:
    """As far as they are known: the published holdings, the reviews under way and the decisions so far."""
    members = set(holdings.members)
    for pending in (each.review for each in holdings.state.pending if each.review.adjustment_day <= day):
        members |= {target.instrument for target in pending.targets}
    for decision in earlier:
        members = members - {decision.leaver} | set(filter(None, [decision.joiner]))
    return members


def _tier_members_on(
    holdings: Holdings, tiers: Tiers, earlier: Sequence[Decision], day: date
) -> tuple[set[str], set[str]]:
    """Who is held, and who has a seat in the tier: a spun-off line is held without one, and can be given one."""
    lists = holdings.state.lists
    lines = holdings.members.keys() - set(held(tiers, lists))
    for review in (each.review for each in holdings.state.pending if has_tiers(tiers, each.review.lists)):
        if holdings.market.rules.postponed(review.adjustment_day) <= day:
            lists, lines = review.lists, set()
    for decision in earlier:
        lists = after_change(tiers, lists, decision.tier or tiers.hold, decision.leaver, decision.joiner)
        lines = lines - {decision.leaver, decision.joiner}
    return {*held(tiers, lists), *lines}, set(lists[tiers.hold])


def _about_fast_entry(market: Market, joiner: str, day: date) -> Iterator[str]:
    sessions = market.planned.trading
    latest = sessions.shift(sessions.on_or_before(month_end(add_months(day, -_FAST_ENTRY_MONTHS))), -_FAST_ENTRY_DAYS)
    if market.closes.latest(joiner, latest) is None:
        yield (
            f"to enter on {day}, {joiner} must have been listed by {latest}. Choose a later review, or decide replace."
        )
