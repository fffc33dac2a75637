"""One review, step by step: universe, screens, selection, weights, caps."""

from ...domain.events import ReviewCompleted
from . import waits
from .caps import apply_caps
from .context import ReviewContext
from .given import given_composition
from .plausibility import unknown_exchanges, with_findings
from .purchase import Purchase, purchase_of_given_shares, purchase_of_weights
from .record import Reviewed
from .screens import screen
from .selection import first_members, select
from .universe import universe
from .weighting import uncapped_weights


def review(context: ReviewContext) -> Reviewed:
    """Run a review, and add what is doubtful in the inputs that it read."""
    run = _from_given_composition if context.rules.selection.kind == "given" else _from_rules
    reviewed = run(context)
    reviewed = with_findings(context, reviewed, run_again=run)
    return reviewed.with_findings(unknown_exchanges(context))


def _from_rules(context: ReviewContext) -> Reviewed:
    candidates = universe(context)
    eligible = screen(context, candidates)
    members = first_members(context, eligible)
    if not members:
        members = select(context, eligible)
    _require_enough_members(context, len(members))
    uncapped = uncapped_weights(context, members)
    targets = apply_caps(context, uncapped)
    return _completed(context, purchase_of_weights(context, targets))


def _from_given_composition(context: ReviewContext) -> Reviewed:
    """A given composition takes the place of every step but the caps."""
    given = given_composition(context)
    _require_enough_members(context, len(given.uncapped))
    targets = apply_caps(context, given.uncapped)
    if given.shares:
        return _completed(context, purchase_of_given_shares(targets, given.shares))
    return _completed(context, purchase_of_weights(context, targets))


def _require_enough_members(context: ReviewContext, count: int) -> None:
    minimum = context.rules.universe.minimum
    if count and (count >= minimum or context.relaxation):
        return
    raise waits.too_few_members(
        context.rules.name,
        context.selection_day,
        found=count,
        minimum=minimum,
        left_out=context.candidates.left_out(),
        unknown_volumes=context.unknown_volumes,
    )


def _completed(context: ReviewContext, purchase: Purchase) -> Reviewed:
    result = ReviewCompleted(
        kind=context.kind,
        day=context.day,
        selection_day=context.selection_day,
        adjustment_day=context.adjustment_day,
        month=context.month,
        decision=context.decision,
        sets=purchase.sets,
        targets=(),
        lists=context.lists,
    )
    # The targets are put in afterwards, since validating them would make each one again.
    return context.completed(result.model_copy(update={"targets": purchase.targets}))
