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
from ..writing.draft import Draft, reads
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
    # What is still to be committed, with the baskets that must not have moved meanwhile.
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
        draft = Draft(store, store.load(index_id), actor, already_read)
        return _drafted(store, calendars, draft, through, dry_run, progress)


def _drafted(
    store: Store, calendars: CalendarSource, draft: Draft, through: date | None, dry_run: bool, progress: Progress
) -> Outcome:
    children = _children(store, draft)
    outcome = Outcome(draft.id, draft.index.state.published_through)
    days: list[PublishedDay] = []
    reviews: list[Reviewed] = []
    findings: list[Finding] = []
    wait: PublicationWaited | None = None
    untouched = draft.index.copy()
    try:
        last = _prepare(store, calendars, draft, children, through, outcome.warnings)
        for day, found, reviewed in _calculate(draft, last, store.now(), progress):
            days.append(day)
            findings += found
            reviews += reviewed
        if through and last < min(through, draft.index.state.terminated or date.max):
            raise NotYet(Problem(checks.FUTURE_DAY, f"The days after {last} are still to come."))
    except Waiting as waiting:
        outcome.waits_for = [*waiting.problems, *(() if days else _start_outside_the_data(draft))]
        wait = _to_record(draft, waiting, days)
        if isinstance(waiting, DayWaits):
            outcome.waiting_day = waiting.wait.day
            outcome.findings = waiting.wait.findings
    if not days and draft.index.has_ended(draft.today):
        outcome.waits_for = outcome.waits_for if draft.index.state.open_links else ()
        nothing = "" if outcome.published_through else ", with nothing published"
        outcome.warnings.append(f"It ended on {draft.index.state.terminated}{nothing}.")
    if days:
        for each in reviews:
            draft.record(each.result)
            draft.record(each.assessment)
        record_levels(draft, days)
        _describe(outcome, draft, days, findings, len(reviews))
    if dry_run:
        return outcome
    if days:
        if wait:
            draft.record(wait)
        draft.refresh_fold_states()
        outcome.changes = [Change(draft.index, draft.fold_states), *map(Change, children)]
    elif wait and outcome.waits_for:
        # The calendars and basket levels that were drafted for the day are recorded with its level, and not before.
        Draft(store, untouched, draft.actor).record(wait)
        outcome.changes = [Change(untouched)]
    return outcome


def _to_record(draft: Draft, waiting: Waiting, days: Sequence[PublishedDay]) -> PublicationWaited | None:
    """Return the event for a wait, unless time alone ends it or it is on record already."""
    if isinstance(waiting, NotYet):
        return None
    if isinstance(waiting, DayWaits):
        wait = waiting.wait
    else:
        day = days[-1].day + DAY if days else draft.index.first_unpublished
        wait = PublicationWaited(day=day, needs=tuple(waiting.problems))
    return None if _wait_state(draft).has_recorded(wait) else wait


def findings_ahead(store: Store, calendars: CalendarSource, draft: Draft, through: date) -> list[tuple[date, Finding]]:
    """Return each finding that would hold up an unpublished day, with that day. It looks past the days that wait."""
    found: list[tuple[date, Finding]] = []
    with suppress(Waiting):
        last = _prepare(store, calendars, draft, _children(store, draft), through, [])
        if draft.index.first_unpublished > last:
            return []
        calculation = _ready_segment(draft).calculation
        gate = Gate(calculation, _wait_state(draft), store.now())
        for day in calculation.days_through(last):
            looked = gate.look(day)
            found += [(day, finding) for finding in looked.unsettled]
            if not looked.result:
                break
    return found


def _children(store: Store, draft: Draft) -> list[Index]:
    return [store.load(child) for child in draft.index.first_rules.children]


def _wait_state(draft: Draft) -> WaitState:
    return WaitLog(draft.stream).at(draft.index.version, draft.index.state.published_through)


def _ready_segment(draft: Draft) -> Segment:
    """Return the official history, calculated through the last published day."""
    first = draft.index.first_unpublished
    segment = draft.history.segment(first)
    segment.calculation.advance_through(first - DAY)
    return segment


