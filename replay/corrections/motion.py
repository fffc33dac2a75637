"""A decision as the user puts it, and what it becomes for each index."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from ...domain.decisions import MEMBER_CHANGES, Decision
from ...domain.errors import NotFound, Refused
from ...domain.inputs import CORRECTABLE_KINDS, Row, input_kind
from ...domain.model import built
from ...domain.problems import REASON, Option, Place, Placeholder, Problem, Remedy
from ...domain.problems.codes import corrections, rulebooks, usage
from ...domain.rulebook import Rulebook
from ...domain.rulebook.family import Family
from ...domain.rulebook.tiers import Tiers
from ..importing.known import Known
from ..writing.unit_of_work import UnitOfWork


@dataclass(frozen=True)
class Motion:
    kind: str
    reason: str
    effective: date | None = None
    indices: Sequence[str] = ()
    reference: str | None = None
    announced: date | None = None
    # Decision's own fields, such as instrument or until.
    terms: Mapping[str, object] = field(default_factory=dict)
    # To disregard one of several rows of a day: the action's kind, the fact's field, the holder or the quote currency.
    which: str | None = None
    amended: Family | None = None

    @property
    def is_for_the_day(self) -> bool:
        """Whether it confirms all that a day waits on."""
        return self.kind == "confirm" and not self.terms.get("instrument")


def tiers_on(work: UnitOfWork, day: date | None) -> Tiers | None:
    """Return the index's tiers on a day, or with none on its start. None if it is selected otherwise."""
    selection = work.index.rules_on(day or work.index.first_rules.start).selection
    return selection if isinstance(selection, Tiers) else None


def earlier_decision(work: UnitOfWork, reference: str) -> Decision | None:
    return next((each for each in work.history.market.rules.decisions if each.id == reference), None)


def decision_for(
    work: UnitOfWork, named: Sequence[UnitOfWork], motion: Motion, reference: str, today: date
) -> Decision:
    terms, known = (
        {name: value for name, value in motion.terms.items() if value is not None},
        Known(work, {}, by_old_ids=True),
    )
    terms["effective"] = motion.effective or {
        "first-members": work.index.first_rules.start,
        "methodology-review": today,
    }.get(motion.kind)
    for term in terms.keys() & {"instrument", "successor"}:
        terms[term] = known.id_of(str(terms[term]), motion.effective) or terms[term]
    if motion.kind in (*MEMBER_CHANGES, "first-members") and tiers_on(work, motion.effective):
        own_tiers = [tiers_on(each, motion.effective) for each in named if each.id in work.index.state.family]
        tiers = {each.hold for each in own_tiers if each}
        if len(tiers) > 1:
            raise Refused(
                Problem(
                    usage.MISSING_OPTION,
                    "Name one index of the family with ",
                    Option("index"),
                    ". The change reaches the others by itself.",
                )
            )
        terms["tier"] = tiers.pop()
    if motion.kind == "disregard" and "input_kind" in terms:
        terms["rows"] = _one_row(work, motion)
        terms.pop("instrument", None)
    if motion.kind == "withdraw" and "withdraws" in terms:
        if not (earlier := earlier_decision(work, str(terms["withdraws"]))) or earlier.kind == "withdraw":
            raise NotFound(_nothing_to_withdraw(work, str(terms["withdraws"])))
        terms["effective"] = earlier.effective
    if motion.amended:
        in_force = work.history.market.rules.on(motion.effective or today).rounding
        terms["rulebook"], terms["source"] = (
            _amended(work, motion.amended).rounding_like(in_force),
            motion.amended.document.source,
        )
    if not terms["effective"]:
        raise Refused(
            Problem(
                usage.MISSING_OPTION,
                f"{motion.kind} needs the day on which it takes effect. Give ",
                Option("effective"),
                ".",
            )
        )
    return built(
        Decision, id=reference, kind=motion.kind, reason=motion.reason, announced=motion.announced or today, **terms
    )


def _nothing_to_withdraw(work: UnitOfWork, reference: str) -> Problem:
    problem = Problem(
        corrections.NO_SUCH_CORRECTION,
        f"{work.id} has no decision {reference} to withdraw. ",
        place=Place(index=work.id, reference=reference),
    )
    if reference in work.index.state.open_corrections:
        return problem.followed_by("It is only proposed: ", Remedy("reject", correction=reference, reason=REASON))
    return problem.followed_by("See: ", Remedy("decisions"))


def _amended(work: UnitOfWork, family: Family) -> Rulebook:
    if len(family.rulebooks) == 1:
        return family.rulebooks[0].model_copy(update={"name": work.id})
    if not (rules := next((rules for rules in family.rulebooks if rules.name == work.id), None)):
        raise Refused(
            Problem(
                rulebooks.INVALID_RULEBOOK,
                f"{family.document.source.name} has no index {work.id}. Start from: ",
                Remedy("rulebooks", index=work.id),
                place=Place(file=family.document.source.name, index=work.id),
            )
        )
    return rules


def rows_named(work: UnitOfWork, motion: Motion) -> list[Row]:
    kind = input_kind(str(motion.terms.get("input_kind") or "prices"))
    name = motion.terms.get("instrument")
    day = motion.effective
    if not name or not day or not kind.dated or kind.name not in CORRECTABLE_KINDS:
        raise Refused(
            Problem(
                usage.MISSING_OPTION,
                "disregard needs a dated input's ",
                Option("input", Placeholder("KIND")),
                ", its ",
                Option("instrument"),
                " (or name) and its ",
                Option("effective"),
                " date.",
            )
        )
    subject = Known(work, {}, by_old_ids=True).id_of(str(name), day) or str(name)
    rows = [row for row in work.history.market.rows_on(kind, day) if kind.subject(row) == subject]
    return [row for row in rows if motion.which in (None, *kind.qualifiers(row))]


def _one_row(work: UnitOfWork, motion: Motion) -> list[Row]:
    rows = rows_named(work, motion)
    what = f"{motion.terms['input_kind']} of {motion.terms['instrument']} on {motion.effective}"
    if not rows:
        raise NotFound(
            Problem(
                corrections.NOT_RECORDED,
                f"{work.id} has no {what}. See: ",
                Remedy("inputs", kind=str(motion.terms["input_kind"])),
                place=Place(index=work.id, day=motion.effective),
            )
        )
    if len(rows) > 1:
        kind = input_kind(str(motion.terms["input_kind"]))
        choices = [str(kind.qualifiers(row)[0]) for row in rows]
        raise Refused(
            Problem(
                usage.MISSING_OPTION,
                f"{work.id} has {len(rows)} {what}. Choose with ",
                Option("which"),
                f": {', '.join(choices)}.",
            )
        )
    return rows
