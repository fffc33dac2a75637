"""One index's publication: run the reviews that are due, calculate the days since the last one, and draft both."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from decimal import Decimal

from ...domain.aggregate.index import Index
from ...domain.calendars import DAY
from ...domain.errors import UnknownDay, Waiting
from ...domain.events import PublicationWaited, PublishedDay
from ...domain.findings import Finding, once_then_counted
from ...domain.problems import DATE, REASON, Option, Place, Problem, Remedy
from ...domain.problems.codes import checks, corrections, publishing
from ...domain.results import at_most, counted
from ...projections.market import Recorded
from ...projections.reviews import Reviewed
from ..creating.calendars import keep_calendars
from ..history.chain_links import Segment
from ..ports import CalendarSource, Change, Progress, Store, no_progress
from ..writing.unit_of_work import UnitOfWork, reads
from .edition import keep_up
from .gate import DayWaits, Gate, NotYet
from .legs import record_legs
from .published import for_publication, record_levels
from .waits import WaitLog, WaitState

# How long before a calendar ends each publication says so.
_CALENDAR_NOTICE = timedelta(days=31)


@dataclass
class Outcome:
    index: str
    published_through: date | None = None
    days: int = 0
    reviews: int = 0
    levels: Mapping[str, Decimal] = field(default_factory=dict)
    waits_for: Sequence[Problem] = ()
    # The day that waits, and those of its findings that a confirmation would settle.
    waiting_day: date | None = None
    findings: Sequence[Finding] = ()
    warnings: list[str] = field(default_factory=list)
    error: Exception | None = None
    # What is still to be committed, with the legs that must not have changed meanwhile.
    changes: Sequence[Change] = ()


@reads
def draft_publication(
    store: Store,
    index_id: str,
    *,
    calendars: CalendarSource,
    through: date | None,
    actor: str,
    dry_run: bool,
    progress: Progress = no_progress,
    already_read: Recorded | None = None,
) -> Outcome:
    """Work out one index's publication. This only reads, so any process can do it, and do it twice.

    `already_read` is what the caller has read of the index's stream, which need not be read again.
    """
    with store.one_moment():
        work = UnitOfWork(store, store.load(index_id), actor, already_read)
        return _drafted(store, calendars, work, through, dry_run, progress)


def _drafted(
    store: Store, calendars: CalendarSource, work: UnitOfWork, through: date | None, dry_run: bool, progress: Progress
) -> Outcome:
    children = _children(store, work)
    outcome = Outcome(work.id, work.index.state.published_through)
    days: list[PublishedDay] = []
    reviews: list[Reviewed] = []
    findings: list[Finding] = []
    wait: PublicationWaited | None = None
    untouched = work.index.copy()
    try:
        last = _prepare(store, calendars, work, children, through, outcome.warnings)
        for day, found, reviewed in _calculate(work, last, store.now(), progress):
            days.append(day)
            findings += found
            reviews += reviewed
        if through and last < min(through, work.index.state.terminated or date.max):
            raise NotYet(Problem(checks.FUTURE_DAY, f"The days after {last} are still to come."))
    except Waiting as waiting:
        outcome.waits_for = [*waiting.problems, *(() if days else _start_outside_the_data(work))]
        wait = _to_record(work, waiting, days)
        if isinstance(waiting, DayWaits):
            outcome.waiting_day = waiting.wait.day
            outcome.findings = waiting.wait.findings
    if not days and work.index.has_ended(work.today):
        outcome.waits_for = outcome.waits_for if work.index.state.open_links else ()
        nothing = "" if outcome.published_through else ", with nothing published"
        outcome.warnings.append(f"It ended on {work.index.state.terminated}{nothing}.")
    if days:
        for each in reviews:
            work.record(each.result)
            work.record(each.assessment)
        record_levels(work, days)
        _describe(outcome, work, days, findings, len(reviews))
    if dry_run:
        return outcome
    if days:
        if wait:
            work.record(wait)
        work.refresh_fold_states()
        outcome.changes = [Change(work.index, work.fold_states), *map(Change, children)]
    elif wait and outcome.waits_for:
        # The calendars and legs' levels that were drafted for the day are recorded with its level, and not before.
        UnitOfWork(store, untouched, work.actor).record(wait)
        outcome.changes = [Change(untouched)]
    return outcome


def _to_record(work: UnitOfWork, waiting: Waiting, days: Sequence[PublishedDay]) -> PublicationWaited | None:
    """Return the event for a wait, unless time alone ends it or it is on record already."""
    if isinstance(waiting, NotYet):
        return None
    if isinstance(waiting, DayWaits):
        wait = waiting.wait
    else:
        day = days[-1].day + DAY if days else work.index.first_unpublished
        wait = PublicationWaited(day=day, needs=tuple(waiting.problems))
    return None if _wait_state(work).has_recorded(wait) else wait


def findings_ahead(
    store: Store, calendars: CalendarSource, work: UnitOfWork, through: date
) -> list[tuple[date, Finding]]:
    """Return each finding that would hold up an unpublished day, with that day. It looks past the days that wait."""
    found: list[tuple[date, Finding]] = []
    with suppress(Waiting):
        last = _prepare(store, calendars, work, _children(store, work), through, [])
        if work.index.first_unpublished > last:
            return []
        calculation = _ready_segment(work).calculation
        gate = Gate(calculation, _wait_state(work), store.now())
        for day in calculation.days_through(last):
            looked = gate.look(day)
            found += [(day, finding) for finding in looked.unsettled]
            if not looked.result:
                break
    return found


def _children(store: Store, work: UnitOfWork) -> list[Index]:
    return [store.load(child) for child in work.index.first_rules.children]


def _wait_state(work: UnitOfWork) -> WaitState:
    return WaitLog(work.stream).at(work.index.version, work.index.state.published_through)


def _ready_segment(work: UnitOfWork) -> Segment:
    """Return the official history, calculated through the last published day."""
    first = work.index.first_unpublished
    segment = work.history.segment(first)
    segment.calculation.advance_through(first - DAY)
    return segment


def _start_outside_the_data(work: UnitOfWork) -> Iterator[Problem]:
    rules = work.index.first_rules
    if work.index.state.published_through or rules.children:
        return
    if (span := work.history.market.priced) and not span[0] <= rules.start <= span[1]:
        yield (
            Problem(
                publishing.WRONG_START,
                f"It starts on {rules.start}, but its prices run from {span[0]} to {span[1]}. If the start is "
                "wrong, create it again with another ",
                Option("start"),
                " and ",
                Option("id"),
                ".",
                place=Place(day=rules.start),
            )
        )


def last_day_with_data(work: UnitOfWork, children: Sequence[Index]) -> date | None:
    ends = [child.state.published_through or date.min for child in children]
    if children and not work.index.first_rules.method.outside:
        return min(ends)
    own = work.history.method.calculator.last_day_with_data(work.history.market, work.today)
    return own and min([own, *ends])


def _prepare(
    store: Store,
    calendars: CalendarSource,
    work: UnitOfWork,
    children: Sequence[Index],
    through: date | None,
    warnings: list[str],
) -> date:
    """Records the calendars and basket levels that the days need, and returns the last of the days."""
    state, rules, today = work.index.state, work.index.first_rules, work.today
    if linked := state.open_links:
        raise Waiting(
            Problem(
                corrections.NEEDS_RULING,
                "A basket was restated, and the committee must rule on it: ",
                Remedy("approve", correction=linked[0], ruling="restate", reason=REASON),
                ", or ",
                Option("ruling", "prospective"),
                ".",
                place=Place(reference=linked[0]),
            )
        )
    data = last_day_with_data(work, children) or date.min
    # With no data at all, an index that should have started says what it waits for.
    last = through or max(data, min(rules.start, today))
    if "future-day" not in work.index.rules_on(today).checks.off:
        data = min(data, rules.start)
    last = min(last, max(data, today) + timedelta(days=7))
    warnings += keep_calendars(work, calendars, last)
    if not state.published_through and rules.start not in work.history.market.sessions.calculation:
        raise Waiting(
            Problem(
                publishing.WRONG_START,
                f"Its start, {rules.start}, is no calculation day. Create it again with another ",
                Option("start"),
                " and ",
                Option("id"),
                ", or: ",
                Remedy("decide", kind="session", index=work.id, effective=rules.start, reason=REASON),
                place=Place(day=rules.start),
            )
        )
    legs = [store.stream(child.index_id, child.version) for child in children]
    if last > (state.published_through or date.min):
        warnings += keep_up(work, legs)
    for child, stream in zip(children, legs, strict=True):
        record_legs(work, child, stream, last)
    return last


def _calculate(
    work: UnitOfWork, last: date, now: datetime, progress: Progress
) -> Iterator[tuple[PublishedDay, list[Finding], list[Reviewed]]]:
    first = work.index.first_unpublished
    if first > last:
        return
    history = work.history
    segment = _ready_segment(work)
    calculation = segment.calculation
    gate = Gate(calculation, _wait_state(work), now)
    for day in calculation.days_through(last):
        result, findings = gate.step(day)
        yield for_publication(history, segment.scaled(result), findings), findings, list(calculation.reviews.new)
        progress(f"Publishing {work.id}", (day - first).days + 1, (last - first).days + 1)


def _describe(
    outcome: Outcome, work: UnitOfWork, days: Sequence[PublishedDay], findings: Sequence[Finding], reviews: int
) -> None:
    outcome.published_through, outcome.days, outcome.reviews = days[-1].day, len(days), reviews
    outcome.levels = days[-1].levels
    outcome.warnings += at_most(once_then_counted(findings), 20)
    if carrying := [day for day in days if day.carried]:
        names = ", ".join(at_most(carrying[-1].carried, 10))
        outcome.warnings.append(
            f"Earlier prices or rates are carried on {counted(len(carrying), 'day')}; last on {carrying[-1].day}: "
            f"{names}"
        )
    if disrupted := [day.day for day in days if work.history.market.rules.is_disrupted(day.day)]:
        outcome.warnings.append(_about_disruption(work, disrupted))
    try:
        work.history.market.sessions.trading.between(days[-1].day, days[-1].day + _CALENDAR_NOTICE)
    except UnknownDay as unknown:
        outcome.warnings.append(unknown.as_one())
    open_ones = [name for name, first_day in _wait_state(work).open_proposals.items() if first_day <= days[-1].day]
    if open_ones:
        text = f"These levels leave out {', '.join(open_ones)}, which no one has approved yet."
        outcome.warnings.append(Problem(corrections.AWAITS_APPROVAL, text))


def _about_disruption(work: UnitOfWork, days: Sequence[date]) -> str:
    text = f"A declared disruption holds back rebalances and rolls on {counted(len(days), 'day')}; last on {days[-1]}."
    if not work.history.market.rules.is_disrupted(date.max):
        return text
    end = Remedy("decide", kind="end-disruption", index=work.id, effective=DATE, reason=REASON)
    return Problem(publishing.OPEN_DISRUPTION, f"{text} It has no end yet: ", end)
