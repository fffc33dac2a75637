"""The committee's changes of members and of share counts, after the close of their effective day."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from ....domain.decisions import Decision
from ....domain.events import ReviewCompleted, Target
from ....domain.numbers import HUNDRED, ONE, ZERO
from ....domain.results import some
from ....domain.rulebook.tiers import Tiers
from ...formulas.index_shares import capped_float_shares, newcomer_value, shares_for_value
from ...formulas.weights import newcomer_weight, rescaled_after_cuts
from ...market import Market
from ...market.free_float import needed_float_shares
from ...reviews import seated
from ...reviews.tiers.nesting import after_change, after_planned_change, has_tiers, leavers_and_joiners
from ...reviews.tiers.nesting import held as tier_members
from ..calculator import Adjustment, Journal
from .holdings import Holdings, changed_lines
from .joiners import capped_shares, own_cap
from .state import SHARED_BOOK, BasketState, Books, Pending, Shares
from .targets import bought_at, with_shares_for_values, with_values_for_shares
from .under_way import follow_decision, keep_share_counts


@dataclass(frozen=True)
class MemberChange:
    """What a decision does to the members of one index."""

    decision: Decision
    leavers: list[str]
    joiners: list[str]
    # The weight of a joiner that replaces no one.
    weight: Decimal


def why_it_does_not_fit(holdings: Holdings, decision: Decision) -> str | None:
    """Say why a change of members does not fit what the index holds or is about to buy; None if it does."""
    state = holdings.state
    tier = decision.tier or ""
    members = set(state.lists.get(tier, holdings.members))
    coming = {name for pending in state.pending for key, name in seated([pending.review]) if key in ("", tier)}
    if decision.leaver and decision.leaver not in {*members, *coming, *holdings.members}:
        return f"{decision.leaver} is no member"
    if decision.joiner in members:
        return f"{decision.joiner} is a member already"
    return None


def carry_out(holdings: Holdings, decision: Decision, day: date, journal: Journal) -> None:
    if decision.kind == "update-shares":
        holdings.market.edition.update_shares(holdings, decision, day, journal)
        keep_share_counts(holdings.state, _listed(decision.instrument), day)
        return
    change = _change_seats(holdings, decision, day)
    if change.leavers or change.joiners:
        books = _changed_books(holdings, change, day)
        books = holdings.market.edition.cap_decided_joiners(holdings, books, change, day, journal)
        _take_books(holdings, books, decision, day, journal)
    note_in_universe(holdings.state, decision)
    for pending in holdings.state.pending:
        _change_targets(holdings, pending, change, day)
        for start_weights in pending.start_weights.values():
            _change_start_weights(holdings, start_weights, change, day)


def _take_books(holdings: Holdings, books: Books, decision: Decision, day: date, journal: Journal) -> None:
    why = Adjustment("after-close", f"committee decision: {decision.kind}", decision=decision.id)
    journal.adjustments += changed_lines(holdings.state.books, books, why)
    holdings.set_outright(books, day, why, journal)


def update_shares(holdings: Holdings, decision: Decision, day: date, journal: Journal) -> None:
    """A new share count changes nothing in an index that does not hold float shares."""
    if holdings.holds_float_shares(day):
        take_float_shares(holdings, decision, day, journal)
    else:
        journal.notices.append(f"Decision {decision.id} changes no shares on {day}, since no float shares are held.")


def take_float_shares(holdings: Holdings, decision: Decision, day: date, journal: Journal) -> None:
    """Give a member its float shares of the day, under the capping factor that it has."""
    name = str(decision.instrument)
    if name not in holdings.members:
        return
    state = holdings.state
    float_shares = needed_float_shares(holdings.market, name, day)
    shares = capped_float_shares(float_shares, share_factor=ONE, capping_factor=state.capping_factors.get(name, ONE))
    state.float_share_dates[name] = day
    _take_books(holdings, {SHARED_BOOK: holdings.members | {name: shares}}, decision, day, journal)


def _listed(name: str | None) -> list[str]:
    return [name] if name else []


def _joiner_weight(decision: Decision, members_before: int) -> Decimal:
    if decision.weight_pct:
        return decision.weight_pct / HUNDRED
    return newcomer_weight(members_before)


def _change_seats(holdings: Holdings, decision: Decision, day: date) -> MemberChange:
    """Enter a decision in the index's tiers, if it has any, and return who then leaves and joins what it holds."""
    state = holdings.state
    leavers = _listed(decision.leaver)
    joiners = _listed(decision.joiner)
    tiers = holdings.market.rules.on(day).selection
    if isinstance(tiers, Tiers) and has_tiers(tiers, state.lists):
        state.lists = after_change(tiers, state.lists, decision.tier or tiers.hold, decision.leaver, decision.joiner)
        wanted = tier_members(tiers, state.lists)
        # One that joins an inner tier leaves an index that holds only the outer one, and the reverse.
        named = leavers + joiners
        leavers = [name for name in named if name not in wanted]
        joiners = [name for name in wanted if name in named]
    return MemberChange(
        decision,
        leavers=[name for name in leavers if name in holdings.members],
        joiners=[name for name in joiners if name not in holdings.members],
        weight=_joiner_weight(decision, len(holdings.members)),
    )


