"""Whether the committee can decide this, for this index, on this notice."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date

from ...domain.calendars import DAY, add_months, month_end
from ...domain.decisions import MEMBER_CHANGES, Decision
from ...domain.errors import UnknownDay
from ...domain.rulebook.tiers import Tiers
from ...projections.basket.basket import Basket
from ...projections.dates_ahead import dates_ahead
from ...projections.market import Market
from ...projections.tiers import after_change, has_tiers, held
from ..history import History

BEFORE_THE_START = ("disregard", "set-price", "confirm", "closure", "session", "methodology-review", "withdraw")
_EQUITIES_ONLY = (*MEMBER_CHANGES, "first-members", "update-shares", "relax-caps")
_WITH_NOTICE = (*MEMBER_CHANGES, "update-shares", "rebalance", "postpone", "amend", "terminate")
# A fast entry must have been listed this many trading days before the end of the fourth month before its review.
_FAST_ENTRY_DAYS, _FAST_ENTRY_MONTHS = 5, 4


def objections(history: History, decision: Decision, *, is_named: bool = True) -> Iterator[str]:
    """In a family of tiers, the index that the decision names answers for who is a member."""
    market, kind, day = history.market, decision.kind, decision.effective
    rules, published = market.rules.on(day), day <= (history.published_through or date.min)
    if (kind in _EQUITIES_ONLY and not rules.holds_equities) or (
        kind == "rebalance" and rules.method.kind == "rolling-future"
    ):
        yield f"a {rules.method.kind} index holds no equities, so {kind} does not apply to it."
    elif kind == "set-price" and rules.children:
        yield "a basket's level is not set by judgement. Set the price in the basket itself."
    elif day > market.rules.last_day and kind != "withdraw":
        yield f"the index ends on {market.rules.last_day}."
    elif day < rules.start and kind not in BEFORE_THE_START:
        yield f"the index only starts on {rules.start}."
    elif kind in ("first-members", "amend") and published:
        way_out = (
            "Use add, remove or replace." if kind == "first-members" else "A rulebook is amended from a future date."
        )
        yield f"{day} is published already. {way_out}"
    elif kind in (*MEMBER_CHANGES, "update-shares"):
        yield from _about_membership(history, decision) if is_named else ()
        yield from _about_members(market, decision)
    else:
        yield from _about_terms(market, decision)
    if not decision.notice_waived and (short := _short_notice(market, decision)):
        yield f'{short} Give an earlier --announced, a later --effective, or --waive-notice "REASON".'


def _about_terms(market: Market, decision: Decision) -> Iterator[str]:
    day, first = decision.effective, market.rules.first
    match decision.kind:
        case "first-members" if day != first.start:
            yield f"the first members take effect on the start date, {first.start}."
        case "first-members" if isinstance(first.selection, Tiers):
            yield from _about_first_tier(first.selection, decision)
        case "amend" if decision.rulebook and (keys := first.unamendable(decision.rulebook)):
            yield (
                f"an amendment cannot change {', '.join(keys)}. Create a new index instead, "
                f"or start from the rules in force: indexledger rulebooks --index {first.name}"
            )
        case "closure" | "session" if decision.exchange and not market.uses_exchange(decision.exchange):
            yield (
                f"the index does not use the calendar of {decision.exchange}. "
                "Leave --exchange out to decide for the whole index."
            )
        case "closure" if decision.covers(first.start):
            yield f"the start date, {first.start}, cannot be closed."
        case "session" if not decision.until and _is_open(market, decision.exchange, day):
            yield f"{day} is a trading day {f'of {decision.exchange} ' if decision.exchange else ''}already."
        case "end-disruption" if not market.rules.is_disrupted(day - DAY):
            yield f"no disruption is declared for {day - DAY}. --effective is the first ordinary day after one."
        case "postpone" if not _is_adjustment_day(market, day):
            yield f"no rebalance or roll begins on {day}. See: indexledger schedule"


def _is_open(market: Market, exchange: str | None, day: date) -> bool:
    with suppress(UnknownDay):
        return (not exchange or market.sessions.has(exchange)) and day in market.sessions.of_exchange(exchange)
    return False


def _is_adjustment_day(market: Market, day: date) -> bool:
    coming = (each for each in dates_ahead(market, day, day) if each.event in ("rebalance", "roll"))
    return any("step" not in each.detail or "step 1 " in each.detail for each in coming)


def _about_first_tier(tiers: Tiers, decision: Decision) -> Iterator[str]:
    """An outer tier is named whole, or by what it adds to the one inside it."""
    place = tiers.names.index(decision.tier or tiers.hold)
    sizes = sorted(
        {tiers.tiers[place].size - inner for inner in (0, *(each.size for each in tiers.tiers[:place][-1:]))}
    )
    if (count := len(decision.members or ())) not in sizes:
        yield f"name {' or '.join(map(str, sizes))} members, not {count}."


def _about_membership(history: History, decision: Decision) -> Iterator[str]:
    if not history.published_through:
        return
    day, known = decision.effective, min(decision.effective, history.published_through)
    fold = history.calculation(history.corrections, known).advance_through(known).fold
    assert isinstance(fold, Basket)
    earlier = history.market.rules.taking_effect(MEMBER_CHANGES, known, day)
    tiers = history.market.rules.on(day).selection
    if isinstance(tiers, Tiers) and has_tiers(tiers, fold.state.lists):
        members, seated = _tier_members_on(fold, tiers, earlier, day)
    else:
        members = seated = _members_on(fold, earlier, day)
    if decision.leaver and decision.leaver not in members:
        yield f"{decision.leaver} is not a member. See: indexledger composition {history.stream.index_id} {known}"
    if decision.joiner and decision.joiner in seated:
        yield f"{decision.joiner} is a member{'' if decision.joiner in members else ' of an inner tier'} already."


def _about_members(market: Market, decision: Decision) -> Iterator[str]:
    day, joiner, rules = decision.effective, decision.joiner, market.rules.on(decision.effective)
    if joiner and joiner not in market.described and (market.described or joiner not in market.closes.instruments):
        yield f"the index does not know {joiner}. Describe it first: indexledger import instruments FILE"
    if rules.sets_shares and decision.weight_pct:
        yield "this index sets shares, not weights. Leave --weight-pct out."
    if decision.kind == "update-shares" and rules.weighting.kind != "float-capitalisation":
        yield "this index does not hold float shares."
    if decision.kind == "fast-entry" and joiner:
        yield from _about_fast_entry(market, joiner, day)


def _members_on(fold: Basket, earlier: Sequence[Decision], day: date) -> set[str]:
    """As far as they are known: the published holdings, the reviews under way and the decisions so far."""
    members = set(fold.held.members)
    for pending in (each.review for each in fold.state.pending if each.review.adjustment_day <= day):
        members |= {target.instrument for target in pending.targets}
    for decision in earlier:
        members = members - {decision.leaver} | set(filter(None, [decision.joiner]))
    return members


def _tier_members_on(fold: Basket, tiers: Tiers, earlier: Sequence[Decision], day: date) -> tuple[set[str], set[str]]:
    """Who is held, and who has a seat in the tier: a spun-off line is held without one, and can be given one."""
    lists = fold.state.lists
    lines = fold.held.members.keys() - set(held(tiers, lists))
    for review in (each.review for each in fold.state.pending if has_tiers(tiers, each.review.lists)):
        if fold.market.rules.postponed(review.adjustment_day) <= day:
            lists, lines = review.lists, set()
    for decision in earlier:
        lists = after_change(tiers, lists, decision.tier or tiers.hold, decision.leaver, decision.joiner)
        lines = lines - {decision.leaver, decision.joiner}
    return {*held(tiers, lists), *lines}, set(lists[tiers.hold])


def _about_fast_entry(market: Market, joiner: str, day: date) -> Iterator[str]:
    if not _is_adjustment_day(market, day):
        yield f"a fast entry takes effect on an ordinary rebalance day, and {day} is none. See: indexledger schedule"
        return
    sessions = market.planned.trading
    latest = sessions.shift(sessions.on_or_before(month_end(add_months(day, -_FAST_ENTRY_MONTHS))), -_FAST_ENTRY_DAYS)
    if market.closes.latest(joiner, latest) is None:
        yield (
            f"to enter on {day}, {joiner} must have been listed by {latest}. Choose a later review, or decide replace."
        )


def _short_notice(market: Market, decision: Decision) -> str | None:
    if decision.kind not in _WITH_NOTICE:
        return None
    notice, day, announced = market.rules.on(decision.announced).notice, decision.effective, decision.announced
    if decision.kind == "amend" and notice.amendment_months and add_months(announced, notice.amendment_months) > day:
        return (
            f"an amendment needs {notice.amendment_months} months' notice, and is announced on {announced} for {day}."
        )
    needed = {str(kind): days for kind, days in notice.by_kind.items()}.get(decision.kind, notice.trading_days)
    if needed and market.expected.trading.shift(day, -needed) < announced:
        return f"{decision.kind} needs {needed} trading days' notice, and is announced on {announced} for {day}."
    return None
