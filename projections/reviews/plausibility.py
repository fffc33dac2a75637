"""Whether the inputs of a review are plausible. A finding makes publication wait, and never alters the review."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal

from ...domain.errors import Waiting
from ...domain.events import ReviewCompleted
from ...domain.findings import Finding
from ...domain.numbers import ZERO, plain
from ...domain.results import some
from ...domain.rulebook import Rulebook
from ...domain.rulebook.members import Top
from ...domain.rulebook.tiers import Tiers
from ..formulas.free_float import float_capitalisation
from ..market import Market
from ..market.free_float import float_shares
from .context import ReviewContext
from .count_jumps import Jump, lasting, unexplained_jumps
from .record import Reviewed

# This is a yearly volatility of 500%. A larger number is taken for a percentage.
_LARGEST_FRACTION = 5

RunReview = Callable[[ReviewContext], Reviewed | None]


def with_findings(context: ReviewContext, reviewed: Reviewed, run_again: RunReview) -> Reviewed:
    """Add the findings about a review's inputs. `run_again` makes the same review in another context."""
    reviewed = reviewed.with_findings(_missing_volumes(context, reviewed.result, run_again))
    return reviewed.with_findings(implausible_inputs(context, reviewed.result))


def _missing_volumes(context: ReviewContext, result: ReviewCompleted, run_again: RunReview) -> list[Finding]:
    """A missing volume is unknown, not zero. It matters if the review comes out otherwise with heavy trading."""
    if not context.unknown_volumes:
        return []
    with suppress(Waiting):
        trial = run_again(context.fresh_copy(assumes_heavy_trading=True))
        if trial and _outcome(trial.result) == _outcome(result):
            return []
    text = (
        f"The review of {context.selection_day} could come out otherwise with the volumes that are missing beside "
        f"closes of {some(context.unknown_volumes)}."
    )
    names = sorted(context.unknown_volumes)
    return [Finding(day=context.day, name=name, text=text, check="unknown-volume") for name in names]


def _outcome(result: ReviewCompleted) -> object:
    weights = [(target.instrument, target.weight) for target in result.targets]
    lists = {name: set(members) for name, members in result.lists.items()}
    return weights, lists


def unknown_exchanges(context: ReviewContext) -> list[Finding]:
    """Return a finding for each candidate whose exchange a rule depends on, and which is not given as a MIC."""
    day = context.selection_day
    exchanges = {name: context.market.exchange_of(name, day) for name in sorted(context.unknown_exchanges)}
    findings = []
    for name, exchange in exchanges.items():
        listed_there = [other for other in exchanges if exchanges[other] == exchange]
        text = f"The review of {day} needs the exchange of {some(listed_there)}, and {exchange} is not a MIC."
        findings.append(Finding(day=context.day, name=name, text=text, check="guess", figures="exchange"))
    return findings


def implausible_inputs(context: ReviewContext, result: ReviewCompleted) -> list[Finding]:
    """Return what is doubtful in a review's inputs, but for values that were confirmed at an earlier review."""
    taken = {target.instrument for target in result.targets}
    selection = context.rules.selection
    if isinstance(selection, Tiers) and result.leavers is None:
        taken.update(result.lists.get(selection.names[-1], ()))
    findings = list(context.findings)
    if result.kind != "share-update":
        findings += _facts_out_of_range(context, taken, result.selection_day)
    if _reads_share_counts(context.rules):
        findings += _jumps_in_share_counts(context, taken, result.selection_day)
    return findings


def note_mixed_volatilities(
    context: ReviewContext, field: str, from_provider: Collection[str], volatilities: Mapping[str, Decimal]
) -> None:
    """Doubt a mixture of percentages and fractions. Volatilities that are all percentages give the right weights."""
    percentages = [name for name in from_provider if volatilities[name] > _LARGEST_FRACTION]
    fractions = [name for name, volatility in volatilities.items() if volatility <= _LARGEST_FRACTION]
    if not fractions:
        return
    text = (
        f"In the review of {context.selection_day}, {field} looks like a percentage for {some(percentages)}, and the "
        f"volatility of {some(fractions)} like a fraction. Give each as a fraction: 0.2 for 20%."
    )
    for name in percentages:
        context.findings.append(_finding(context, name, text, doubted=f"{field} {plain(volatilities[name])}"))


def number_outside(market: Market, name: str, field: str, limits: tuple[Decimal, ...], day: date) -> Decimal | None:
    """Return a fact if it is a number outside the limits. Whoever needs it as a number deals with any other text."""
    lowest, highest = limits
    with suppress(Waiting):
        value = market.numeric_fact(name, field, day)
        if value is not None and not lowest <= value <= highest:
            return value
    return None


