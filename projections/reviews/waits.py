"""The reasons for which a review makes publication wait, each with its remedy."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from decimal import Decimal

from ...domain.actions import Action
from ...domain.errors import Waiting
from ...domain.inputs import COMPOSITIONS, FACTS, INSTRUMENTS, InputKind
from ...domain.problems import FILE, REASON, Option, Part, Place, Problem, Remedy
from ...domain.problems.codes import general
from ...domain.problems.codes import reviews as codes
from ...domain.results import some
from ...domain.rulebook.weights import GroupCap
from ..formulas.capping import caps_can_be_met
from .candidates import formatted

# A cap finds these groups in the `instruments` rows. Any other group is a fact.
DESCRIBED_GROUPS = ("sector", "country")


def committee_must_decide(index_id: str, day: date) -> Problem:
    """Return the sentence that ends a wait which no input can settle."""
    relax = Remedy("decide", kind="relax-caps", index=index_id, effective=day, reason=REASON)
    return Problem(general.ADVICE, "The committee must decide: ", relax, ", or terminate.")


def too_few_members(
    index_id: str, day: date, *, found: int, minimum: int, left_out: Mapping[str, str], unknown_volumes: Collection[str]
) -> Waiting:
    text = f"The review of {day} finds {found} members and needs {minimum}"
    reasons = [f"{name}: {reason}" for name, reason in left_out.items()]
    if len(reasons) > 3:
        reasons = [*reasons[:3], "..."]
    if reasons:
        text += f" (left out: {'; '.join(reasons)})"
    text += "."
    if unknown_volumes:
        text += f" Some closes of {some(unknown_volumes)} have no volume."
    advice = committee_must_decide(index_id, day)
    return Waiting(Problem(codes.TOO_FEW_MEMBERS, f"{text} If no input is missing: ", advice, place=Place(day=day)))


def caps_cannot_be_met(index_id: str, day: date, caps: Mapping[str, Decimal]) -> Waiting:
    why = "cannot be met" if caps_can_be_met(caps) else f"sum to {sum(caps.values()):.0%}"
    text = f"The caps of the {len(caps)} members {why} in the review of {day}. "
    return Waiting(Problem(codes.CAPS_CANNOT_BE_MET, text, committee_must_decide(index_id, day), place=Place(day=day)))


def missing_group(rule: GroupCap, names: Sequence[str], day: date) -> Waiting:
    source = _import(INSTRUMENTS) if rule.by in DESCRIBED_GROUPS else _import(FACTS)
    text = f"The cap on each {rule.by} needs that of {some(names)} on {day}. Run: "
    return Waiting(Problem(codes.NO_GROUP, text, source, place=_place(day, names, field=rule.by)))


def no_weight(names: Sequence[str], day: date) -> Waiting:
    text = (
        f"{', '.join(names)} would get no weight in the review of {day}: a price, share count or free float is not "
        "above zero. Correct it, or set a price."
    )
    return Waiting(Problem(codes.NO_WEIGHT, text, place=_place(day, names)))


def no_weighting_fact(field: str, names: Sequence[str], day: date) -> Waiting:
    problem = Problem(
        codes.NO_WEIGHT,
        f"The review of {day} weighs by {field}, and has none above zero for {some(names)}. Import it (",
        _import(FACTS),
        "), or screen by it in the rulebook's universe.",
        place=_place(day, names, field=field),
    )
    return Waiting(problem)


def no_volatility(name: str, day: date, volatility: Decimal | None, returns: int, fact: str | None) -> Waiting:
    remedy = f"Import more closes, or a {fact} fact dated {day}." if fact else "Import more closes."
    text = f"{name}'s volatility is {formatted(volatility)} on {day}, from {returns} returns. {remedy}"
    return Waiting(Problem(codes.NO_VOLATILITY, text, place=Place(day=day, instrument=name)))


def no_volumes(names: Sequence[str], day: date) -> Waiting:
    text = (
        f"The review of {day} needs the volumes of {', '.join(names[:10])}. Import prices with a volume column. "
        'If there are none, the rulebook can say universe.liquidity.without_volumes = "zero".'
    )
    return Waiting(Problem(codes.NO_VOLUMES, text, place=_place(day, names)))


def no_turnover(names: Sequence[str], day: date) -> Waiting:
    text = (
        f"The selection list of {day} needs the turnover of {', '.join(names[:10])}. "
        "Import prices with a volume or a turnover column."
    )
    return Waiting(Problem(codes.NO_VOLUMES, text, place=_place(day, names)))


def unknown_currency(name: str, day: date) -> Waiting:
    text = f"No instruments row gives {name}'s currency. Import one: "
    return Waiting(Problem(codes.UNDESCRIBED_CANDIDATE, text, _import(INSTRUMENTS), place=_place(day, [name])))


def undescribed_members(names: Collection[str], day: date) -> Waiting:
    text = f"No instruments row describes {some(names)}. Import one: "
    return Waiting(Problem(codes.UNDESCRIBED_CANDIDATE, text, _import(INSTRUMENTS), place=_place(day, names)))


def no_composition(day: date, first_given: date | None) -> Waiting:
    parts: list[Part] = [f"There is no composition on or before {day}."]
    if first_given:
        parts += [f" The first is of {first_given}: create the index again with that ", Option("start"), "."]
    parts += [" Import one: ", _import(COMPOSITIONS)]
    return Waiting(Problem(codes.NO_COMPOSITION, *parts, place=Place(day=day)))


def faulty_composition(dated: date, fault: str) -> Waiting:
    correct = Remedy("correct", kind=COMPOSITIONS.name, data=FILE)
    text = f"The composition of {dated} {fault}. Put it right: "
    return Waiting(Problem(codes.UNUSABLE_COMPOSITION, text, correct, place=Place(day=dated)))


def security_given_twice(dated: date) -> Waiting:
    correct = Remedy("correct", kind=COMPOSITIONS.name)
    text = f"The composition of {dated} has one security under two ids. Run: "
    return Waiting(Problem(codes.UNUSABLE_COMPOSITION, text, correct, place=Place(day=dated)))


def given_after_exit(dated: date, name: str, leaving: Action) -> Waiting:
    problem = Problem(
        codes.UNUSABLE_COMPOSITION,
        f"The composition of {dated} has {name}, which left by its {leaving.kind} of {leaving.ex_date}. Take it out: ",
        Remedy("import", kind=COMPOSITIONS.name, data=FILE, replace=True, reason=REASON),
        place=Place(day=dated, instrument=name),
    )
    return Waiting(problem)


def _import(kind: InputKind) -> Remedy:
    return Remedy("import", kind=kind.name, data=FILE)


def _place(day: date, names: Collection[str], field: str | None = None) -> Place:
    """A place names an instrument only if the problem is about no other."""
    only = next(iter(names)) if len(names) == 1 else None
    return Place(day=day, instrument=only, field=field)
