"""The committee's changes of members and of share counts, after the close of their effective day."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ....domain.decisions import Decision
from ....domain.editions import Mistake
from ....domain.errors import Waiting
from ....domain.events import ReviewCompleted, Target
from ....domain.numbers import HUNDRED, ONE, ZERO
from ....domain.results import some
from ....domain.rulebook.tiers import Tiers
from ...market import Market
from ...market.free_float import needed_float_shares
from ...reviews import seated
from ...reviews.tiers.nesting import after_change, after_planned_change, has_tiers, leavers_and_joiners
from ...reviews.tiers.nesting import held as tier_members
from ..fold import Adjustment
from .holdings import Holdings
from .joiners import capped_shares, capped_values, liquidity_cap
from .state import BasketState, Books, Pending, Shares
from .targets import fixed_again, unfixed
from .under_way import follow_decision, keep_figures


class _Change(NamedTuple):
    """What a decision does to the members of one index."""

    leavers: list[str]
    joiners: list[str]
    # This is the weight of a joiner that replaces no one.
    weight: Decimal


def misfit(holdings: Holdings, decision: Decision) -> str | None:
    """Why a change of members does not fit what the index holds or is about to buy."""
    state, tier = holdings.state, decision.tier or ""
    members = set(state.lists[tier]) if tier in state.lists else set(holdings.members)
    coming = {name for each in state.pending for key, name in seated([each.review]) if key in ("", tier)}
    if decision.leaver and decision.leaver not in {*members, *coming, *holdings.members}:
        return f"{decision.leaver} is no member"
    return f"{decision.joiner} is a member already" if decision.joiner in members else None


def obey(holdings: Holdings, decision: Decision, day: date) -> None:
    state = holdings.state
    why = Adjustment("after-close", f"committee decision: {decision.kind}", "", decision=decision.id)
    if decision.kind == "update-shares":
        _update_shares(holdings, str(decision.instrument), day, why)
        keep_figures(state, [str(decision.instrument)], day)
        return
    leaver, joiner = decision.leaver, decision.joiner
    selection = holdings.market.rules.on(day).selection
    leavers, joiners = [leaver] if leaver else [], [joiner] if joiner else []
    if isinstance(selection, Tiers) and has_tiers(selection, state.lists):
        state.lists = after_change(selection, state.lists, decision.tier or selection.hold, leaver, joiner)
        wanted = tier_members(selection, state.lists)
        leavers = [name for name in (*leavers, *joiners) if name not in wanted]
        joiners = [name for name in wanted if name in (leaver, joiner)]
    leavers = [name for name in leavers if name in holdings.members]
    joiners = [name for name in joiners if name not in holdings.members]
    weight = decision.weight_pct / HUNDRED if decision.weight_pct else ONE / (len(holdings.members) + 1)
    if leavers or joiners:
        books = _changed_books(holdings, leavers, joiners, weight, day)
        if not holdings.market.keeps(Mistake.JOINER_UNCAPPED):
            _cap_joiners(holdings, books, joiners, decision, day)
        elif leavers and not holdings.market.keeps(Mistake.SUCCESSOR_UNCAPPED):
            _cap_successors_alone(holdings, books, joiners, day)
        holdings.set_outright(books, day, why)
    note_in_universe(state, decision)
    for pending in state.pending:
        _change_targets(holdings, pending, decision, _Change(leavers, joiners, weight), day)
        for start in pending.start_weights.values():
            start.update({name: start.get(leaver, ZERO) if leaver else weight for name in joiners})
            _cap_start_weights(holdings, start, leavers, joiners, day)


def note_in_universe(state: BasketState, decision: Decision) -> None:
    """A change of members also changes a universe that the rulebook lists."""
    state.admitted = sorted({*state.admitted, *filter(None, [decision.joiner])} - {decision.leaver})
    state.struck_off = sorted({*state.struck_off, *filter(None, [decision.leaver])} - {decision.joiner})


def follow_member_change(holdings: Holdings, pending: Pending, decision: Decision, day: date) -> None:
    """Apply an earlier change of members to a review that was selected again, so that it does not undo the change."""
    leavers = [decision.leaver] if decision.leaver else []
    joiners = [decision.joiner] if decision.joiner else []
    # The members are counted as they were before the change.
    members_before = len(holdings.members) + len(leavers) - len(joiners)
    weight = decision.weight_pct / HUNDRED if decision.weight_pct else ONE / (members_before + 1)
    _change_targets(holdings, pending, decision, _Change(leavers, joiners, weight), day)


def _change_targets(holdings: Holdings, pending: Pending, decision: Decision, change: _Change, day: date) -> None:
    market = holdings.market
    selection = market.rules.on(day).selection
    review = unfixed(holdings, pending.review, day) if pending.review.fixes_shares else pending.review
    if review.sets == "float-shares" and review.leavers is None:
        follow_decision(market, pending, decision, day)
    elif isinstance(selection, Tiers) and has_tiers(selection, review.lists):
        tier = decision.tier or selection.hold
        lists = after_planned_change(selection, review.lists, tier, decision.leaver, decision.joiner)
        leavers, joiners = leavers_and_joiners(selection, review.lists, lists)
        pending.review = _retargeted(
            market, review.model_copy(update={"lists": lists}), leavers, joiners, change.weight
        )
    else:
        # A leaver that is not held yet may still be a target.
        leavers = [decision.leaver] if decision.leaver and not decision.tier else change.leavers
        pending.review = _retargeted(market, review, leavers, change.joiners, change.weight)
    if review.fixes_shares:
        pending.review = fixed_again(holdings, _with_joiners_capped(holdings, review, pending.review, day), day)


def _changed_books(holdings: Holdings, leavers: list[str], joiners: list[str], weight: Decimal, day: date) -> Books:
    """Under weights a successor takes over its leaver's value, and a newcomer is bought to its weight."""
    market, values = holdings.market, holdings.values(day)
    books = {}
    for book, held in holdings.state.books.items():
        shares = {name: count for name, count in held.items() if name not in leavers}
        freed = sum((held[name] * holdings.share_value(name, day) for name in leavers), ZERO)
        for name in joiners:
            if (share_value := holdings.share_value(name, day)) <= 0:
                raise Waiting(
                    f"{name} is priced {share_value} on {day} and cannot be bought. Correct it, or set a price."
                )
            if holdings.holds_one_share_each(day):
                shares[name] = ONE
            elif holdings.holds_float_shares(day):
                shares[name], holdings.state.figures_of[name] = needed_float_shares(market, name, day), day
            else:
                shares[name] = (freed or values[book] * weight / (1 - weight)) / share_value
        books[book] = shares
    return books


