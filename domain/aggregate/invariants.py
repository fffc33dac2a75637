"""The rules that an index's events must keep. Each function returns why an event breaks one, or None.

`permanent_violation` has the rules that every release has kept, so a stored event that breaks one is damaged.
A new event must also pass `new_event_violation`. A stored one need not, since an older release did not check those.
"""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from ..amendments import conflict_with_pending
from ..calendars import Days
from ..decisions import Decision
from ..events import (
    CalendarRecorded,
    ClosesRecorded,
    CorrectionApproved,
    CorrectionProposed,
    CorrectionRejected,
    DecisionRecorded,
    Event,
    IndexCreated,
    InputsRecorded,
    InputsRevised,
    LevelsPublished,
    PublicationWaited,
    PublishedDay,
)
from ..problems import Option, Problem, Remedy
from ..problems.codes import corrections, store, usage
from .state import IndexState


def same_actor(one: str, other: str) -> bool:
    return one.strip().casefold() == other.strip().casefold()


def permanent_violation(state: IndexState, event: Event, actor: str) -> str | None:
    if isinstance(event, IndexCreated):
        return (
            Problem(usage.ID_TAKEN, "the index exists already. Choose another ", Option("id"), ".")
            if state.version
            else None
        )
    if not state.version:
        return "the index was never created."
    match event:
        case ClosesRecorded() | InputsRecorded():
            return _against_late_inputs(state, state.reaches_back_to(event))
        case InputsRevised():
            return _against_late_inputs(state, state.rows_reach_back_to(event.kind, event.rows))
        case CalendarRecorded():
            return _against_calendar(state, event)
        case LevelsPublished():
            return _against_publishing_again(state, event)
        case PublicationWaited() if state.is_published(event.day):
            return f"{event.day} is published already, so it cannot wait."
        case DecisionRecorded():
            return _against_deciding_alone(state, event.decision)
        case CorrectionProposed() if event.id in state.corrections:
            return Problem(
                usage.ID_TAKEN, f"there is a correction {event.id} already. Choose another ", Option("id"), "."
            )
        case CorrectionApproved():
            return _against_approver(state, event.id, actor)
        case CorrectionRejected():
            return _against_rejecting(state, event.id)
    return None


def new_event_violation(state: IndexState, event: Event) -> str | None:
    match event:
        case LevelsPublished():
            return _against_levels(state, event)
        case DecisionRecorded():
            return against_decision(state, event.decision)
        case CorrectionProposed(decision=Decision() as decision):
            return against_decision(state, decision)
        case CorrectionApproved():
            return _against_proposed_decision(state, event.id)
    return None


def _against_late_inputs(state: IndexState, first_day: date | None) -> str | None:
    if first_day is None or (state.late_from and state.late_from <= first_day):
        return None
    return f"inputs for {first_day} reach into published days unchecked. Record them with an import."


def _against_calendar(state: IndexState, sessions: CalendarRecorded) -> str | None:
    supersedes = sessions.first <= state.calendars_through.get(sessions.exchange, date.min)
    if supersedes and state.is_published(sessions.first):
        return f"the sessions of {sessions.exchange} cannot be superseded on published days."
    return None


def _against_publishing_again(state: IndexState, publication: LevelsPublished) -> str | None:
    """A published day only gets other levels from an approved correction."""
    reference = publication.correction
    if reference is None:
        first_day = publication.days[0].day
        return f"{first_day} is published already." if state.is_published(first_day) else None
    correction = state.corrections.get(reference)
    if correction is None or correction.state != "approved":
        return f"levels cannot be restated for {reference}, which is not approved."
    return None


def _against_levels(state: IndexState, publication: LevelsPublished) -> str | None:
    for published in publication.days:
        is_withdrawn = publication.correction is not None and not published.levels
        problem = None if is_withdrawn else _against_day(state, published)
        if problem:
            return problem
    return None


