"""Recording a committee decision. One that reaches into published days becomes a correction, and needs approval."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from ...domain.calendars import month_of
from ...domain.decisions import MEMBER_CHANGES, TERMS, Decision
from ...domain.errors import NotFound, Refused, Waiting
from ...domain.events import CorrectionProposed, DecisionRecorded
from ...domain.inputs import Row, input_kind
from ...domain.model import built
from ...domain.rulebook import Rulebook
from ...domain.rulebook.family import Family
from ...domain.rulebook.tiers import Tiers
from ..create import extend_calendars
from ..draft import Draft, commit, drafts, writes
from ..importing.routing import Known
from ..ports import CalendarSource, EventFilter, Store
from ..results import Cell, Report, Table
from .decision_checks import BEFORE_THE_START, objections
from .propose import next_reference, preview
from .settle import proposal_in

# Each index of a family of tiers selects for all of them, so they share every decision but these.
_OWN = ("relax-caps", "terminate", "methodology-review", "amend")


@dataclass(frozen=True)
class Motion:
    """A decision as the user puts it."""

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


@writes
def decide(store: Store, calendars: CalendarSource, motion: Motion, actor: str, *, dry_run: bool = False) -> Report:
    if motion.kind not in TERMS:
        raise Refused(f"There is no kind of decision {motion.kind!r}. Choose from: {', '.join(TERMS)}.")
    indices, today = drafts(store, None, actor), store.now().date()
    if motion.announced and motion.announced > today:
        raise Refused(f"--announced {motion.announced} lies in the future. Give the day on which it was made public.")
    taken = [record.header.subject for record in store.search(EventFilter(topics=[DecisionRecorded.topic]))]
    reference, named = motion.reference or next_reference(indices, "D", taken), _named(store, indices, motion)
    _check_subject(named, motion)
    decisions = {
        draft: _decision(draft, named, motion, reference, today) for draft in _with_siblings(indices, named, motion)
    }
    if repeated := _repeated(decisions, motion.reference):
        return Report([f"This is recorded already, as {repeated}."])
    if reference in taken or any(reference in draft.index.state.corrections for draft in indices):
        raise Refused(f"There is a decision or correction {reference} already. Choose another --id.")
    _check(calendars, decisions, named)
    if any(each.alters_calculation and draft.index.is_published(each.effective) for draft, each in decisions.items()):
        for draft, each in decisions.items():
            draft.record(
                CorrectionProposed(
                    id=reference, reason=each.reason, first_day=each.effective, kind="decision", decision=each
                )
            )
        impact = preview(store, indices, reference, dry_run=dry_run)
        report = Report(["The decision reaches into published days.", *impact.summary], impact.tables)
    else:
        report = _recorded(decisions, dry_run)
    if not dry_run:
        commit(store, indices, [motion.amended.document] if motion.amended else [])
    return report


def _named(store: Store, indices: Sequence[Draft], motion: Motion) -> list[Draft]:
    """With no index named: those that an input, an exchange or an earlier decision concerns; or the only one."""
    if motion.indices:
        wanted = {store.load(name).index_id for name in motion.indices}
        return [draft for draft in indices if draft.id in wanted]
    terms = motion.terms
    if motion.kind == "withdraw":
        found = [draft for draft in indices if _earlier(draft, str(terms.get("withdraws")))]
    elif motion.kind == "closure" and terms.get("exchange"):
        found = [draft for draft in indices if terms["exchange"] in draft.index.state.calendars_through]
    elif motion.kind == "disregard":
        found = [draft for draft in indices if _rows_named(draft, motion)]
    elif motion.kind in ("set-price", "confirm") and terms.get("instrument"):
        found = [draft for draft in indices if _uses(draft, motion)]
    elif len(indices) > 1:
        raise Refused(f"Say which index this is for, with --index: {', '.join(draft.id for draft in indices[:20])}.")
    else:
        found = []
    if not found and len(indices) > 1:
        raise NotFound("No index has what this decision is about. Check its terms, or name one with --index.")
    return found or list(indices)


def _uses(draft: Draft, motion: Motion) -> bool:
    """The motion's instrument or contract. A currency's rate can be confirmed, but not set."""
    name = str(motion.terms["instrument"])
    if draft.index.rulebook.holds_equities:
        currencies = {row.currency.upper() for row in draft.history.market.described.values()}
        return name in Known(draft.index, {}).ids or (motion.kind == "confirm" and name.upper() in currencies)
    return not draft.index.rulebook.children and bool(re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", name))


def _check_subject(named: Sequence[Draft], motion: Motion) -> None:
    """With a mistyped name the decision would be recorded, and the figure that it was meant for would stand."""
    if motion.kind not in ("set-price", "confirm") or not (name := motion.terms.get("instrument")):
        return
    for draft in named:
        if not draft.index.rulebook.children and not _uses(draft, motion):
            way_out = (
                "Check the spelling, or describe it first: indexledger import instruments FILE"
                if draft.index.rulebook.holds_equities
                else "Name a contract by its delivery month, such as 2024-03."
            )
            raise NotFound(f"{draft.id} does not know {name}. {way_out}")


def _with_siblings(indices: Sequence[Draft], named: Sequence[Draft], motion: Motion) -> list[Draft]:
    ids = {draft.id for draft in named}
    if motion.amended and len(motion.amended.rulebooks) > 1:
        ids |= {rules.name for rules in motion.amended.rulebooks} & {
            name for draft in named for name in draft.index.state.family
        }
    elif motion.kind == "withdraw":
        family = {name for draft in named if _tiers(draft) for name in draft.index.state.family}
        taken = {
            draft.id: _earlier(draft, str(motion.terms.get("withdraws"))) for draft in indices if draft.id in family
        }
        ids |= {name for name, earlier in taken.items() if earlier and earlier.kind not in _OWN}
    elif motion.kind not in _OWN:
        family = {name for draft in named if _tiers(draft) for name in draft.index.state.family}
        day = motion.effective or named[0].index.rulebook.start
        ids |= {draft.id for draft in indices if draft.id in family and _tiers(draft) and _runs_on(draft, motion, day)}
        # The first members of a tier can be named for the siblings that start later than its own index.
        if motion.kind == "first-members" and (
            starting := [d for d in indices if d.id in family and _runs_on(d, motion, day)]
        ):
            return starting
    return [draft for draft in indices if draft.id in ids]


def _runs_on(draft: Draft, motion: Motion, day: date) -> bool:
    """A sibling that has ended, or has yet to start, has no part in a decision."""
    start, end = draft.index.rulebook.start, draft.index.state.terminated or date.max
    if motion.kind == "first-members":
        return day == start
    return day <= end and (start <= day or motion.kind in BEFORE_THE_START)


def _tiers(draft: Draft) -> Tiers | None:
    selection = draft.index.rulebook.selection
    return selection if isinstance(selection, Tiers) else None


def _earlier(draft: Draft, reference: str) -> Decision | None:
    return next((each for each in draft.history.market.rules.decisions if each.id == reference), None)


def _decision(draft: Draft, named: Sequence[Draft], motion: Motion, reference: str, today: date) -> Decision:
    terms, known = {name: value for name, value in motion.terms.items() if value is not None}, Known(draft.index, {})
    terms["effective"] = motion.effective or {
        "first-members": draft.index.rulebook.start,
        "methodology-review": today,
    }.get(motion.kind)
    for term in terms.keys() & {"instrument", "successor"}:
        terms[term] = known.ids.get(str(terms[term]), terms[term])
    if motion.kind in (*MEMBER_CHANGES, "first-members") and _tiers(draft):
        tiers = {own.hold for each in named if each.id in draft.index.state.family and (own := _tiers(each))}
        if len(tiers) > 1:
            raise Refused("Name one index of the family with --index. The change reaches the others by itself.")
        terms["tier"] = tiers.pop()
    if motion.kind == "disregard" and "input_kind" in terms:
        terms["rows"] = _one_row(draft, motion)
        terms.pop("instrument", None)
    if motion.kind == "withdraw" and "withdraws" in terms:
        if not (earlier := _earlier(draft, str(terms["withdraws"]))) or earlier.kind == "withdraw":
            raise NotFound(f"{draft.id} has no decision {terms['withdraws']} to withdraw. See: indexledger decisions")
        terms["effective"] = earlier.effective
    if motion.amended:
        terms["rulebook"], terms["source"] = _amended(draft, motion.amended), motion.amended.document.source
    if not terms["effective"]:
        raise Refused(f"{motion.kind} needs the day on which it takes effect. Give --effective.")
    return built(
        Decision, id=reference, kind=motion.kind, reason=motion.reason, announced=motion.announced or today, **terms
    )


def _amended(draft: Draft, family: Family) -> Rulebook:
    if len(family.rulebooks) == 1:
        return family.rulebooks[0].model_copy(update={"name": draft.id})
    if not (rules := next((rules for rules in family.rulebooks if rules.name == draft.id), None)):
        raise Refused(
            f"{family.document.source.name} has no index {draft.id}. Start from: "
            f"indexledger rulebooks --index {draft.id}"
        )
    return rules


def _rows_named(draft: Draft, motion: Motion) -> list[Row]:
    kind, name, day = (
        input_kind(str(motion.terms.get("input_kind") or "prices")),
        motion.terms.get("instrument"),
        motion.effective,
    )
    if not name or not day or not kind.dated or kind.name in ("ticks", "baskets"):
        raise Refused(
            "disregard needs a dated input's --input KIND, its --instrument (or name) and its --effective date."
        )
    market, key = draft.history.market, (day.isoformat(), Known(draft.index, {}).ids.get(str(name), str(name)))
    rows = (
        [market.row("prices", key)]
        if kind.name == "prices"
        else market.rows(kind.name).of_month(month_of(day)).values()
    )
    return [row for row in rows if row and row[:2] == key and motion.which in (None, *kind.key(row)[2:])]


def _one_row(draft: Draft, motion: Motion) -> list[Row]:
    rows, what = (
        _rows_named(draft, motion),
        f"{motion.terms['input_kind']} of {motion.terms['instrument']} on {motion.effective}",
    )
    if not rows:
        raise NotFound(f"{draft.id} has no {what}. See: indexledger inputs {motion.terms['input_kind']}")
    if len(rows) > 1:
        raise Refused(
            f"{draft.id} has {len(rows)} {what}. Choose with --which: {', '.join(str(row[2]) for row in rows)}."
        )
    return rows


def _repeated(decisions: Mapping[Draft, Decision], reference: str | None) -> str | None:
    """Sending the same decision again is harmless."""
    draft, decision = next(iter(decisions.items()))
    proposed = (proposal_in(draft, name).decision for name in draft.index.state.open_corrections)
    for earlier in filter(None, [*draft.history.market.rules.decisions, *proposed]):
        same = earlier.model_copy(update={"id": decision.id, "announced": decision.announced}) == decision
        if same and reference in (None, earlier.id) and len(decisions) == sum(_has(d, earlier.id) for d in decisions):
            return earlier.id
    return None


def _has(draft: Draft, reference: str) -> bool:
    return bool(_earlier(draft, reference)) or reference in draft.index.state.open_corrections


def _check(calendars: CalendarSource, decisions: Mapping[Draft, Decision], named: Sequence[Draft]) -> None:
    problems = []
    for draft, decision in decisions.items():
        exchanges = {*draft.index.state.calendars_through, *(decision.rulebook.exchanges if decision.rulebook else ())}
        extend_calendars(draft, calendars, exchanges, decision.effective)
        try:
            found = objections(draft.history, decision, is_named=draft in named)
            problems += [f"{draft.id}: {objection}" for objection in found]
        except Waiting as waiting:
            problems += [f"{draft.id}: {waiting}"]
    if problems:
        raise Refused(*problems)


def _recorded(decisions: Mapping[Draft, Decision], dry_run: bool) -> Report:
    rows: list[list[Cell]] = []
    changes: list[list[Cell]] = []
    for draft, decision in decisions.items():
        if decision.rulebook:
            before = draft.history.market.rules.on(decision.effective)
            changes += [
                [draft.id, *change]
                for change in _differences(before.model_dump(mode="json"), decision.rulebook.model_dump(mode="json"))
            ]
        draft.record(DecisionRecorded(decision=decision))
        rows.append([draft.id, decision.id, decision.kind, decision.effective])
    tables = {"decisions": Table(("index", "decision", "kind", "effective"), rows)}
    tables |= {"amended": Table(("index", "key", "old", "new"), changes)} if changes else {}
    return Report(
        [f"Decision {rows[0][1]} {'would be recorded. Nothing was written' if dry_run else 'is recorded'}."], tables
    )


def _differences(old: object, new: object, key: str = "") -> list[tuple[str, str, str]]:
    if isinstance(old, dict) and isinstance(new, dict):
        return [
            each
            for name in {**old, **new}
            for each in _differences(old.get(name), new.get(name), f"{key}.{name}".lstrip("."))
        ]
    return [] if old == new else [(key, "" if old is None else str(old), "" if new is None else str(new))]
