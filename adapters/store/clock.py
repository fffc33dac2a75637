"""A clock as one store uses it: checked at each write, and kept from changing an answer about the past."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection

from ...domain.clock import ClockReading, WrongClock, gap_warning
from ...domain.errors import Refused
from . import commits, times
from .sql.database import Database


@dataclass(frozen=True)
class LedgerClock:
    database: Database
    now: Callable[[], datetime]
    # A simulated clock, such as the demo's, is not expected to agree with a database server's.
    is_simulated: Callable[[], bool]
    warn: Callable[[str], None]

    def reading(self) -> ClockReading:
        with self.database.transaction() as connection:
            return times.read_clock(connection, self.now(), ask_server=not self.is_simulated())

    def record_commit_time(self, connection: Connection, first: int, last: int, *, is_correction: bool) -> str | None:
        """Notes the time of the transaction that has written these positions, or refuses it. Returns any warning."""
        if is_correction:
            times.bring_back(connection, self.now())
        reading = self.reading()
        if problem := reading.problem():
            raise WrongClock(problem)
        previous = times.event_time(connection, first - 1)
        commits.add(connection, first, last, times.commit_time(reading))
        return gap_warning(previous, reading.now) if previous else None

    def prepare_answer(self, known_at: datetime) -> None:
        """Makes sure that what the ledger says of a past time is final, and warns if a wrong clock bears on it."""
        with self.database.transaction() as connection:
            reading = self.reading()
            is_settled = times.is_settled(connection, known_at)
            can_be_settled = not is_settled and times.can_be_settled(connection)
        if problem := reading.problem():
            self.warn(problem)
        if is_settled or known_at > reading.now or self.database.is_in_transaction:
            return
        self.database.let_writer_finish()
        if can_be_settled and known_at < reading.now and not problem:
            # Someone who may only read gets the answer all the same.
            with suppress(Refused), self.database.transaction(write=True) as connection:
                times.settle(connection, known_at)