def note_in_universe(state: BasketState, decision: Decision) -> None:
    """A change of members also changes a universe that the rulebook lists."""
    leavers = set(_listed(decision.leaver))
    joiners = set(_listed(decision.joiner))
    state.admitted = sorted(joiners.union(state.admitted) - leavers)
    state.struck_off = sorted(leavers.union(state.struck_off) - joiners)


def _changed_books(holdings: Holdings, change: MemberChange, day: date) -> Books:
    """Under weights a successor takes over its leaver's value, and a newcomer is bought to its weight."""
    values = holdings.values(day)
    books = {}
    for book, held in holdings.state.books.items():
        shares = {name: count for name, count in held.items() if name not in change.leavers}
        freed = sum((held[name] * holdings.share_value(name, day) for name in change.leavers), ZERO)
        for name in change.joiners:
            share_value = bought_at(holdings, name, day, advice="set a price")
            if holdings.holds_one_share_each(day):
                shares[name] = ONE
            elif holdings.holds_float_shares(day):
                shares[name] = needed_float_shares(holdings.market, name, day)
                holdings.state.float_share_dates[name] = day
            elif freed:
                shares[name] = shares_for_value(freed, share_value)
            else:
                value = newcomer_value(values[book], change.weight)
                shares[name] = shares_for_value(value, share_value)
        books[book] = shares
    return books


def cap_decided_joiners(holdings: Holdings, books: Books, change: MemberChange, day: date, journal: Journal) -> Books:
    """Return the books with the joiners, and their groups, held to their caps."""
    capped = {}
    cut_names: set[str] = set()
    for book, shares in books.items():
        cut = capped_shares(holdings, shares, change.joiners, day, priced_on=day)
        capped[book] = shares | cut
        cut_names.update(cut)
    if cut_names:
        decision_id = change.decision.id
        journal.notices.append(f"Decision {decision_id}: the caps lower the weight of {some(cut_names)} on {day}.")
    return capped


def _change_start_weights(holdings: Holdings, start: Shares, change: MemberChange, day: date) -> None:
    """A joiner is phased in from its leaver's starting weight, but not from one that is above its cap."""
    leaver = change.decision.leaver
    weight = start.get(leaver, ZERO) if leaver else change.weight
    start.update(dict.fromkeys(change.joiners, weight))
    staying = {name: each for name, each in start.items() if name not in change.leavers}
    cut = holdings.market.edition.capped_values(holdings, staying, change.joiners, day, day)
    if cut:
        start.update(rescaled_after_cuts(staying, cut))


