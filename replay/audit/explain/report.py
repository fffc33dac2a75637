"""An explanation, checked against the level on record."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ....domain.events import PublishedDay
from ....domain.numbers import ZERO
from ....domain.problems import Place, Problem, Remedy
from ....domain.problems.codes.general import NOTE
from ....domain.problems.codes.history import DOES_NOT_VERIFY
from ....domain.results import Report, Table, at_most
from ....domain.rulebook.levels import Rounding, Series
from ....projections.methods.calculator import Position
from ....projections.methods.explanation import Contribution, Formula, figure, spelled
from ...history.history import History
from ...history.taken_over import Stated, restated_by, stated
from ...ports import Store
from ...publishing.published import first_published, publications, standing
from ...queries.reviews import candidates_of
from ...views.views import View, chosen_series, history_at, published_day, viewing
from ...writing.unit_of_work import reads
from .inputs import InputTables
from .records import (
    corrections_table,
    decisions_table,
    publications_table,
    restatement_lines,
    reviews_in_force,
    reviews_table,
)
from .worked_day import WorkedDay, points, work


class Working(NamedTuple):
    """One series' day, for doing it again in a spreadsheet."""

    series: str
    formula: Formula
    # Under their ids of the day.
    positions: list[Position]
    rounding: Rounding
    on_record: Decimal | None


class Explained(NamedTuple):
    report: Report
    workings: list[Working]


@reads
def explain(store: Store, index_id: str, day: date, view: View, series: str | None) -> Explained:
    """The formula of each series asked for, and the members of the first."""
    history = history_at(store, index_id, view.known_at)
    rules = history.recorded.created.rulebook
    names = chosen_series(rules, series)
    if past := [each for each in stated(history, day, day) if each.series in names]:
        return Explained(_from_elsewhere(history, past), [])
    chosen = [each for each in rules.series if each.name in names]
    is_recorded = view.name != "corrected" and not view.policy
    close = day if is_recorded and _on_record(history, view, day) else published_day(history, day)
    with viewing(store, history, view, close) as seen:
        worked = work(seen, close)
    on_record = _on_record(history, view, close)
    added = worked.explanation.contributions(chosen[0], worked.k(chosen[0].name))
    faults = list(_faults(worked, chosen, on_record, is_recorded))
    summary = [
        *(f"THIS DOES NOT EXPLAIN THE LEVEL: {fault}" for fault in faults),
        f"{index_id} on {close}, {view}.",
        *restatement_lines(history, close, names),
        *(line for each in chosen for line in _formula_lines(worked, each)),
        *_about_k(worked),
        *_about_change(worked, chosen[0], added),
        *_marks(worked),
        *([] if faults else [_about_record(on_record, names, is_recorded)]),
    ]
    warnings = [f"{day} is not a calculation day; this explains {close}."] if close != day else []
    warnings += on_record.warnings if on_record else ()
    warnings += [
        Problem(
            DOES_NOT_VERIFY, f"{index_id}: {fault} Run: ", Remedy("verify", index=index_id), place=Place(index=index_id)
        )
        for fault in faults
    ]
    report = Report(summary, _tables(history, worked, day, names, added), warnings, "differs" if faults else "ok")
    workings = [_working(worked, each, on_record if is_recorded else None) for each in chosen]
    facts = {"index": index_id, "date": close, "view": str(view), "series": [_facts(worked, each) for each in workings]}
    return Explained(replace(report, facts=facts), workings)


def _facts(worked: WorkedDay, working: Working) -> dict[str, object]:
    formula = working.formula
    return {
        "name": working.series,
        "formula": formula.words,
        "terms": {term.label: term.value for term in formula.terms},
        "k": worked.k(working.series),
        "unrounded": figure(formula.level),
        "level": working.rounding.published(formula.level),
        "on_record": working.on_record,
    }


def _from_elsewhere(history: History, past: Sequence[Stated]) -> Report:
    index_id = history.stream.index_id
    restated = len(past) > len({each.series for each in past})
    summary = [
        f"{index_id} on {past[0].day} is taken over from elsewhere, and is not recalculated.",
        f"It was {'RESTATED' if restated else 'never restated'} there. The times are those that its file states.",
    ]
    for correction in history.corrections:
        if any(new.day == past[0].day for _, new in restated_by(history, correction.id)):
            summary.append(
                Problem(
                    NOTE,
                    f"It was RESTATED here by {correction.id}. See: ",
                    Remedy("impact", correction=correction.id),
                    place=Place(reference=correction.id),
                )
            )
    return Report(summary, {"publications": Table(("date", "series", "level", "published_at", "reason"), past)})


def _working(worked: WorkedDay, series: Series, on_record: PublishedDay | None) -> Working:
    market, day, name = worked.market, worked.day, series.name
    positions = [replace(each, instrument=market.id_of(each.instrument, day)) for each in worked.positions(name)]
    rounding = market.rules.on(day).rounding
    return Working(name, worked.formula(series), positions, rounding, on_record.levels.get(name) if on_record else None)


