"""Rules that later editions corrected. They are kept so that the levels of older streams verify for ever.

Nothing here is how an index should be calculated, and nothing here may change. Only `tables.py` imports this module.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from ...domain.actions import Action
from ...domain.aggregate.stream import events_of
from ...domain.calendars import DAY
from ...domain.decisions import Decision
from ...domain.events.reviews import ReviewCompleted, Sets
from ...domain.inputs import InputKind, Row
from ...domain.numbers import ONE, ZERO
from ...domain.rulebook import Rulebook
from ...domain.rulebook.futures import FuturesMethod
from ...domain.rulebook.levels import Series
from ...domain.rulebook.method_settings import Underlying
from ...domain.rulebook.methods import BasketMethod, LongShortMethod, RollingFutureMethod
from ...domain.rulebook.strategies import VolatilityTarget
from ...domain.rulebook.tiers import Tiers
from ..formulas.corporate_actions import shares_received
from ..formulas.index_shares import newcomer_value
from ..market import Market
from ..market.rules import Rules
from ..market.sessions import Sessions
from ..methods.basket.holdings import Holdings, valued_series
from ..methods.basket.joiners import own_cap
from ..methods.basket.leavers import held_exit
from ..methods.basket.member_changes import MemberChange, take_float_shares
from ..methods.basket.outright_shares import shares_of_targets
from ..methods.basket.state import BasketState, Books, Exit, Pending, Shares
from ..methods.calculator import Journal
from ..methods.strategies.long_short import with_newly_scheduled
from ..methods.strategies.rolling_future import Contract
from ..methods.strategies.rolls import Chain, Weights
from ..reviews import Reviewed, Reviews
from ..reviews.cache import ReviewCache
from ..reviews.caps import lowest_cap
from ..reviews.context import ReviewContext
from ..reviews.named import former_holders_of_code
from ..reviews.portfolio import Portfolio
from ..reviews.purchase import SETS_BY_WEIGHTING
from ..schedule import Timetable

# The rules of editions 1 and 2.


def is_disregarded_for_ever(kind: InputKind, seen: Row, standing: Row | None) -> bool:
    """A decision sets aside whatever stands under the key, even a row that has replaced the one it saw."""
    return True


def leg_name_without_series(market: Market, leg: Underlying) -> str:
    """Every series of a held index is recorded under the index's id."""
    return leg.index


def is_volatility_target_changed(old: VolatilityTarget | None, new: VolatilityTarget | None) -> bool:
    """Any change of the settings begins the volatility again."""
    return old != new


def dates_of_both_schedules(timetable: Timetable, due: list[date], previous: date, day: date) -> list[date]:
    """The old schedule's dates stay due, and the new one adds only what it selects today."""
    return with_newly_scheduled(timetable, due, previous, day)


def contract_as_bought(held: Contract, method: RollingFutureMethod, sessions: Sessions) -> Contract:
    """The contract that is held keeps the expiry and the roll of the old rules."""
    return held


def roll_weights_that_may_roll_back(chain: Chain, old: FuturesMethod, held: Weights, day: date) -> Weights:
    """The day's rules alone give the weights, even if that undoes a part of a roll."""
    return chain.weights_after(day)


def no_timing_changes(rules: Rules) -> list[date]:
    """An amended schedule takes over on its day, even if that drops a review or runs one twice."""
    return []


def sessions_of_every_version(sessions: Sessions, ruled_on: date) -> Sessions:
    """A later calendar counts too, and so can move a review before its own date."""
    return sessions


def relaxation_by_adjustment_day(market: Market, review: ReviewCompleted, day: date) -> Decision | None:
    """A relaxation of the caps counts if it takes effect by the review's adjustment day, even if that is to come."""
    return market.rules.relaxation(review.selection_day, review.adjustment_day)


def series_of_first_rulebook(market: Market, day: date) -> list[Series]:
    """No amendment changes a series' settings."""
    return valued_series(market.rules.first)


def first_chains_rounded_levels(rules: Rules) -> bool:
    """A prospective correction goes by the first rulebook's rounding, whatever an amendment says."""
    return rules.first.chains_rounded_levels


def kind_of_shares_in_rulebook(weighting: str, last_set: Sets) -> Sets | None:
    """An amended weighting counts at once, before a rebalance has bought its shares."""
    return SETS_BY_WEIGHTING.get(weighting)


def has_served_notice(market: Market, leaving: Exit, notice_days: int, day: date) -> bool:
    """A member that was only frozen serves the notice of an insolvent one."""
    return market.sessions.trading.have_passed(notice_days, leaving.ex_date, day)


def update_shares_under_any_weighting(holdings: Holdings, decision: Decision, day: date, journal: Journal) -> None:
    """A member takes its float shares even if the others' shares are on another scale."""
    take_float_shares(holdings, decision, day, journal)


def shares_after_update_under_any_weighting(holdings: Holdings, pending: Pending, day: date) -> Shares:
    """The updated members take their float shares even if the others' shares are on another scale."""
    return shares_of_targets(holdings, pending, day)


def no_joiner_cut(
    holdings: Holdings, held: Mapping[str, Decimal], joiners: Collection[str], day: date, priced_on: date
) -> dict[str, Decimal]:
    """No cap cuts one who joins between reviews."""
    return {}


def cap_of_the_review(market: Market, name: str, cut_off: date, cap: Decimal, relaxation: Decision | None) -> Decimal:
    """A new target has the review's cap, even if it is illiquid."""
    return cap


