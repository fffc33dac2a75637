"""One review, from the universe to the targets."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from indexledger.domain.errors import Waiting
from indexledger.domain.events import ReviewCompleted, Target
from indexledger.domain.events.reviews import Sets
from indexledger.domain.findings import Finding
from indexledger.domain.results import some
from indexledger.projections.reviews.record import Reviewed

from .caps import capping_factors
from .context import ReviewContext
from .given import Given, given_basket
from .plausibility import implausible_inputs
from .selection import select
from .universe import universe
from .weighting import committee_must_decide, targets

_SETS: dict[str, Sets] = {"float-capitalisation": "float-shares", "one-share": "one-share"}


def review(context: ReviewContext) -> Reviewed:
    reviewed = checked(_review, context)
    assert reviewed
    day, names = context.selection_day, sorted(context.unknown_exchanges)
    exchanges = {name: context.market.exchange_of(name, day) for name in names}
    findings = (
        Finding(
            day=context.day,
            name=name,
            text=f"The review of {day} needs the exchange of {some(n for n in names if exchanges[n] == exchange)}, "
            f"and {exchange} is not a MIC.",
            check="guess",
            figures="exchange",
        )
        for name, exchange in exchanges.items()
    )
    return reviewed._replace(findings=(*reviewed.findings, *findings))


def checked(run: Callable[[ReviewContext], Reviewed | None], context: ReviewContext) -> Reviewed | None:
    """Run a review, and add the findings about its inputs."""
    reviewed = _doubting_volumes(run, context)
    if not reviewed:
        return None
    return reviewed._replace(findings=(*reviewed.findings, *implausible_inputs(context, reviewed.result)))


def _doubting_volumes(run: Callable[[ReviewContext], Reviewed | None], context: ReviewContext) -> Reviewed | None:
    """A close with no volume is unknown, not zero. So the review is tried again as if much had been traded."""
    reviewed = run(context)
    if not reviewed or not context.unknown_volumes:
        return reviewed
    with suppress(Waiting):
        if (other := run(context.again(generous=True))) and _outcome(other.result) == _outcome(reviewed.result):
            return reviewed
    text = (
        f"The review of {context.selection_day} could come out otherwise with the volumes that are missing beside "
        f"closes of {some(context.unknown_volumes)}."
    )
    findings = (Finding(day=context.day, name=n, text=text, check="unknown-volume") for n in context.unknown_volumes)
    return reviewed._replace(findings=tuple(sorted(findings, key=lambda finding: finding.name)))


def _outcome(result: ReviewCompleted) -> object:
    return [target[:2] for target in result.targets], {name: set(members) for name, members in result.lists.items()}


def _review(context: ReviewContext) -> Reviewed:
    if given := given_basket(context) if context.rules.selection.kind == "given" else None:
        members = list(given.figures)
    else:
        eligible = universe(context)
        members = _named_by_committee(context, eligible) or select(context, eligible)
    minimum = context.rules.universe.minimum
    relaxed = context.relaxation
    if not members or (len(members) < minimum and not relaxed):
        raise Waiting(
            f"The review of {context.selection_day} finds {len(members)} members and needs {minimum}"
            f"{_some_reasons(context)}.{_volumes(context)} If no input is missing: "
            f"{committee_must_decide(context.rules.name, context.selection_day)}"
        )
    sets, set_to = what_it_sets(context, targets(context, members, given.figures if given else None), given)
    result = ReviewCompleted(
        kind=context.kind,
        day=context.day,
        selection_day=context.selection_day,
        adjustment_day=context.adjustment_day,
        month=context.month,
        decision=context.decision,
        sets=sets,
        targets=(),
        lists=context.lists,
    ).model_copy(update={"targets": tuple(set_to)})  # to validate them would make each one again
    return Reviewed(result, context.assessment(), tuple(context.warnings))


def what_it_sets(context: ReviewContext, weighted: list[Target], given: Given | None) -> tuple[Sets, list[Target]]:
    if given and given.shares:
        factors = capping_factors(given.figures, {each.instrument: each.weight for each in weighted})
        return "index-shares", [t._replace(shares=given.shares[t.instrument] * factors[t.instrument]) for t in weighted]
    if context.rules.weighting.fixed_on == "adjustment":
        return _SETS.get(context.rules.weighting.kind, "weights"), weighted
    value = partial(context.portfolio.prices.purchase_value, day=context.selection_day)
    return "fixed-shares", [each._replace(shares=each.weight / value(each.instrument)) for each in weighted]


def _named_by_committee(context: ReviewContext, eligible: list[str]) -> list[str]:
    """Tiers take their first members tier by tier, in their own selection."""
    named = context.market.rules.decided("first-members")
    if context.kind != "start" or not named or context.rules.selection.kind == "tiers":
        return []
    members = list(named[-1].members or ())
    for name in eligible:
        context.leave(name, f"not named by decision {named[-1].id}")
    for name in members:
        context.take(name, f"named by decision {named[-1].id}")
    return members


def _volumes(context: ReviewContext) -> str:
    return f" Some closes of {some(context.unknown_volumes)} have no volume." if context.unknown_volumes else ""


def _some_reasons(context: ReviewContext) -> str:
    left_out = [f"{name}: {reason}" for name, taken, reason, *_ in context.assessment().rows if taken == "false"]
    return f" (left out: {'; '.join(left_out[:3])}{'; ...' if len(left_out) > 3 else ''})" if left_out else ""
