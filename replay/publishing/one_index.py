"""One index's publication: run the reviews that are due, calculate the days since the last one, and draft both."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal

from ...domain.aggregate.index import Index
from ...domain.calendars import DAY
from ...domain.errors import UnknownDay, Waiting
from ...domain.events import PublicationWaited, PublishedDay
from ...domain.findings import Finding, once_then_counted
from ...domain.numbers import exact
from ...domain.problems import DATE, REASON, Option, Place, Problem, Remedy
from ...domain.problems.codes import checks, corrections, publishing
from ...domain.results import at_most, counted
from ...projections.market import Recorded
from ...projections.reviews import Reviewed
from ..creating.calendars import keep_calendars
from ..history.chain_links import Segment
from ..ports import CalendarSource, Change, Progress, Store, no_progress
from ..writing.unit_of_work import UnitOfWork
from .edition import keep_up
from .gate import DayWaits, Gate, NotYet
from .legs import record_legs
from .published import for_publication, record_levels
from .waits import WaitLog, WaitState

# How long before a calendar ends each publication says so.
_CALENDAR_NOTICE = timedelta(days=31)
# How far past today a publication looks, so that it can name the first day that has not come.
_LOOK_AHEAD = timedelta(days=7)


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


@dataclass
class _Calculated:
    """The days that passed their checks, with what came of them, and the wait that ended them if there was one."""

    days: list[PublishedDay] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    reviews: list[Reviewed] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    waiting: Waiting | None = None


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
    with exact(), store.one_moment():
        work = UnitOfWork(store, store.load(index_id), actor, already_read)
        children = _children(store, work)
        untouched = work.index.copy()
        calculated = _calculate(store, calendars, work, children, through, progress)
        outcome = _outcome_of(work, calculated)
        wait = _wait_to_record(work, calculated)
        if calculated.days:
            _record_days(work, calculated)
            outcome.warnings += _warnings_about_days(work, calculated)
        if dry_run:
            return outcome
        if calculated.days:
            if wait:
                work.record(wait)
            work.refresh_fold_states()
            outcome.changes = [Change(work.index, work.fold_states), *map(Change, children)]
        elif wait and outcome.waits_for:
            # The calendars and legs' levels that were drafted for the day are recorded with its level, and not before.
            UnitOfWork(store, untouched, work.actor).record(wait)
            outcome.changes = [Change(untouched)]
        return outcome


def _calculate(
    store: Store,
    calendars: CalendarSource,
    work: UnitOfWork,
    children: Sequence[Index],
    through: date | None,
    progress: Progress,
) -> _Calculated:
    """Calculate and check the unpublished days in order, until one of them waits."""
    calculated = _Calculated()
    try:
        last = _prepare(store, calendars, work, children, through, calculated.warnings)
        now = store.now()
        first = work.index.first_unpublished
        if first <= last:
            history = work.history
            segment = _ready_segment(work)
            calculation = segment.calculation
            gate = Gate(calculation, _wait_state(work), now)
            for day in calculation.days_through(last):
                result, findings = gate.step(day)
                calculated.days.append(for_publication(history, segment.scaled(result), findings))
                calculated.findings += findings
                calculated.reviews += calculation.reviews.new
                progress(f"Publishing {work.id}", (day - first).days + 1, (last - first).days + 1)
        if through and last < min(through, work.index.state.terminated or date.max):
            raise NotYet(Problem(checks.FUTURE_DAY, f"The days after {last} are still to come."))
    except Waiting as waiting:
        # The traceback would keep this frame, and so the whole history, alive in a cycle.
        calculated.waiting = waiting.with_traceback(None)
    return calculated


def _outcome_of(work: UnitOfWork, calculated: _Calculated) -> Outcome:
    """Say how far the index gets, and what it then waits for."""
    state = work.index.state
    days = calculated.days
    waiting = calculated.waiting
    outcome = Outcome(work.id, published_through=state.published_through, warnings=list(calculated.warnings))
    if waiting:
        outcome.waits_for = list(waiting.problems)
        if not days:
            outcome.waits_for += _start_outside_the_data(work)
    if isinstance(waiting, DayWaits):
        outcome.waiting_day = waiting.wait.day
        outcome.findings = waiting.wait.findings
    if days:
        outcome.published_through = days[-1].day
        outcome.days = len(days)
        outcome.reviews = len(calculated.reviews)
        outcome.levels = days[-1].levels
    elif work.index.has_ended(work.today):
        # An index that has ended can only wait for a ruling on a restated leg.
        if not state.open_links:
            outcome.waits_for = ()
        nothing = "" if state.published_through else ", with nothing published"
        outcome.warnings.append(f"It ended on {state.terminated}{nothing}.")
    return outcome


def _wait_to_record(work: UnitOfWork, calculated: _Calculated) -> PublicationWaited | None:
    """Return the event for a wait, unless time alone ends it or it is on record already."""
    waiting = calculated.waiting
    if waiting is None or isinstance(waiting, NotYet):
        return None
    if isinstance(waiting, DayWaits):
        wait = waiting.wait
    else:
        day = calculated.days[-1].day + DAY if calculated.days else work.index.first_unpublished
        wait = PublicationWaited(day=day, needs=tuple(waiting.problems))
    return None if _wait_state(work).has_recorded(wait) else wait


def _record_days(work: UnitOfWork, calculated: _Calculated) -> None:
    for reviewed in calculated.reviews:
        work.record(reviewed.result)
        work.record(reviewed.assessment)
    record_levels(work, calculated.days)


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


def _start_outside_the_data(work: UnitOfWork) -> list[Problem]:
    """Return a problem if an index that has published nothing starts before its first price or after its last."""
    rules = work.index.first_rules
    if work.index.state.published_through or rules.children:
        return []
    span = work.history.market.priced
    if not span:
        return []
    first_priced, last_priced = span
    if first_priced <= rules.start <= last_priced:
        return []
    problem = Problem(
        publishing.WRONG_START,
        f"It starts on {rules.start}, but its prices run from {first_priced} to {last_priced}. If the start is "
        "wrong, create it again with another ",
        Option("start"),
        " and ",
        Option("id"),
        ".",
        place=Place(day=rules.start),
    )
    return [problem]


def last_day_with_data(work: UnitOfWork, children: Sequence[Index]) -> date | None:
    """Return the last day that both the index's own inputs and its legs' levels reach."""
    ends = [child.state.published_through or date.min for child in children]
    if children and not work.index.first_rules.method.outside:
        return min(ends)
    own_end = work.history.method.calculator.last_day_with_data(work.history.market, work.today)
    if own_end is None:
        return None
    return min([own_end, *ends])


def _prepare(
    store: Store,
    calendars: CalendarSource,
    work: UnitOfWork,
    children: Sequence[Index],
    through: date | None,
    warnings: list[str],
) -> date:
    """Record the calendars and the legs' levels that the days need, and return the last of the days.

    It adds to `warnings`, so that those which it has given are kept if it then has to wait.
    """
    state = work.index.state
    start = work.index.first_rules.start
    if state.open_links:
        raise Waiting(_needs_ruling(state.open_links[0]))
    last = _last_day_to_try(work, children, through)
    warnings += keep_calendars(work, calendars, last)
    if not state.published_through and start not in work.history.market.sessions.calculation:
        raise Waiting(_start_is_no_calculation_day(work.id, start))
    legs = [store.stream(child.index_id, child.version) for child in children]
    if last > (state.published_through or date.min):
        warnings += keep_up(work, legs)
    for child, stream in zip(children, legs, strict=True):
        record_legs(work, child, stream, last)
    return last


def _last_day_to_try(work: UnitOfWork, children: Sequence[Index], through: date | None) -> date:
    start = work.index.first_rules.start
    today = work.today
    data_end = last_day_with_data(work, children) or date.min
    # With no data at all, an index that should have started says what it waits for.
    wanted = through or max(data_end, min(start, today))
    if "future-day" not in work.index.rules_on(today).checks.off:
        data_end = min(data_end, start)
    return min(wanted, max(data_end, today) + _LOOK_AHEAD)


def _needs_ruling(correction: str) -> Problem:
    return Problem(
        corrections.NEEDS_RULING,
        "A basket was restated, and the committee must rule on it: ",
        Remedy("approve", correction=correction, ruling="restate", reason=REASON),
        ", or ",
        Option("ruling", "prospective"),
        ".",
        place=Place(reference=correction),
    )


def _start_is_no_calculation_day(index_id: str, start: date) -> Problem:
    return Problem(
        publishing.WRONG_START,
        f"Its start, {start}, is no calculation day. Create it again with another ",
        Option("start"),
        " and ",
        Option("id"),
        ", or: ",
        Remedy("decide", kind="session", index=index_id, effective=start, reason=REASON),
        place=Place(day=start),
    )


def _warnings_about_days(work: UnitOfWork, calculated: _Calculated) -> list[str]:
    market = work.history.market
    last = calculated.days[-1].day
    warnings: list[str] = at_most(once_then_counted(calculated.findings), 20)
    carrying = [day for day in calculated.days if day.carried]
    if carrying:
        warnings.append(_about_carried_values(carrying))
    disrupted = [day.day for day in calculated.days if market.rules.is_disrupted(day.day)]
    if disrupted:
        warnings.append(_about_disruption(work, disrupted))
    try:
        market.sessions.trading.between(last, last + _CALENDAR_NOTICE)
    except UnknownDay as unknown:
        warnings.append(unknown.as_one())
    left_out = [name for name, first_day in _wait_state(work).open_proposals.items() if first_day <= last]
    if left_out:
        text = f"These levels leave out {', '.join(left_out)}, which no one has approved yet."
        warnings.append(Problem(corrections.AWAITS_APPROVAL, text))
    return warnings


def _about_carried_values(days: Sequence[PublishedDay]) -> str:
    last = days[-1]
    names = ", ".join(at_most(last.carried, 10))
    return f"Earlier prices or rates are carried on {counted(len(days), 'day')}; last on {last.day}: {names}"


def _about_disruption(work: UnitOfWork, days: Sequence[date]) -> str:
    text = f"A declared disruption holds back rebalances and rolls on {counted(len(days), 'day')}; last on {days[-1]}."
    if not work.history.market.rules.is_disrupted(date.max):
        return text
    end = Remedy("decide", kind="end-disruption", index=work.id, effective=DATE, reason=REASON)
    return Problem(publishing.OPEN_DISRUPTION, f"{text} It has no end yet: ", end)