def cap_successors_alone(holdings: Holdings, books: Books, change: MemberChange, day: date, journal: Journal) -> Books:
    """A successor takes its own cap, and heeds no other. One who replaces no member is not capped."""
    market = holdings.market
    caps = market.rules.on(day).caps
    if not change.leavers or caps.breach or caps.transition:
        return books
    for name in change.joiners:
        cap = max(own_cap(market, name, day), lowest_cap(market.rules.relaxation(day, day)))
        if cap < 1:
            books = {book: _with_one_capped(holdings, shares, name, cap, day) for book, shares in books.items()}
    return books


def _with_one_capped(holdings: Holdings, shares: Shares, name: str, cap: Decimal, day: date) -> Shares:
    values = [count * holdings.share_value(other, day) for other, count in shares.items() if other != name]
    others_value = sum(values, ZERO)
    if not others_value:
        return shares
    most = newcomer_value(others_value, cap) / holdings.share_value(name, day)
    if most >= shares[name]:
        return shares
    if holdings.market.rules.on(day).sets_shares:
        holdings.state.capping_factors[name] = most / shares[name]
    return shares | {name: most}


def relaxation_before_adjustment_day(context: ReviewContext) -> Decision | None:
    """A relaxation misses a review whose rebalance is held back beyond its adjustment day."""
    return context.market.rules.relaxation(context.selection_day, context.adjustment_day)


def months_first_reviewed_since(reviews: Reviews, after: date) -> set[date | None]:
    """Only a review's first record counted, even where a correction had taken it away."""
    recorded = events_of(reviews.market.recorded.stream, ReviewCompleted, "ordinary", after + DAY)
    return {result.month for result in recorded}


def no_decisions_on_reviews(market: Market, previous: date, day: date) -> list[Decision]:
    """No amendment or relaxation has a review selected again."""
    return []


def no_refills(
    market: Market, portfolio: Portfolio, tiers: Tiers, previous: date, day: date, cache: ReviewCache
) -> list[Reviewed]:
    """A seat that falls vacant after a review's cut-off stays empty, unless a replacement at the open fills it."""
    return []


# The rules of edition 1 alone.


def former_holders_at_start_alone(context: ReviewContext, code: str) -> list[str]:
    """Return a code's former holders at the start alone. Later, a member leaves when its code is corrected."""
    return former_holders_of_code(context, code) if context.kind == "start" else []


def last_holder(context: ReviewContext, holders: list[str]) -> str:
    """Return the last of the securities that share a code, even if another of them is the member."""
    return holders[-1]


def every_removal_bars_selection(market: Market, decision: Decision) -> bool:
    """Selling a spun-off line bars it from the selection lists."""
    return True


def all_actions(going_ex: Sequence[Action]) -> list[Action]:
    """Keep every action, so that the first of a day's two exits wins. That is never the insolvency."""
    return list(going_ex)


def held_exit_without_price(action: Action, method: BasketMethod, currency: str) -> Exit:
    """The price that an exit gives is dropped if the member is frozen or serves a notice."""
    return held_exit(replace(action, price=None), method, currency)


def no_close_since(market: Market, state: BasketState, name: str, previous: date, leaves_on: date) -> Decimal | None:
    """A close that was made on a day with no level is passed over."""
    return None


def acquirer_shares_of_any_merger(rules: Rulebook, action: Action, leaver_shares: Decimal) -> Decimal | None:
    """The shares of a merger count at once, whatever the rules for share updates. Those of a takeover never do."""
    return shares_received(leaver_shares, action.ratio) if action.kind == "merger" else None


def last_session(market: Market, instrument: str, insolvency: Exit, day: date) -> date | None:
    """An insolvent member without a close is priced zero, even in a disruption."""
    session = market.sessions.trading.on_or_before(day)
    return session if session >= insolvency.ex_date else None


def cap_no_joiners(holdings: Holdings, books: Books, change: MemberChange, day: date, journal: Journal) -> Books:
    """A successor takes over its leaver's value, whatever its own cap."""
    return books


def cap_of_the_leaver(market: Market, review: ReviewCompleted, name: str, inherited_cap: Decimal) -> Decimal:
    """A new target has the cap of the one that it follows, whatever its own value traded."""
    return inherited_cap


def share_factor_with_buybacks(market: Market, name: str, selected: date, day: date) -> Decimal:
    """A buyback scales selected shares even where the guideline leaves it out."""
    return market.share_factor(name, selected, day)


def no_carried_action_rates(holdings: Holdings, previous: date, day: date) -> list[str]:
    """An old rate of an action's currency is not marked as carried."""
    return []


def no_carried_cash_rate(market: Market, method: LongShortMethod, previous: date, day: date) -> tuple[str, ...]:
    """An old fixing is not marked as carried."""
    return ()


def whole_free_float(market: Market, instrument: str, day: date) -> Decimal:
    """A blank free float is 100%, whatever an earlier row gave."""
    return ONE


def first_exit_ever(market: Market, name: str, since: date, through: date) -> Action | None:
    """An exit counts for ever, even if the instrument trades again."""
    exits = market.actions.exits_of(name, through)
    return exits[0] if exits else None


def spin_off_without_price(market: Market, spin_off: Action, day: date) -> Action:
    """A spin-off that gives no price takes nothing from the parent's carried close."""
    return spin_off