def _start_outside_the_data(draft: Draft) -> Iterator[Problem]:
    rules = draft.index.first_rules
    if draft.index.state.published_through or rules.children:
        return
    if (span := draft.history.market.priced) and not span[0] <= rules.start <= span[1]:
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


def last_day_with_data(draft: Draft, children: Sequence[Index]) -> date | None:
    ends = [child.state.published_through or date.min for child in children]
    if children and not draft.index.first_rules.method.outside:
        return min(ends)
    own = draft.history.method.fold.last_day_with_data(draft.history.market, draft.today)
    return own and min([own, *ends])


def _prepare(
    store: Store,
    calendars: CalendarSource,
    draft: Draft,
    children: Sequence[Index],
    through: date | None,
    warnings: list[str],
) -> date:
    """Records the calendars and basket levels that the days need, and returns the last of the days."""
    state, rules, today = draft.index.state, draft.index.first_rules, draft.today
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
    data = last_day_with_data(draft, children) or date.min
    # With no data at all, an index that should have started says what it waits for.
    last = through or max(data, min(rules.start, today))
    if "future-day" not in draft.index.rules_on(today).checks.off:
        data = min(data, rules.start)
    last = min(last, max(data, today) + timedelta(days=7))
    warnings += keep_calendars(draft, calendars, last)
    if not state.published_through and rules.start not in draft.history.market.sessions.calculation:
        raise Waiting(
            Problem(
                publishing.WRONG_START,
                f"Its start, {rules.start}, is no calculation day. Create it again with another ",
                Option("start"),
                " and ",
                Option("id"),
                ", or: ",
                Remedy("decide", kind="session", index=draft.id, effective=rules.start, reason=REASON),
                place=Place(day=rules.start),
            )
        )
    legs = [store.stream(child.index_id, child.version) for child in children]
    if last > (state.published_through or date.min):
        warnings += keep_up(draft, legs)
    for child, stream in zip(children, legs, strict=True):
        record_legs(draft, child, stream, last)
    return last


def _calculate(
    draft: Draft, last: date, now: datetime, progress: Progress
) -> Iterator[tuple[PublishedDay, list[Finding], list[Reviewed]]]:
    first = draft.index.first_unpublished
    if first > last:
        return
    history = draft.history
    segment = _ready_segment(draft)
    calculation = segment.calculation
    gate = Gate(calculation, _wait_state(draft), now)
    for day in calculation.days_through(last):
        result, findings = gate.step(day)
        yield for_publication(history, segment.scaled(result), findings), findings, list(calculation.reviews.new)
        progress(f"Publishing {draft.id}", (day - first).days + 1, (last - first).days + 1)


def _describe(
    outcome: Outcome, draft: Draft, days: Sequence[PublishedDay], findings: Sequence[Finding], reviews: int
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
    if disrupted := [day.day for day in days if draft.history.market.rules.is_disrupted(day.day)]:
        outcome.warnings.append(_about_disruption(draft, disrupted))
    try:
        draft.history.market.sessions.trading.between(days[-1].day, days[-1].day + _CALENDAR_NOTICE)
    except UnknownDay as unknown:
        outcome.warnings.append(unknown.as_one())
    open_ones = [name for name, first_day in _wait_state(draft).open_proposals.items() if first_day <= days[-1].day]
    if open_ones:
        text = f"These levels leave out {', '.join(open_ones)}, which no one has approved yet."
        outcome.warnings.append(Problem(corrections.AWAITS_APPROVAL, text))


def _about_disruption(draft: Draft, days: Sequence[date]) -> str:
    text = f"A declared disruption holds back rebalances and rolls on {counted(len(days), 'day')}; last on {days[-1]}."
    if not draft.history.market.rules.is_disrupted(date.max):
        return text
    end = Remedy("decide", kind="end-disruption", index=draft.id, effective=DATE, reason=REASON)
    return Problem(publishing.OPEN_DISRUPTION, f"{text} It has no end yet: ", end)
