"""The records behind a day: its reviews, decisions, corrections and publications."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from decimal import Decimal

from ....domain.aggregate.stream import Stream
from ....domain.decisions import MEMBER_CHANGES
from ....domain.events import CorrectionApproved, CorrectionProposed, DecisionRecorded, ReviewCompleted
from ....domain.results import Cell, Table
from ....projections.schedule import Timetable
from ...corrections.report import bp
from ...history.history import History
from ...publishing.published import publications
from ...queries.corrections import terms_of
from ...reviews.on_record import OnRecord, is_selected_again, newest_first, on_record
from .inputs import event_cells
from .worked_day import WorkedDay


def restatement_lines(history: History, day: date, series: Sequence[str]) -> Iterator[str]:
    """Whether a day's levels were restated: from what, by whom and why."""
    stream, old = history.stream, dict[str, Decimal]()
    corrections = {each.id: each for each in history.corrections}

    def account(name: str) -> str:
        each = corrections[name]
        proposer, approver = (
            stream.select([kind], name)[0].header.actor for kind in (CorrectionProposed, CorrectionApproved)
        )
        ruling = f" The ruling's reason: {each.approval.ruling}" if each.approval and each.approval.ruling else ""
        reason = each.proposal.reason.rstrip(".")
        return f"{name}, which {proposer} proposed and {approver} approved. Its reason: {reason}.{ruling}"

    made = list(publications(stream, day, day))
    restated = []
    for each in made:
        new, when = each.day.levels, f"{each.record.header.time:%Y-%m-%d %H:%M} UTC"
        changed = (name for name in series if old.get(name) != new.get(name))
        if each.event.correction and (
            moves := [f"{n} from {old.get(n, 'none')} to {new.get(n, 'none')}" for n in changed]
        ):
            restated.append(f"RESTATED on {when}: {', '.join(moves)}, for {account(each.event.correction)}")
        old = new
    if made:
        header = made[0].record.header
        yield from restated
        first = f"First published on {header.time:%Y-%m-%d %H:%M} UTC by {header.actor}."
        yield first if restated else f"Never restated. {first}"
    for link in history.chain_links:
        if link.approval and link.approval.age and link.proposal.first_day <= day <= (link.last_published or date.min):
            yield f"It was left standing, and does not take in {account(link.id)}"


def reviews_in_force(worked: WorkedDay) -> list[OnRecord]:
    """The last review of the whole index that had been carried out, then the partial ones since."""
    if not worked.history.has_reviews:
        return []
    rules, found = worked.market.rules, []
    decided = {None, *(decision.id for decision in rules.decided("rebalance"))}
    holds = worked.segment.calculation.reviews.rulings.holds
    later: list[ReviewCompleted] = []
    for each in newest_first(worked.history.stream, rules.first.start, worked.day, holds):
        review = each.review
        is_superseded = any(is_selected_again(review, newer) for newer in later) or _is_rescheduled(worked, review)
        later.append(review)
        if is_superseded:
            continue
        has_run = review.day < worked.day or review.moment == "open" or review.kind == "start"
        if has_run and not worked.explanation.is_waiting(review) and review.decision in decided:
            found.append(each)
            if review.leavers is None and review.sets != "capping-factors":
                break
    return found[::-1]


def _is_rescheduled(worked: WorkedDay, review: ReviewCompleted) -> bool:
    """Say whether an amendment has moved a review to a later selection day, so that it was dropped until then."""
    if not review.month or not worked.market.rules.taking_effect(["amend"], review.day, worked.day):
        return False
    if not worked.market.edition.decisions_on_reviews(worked.market, review.day, worked.day):
        return False
    planned = Timetable(worked.market).near(worked.day)
    return any(dates.month == review.month and dates.selection > worked.day for dates in planned)


def reviews_table(worked: WorkedDay, in_force: Sequence[OnRecord]) -> Table:
    """With those that they replaced, and those that have replaced them in another view."""
    rows: list[list[Cell]] = []
    used = {each.assessed_in for each in in_force}
    for each in on_record(worked.history.stream, in_force[0].review.day, worked.day) if in_force else ():
        if each.assessed_in in used or each.redone_for or each.replaced_by:
            review = each.review
            days: list[Cell] = [review.day, review.selection_day, review.adjustment_day]
            state: list[Cell] = [each.assessed_in in used, each.redone_for, each.replaced_by]
            rows.append([review.kind, *days, review.sets, len(review.targets), *event_cells(each.record), *state])
    columns = ("kind", "date", "selection_day", "adjustment_day", "sets", "targets", "position", "actor")
    return Table((*columns, "in_force", "redone_for", "replaced_by"), rows)


def decisions_table(worked: WorkedDay, since: date, references: Collection[str]) -> Table:
    """Those that changed the members since the review, bear on the day itself, or set one of its figures."""
    day, rules = worked.day, worked.market.rules
    rows: list[list[Cell]] = []
    for each in rules.decisions:
        changes = each.kind in (*MEMBER_CHANGES, "update-shares", "first-members") and since <= each.effective <= day
        lasts = each.kind == "disruption" and not each.until and each.effective <= day and rules.is_disrupted(day)
        if changes or lasts or each.covers(day) or each.id in references:
            record = worked.history.stream.select([DecisionRecorded, CorrectionProposed], each.id)[0]
            terms = worked.market.securities.relabelled(terms_of(each), each.effective)
            rows.append([each.id, each.kind, each.effective, terms or None, each.reason, *event_cells(record)])
    return Table(("decision", "kind", "effective", "terms", "reason", "position", "actor"), rows)


def publications_table(stream: Stream, first: date, last: date, series: Sequence[str]) -> Table:
    """A blank level withdraws the day."""
    rows: list[list[Cell]] = []
    for each in publications(stream, first, last):
        made: list[Cell] = [each.record.header.time, each.event.correction, each.event.software]
        rows += [[each.day.day, name, each.day.levels.get(name), *made, *event_cells(each.record)] for name in series]
    return Table(("date", "series", "level", "time", "correction", "software", "position", "actor"), rows)


def corrections_table(history: History, references: Collection[str]) -> Table:
    """`position` and `actor` are the proposal's."""
    rows: list[list[Cell]] = []
    for each in (
        correction for correction in history.corrections if correction.id in references and correction.approval
    ):
        approval, stream = each.approval, history.stream
        assert approval
        proposed = stream.select([CorrectionProposed], each.id)[0]
        approved = next(stream.until(each.version).records(each.version - 1))
        ruled: list[Cell] = [approval.outcome, bp(approval.impact_bp), approval.ruling]
        rows.append(
            [each.id, each.proposal.kind, each.proposal.reason, *ruled, *event_cells(proposed), *event_cells(approved)]
        )
    columns = ("correction", "kind", "reason", "outcome", "impact_bp", "ruling", "position", "actor")
    return Table((*columns, "approval_position", "approval_actor"), rows)
