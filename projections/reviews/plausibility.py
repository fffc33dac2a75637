"""Whether the inputs of a review are plausible. A finding makes publication wait, and never alters the review."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal

from indexledger.domain.errors import Waiting
from indexledger.domain.events import ReviewCompleted
from indexledger.domain.findings import Finding
from indexledger.domain.numbers import ZERO, plain
from indexledger.domain.results import some
from indexledger.domain.rulebook.members import Top
from indexledger.domain.rulebook.tiers import Tiers
from indexledger.projections.market import Market
from indexledger.projections.market.free_float import float_shares

from .context import ReviewContext
from .count_jumps import Jump, lasting, unexplained_jumps

# A yearly volatility of 500%. A larger number is taken for a percentage.
_LARGEST_FRACTION = 5


def implausible_inputs(context: ReviewContext, result: ReviewCompleted) -> tuple[Finding, ...]:
    """Return what is doubtful in a review's inputs, but for values that were confirmed at an earlier review."""
    taken = {target.instrument for target in result.targets}
    tiers = context.rules.selection
    if isinstance(tiers, Tiers) and result.leavers is None:
        taken.update(result.lists.get(tiers.names[-1], ()))
    findings = list(context.findings)
    if result.kind != "share-update":
        findings += _facts_out_of_range(context, taken, result.selection_day)
    if _reads_share_counts(context):
        findings += _share_counts(context, result, taken)
    return tuple(findings)


def note_mixed_volatilities(
    context: ReviewContext, field: str, given: Collection[str], volatilities: Mapping[str, Decimal]
) -> None:
    """Volatilities that are all percentages give the right weights, so only a mixture is doubted."""
    percentages = [name for name in given if volatilities[name] > _LARGEST_FRACTION]
    fractions = [name for name, volatility in volatilities.items() if volatility <= _LARGEST_FRACTION]
    if not fractions:
        return
    text = (
        f"In the review of {context.selection_day}, {field} looks like a percentage for {some(percentages)}, and the "
        f"volatility of {some(fractions)} like a fraction. Give each as a fraction: 0.2 for 20%."
    )
    for name in percentages:
        context.findings.append(_finding(context, name, text, f"{field} {plain(volatilities[name])}"))


def _finding(context: ReviewContext, name: str, text: str, figures: str) -> Finding:
    return Finding(day=context.day, name=name, text=text, check="implausible-input", figures=figures)


def _was_confirmed(context: ReviewContext, name: str, figures: str) -> bool:
    market = context.market
    seen = (finding for decision in market.rules.decided("confirm") for finding in decision.findings or ())
    return any(
        (finding.check, finding.figures) == ("implausible-input", figures)
        and finding.day < context.day
        and finding.name == market.id_of(name, finding.day)
        for finding in seen
    )


def _facts_out_of_range(context: ReviewContext, taken: set[str], day: date) -> Iterator[Finding]:
    rules = context.rules
    for screen in rules.universe.facts:
        if screen.range:
            yield from _out_of_range(context, taken | context.screened_by_facts, screen.field, screen.range, day)
    tiers = rules.selection
    if isinstance(tiers, Tiers) and tiers.foreign_range:
        yield from _out_of_range(context, {*taken, *context.eligible}, tiers.foreign_fact, tiers.foreign_range, day)


def _out_of_range(
    context: ReviewContext, names: set[str], field: str, limits: tuple[Decimal, ...], day: date
) -> Iterator[Finding]:
    lowest, highest = limits
    outside = {}
    for name in sorted(names):
        value = number_outside(context.market, name, field, limits, day)
        if value is not None and not _was_confirmed(context, name, f"{field} {value}"):
            outside[name] = value
    examples = some(f"{name} ({value})" for name, value in outside.items())
    text = (
        f"In the review of {day}, {field} lies outside its range of {lowest:f} to {highest:f} for {examples}: "
        "is it in another unit?"
    )
    for name, value in outside.items():
        yield _finding(context, name, text, f"{field} {value}")


def number_outside(market: Market, name: str, field: str, limits: tuple[Decimal, ...], day: date) -> Decimal | None:
    """Return a fact if it is a number outside the limits. Whoever needs it as a number deals with any other text."""
    lowest, highest = limits
    with suppress(Waiting):
        value = market.figure(name, field, day)
        if value is not None and not lowest <= value <= highest:
            return value
    return None


def _reads_share_counts(context: ReviewContext) -> bool:
    rules = context.rules
    is_by_size = rules.weighting.kind == "float-capitalisation" or _ranks_by_size(context)
    return is_by_size or rules.selection.kind == "value-quality"


def _ranks_by_size(context: ReviewContext) -> bool:
    selection = context.rules.selection
    return isinstance(selection, Tiers) or (isinstance(selection, Top) and selection.by == "float-capitalisation")


def _share_counts(context: ReviewContext, result: ReviewCompleted, taken: set[str]) -> Iterator[Finding]:
    """A candidate that is neither held nor bought counts only if its earlier count could have given it a place."""
    market = context.market
    day = result.selection_day
    candidates = context.eligible if _ranks_by_size(context) else []
    for name in sorted({*taken, *candidates}):
        in_index_since = context.portfolio.float_share_dates.get(name, date.min)
        jumps = [
            jump
            for jump in unexplained_jumps(market, name, day, context.rules.checks.confirm_factor)
            if jump.day > in_index_since and not _was_confirmed(context, name, jump.figures)
        ]
        # A selection list averages the counts of its window, so there a count matters even if it went back.
        if not isinstance(context.rules.selection, Tiers):
            jumps = lasting(jumps, context.rules.checks.confirm_factor)
        is_member = name in taken or name in context.portfolio.members
        for jump in jumps:
            if jump.is_recent and (is_member or _could_have_a_place(context, name, jump, taken, day)):
                text = (
                    f"In the review of {day}, {name}'s count of shares moves {jump.factor:.0f}-fold, from "
                    f"{jump.figures}: a change of unit, or a missing action?"
                )
                yield _finding(context, name, text, jump.figures)


def _could_have_a_place(context: ReviewContext, name: str, jump: Jump, taken: set[str], day: date) -> bool:
    market = context.market
    sizes = [_capitalisation(market, member, day) for member in taken]
    size_without_jump = _capitalisation(market, name, day) * jump.expected / jump.given
    selection = context.rules.selection
    if isinstance(selection, Top) and selection.order == "lowest":
        return size_without_jump <= max(sizes, default=ZERO)
    return size_without_jump >= min(sizes, default=ZERO)


def _capitalisation(market: Market, name: str, day: date) -> Decimal:
    with suppress(Waiting):
        return (float_shares(market, name, day) or ZERO) * (market.value(name, day) or ZERO)
    return ZERO
