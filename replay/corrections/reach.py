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
from ..writing.draft import Draft
from .motion import Motion, earlier_decision, rows_named, tiers_on
from .objections import BEFORE_THE_START

# Each index of a family of tiers selects for all of them, so they share every decision but these.
_OWN = ("relax-caps", "terminate", "methodology-review", "amend")


def named_indices(store: Store, indices: Sequence[Draft], motion: Motion) -> list[Draft]:
    """With no index named: those that an input, an exchange or an earlier decision concerns; or the only one."""
    if motion.indices:
        wanted = {store.load(name).index_id for name in motion.indices}
        return [draft for draft in indices if draft.id in wanted]
    terms = motion.terms
    if motion.kind != "withdraw":
        indices = [draft for draft in indices if not draft.is_abandoned] or indices
    if motion.kind == "withdraw":
        found = [draft for draft in indices if earlier_decision(draft, str(terms.get("withdraws")))]
    elif motion.kind in ("closure", "session") and terms.get("exchange"):
        found = [draft for draft in indices if draft.history.market.uses_exchange(str(terms["exchange"]))]
    elif motion.is_for_the_day:
        found = list(indices)
    elif motion.kind == "disregard":
        found = [draft for draft in indices if rows_named(draft, motion)]
    elif motion.kind in ("set-price", "confirm") and terms.get("instrument"):
        found = [draft for draft in indices if not _doubt(draft, motion)]
    elif len(indices) > 1:
        raise Refused(
            Problem(
                usage.MISSING_OPTION,
                "Say which index this is for, with ",
                Option("index"),
                f": {', '.join(draft.id for draft in indices[:20])}.",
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


def _doubt(draft: Draft, motion: Motion) -> str | None:
    """About the motion's instrument or contract. A currency's rate can be confirmed, but not set."""
    name, history = str(motion.terms["instrument"]), draft.history
    currencies = {
        each
        for _, row in history.market.described.versions()
        for each in (row.currency.upper(), major_of(row.currency))
    }
    if motion.kind == "confirm" and name.upper() in currencies:
        return None
    return history.method.fold.doubt_about(name, history.market, Known(draft, {}).ids)


def check_subject(named: Sequence[Draft], motion: Motion) -> None:
    """With a mistyped name the decision would be recorded, and the figure that it was meant for would stand."""
    if motion.kind in ("set-price", "confirm") and (name := motion.terms.get("instrument")):
        for draft in named:
            if not draft.index.first_rules.children and (advice := _doubt(draft, motion)):
                raise NotFound(
                    Problem(
                        corrections.INVALID_DECISION,
                        f"{draft.id} does not know {name}. ",
                        advice,
                        place=Place(index=draft.id, instrument=str(name)),
                    )
                )


def with_siblings(indices: Sequence[Draft], named: Sequence[Draft], motion: Motion) -> list[Draft]:
    ids = {draft.id for draft in named}
    if motion.amended and len(motion.amended.rulebooks) > 1:
        ids |= {rules.name for rules in motion.amended.rulebooks} & {
            name for draft in named for name in draft.index.state.family
        }
    elif motion.kind == "withdraw":
        family = {name for draft in named if _has_had_tiers(draft) for name in draft.index.state.family}
        taken = {
            draft.id: earlier_decision(draft, str(motion.terms.get("withdraws")))
            for draft in indices
            if draft.id in family
        }
        ids |= {name for name, earlier in taken.items() if earlier and earlier.kind not in _OWN}
    elif motion.kind not in _OWN:
        day = motion.effective or named[0].index.first_rules.start
        family = {name for draft in named if tiers_on(draft, day) for name in draft.index.state.family}
        ids |= {
            draft.id
            for draft in indices
            if draft.id in family and tiers_on(draft, day) and _runs_on(draft, motion, day)
        }
        # The first members of a tier can be named for the siblings that start later than its own index.
        if motion.kind == "first-members" and (
            starting := [d for d in indices if d.id in family and _runs_on(d, motion, day)]
        ):
            return starting
    while more := {draft.id for draft in indices if draft.id not in ids and _follows(draft, indices, ids, motion)}:
        ids |= more
    return [draft for draft in indices if draft.id in ids]


def _has_had_tiers(draft: Draft) -> bool:
    return any(rules.selection.kind == "tiers" for rules in draft.index.rules_since(date.min))


def _follows(draft: Draft, indices: Sequence[Draft], ids: set[str], motion: Motion) -> bool:
    """A disruption of an index reaches the legs that were made with it. An index ends with a leg."""
    holders = (each for each in indices if each.id in ids and draft.id in each.index.first_rules.children)
    is_own_leg = any(draft.id in each.index.state.family for each in holders)
    holds_one, day = bool(ids.intersection(draft.index.first_rules.children)), motion.effective
    if not (is_own_leg or holds_one):
        return False
    if motion.kind == "withdraw":
        earlier = earlier_decision(draft, str(motion.terms.get("withdraws")))
        return bool(earlier and earlier.kind in (("terminate",) if holds_one else ("disruption", "end-disruption")))
    if not day or not _runs_on(draft, motion, day):
        return False
    if motion.kind == "terminate":
        return holds_one and day != draft.index.state.terminated
    is_disrupted = draft.history.market.rules.is_disrupted
    if motion.kind == "disruption":
        return is_own_leg and not (
            is_disrupted(day) and is_disrupted(cast(date, motion.terms.get("until") or date.max))
        )
    return is_own_leg and motion.kind == "end-disruption" and is_disrupted(day - DAY) and is_disrupted(day)


def _runs_on(draft: Draft, motion: Motion, day: date) -> bool:
    """A sibling that has ended, or has yet to start, has no part in a decision."""
    start, end = draft.index.first_rules.start, draft.index.state.terminated or date.max
    if motion.kind == "first-members":
        return day == start
    return day <= end and (start <= day or motion.kind in BEFORE_THE_START)