def _against_day(state: IndexState, published: PublishedDay) -> str | None:
    day = published.day
    rules = state.rulebooks.on(day)
    if day < rules.start:
        return f"{day} cannot have a level, since the index starts on {rules.start}."
    if day > (state.terminated or date.max):
        return f"{day} cannot have a level, since the index ends on {state.terminated}."
    names = [series.name for series in rules.series]
    if published.levels.keys() != set(names):
        given = ", ".join(published.levels) or "none"
        return f"{day} needs one level for each of the series {', '.join(names)}, and has {given}."
    for series in rules.series:
        level = published.levels[series.name]
        # A dividend that is taken back can bring the points below zero.
        if level < 0 and series.returns != "dividend-points" and not rules.method.can_fall_below_zero:
            return f"{series.name} would be {level} on {day}, and cannot be below zero. Correct that day's inputs."
    return None


def against_days(days: Sequence[PublishedDay], calculation_days: Days) -> str | None:
    if any(earlier.day >= later.day for earlier, later in pairwise(days)):
        return "the days of a publication must come in order, and once each."
    for published in days:
        if published.levels and published.day not in calculation_days:
            return f"{published.day:%A, %Y-%m-%d} cannot have a level, since it is not a calculation day."
    return None


def _against_deciding_alone(state: IndexState, decision: Decision) -> str | None:
    if decision.alters_calculation and state.is_published(decision.effective):
        return f"a decision for {decision.effective} reaches into published days, so it needs approval."
    return None


def against_decision(state: IndexState, decision: Decision) -> str | None:
    """Check what holds for a decision whether it is recorded, proposed or approved."""
    if decision.kind == "first-members" and state.is_published(decision.effective):
        return f"{decision.effective} is published already. Use add, remove or replace."
    return _against_amendment(state, decision) if decision.kind == "amend" else None


def _against_amendment(state: IndexState, amendment: Decision) -> str | None:
    assert amendment.rulebook
    first = state.rulebooks.first
    if state.is_published(amendment.effective):
        return f"{amendment.effective} is published already. A rulebook is amended from a future date."
    fixed_keys = first.unamendable(amendment.rulebook)
    if fixed_keys:
        return Problem(
            store.BROKEN_RULE,
            f"an amendment cannot change {', '.join(fixed_keys)}. Create a new index instead, or start from "
            "the rules in force: ",
            Remedy("rulebooks", index=first.name),
        )
    decided = [each for each in state.decided.values() if each.rulebook]
    return conflict_with_pending(first, decided, amendment, state.published_through)


def against_approving(state: IndexState, reference: str, actor: str) -> str | None:
    """Check all that `approve` checks, for a caller that wants to know before it measures the impact."""
    return _against_approver(state, reference, actor) or _against_proposed_decision(state, reference)


def _against_approver(state: IndexState, reference: str, actor: str) -> str | None:
    problem = _against_closed_correction(state, reference)
    if problem:
        return problem
    correction = state.corrections[reference]
    if same_actor(correction.proposer, actor):
        return Problem(
            corrections.NEEDS_SECOND_ACTOR, f"{actor} proposed {reference}, so someone else must approve it."
        )
    if correction.linked and state.open_links[0] != reference:
        return f"{reference} builds on {state.open_links[0]}, which still waits. Approve that one first."
    return None


def _against_proposed_decision(state: IndexState, reference: str) -> str | None:
    """Days may have been published, and other amendments decided, while the proposal was open."""
    proposal = state.proposals.get(reference)
    if not proposal or not proposal.decision:
        return None
    decision = proposal.decision
    if decision.kind in ("amend", "first-members") and state.is_published(decision.effective):
        return (
            f"{decision.effective} has been published since {reference} was proposed. "
            "Reject it, and decide again for a later day."
        )
    return against_decision(state, decision)


def _against_rejecting(state: IndexState, reference: str) -> str | None:
    problem = _against_closed_correction(state, reference)
    if not problem and state.corrections[reference].linked:
        return Problem(
            store.BROKEN_RULE,
            f"{reference} follows a restated basket and cannot be rejected. Approve it with ",
            Option("ruling", "prospective"),
            ".",
        )
    return problem


def _against_closed_correction(state: IndexState, reference: str) -> str | None:
    correction = state.corrections.get(reference)
    if correction is None:
        return f"there is no correction {reference}."
    if correction.state != "proposed":
        return f"{reference} is {correction.state} already. To undo it, propose another correction."
    return None