def follow_member_change(holdings: Holdings, pending: Pending, decision: Decision, day: date) -> None:
    """Apply an earlier change of members to a review that was selected again, so that it does not undo the change."""
    leavers = _listed(decision.leaver)
    joiners = _listed(decision.joiner)
    members_before = len(holdings.members) + len(leavers) - len(joiners)
    change = MemberChange(decision, leavers, joiners, _joiner_weight(decision, members_before))
    _change_targets(holdings, pending, change, day)


def _change_targets(holdings: Holdings, pending: Pending, change: MemberChange, day: date) -> None:
    """A review under way must not undo the decision."""
    review = pending.review
    if review.fixes_shares:
        by_value = with_values_for_shares(holdings, review, day)
        changed = _after_change(holdings.market, by_value, change, day)
        capped = _with_new_targets_capped(holdings, by_value, changed, day)
        pending.review = with_shares_for_values(holdings, capped, day)
    elif review.sets == "float-shares" and review.leavers is None:
        follow_decision(holdings.market, pending, change.decision, day)
    else:
        pending.review = _after_change(holdings.market, review, change, day)


def _after_change(market: Market, review: ReviewCompleted, change: MemberChange, day: date) -> ReviewCompleted:
    decision = change.decision
    tiers = market.rules.on(day).selection
    if isinstance(tiers, Tiers) and has_tiers(tiers, review.lists):
        lists = after_planned_change(tiers, review.lists, decision.tier or tiers.hold, decision.leaver, decision.joiner)
        leavers, joiners = leavers_and_joiners(tiers, review.lists, lists)
        return _retargeted(market, review.model_copy(update={"lists": lists}), leavers, joiners, change.weight)
    # A leaver that is not held yet may still be a target.
    named_leavers = [decision.leaver] if decision.leaver and not decision.tier else change.leavers
    return _retargeted(market, review, named_leavers, change.joiners, change.weight)


def _retargeted(
    market: Market, review: ReviewCompleted, leavers: Sequence[str], joiners: Sequence[str], weight: Decimal
) -> ReviewCompleted:
    """Return a review without its leavers and with its joiners. Weights of zero have them all weighted again."""
    gone = [target for target in review.targets if target.instrument in leavers]
    targets = [target for target in review.targets if target.instrument not in leavers]
    kept_names = {target.instrument for target in targets}
    new = [name for name in joiners if name not in kept_names]
    is_whole = review.leavers is None
    if not targets or not (gone or new):
        return review if is_whole else review.model_copy(update={"targets": tuple(targets)})
    if gone:
        uncapped = gone[0].uncapped
        inherited_cap = gone[0].cap
    else:
        uncapped = newcomer_value(sum((target.uncapped for target in targets), ZERO), weight)
        inherited_cap = max(target.cap for target in targets)
    if is_whole:
        for name in new:
            cap = market.edition.successor_cap(market, review, name, inherited_cap)
            targets.append(Target(instrument=name, weight=ZERO, uncapped=uncapped, cap=cap))
    return review.model_copy(update={"targets": tuple(target._replace(weight=ZERO) for target in targets)})


def successor_cap(market: Market, review: ReviewCompleted, name: str, inherited_cap: Decimal) -> Decimal:
    """Where caps go by value traded, a new target has its own. Otherwise it has that of the target it follows."""
    if market.rules.on(review.day).caps.illiquid:
        return own_cap(market, name, review.selection_day)
    return inherited_cap


def _with_new_targets_capped(
    holdings: Holdings, before: ReviewCompleted, after: ReviewCompleted, day: date
) -> ReviewCompleted:
    """A review that fixes shares is not weighted again, so its new targets are capped at the day's values."""
    earlier = {target.instrument for target in before.targets}
    values = {target.instrument: target.uncapped for target in after.targets}
    new = [name for name in values if name not in earlier]
    values |= holdings.market.edition.capped_values(holdings, values, new, day, day)
    targets = tuple(target._replace(uncapped=values[target.instrument]) for target in after.targets)
    return after.model_copy(update={"targets": targets})
