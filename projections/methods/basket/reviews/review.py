"""One review, from the universe to the targets."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from indexledger.domain.errors import Waiting
from indexledger.domain.events import ReviewCompleted, Target
from indexledger.domain.events.reviews import Sets
from indexledger.domain.findings import Finding
from indexledger.domain.results import some
from indexledger.projections.reviews import Reviewed

from ..capping import capping_factors
from ..targets import bought_at
from .given import Given, given_basket
from .occasion import Occasion
from .plausibility import implausible_inputs
from .selection import select
from .universe import universe
from .weighting import committee_must_decide, targets

_SETS: dict[str, Sets] = {"float-capitalisation": "float-shares", "one-share": "one-share"}


def review(occasion: Occasion) -> Reviewed:
    reviewed = checked(_review, occasion)
    assert reviewed
    day, names = occasion.selection_day, sorted(occasion.unknown_exchanges)
    exchanges = {name: occasion.market.exchange_of(name, day) for name in names}
    findings = (
        Finding(
            day=occasion.day,
            name=name,
            text=f"The review of {day} needs the exchange of {some(n for n in names if exchanges[n] == exchange)}, "
            f"and {exchange} is not a MIC.",
            check="guess",
            figures="exchange",
        )
        for name, exchange in exchanges.items()
    )
    return reviewed._replace(findings=(*reviewed.findings, *findings))


def checked(run: Callable[[Occasion], Reviewed | None], occasion: Occasion) -> Reviewed | None:
    """Run a review, and add the findings about its inputs."""
    reviewed = _doubting_volumes(run, occasion)
    if not reviewed:
        return None
    return reviewed._replace(findings=(*reviewed.findings, *implausible_inputs(occasion, reviewed.result)))


def _doubting_volumes(run: Callable[[Occasion], Reviewed | None], occasion: Occasion) -> Reviewed | None:
    """A close with no volume is unknown, not zero. So the review is tried again as if much had been traded."""
    reviewed = run(occasion)
    if not reviewed or not occasion.unknown_volumes:
        return reviewed
    with suppress(Waiting):
        if (other := run(occasion.again(generous=True))) and _outcome(other.result) == _outcome(reviewed.result):
            return reviewed
    text = (
        f"The review of {occasion.selection_day} could come out otherwise with the volumes that are missing beside "
        f"closes of {some(occasion.unknown_volumes)}."
    )
    findings = (Finding(day=occasion.day, name=n, text=text, check="unknown-volume") for n in occasion.unknown_volumes)
    return reviewed._replace(findings=tuple(sorted(findings, key=lambda finding: finding.name)))


def _outcome(result: ReviewCompleted) -> object:
    return [target[:2] for target in result.targets], {name: set(members) for name, members in result.lists.items()}


def _review(occasion: Occasion) -> Reviewed:
    if given := given_basket(occasion) if occasion.rules.selection.kind == "given" else None:
        members = list(given.figures)
    else:
        eligible = universe(occasion)
        members = _named_by_committee(occasion, eligible) or select(occasion, eligible)
    minimum = occasion.rules.universe.minimum
    relaxed = occasion.relaxation
    if not members or (len(members) < minimum and not relaxed):
        raise Waiting(
            f"The review of {occasion.selection_day} finds {len(members)} members and needs {minimum}"
            f"{_some_reasons(occasion)}.{_volumes(occasion)} If no input is missing: "
            f"{committee_must_decide(occasion.rules.name, occasion.selection_day)}"
        )
    sets, set_to = what_it_sets(occasion, targets(occasion, members, given.figures if given else None), given)
    result = ReviewCompleted(
        kind=occasion.kind,
        day=occasion.day,
        selection_day=occasion.selection_day,
        adjustment_day=occasion.adjustment_day,
        month=occasion.month,
        decision=occasion.decision,
        sets=sets,
        targets=(),
        lists=occasion.lists,
    ).model_copy(update={"targets": tuple(set_to)})  # to validate them would make each one again
    return Reviewed(result, occasion.assessment(), tuple(occasion.warnings))


def what_it_sets(occasion: Occasion, weighted: list[Target], given: Given | None) -> tuple[Sets, list[Target]]:
    if given and given.shares:
        factors = capping_factors(given.figures, {each.instrument: each.weight for each in weighted})
        return "index-shares", [t._replace(shares=given.shares[t.instrument] * factors[t.instrument]) for t in weighted]
    if occasion.rules.weighting.fixed_on == "adjustment":
        return _SETS.get(occasion.rules.weighting.kind, "weights"), weighted
    value = partial(bought_at, occasion.holdings, day=occasion.selection_day)
    return "fixed-shares", [each._replace(shares=each.weight / value(each.instrument)) for each in weighted]


def _named_by_committee(occasion: Occasion, eligible: list[str]) -> list[str]:
    """Tiers take their first members tier by tier, in their own selection."""
    named = occasion.market.rules.decided("first-members")
    if occasion.kind != "start" or not named or occasion.rules.selection.kind == "tiers":
        return []
    members = list(named[-1].members or ())
    for name in eligible:
        occasion.leave(name, f"not named by decision {named[-1].id}")
    for name in members:
        occasion.take(name, f"named by decision {named[-1].id}")
    return members


def _volumes(occasion: Occasion) -> str:
    return f" Some closes of {some(occasion.unknown_volumes)} have no volume." if occasion.unknown_volumes else ""


def _some_reasons(occasion: Occasion) -> str:
    left_out = [f"{name}: {reason}" for name, taken, reason, *_ in occasion.assessment().rows if taken == "false"]
    return f" (left out: {'; '.join(left_out[:3])}{'; ...' if len(left_out) > 3 else ''})" if left_out else ""
