"""The committee's decisions."""

from collections.abc import Sequence
from typing import Annotated

from ....domain.errors import Refused
from ....domain.problems import Option, Placeholder, Problem, Remedy
from ....domain.problems.codes import general, rulebooks, usage
from ....domain.results import Report, Table
from ....domain.rulebook.family import Family
from ....replay.corrections.decide import decide as record_decision
from ....replay.corrections.motion import Motion
from ....replay.queries.corrections import decisions as decisions_table
from ...calendars import exchange_sessions
from ...files import Upload
from ...rulebooks import Overrides
from ..arguments import DateLike, NumberLike, PathLikeStr, day_of, family_of, list_of, number_of
from ..call import Call
from ..options import About, Form
from ..shared_options import Actor, AnyIndexId, DryRun, Reason, Reference


def decide(
    call: Call,
    kind: Annotated[str, About("KIND", "What is decided; see above.")],
    *,
    reason: Reason,
    index: Annotated[str | Sequence[str] | None, About("ID", "The index; may be repeated.", Form.TEXTS)] = None,
    id: Reference = None,
    dry_run: DryRun = False,
    effective: Annotated[DateLike | None, About("DATE", "The day. Members change after its close.")] = None,
    announced: Annotated[DateLike | None, About("DATE", "When it was made public. Default: today.")] = None,
    waive_notice: Annotated[str | None, About("TEXT", "Why the notice period is not kept.")] = None,
    instrument: Annotated[str | None, About("ID", "The instrument, contract, currency or rate.")] = None,
    successor: Annotated[str | None, About("ID", "The instrument that takes its place.")] = None,
    members: Annotated[Sequence[str] | None, About("ID,ID,...", "The first members, separated by commas.")] = None,
    weight_pct: Annotated[NumberLike | None, About("PCT", "A newcomer's weight. Default: an equal part.")] = None,
    cap_pct: Annotated[NumberLike | None, About("PCT", "The relaxed cap. Default: none at all.")] = None,
    price: Annotated[NumberLike | None, About("PRICE", "The price set by judgement.")] = None,
    until: Annotated[DateLike | None, About("DATE", "The last day covered, or the new day.")] = None,
    exchange: Annotated[str | None, About("MIC", "The exchange. Default: the whole index.")] = None,
    input: Annotated[str | None, About("KIND", "The kind of input to disregard. Default: prices.")] = None,
    which: Annotated[str | None, About("TEXT", "Which of that day's rows, such as dividend.")] = None,
    rulebook: Annotated[PathLikeStr | Upload | None, About("FILE", "The amended rulebook.", Form.RULEBOOK)] = None,
    overrides: Annotated[
        Sequence[str] | None, About("ID,ID,...", "Pending amendments that this one is meant to undo, or be undone by.")
    ] = None,
    decision: Annotated[str | None, About("ID", "The decision to withdraw.")] = None,
    actor: Actor = None,
) -> Report:
    """Record a committee decision. One that reaches into published days is proposed as a correction."""
    default_input = "prices" if kind == "disregard" else None
    terms = {
        "notice_waived": waive_notice,
        "instrument": instrument,
        "successor": successor,
        "members": _names(members),
        "overrides": _names(overrides),
        "weight_pct": number_of(weight_pct, Option("weight_pct")),
        "cap_pct": number_of(cap_pct, Option("cap_pct")),
        "price": number_of(price, Option("price")),
        "until": day_of(until, Option("until")),
        "exchange": None if exchange is None else exchange.upper(),
        "input_kind": input or default_input,
        "withdraws": decision,
    }
    motion = Motion(
        kind=kind,
        reason=reason,
        effective=day_of(effective, Option("effective")),
        indices=list_of(index),
        reference=id,
        announced=day_of(announced, Option("announced")),
        terms=terms,
        which=which,
        amended=None if rulebook is None else _amended(rulebook),
    )
    return record_decision(call.store(), exchange_sessions, motion, call.actor(actor), dry_run=dry_run)


def decisions(call: Call, index: AnyIndexId = None) -> Table:
    """List the committee's decisions."""
    return decisions_table(call.store(), index)


def _amended(rulebook: PathLikeStr | Upload) -> Family:
    """Read an amended rulebook. A decision has no options for its start or currency, so the file must give them."""
    try:
        return family_of(rulebook, Overrides())
    except Refused as refusal:
        problems = map(_without_option, refusal.problems)
        advice = Problem(general.ADVICE, "To print the rules in force: ", Remedy("rulebooks", index=Placeholder("ID")))
        raise type(refusal)(*problems, advice) from None


def _without_option(problem: Problem) -> Problem:
    """Restate a problem whose remedy is an option of `create`."""
    if problem.code != usage.MISSING_OPTION:
        return problem
    place = problem.place
    cause = f"{place.file} gives no `{place.field}`. Add the key to the file."
    return Problem(rulebooks.INVALID_RULEBOOK, cause, place=place)


def _names(given: Sequence[str] | None) -> list[str] | None:
    """Return each name once. A single text has commas between its names."""
    if isinstance(given, str):
        given = [name.strip() for name in given.split(",") if name.strip()]
    return list(dict.fromkeys(given)) if given else None
