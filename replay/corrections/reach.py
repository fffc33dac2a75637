"""Which indices a decision is for."""

from collections.abc import Sequence
from datetime import date
from typing import cast

from ...domain.calendars import DAY
from ...domain.currencies import major_of
from ...domain.errors import NotFound, Refused
from ...domain.problems import Option, Place, Problem
from ...domain.problems.codes import corrections, usage
from ..importing.known import Known
from ..ports import Store
from ..writing.unit_of_work import UnitOfWork
from .motion import Motion, earlier_decision, rows_named, tiers_on
from .objections import BEFORE_THE_START

# Each index of a family of tiers selects for all of them, so they share every decision but these.
_OWN = ("relax-caps", "terminate", "methodology-review", "amend")


def named_indices(store: Store, indices: Sequence[UnitOfWork], motion: Motion) -> list[UnitOfWork]:
    """With no index named: those that an input, an exchange or an earlier decision concerns; or the only one."""
    if motion.indices:
        wanted = {store.load(name).index_id for name in motion.indices}
        return [work for work in indices if work.id in wanted]
    terms = motion.terms
    if motion.kind != "withdraw":
        indices = [work for work in indices if not work.is_abandoned] or indices
    if motion.kind == "withdraw":
        found = [work for work in indices if earlier_decision(work, str(terms.get("withdraws")))]
    elif motion.kind in ("closure", "session") and terms.get("exchange"):
        found = [work for work in indices if work.history.market.uses_exchange(str(terms["exchange"]))]
    elif motion.is_for_the_day:
        found = list(indices)
    elif motion.kind == "disregard":
        found = [work for work in indices if rows_named(work, motion)]
    elif motion.kind in ("set-price", "confirm") and terms.get("instrument"):
        found = [work for work in indices if not _doubt(work, motion)]
    elif len(indices) > 1:
        raise Refused(
            Problem(
                usage.MISSING_OPTION,
                "Say which index this is for, with ",
                Option("index"),
                f": {', '.join(work.id for work in indices[:20])}.",
            )
        )
    else:
        found = []
    if not found and len(indices) > 1:
        raise NotFound(
            Problem(
                usage.MISSING_OPTION,
                "No index has what this decision is about. Check its terms, or name one with ",
                Option("index"),
                ".",
            )
        )
    return found or list(indices)


def _doubt(work: UnitOfWork, motion: Motion) -> str | None:
    """About the motion's instrument or contract. A currency's rate can be confirmed, but not set."""
    name, history = str(motion.terms["instrument"]), work.history
    currencies = {
        each
        for _, row in history.market.described.versions()
        for each in (row.currency.upper(), major_of(row.currency))
    }
    if motion.kind == "confirm" and name.upper() in currencies:
        return None
    return history.method.calculator.doubt_about(name, history.market, Known(work, {}).ids)


def check_subject(named: Sequence[UnitOfWork], motion: Motion) -> None:
    """With a mistyped name the decision would be recorded, and the figure that it was meant for would stand."""
    if motion.kind in ("set-price", "confirm") and (name := motion.terms.get("instrument")):
        for work in named:
            if not work.index.first_rules.children and (advice := _doubt(work, motion)):
                raise NotFound(
                    Problem(
                        corrections.INVALID_DECISION,
                        f"{work.id} does not know {name}. ",
                        advice,
                        place=Place(index=work.id, instrument=str(name)),
                    )
                )


def with_siblings(indices: Sequence[UnitOfWork], named: Sequence[UnitOfWork], motion: Motion) -> list[UnitOfWork]:
    ids = {work.id for work in named}
    if motion.amended and len(motion.amended.rulebooks) > 1:
        ids |= {rules.name for rules in motion.amended.rulebooks} & {
            name for work in named for name in work.index.state.family
        }
    elif motion.kind == "withdraw":
        family = {name for work in named if _has_had_tiers(work) for name in work.index.state.family}
        taken = {
            work.id: earlier_decision(work, str(motion.terms.get("withdraws"))) for work in indices if work.id in family
        }
        ids |= {name for name, earlier in taken.items() if earlier and earlier.kind not in _OWN}
    elif motion.kind not in _OWN:
        day = motion.effective or named[0].index.first_rules.start
        family = {name for work in named if tiers_on(work, day) for name in work.index.state.family}
        ids |= {
            work.id for work in indices if work.id in family and tiers_on(work, day) and _runs_on(work, motion, day)
        }
        # The first members of a tier can be named for the siblings that start later than its own index.
        if motion.kind == "first-members" and (
            starting := [d for d in indices if d.id in family and _runs_on(d, motion, day)]
        ):
            return starting
    while more := {work.id for work in indices if work.id not in ids and _follows(work, indices, ids, motion)}:
        ids |= more
    return [work for work in indices if work.id in ids]


def _has_had_tiers(work: UnitOfWork) -> bool:
    return any(rules.selection.kind == "tiers" for rules in work.index.rules_since(date.min))


def _follows(work: UnitOfWork, indices: Sequence[UnitOfWork], ids: set[str], motion: Motion) -> bool:
    """A disruption of an index reaches the legs that were made with it. An index ends with a leg."""
    holders = (each for each in indices if each.id in ids and work.id in each.index.first_rules.children)
    is_own_leg = any(work.id in each.index.state.family for each in holders)
    holds_one, day = bool(ids.intersection(work.index.first_rules.children)), motion.effective
    if not (is_own_leg or holds_one):
        return False
    if motion.kind == "withdraw":
        earlier = earlier_decision(work, str(motion.terms.get("withdraws")))
        return bool(earlier and earlier.kind in (("terminate",) if holds_one else ("disruption", "end-disruption")))
    if not day or not _runs_on(work, motion, day):
        return False
    if motion.kind == "terminate":
        return holds_one and day != work.index.state.terminated
    is_disrupted = work.history.market.rules.is_disrupted
    if motion.kind == "disruption":
        return is_own_leg and not (
            is_disrupted(day) and is_disrupted(cast(date, motion.terms.get("until") or date.max))
        )
    return is_own_leg and motion.kind == "end-disruption" and is_disrupted(day - DAY) and is_disrupted(day)


def _runs_on(work: UnitOfWork, motion: Motion, day: date) -> bool:
    """A sibling that has ended, or has yet to start, has no part in a decision."""
    start, end = work.index.first_rules.start, work.index.state.terminated or date.max
    if motion.kind == "first-members":
        return day == start
    return day <= end and (start <= day or motion.kind in BEFORE_THE_START)
