"""Whether the committee can decide this, for this index, on this notice."""

from collections.abc import Iterator
from datetime import date

from ...domain.calendars import DAY, add_months, month_end
from ...domain.decisions import MEMBER_CHANGES, Decision
from ...domain.rulebook.tiers import Tiers
from ...projections.basket.basket import Basket
from ...projections.dates_ahead import dates_ahead
from ...projections.market import Market
from ...projections.tiers import held
from ..history import History

_EQUITIES_ONLY = (*MEMBER_CHANGES, "first-members", "update-shares", "relax-caps")
_WITH_NOTICE = (*MEMBER_CHANGES, "update-shares", "rebalance", "postpone", "amend", "terminate")
# A fast entry must have been listed this many trading days before the end of the fourth month before its review.
_FAST_ENTRY_DAYS, _FAST_ENTRY_MONTHS = 5, 4


def objections(history: History, decision: Decision) -> Iterator[str]:
    market, kind, day = history.market, decision.kind, decision.effective
    rules, published = market.rules.on(day), day <= (history.published_through or date.min)
    if (kind in _EQUITIES_ONLY and not rules.holds_equities) or (
        kind == "rebalance" and rules.method.kind == "rolling-future"
    ):
        yield f"a {rules.method.kind} index has nothing to {kind}."
    elif kind == "set-price" and rules.children:
        yield "a basket's level is not set by judgement. Set the price in the basket itself."
    elif day > market.rules.last_day and kind != "withdraw":
        yield f"the index ends on {market.rules.last_day}."
    elif day < rules.start and kind not in (
        "disregard",
        "set-price",
        "confirm",
        "closure",
        "methodology-review",
        "withdraw",
    ):
        yield f"the index only starts on {rules.start}."
    elif kind in ("first-members", "amend") and published:
        way_out = (
            "Use add, remove or replace." if kind == "first-members" else "A rulebook is amended from a future date."
        )
        yield f"{day} is published already. {way_out}"
    elif kind in (*MEMBER_CHANGES, "update-shares"):
        yield from _about_members(history, decision)
    else:
        yield from _about_terms(market, decision)
    if not decision.notice_waived and (short := _short_notice(market, decision)):
        yield f'{short} Give an earlier --announced, a later --effective, or --waive-notice "REASON".'


def _about_terms(market: Market, decision: Decision) -> Iterator[str]:
    day, first = decision.effective, market.rules.first
    match decision.kind:
        case "first-members" if day != first.start:
            yield f"the first members take effect on the start date, {first.start}."
        case "amend" if decision.rulebook and (keys := first.unamendable(decision.rulebook)):
            yield f"an amendment cannot change {', '.join(keys)}. Create a new index instead."
        case "closure" if decision.exchange and not market.sessions.has(decision.exchange):
            yield (
                f"the index does not use the calendar of {decision.exchange}. "
                "Leave --exchange out to close the whole index."
            )
        case "closure" if decision.covers(first.start):
            yield f"the start date, {first.start}, cannot be closed."
        case "end-disruption" if not market.rules.is_disrupted(day - DAY):
            yield f"no disruption is declared for {day - DAY}. --effective is the first ordinary day after one."
        case "postpone" if not _is_adjustment_day(market, day):
            yield f"no rebalance or roll begins on {day}. See: indexledger schedule"


def _is_adjustment_day(market: Market, day: date) -> bool:
    coming = (each for each in dates_ahead(market, day, day) if each.event in ("rebalance", "roll"))
    return any("step" not in each.detail or "step 1 " in each.detail for each in coming)


def _about_members(history: History, decision: Decision) -> Iterator[str]:
    market, day = history.market, decision.effective
    leaver, joiner = (
        (None, decision.instrument) if decision.kind == "add" else (decision.instrument, decision.successor)
    )
    rules, members = market.rules.on(day), _members_on(history, day)
    # In a family of tiers, the index that the decision names answers for all.
    if members is not None and (
        not isinstance(rules.selection, Tiers) or decision.tier in (None, rules.selection.hold)
    ):
        if leaver and leaver not in members:
            yield f"{leaver} is not a member. See: indexledger composition"
        if joiner and joiner in members:
            yield f"{joiner} is a member already."
    if joiner and joiner not in market.described and (market.described or joiner not in market.closes.instruments):
        yield f"the index does not know {joiner}. Describe it first: indexledger import instruments FILE"
    if rules.sets_shares and decision.weight_pct:
        yield "this index sets shares, not weights. Leave --weight-pct out."
    if decision.kind == "update-shares" and rules.weighting.kind != "float-capitalisation":
        yield "this index does not hold float shares."
    if decision.kind == "fast-entry" and joiner:
        yield from _about_fast_entry(market, joiner, day)


def _members_on(history: History, day: date) -> set[str] | None:
    """As far as they are known: the published holdings, the reviews under way and the decisions so far."""
    if not history.published_through:
        return None
    known = min(day, history.published_through)
    fold = history.calculation(history.corrections, known).advance_through(known).fold
    assert isinstance(fold, Basket)
    members, selection = set(fold.held.members), history.market.rules.on(day).selection
    for pending in (each.review for each in fold.state.pending if each.review.adjustment_day <= day):
        members |= set(held(selection, pending.lists) if isinstance(selection, Tiers) and pending.lists else ())
        members |= {target.instrument for target in pending.targets}
    for earlier in history.market.rules.taking_effect(MEMBER_CHANGES, known, day):
        if isinstance(selection, Tiers) and earlier.tier != selection.hold:
            members ^= {str(earlier.instrument), str(earlier.successor)} if earlier.successor in members else set()
        elif earlier.kind == "add":
            members.add(str(earlier.instrument))
        else:
            members = members - {earlier.instrument} | set(filter(None, [earlier.successor]))
    return members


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
    if needed and market.planned.trading.shift(day, -needed) < announced:
        return f"{decision.kind} needs {needed} trading days' notice, and is announced on {announced} for {day}."
    return None