def _on_record(history: History, view: View, day: date) -> PublishedDay | None:
    found = (first_published if view.name == "first-published" else standing)(history.stream, day, day).get(day)
    return found.day if found else None


def _faults(
    worked: WorkedDay, chosen: Sequence[Series], on_record: PublishedDay | None, is_recorded: bool
) -> Iterator[str]:
    rounding = worked.history.market.rules.on(worked.day).rounding
    for series in chosen:
        explained = rounding.published(worked.formula(series).level)
        if is_recorded:
            due, whose = on_record and on_record.levels.get(series.name), "the level on record"
        else:
            due, whose = rounding.published(worked.levels[series.name]), "the level in this view"
        if explained != due:
            yield (
                f"{series.name} of {worked.day} works out as {explained}, "
                f"but {whose} is {'none' if due is None else due}."
            )


def _formula_lines(worked: WorkedDay, series: Series) -> list[str]:
    formula = worked.formula(series)
    rounded = worked.history.market.rules.on(worked.day).rounding.published(formula.level)
    result = "" if formula.numbers == spelled(formula.level) else f" = {spelled(formula.level)}"
    return [
        f"{series.name} = {formula.words}",
        f"  = {formula.numbers}{result}, rounded to {rounded:f}",
        *(f"  {step}" for step in formula.steps),
    ]


def _about_k(worked: WorkedDay) -> list[str]:
    if not (link := worked.segment.chain_link):
        return []
    name = link.id if link.approval else link.proposal.linked_to
    taken = f"{name} was put right from the day after {link.last_published} on"
    if not link.continuous:
        return [f"{taken}, by catching up with the corrected history (k = 1)."]
    factors = worked.segment.factors or worked.history.factors()[link.id]
    values = ", ".join(f"{name} {spelled(k)}" for name, k in factors.items())
    used = "" if worked.segment.factors else " The level and the holdings took it then, and have gone on from there."
    return [
        f"{taken}.",
        f"  k = the official level then, at the corrected closes ÷ the corrected level then: {values}.{used}",
    ]


def _about_change(worked: WorkedDay, series: Series, added: Sequence[Contribution]) -> list[str]:
    lines = [f"The members are those of {series.name}, with the shares in force during the day."]
    before = next(worked.history.official(worked.previous, worked.previous), None) if worked.previous else None
    if before and series.returns != "dividend-points":
        change = worked.levels[series.name] - before.levels[series.name]
        rest = points(change - sum((each.change or ZERO for each in added), ZERO))
        others = f", of which {rest:+f} from fees, costs, funding, exits, corrections and rounding" if rest else ""
        lines.append(f"{series.name} changed by {points(change):+f} points since {before.day}{others}.")
    return lines


def _marks(worked: WorkedDay) -> Iterator[str]:
    rules = worked.market.rules
    if (live := rules.on(worked.day).live) and worked.day < live:
        yield f"This level is back-tested: the index went live on {live}."
    if rules.is_disrupted(worked.day):
        yield "The market was disrupted on this day, by the committee's decision."
    if (since := worked.history.off_record_from) <= worked.day:
        yield f"This view runs the reviews from {since} again. The reviews and candidates listed are those on record."
    if worked.carried:
        yield f"Earlier prices or rates are carried for {', '.join(at_most(worked.carried, 10))}."


def _about_record(on_record: PublishedDay | None, names: Sequence[str], is_recorded: bool) -> str:
    if is_recorded:
        return "This equals the level on record."
    levels = ", ".join(f"{name} {on_record.levels[name]:f}" for name in names) if on_record else "none"
    return f"This view is calculated, not published. The official level on record: {levels}."


def _tables(
    history: History, worked: WorkedDay, day: date, names: Sequence[str], added: Sequence[Contribution]
) -> dict[str, Table]:
    inputs, reviews, stream = InputTables(worked), reviews_in_force(worked), history.stream
    tables = {
        "members": inputs.members(added),
        "carried": inputs.carried(added),
        "inputs": inputs.other_inputs(),
        "adjustments": inputs.adjustments(names),
        "reviews": reviews_table(worked, reviews),
    }
    if reviews:
        tables["candidates"] = replace(candidates_of(history, reviews[0]), abridge=True)
    since = reviews[0].review.day if reviews else worked.day
    behind = {each.event.correction for each in publications(stream, worked.day, day)} | inputs.references
    behind |= {each.redone_for for each in reviews}
    behind |= {worked.segment.chain_link.id} if worked.segment.chain_link else set()
    return tables | {
        "decisions": decisions_table(worked, since, inputs.references),
        "publications": publications_table(stream, worked.day, day, names),
        "corrections": corrections_table(history, {reference for reference in behind if reference}),
        "files": Table(("source", "source_sha256"), [[source.name, source.sha256] for source in inputs.sources]),
    }
