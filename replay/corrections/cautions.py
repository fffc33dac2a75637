"""What the committee is told of a decision that can be recorded, but will do less than it seems to."""

from collections.abc import Iterator, Sequence

from ...domain.amendments import changes
from ...domain.decisions import Decision
from ...domain.errors import about_index
from ...domain.problems import REASON, Problem, Remedy
from ...domain.problems.codes import corrections
from ...domain.results import some
from ...domain.rulebook import Rulebook
from ...domain.rulebook.unused import unused_table_warnings
from ...projections.editions.tables import market_of
from ...projections.market import Market
from ...projections.schedule import Timetable
from ..history.history import History
from ..importing.routing import left_behind
from ..writing.unit_of_work import UnitOfWork
from .motion import earlier_decision

# These keys only act when the index is next rebalanced.
_ACTING_AT_A_REBALANCE = ("universe", "selection", "weighting", "caps.cap_pct", "caps.groups", "method.legs")


def decision_warnings(work: UnitOfWork, decision: Decision, family: Sequence[Rulebook]) -> list[str]:
    """Return the warnings for a decision that is not recorded yet. `family` are the amended rulebooks."""
    market = work.history.market
    found: list[str] = []
    if decision.kind == "relax-caps":
        found += _about_relaxation(work.history, decision)
    elif decision.kind == "withdraw":
        found += _about_withdrawal(work, decision)
    elif decision.kind == "amend":
        found += _about_amendment(market, decision)
    if decision.kind in ("amend", "withdraw"):
        found += _orphaned_decisions(work.history, decision)
    warnings = [about_index(work.id, text) for text in found]
    if decision.rulebook:
        warnings += unused_table_warnings(decision.rulebook, family)
        if len(family) == 1 and decision.rulebook.selection != market.rules.on(decision.effective).selection:
            warnings += left_behind(work, "amendment")
    return warnings


def _orphaned_decisions(history: History, decision: Decision) -> Iterator[str]:
    """Yield a warning for each decision whose rebalance this one moves to another day."""
    before = history.market
    after = market_of(history.recorded, [*before.changes, decision])
    is_adjustment_day = history.method.calculator.is_adjustment_day
    for each in after.rules.decisions:
        if each.kind not in ("postpone", "fast-entry") or each.effective < decision.effective:
            continue
        # A postponed rebalance is listed under its new day.
        day = before.expected.trading.on_or_after(before.rules.postponed(each.effective))
        if is_adjustment_day(before, day) and not is_adjustment_day(after, day):
            yield (
                Problem(
                    corrections.DOUBTFUL_DECISION,
                    f"{each.id} ({each.kind}) is for the rebalance of {each.effective}, which this moves. Decide "
                    "it again for the new day, and withdraw it: ",
                    Remedy("decide", kind="withdraw", decision=each.id, reason=REASON),
                )
            )


def _about_relaxation(history: History, decision: Decision) -> Iterator[str]:
    market = history.market
    first, last = decision.effective, decision.until or decision.effective
    scheduled = Timetable(market, market.expected).near(first)
    spans = [(dates.selection, market.rules.postponed(dates.adjustment)) for dates in scheduled]
    spans += [(each.effective, each.effective) for each in market.rules.decided("rebalance")]
    spans += [(market.rules.first.start, market.rules.first.start)]
    is_given = market.rules.on(first).selection.kind == "given"
    if is_given or market.rules.is_disrupted(first) or any(begin <= last and first <= end for begin, end in spans):
        return
    yield (
        Problem(
            corrections.DOUBTFUL_DECISION,
            f"no review is scheduled to be under way from {first} to {last}, so this only relaxes the caps of a "
            "change between reviews on those days. See: ",
            Remedy("schedule"),
        )
    )


def _about_withdrawal(work: UnitOfWork, withdrawal: Decision) -> Iterator[str]:
    """A later amendment is a whole rulebook, so it goes on having the changes of the one that is withdrawn."""
    withdrawn = earlier_decision(work, str(withdrawal.withdraws))
    if not withdrawn or not withdrawn.rulebook:
        return
    amendments = work.history.market.rules.decided("amend")
    place = amendments.index(withdrawn)
    before = amendments[place - 1].rulebook if place else work.index.first_rules
    assert before
    made = changes(before, withdrawn.rulebook)
    for later in amendments[place + 1 : place + 2]:
        assert later.rulebook
        kept = [change.key for change in changes(before, later.rulebook) if change in made]
        if kept:
            yield f"from {later.effective}, {later.id} still has what {withdrawn.id} changed: {some(kept)}."


def _about_amendment(market: Market, amendment: Decision) -> Iterator[str]:
    amended = amendment.rulebook
    assert amended
    keys = [change.key for change in changes(market.rules.on(amendment.effective), amended)]
    if not keys:
        yield f"the amendment changes nothing in the rules that are in force on {amendment.effective}."
    waiting = [key for key in keys if key.startswith(_ACTING_AT_A_REBALANCE) and not key.endswith(".series")]
    is_rebalanced = amended.schedule or amended.selection.kind == "given"
    if waiting and not is_rebalanced and "rebalance" in amended.method.decisions:
        yield (
            Problem(
                corrections.DOUBTFUL_DECISION,
                f"{some(waiting)} will only act at a rebalance, and the rulebook schedules none. To hold one: ",
                Remedy("decide", kind="rebalance", index=amended.name, effective=amendment.effective, reason=REASON),
            )
        )
    if "method.chain" in keys:
        yield (
            "method.chain only says which files the index takes, and its level goes on from the last settlement. "
            "To follow another future, create a new index."
        )