def _own_cap(market: Market, name: str, day: date) -> Decimal:
    """By its own value traded, where the rulebook caps illiquid members lower."""
    return min(market.rules.on(day).caps.cap_pct / HUNDRED, liquidity_cap(market, name, day))


def _cap_joiners(holdings: Holdings, books: Books, joiners: Sequence[str], decision: Decision, day: date) -> None:
    cut_names: set[str] = set()
    for shares in books.values():
        cut = capped_shares(holdings, shares, joiners, day, priced_on=day)
        shares.update(cut)
        cut_names.update(cut)
    if cut_names:
        holdings.warnings.append(f"Decision {decision.id}: the caps lower the weight of {some(cut_names)} on {day}.")


def _with_joiners_capped(
    holdings: Holdings, before: ReviewCompleted, after: ReviewCompleted, day: date
) -> ReviewCompleted:
    """A review that fixes shares is not weighted again, so its new targets are capped at the day's values."""
    earlier = {target.instrument for target in before.targets}
    values = {target.instrument: target.uncapped for target in after.targets}
    cut = capped_values(holdings, values, [name for name in values if name not in earlier], day, priced_on=day)
    targets = (each._replace(uncapped=cut.get(each.instrument, each.uncapped)) for each in after.targets)
    return after.model_copy(update={"targets": tuple(targets)})


def _cap_start_weights(
    holdings: Holdings, start: Shares, leavers: Sequence[str], joiners: Sequence[str], day: date
) -> None:
    """A phase-in would otherwise lift a joiner over its cap again, on the way from its leaver's starting weight."""
    staying = {name: weight for name, weight in start.items() if name not in leavers}
    cut = capped_values(holdings, staying, joiners, day, priced_on=day)
    if cut:
        lowered = staying | cut
        scale = sum(staying.values(), ZERO) / sum(lowered.values(), ZERO)
        start.update({name: weight * scale for name, weight in lowered.items()})


def _cap_successors_alone(holdings: Holdings, books: Books, joiners: Sequence[str], day: date) -> None:
    """Edition 2 gives a successor its own cap, and heeds no other."""
    market, rules = holdings.market, holdings.market.rules.on(day)
    if rules.caps.breach or rules.caps.transition:
        return
    relaxed = market.rules.relaxation(day, day)
    for name in joiners:
        cap = max(_own_cap(market, name, day), (relaxed.cap_pct or HUNDRED) / HUNDRED if relaxed else ZERO)
        for shares in books.values() if cap < 1 else ():
            others = sum((count * holdings.share_value(n, day) for n, count in shares.items() if n != name), ZERO)
            if others and (most := others * cap / (1 - cap) / holdings.share_value(name, day)) < shares[name]:
                if rules.sets_shares:
                    holdings.state.capping_factors[name] = most / shares[name]
                shares[name] = most


def _retargeted(
    market: Market, review: ReviewCompleted, leavers: Sequence[str], joiners: Sequence[str], weight: Decimal
) -> ReviewCompleted:
    """A review under way must not undo the decision. A target without a weight has them all weighted again."""
    gone = next((target for target in review.targets if target.instrument in leavers), None)
    kept = [target for target in review.targets if target.instrument not in leavers]
    new = [name for name in joiners if all(target.instrument != name for target in kept)]
    if not kept or not (gone or new):
        return review.model_copy(update={"targets": tuple(kept)}) if review.leavers is not None else review
    uncapped = gone.uncapped if gone else sum(target.uncapped for target in kept) * weight / (1 - weight)
    cap = gone.cap if gone else max(target.cap for target in kept)
    for name in new if review.leavers is None else ():
        if market.rules.on(review.day).caps.illiquid and not market.keeps(Mistake.SUCCESSOR_UNCAPPED):
            cap = _own_cap(market, name, review.selection_day)
        kept.append(Target(instrument=name, weight=ZERO, uncapped=uncapped, cap=cap))
    return review.model_copy(update={"targets": tuple(target._replace(weight=ZERO) for target in kept)})


def _update_shares(holdings: Holdings, name: str, day: date, why: Adjustment) -> None:
    if not holdings.holds_float_shares(day) and not holdings.market.keeps(Mistake.AMENDMENT_NOT_APPLIED):
        holdings.warnings.append(f"Decision {why.decision} changes no shares on {day}, since no float shares are held.")
    elif name in holdings.members:
        shares = needed_float_shares(holdings.market, name, day) * holdings.state.capping_factors.get(name, ONE)
        holdings.state.figures_of[name] = day
        holdings.set_outright({"": {**holdings.members, name: shares}}, day, why)
