"""The editions of the calculation. Each older table is the one after it, with a few entries replaced.

The comments name the mistakes that `domain/editions.py` describes.
"""

from collections.abc import Sequence
from dataclasses import replace

from ...domain.events import CorrectionProposed
from .. import calculation, legs, schedule
from ..edition_rules import EditionRules
from ..market import Market, edits, exits, free_float
from ..market.market import Edit
from ..market.recorded import Recorded
from ..methods.basket import (
    action_rates,
    holdings,
    joiners,
    leavers,
    member_changes,
    member_prices,
    outright_shares,
    under_way,
)
from ..methods.strategies import long_short, rolling_future, rolls, volatility
from ..reviews import context, due, named, reselection
from ..reviews.between import refill
from ..reviews.tiers import bars
from . import legacy

EDITION_3 = EditionRules(
    number=3,
    exit_since=exits.standing_exit,
    free_float_when_blank=free_float.last_given_free_float,
    is_still_disregarded=edits.is_still_disregarded,
    priced_spin_off=Market.at_first_close,
    former_holders_of_code=named.former_holders_of_code,
    member_among_holders=named.member_among_holders,
    removal_bars_selection=bars.removal_bars_selection,
    relaxation_of_review=context.relaxation_of_review,
    decisions_on_reviews=reselection.decisions_on_reviews,
    refills_due=refill.refills_due,
    timing_changes=schedule.timing_changes,
    months_reviewed_since=due.months_reviewed_since,
    review_sessions=schedule.review_sessions,
    series_in_force=holdings.series_in_force,
    kind_of_shares_held=holdings.kind_of_shares_held,
    valued_session=member_prices.valued_session,
    carried_action_rates=action_rates.carried_action_rates,
    prevailing_actions=leavers.prevailing_actions,
    held_exit=leavers.held_exit,
    is_due_to_leave=leavers.is_due_to_leave,
    close_since=leavers.close_since,
    acquirer_shares=leavers.acquirer_shares,
    cap_decided_joiners=member_changes.cap_decided_joiners,
    capped_shares=joiners.capped_shares,
    capped_values=joiners.capped_values,
    update_shares=member_changes.update_shares,
    shares_after_update=outright_shares.shares_after_update,
    share_factor_until_bought=under_way.share_factor_until_bought,
    relaxation_so_far=under_way.relaxation_so_far,
    new_target_cap=under_way.new_target_cap,
    successor_cap=member_changes.successor_cap,
    ever_chains_rounded_levels=calculation.ever_chains_rounded_levels,
    leg_name=legs.leg_name,
    amended_contract=rolling_future.amended_contract,
    next_roll_weights=rolls.next_roll_weights,
    rescheduled_dates=long_short.rescheduled_dates,
    carried_cash_rate=long_short.carried_cash_rate,
    is_volatility_measured_anew=volatility.is_volatility_measured_anew,
)

EDITION_2 = replace(
    EDITION_3,
    number=2,
    # JOINER_UNCAPPED
    cap_decided_joiners=legacy.cap_successors_alone,
    capped_shares=legacy.no_joiner_cut,
    capped_values=legacy.no_joiner_cut,
    new_target_cap=legacy.cap_of_the_review,
    # DISREGARD_HIDES_REPLACEMENT
    is_still_disregarded=legacy.is_disregarded_for_ever,
    # UNDERLYING_SWITCHED_EARLY
    leg_name=legacy.leg_name_without_series,
    # SEAT_LEFT_EMPTY
    refills_due=legacy.no_refills,
    # REVIEW_MISSES_DECISION
    relaxation_of_review=legacy.relaxation_before_adjustment_day,
    decisions_on_reviews=legacy.no_decisions_on_reviews,
    timing_changes=legacy.no_timing_changes,
    months_reviewed_since=legacy.months_first_reviewed_since,
    review_sessions=legacy.sessions_of_every_version,
    relaxation_so_far=legacy.relaxation_by_adjustment_day,
    rescheduled_dates=legacy.dates_of_both_schedules,
    # AMENDMENT_NOT_APPLIED
    ever_chains_rounded_levels=legacy.first_chains_rounded_levels,
    series_in_force=legacy.series_of_first_rulebook,
    kind_of_shares_held=legacy.kind_of_shares_in_rulebook,
    is_due_to_leave=legacy.has_served_notice,
    update_shares=legacy.update_shares_under_any_weighting,
    shares_after_update=legacy.shares_after_update_under_any_weighting,
    amended_contract=legacy.contract_as_bought,
    next_roll_weights=legacy.roll_weights_that_may_roll_back,
    is_volatility_measured_anew=legacy.is_volatility_target_changed,
)

EDITION_1 = replace(
    EDITION_2,
    number=1,
    # CODE_LOSES_MEMBER
    former_holders_of_code=legacy.former_holders_at_start_alone,
    member_among_holders=legacy.last_holder,
    # SOLD_LINE_BARRED
    removal_bars_selection=legacy.every_removal_bars_selection,
    # INSOLVENCY_LOSES
    prevailing_actions=legacy.all_actions,
    # EXIT_PRICE_IGNORED
    held_exit=legacy.held_exit_without_price,
    # EXIT_AT_EARLIER_CLOSE
    close_since=legacy.no_close_since,
    # TAKEOVER_SHARES_IGNORED and ACQUIRER_SLIPS_CAP
    acquirer_shares=legacy.acquirer_shares_of_any_merger,
    # ZERO_IN_DISRUPTION
    valued_session=legacy.last_session,
    # SUCCESSOR_UNCAPPED
    cap_decided_joiners=legacy.cap_no_joiners,
    successor_cap=legacy.cap_of_the_leaver,
    # BUYBACK_SCALES_TARGET
    share_factor_until_bought=legacy.share_factor_with_buybacks,
    # STALE_RATE_UNREPORTED
    carried_action_rates=legacy.no_carried_action_rates,
    carried_cash_rate=legacy.no_carried_cash_rate,
    # BLANK_FREE_FLOAT
    free_float_when_blank=legacy.whole_free_float,
    # EXIT_BARS_FOR_EVER
    exit_since=legacy.first_exit_ever,
    # SPIN_OFF_COUNTED_TWICE
    priced_spin_off=legacy.spin_off_without_price,
)

EDITIONS = {table.number: table for table in (EDITION_1, EDITION_2, EDITION_3)}


def market_of(recorded: Recorded, changes: Sequence[Edit] = ()) -> Market:
    """Return a stream's market with some changes, under the latest edition that the stream or an upgrade names."""
    upgrades = [change.edition for change in changes if isinstance(change, CorrectionProposed) and change.edition]
    number = max([recorded.edition, *upgrades])
    return Market(recorded, changes, EDITIONS[number])
