"""Reporting a wrong clock, and bringing a ledger's time back after a fast one."""

from contextlib import suppress

from ...domain.clock import WrongClock, formatted
from ...domain.errors import Damaged, Refused
from ...domain.events import ClockCorrected
from ...domain.problems import REASON, Option, Place, Problem, Remedy
from ...domain.problems.codes.store import CLOCK
from ...domain.problems.codes.usage import MISSING_OPTION
from ...domain.results import Report, at_most
from ..ports import EventFilter, Store
from .unit_of_work import commit, units_of_work, writes


def clock_warnings(store: Store) -> list[Problem]:
    """Say whether the clock is clearly wrong. Damage is left for the caller's own checks to report."""
    try:
        problem = store.clock_reading().problem()
    except Damaged:
        return []
    return [problem] if problem else []


def clock_corrections(store: Store, index_id: str | None) -> list[str]:
    """Describe each correction of the clock once, although every stream has an event for it."""
    notes = []
    with suppress(Damaged):
        for record in store.search(EventFilter(index=index_id, topics=[ClockCorrected.topic])):
            notes.append(record.read(ClockCorrected).note(record.header.actor))
    return list(dict.fromkeys(notes))


@writes
def correct_clock(store: Store, reason: str, actor: str) -> Report:
    """Record in every stream that the ledger's time had run ahead. The store then dates its transactions anew."""
    if not reason.strip():
        raise Refused(
            Problem(MISSING_OPTION, "Say what was wrong with the clock, with ", Option("reason", REASON), ".")
        )
    indices = units_of_work(store, None, actor)
    reading = store.clock_reading()
    problem = reading.problem()
    if problem and reading.differs_from_server:
        raise WrongClock(problem)
    if not (reading.latest and reading.is_behind_ledger):
        return Report(["The ledger's time is not ahead of this clock. Nothing was written."])
    warnings = []
    for work in indices:
        work.record(ClockCorrected(reached=reading.latest, reason=reason.strip()))
        published_through = work.index.state.published_through
        if published_through and published_through > work.today:
            warnings.append(
                Problem(
                    CLOCK,
                    f"{work.id} is published through {published_through}, which has not come yet. Those levels "
                    "stand. Check their inputs when the days come, and fix any that are wrong with: ",
                    Remedy("correct"),
                    place=Place(index=work.id),
                )
            )
    commit(store, indices)
    summary = Problem(
        CLOCK,
        f"The ledger's time had run ahead to {formatted(reading.latest)}, and is back at "
        f"{formatted(reading.now)}. The events keep the times that they were given, and ",
        Option("as_known_at"),
        " sees them all.",
    )
    return Report([summary], warnings=at_most(warnings))
