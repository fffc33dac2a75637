"""The form of an edition: a table with one function for each rule that has ever been corrected.

A calculator calls the entry, as in `market.edition.leg_name(market, leg)`, and never asks which edition it is under.
`editions/tables.py` says which function each entry is. The imports here are for the type checker alone.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..domain.actions import Action
    from ..domain.decisions import Decision
    from ..domain.events.reviews import ReviewCompleted, Sets
    from ..domain.inputs import InputKind, Row
    from ..domain.rulebook import Rulebook
    from ..domain.rulebook.futures import FuturesMethod
    from ..domain.rulebook.levels import Series
    from ..domain.rulebook.method_settings import Underlying
    from ..domain.rulebook.methods import BasketMethod, LongShortMethod, RollingFutureMethod
    from ..domain.rulebook.strategies import VolatilityTarget
    from ..domain.rulebook.tiers import Tiers
    from .market import Market
    from .market.rules import Rules
    from .market.sessions import Sessions
    from .methods.basket.holdings import Holdings
    from .methods.basket.member_changes import MemberChange
    from .methods.basket.state import BasketState, Books, Exit, Pending, Shares
    from .methods.calculator import Journal
    from .methods.strategies.rolling_future import Contract
    from .methods.strategies.rolls import Chain, Weights
    from .reviews import Reviewed, Reviews
    from .reviews.cache import ReviewCache
    from .reviews.context import ReviewContext
    from .reviews.portfolio import Portfolio
    from .schedule import Timetable


@dataclass(frozen=True, kw_only=True)
class EditionRules:
    number: int

    # The rules by which the market reads its inputs.
    exit_since: Callable[[Market, str, date, date], Action | None]
    free_float_when_blank: Callable[[Market, str, date], Decimal]
    is_still_disregarded: Callable[[InputKind, Row, Row | None], bool]
    priced_spin_off: Callable[[Market, Action, date], Action]

    # The rules for selecting members.
    former_holders_of_code: Callable[[ReviewContext, str], list[str]]
    member_among_holders: Callable[[ReviewContext, list[str]], str]
    removal_bars_selection: Callable[[Market, Decision], bool]
    relaxation_of_review: Callable[[ReviewContext], Decision | None]
    decisions_on_reviews: Callable[[Market, date, date], list[Decision]]
    refills_due: Callable[[Market, Portfolio, Tiers, date, date, ReviewCache], list[Reviewed]]

    # The rules for the dates of reviews.
    timing_changes: Callable[[Rules], list[date]]
    months_reviewed_since: Callable[[Reviews, date], set[date | None]]
    review_sessions: Callable[[Sessions, date], Sessions]

    # The rules for what an equity index holds, and how it is valued.
    series_in_force: Callable[[Market, date], list[Series]]
    kind_of_shares_held: Callable[[str, Sets], Sets | None]
    valued_session: Callable[[Market, str, Exit, date], date | None]
    carried_action_rates: Callable[[Holdings, date, date], list[str]]

    # The rules for an equity index's exits.
    prevailing_actions: Callable[[Sequence[Action]], list[Action]]
    held_exit: Callable[[Action, BasketMethod, str], Exit]
    is_due_to_leave: Callable[[Market, Exit, int, date], bool]
    close_since: Callable[[Market, BasketState, str, date, date], Decimal | None]
    acquirer_shares: Callable[[Rulebook, Action, Decimal], Decimal | None]

    # The rules for changes of members and of shares between reviews.
    cap_decided_joiners: Callable[[Holdings, Books, MemberChange, date, Journal], Books]
    capped_shares: Callable[[Holdings, Shares, Collection[str], date, date], Shares]
    capped_values: Callable[[Holdings, Mapping[str, Decimal], Collection[str], date, date], dict[str, Decimal]]
    update_shares: Callable[[Holdings, Decision, date, Journal], None]
    shares_after_update: Callable[[Holdings, Pending, date], Shares]

    # The rules for a review that is under way.
    share_factor_until_bought: Callable[[Market, str, date, date], Decimal]
    relaxation_so_far: Callable[[Market, ReviewCompleted, date], Decision | None]
    new_target_cap: Callable[[Market, str, date, Decimal, Decision | None], Decimal]
    successor_cap: Callable[[Market, ReviewCompleted, str, Decimal], Decimal]

    # The rule for the level that a prospective correction goes on from.
    ever_chains_rounded_levels: Callable[[Rules], bool]

    # The rules of the chained methods.
    leg_name: Callable[[Market, Underlying], str]
    amended_contract: Callable[[Contract, RollingFutureMethod, Sessions], Contract]
    next_roll_weights: Callable[[Chain, FuturesMethod, Weights, date], Weights]
    rescheduled_dates: Callable[[Timetable, list[date], date, date], list[date]]
    carried_cash_rate: Callable[[Market, LongShortMethod, date, date], tuple[str, ...]]
    is_volatility_measured_anew: Callable[[VolatilityTarget | None, VolatilityTarget | None], bool]