def _finding(context: ReviewContext, name: str, text: str, doubted: str) -> Finding:
    """`doubted` names the values in doubt. A confirmation holds for as long as they stay the same."""
    return Finding(day=context.day, name=name, text=text, check="implausible-input", figures=doubted)


def _was_confirmed(context: ReviewContext, name: str, doubted: str) -> bool:
    market = context.market
    for decision in market.rules.decided("confirm"):
        for finding in decision.findings or ():
            is_same_doubt = finding.check == "implausible-input" and finding.figures == doubted
            if is_same_doubt and finding.day < context.day and finding.name == market.id_of(name, finding.day):
                return True
    return False


def _facts_out_of_range(context: ReviewContext, taken: set[str], day: date) -> Iterator[Finding]:
    for screen in context.rules.universe.facts:
        if screen.range:
            yield from _out_of_range(context, taken | context.screened_by_facts, screen.field, screen.range, day)
    selection = context.rules.selection
    if isinstance(selection, Tiers) and selection.foreign_range:
        names = taken.union(context.eligible)
        yield from _out_of_range(context, names, selection.foreign_fact, selection.foreign_range, day)


def _out_of_range(
    context: ReviewContext, names: set[str], field: str, limits: tuple[Decimal, ...], day: date
) -> Iterator[Finding]:
    lowest, highest = limits
    outside = {}
    for name in sorted(names):
        value = number_outside(context.market, name, field, limits, day)
        if value is not None and not _was_confirmed(context, name, doubted=f"{field} {value}"):
            outside[name] = value
    examples = some(f"{name} ({value})" for name, value in outside.items())
    text = (
        f"In the review of {day}, {field} lies outside its range of {lowest:f} to {highest:f} for {examples}: "
        "is it in another unit?"
    )
    for name, value in outside.items():
        yield _finding(context, name, text, doubted=f"{field} {value}")


def _reads_share_counts(rules: Rulebook) -> bool:
    weighs_by_size = rules.weighting.kind == "float-capitalisation"
    return weighs_by_size or _ranks_by_size(rules) or rules.selection.kind == "value-quality"


def _ranks_by_size(rules: Rulebook) -> bool:
    selection = rules.selection
    return isinstance(selection, Tiers) or (isinstance(selection, Top) and selection.by == "float-capitalisation")


def _jumps_in_share_counts(context: ReviewContext, taken: set[str], day: date) -> Iterator[Finding]:
    """A candidate that is neither held nor bought counts only if its earlier count could have given it a place."""
    names = taken.union(context.eligible) if _ranks_by_size(context.rules) else taken
    for name in sorted(names):
        is_member = name in taken or name in context.portfolio.members
        for jump in _unconfirmed_jumps(context, name, day):
            if jump.is_recent and (is_member or _could_have_a_place(context, name, jump, taken, day)):
                text = (
                    f"In the review of {day}, {name}'s count of shares moves {jump.factor:.0f}-fold, from "
                    f"{jump.in_words}: a change of unit, or a missing action?"
                )
                yield _finding(context, name, text, doubted=jump.in_words)


def _unconfirmed_jumps(context: ReviewContext, name: str, day: date) -> list[Jump]:
    """Return the jumps that the index has not taken in yet, and that nobody has confirmed."""
    rules = context.rules
    taken_in_through = context.portfolio.float_share_dates.get(name, date.min)
    jumps = [
        jump
        for jump in unexplained_jumps(context.market, name, day, rules.checks.confirm_factor)
        if jump.day > taken_in_through and not _was_confirmed(context, name, doubted=jump.in_words)
    ]
    # A selection list averages the counts of its window, so there a count matters even if it went back.
    if isinstance(rules.selection, Tiers):
        return jumps
    return lasting(jumps, rules.checks.confirm_factor)


def _could_have_a_place(context: ReviewContext, name: str, jump: Jump, taken: set[str], day: date) -> bool:
    sizes = [_size(context.market, member, day) for member in taken]
    size_without_jump = _size(context.market, name, day) * jump.expected / jump.given
    selection = context.rules.selection
    if isinstance(selection, Top) and selection.order == "lowest":
        return size_without_jump <= max(sizes, default=ZERO)
    return size_without_jump >= min(sizes, default=ZERO)


def _size(market: Market, name: str, day: date) -> Decimal:
    """Return the float capitalisation, or zero if it is unknown. A check must not wait for an input."""
    with suppress(Waiting):
        return float_capitalisation(float_shares(market, name, day) or ZERO, market.value(name, day) or ZERO)
    return ZERO
