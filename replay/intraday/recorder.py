"""Drafting ticks, and the levels that they give, for several indices at once."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from ...domain.errors import Refused, Waiting
from ...domain.events.intraday import IntradayPublished
from ...domain.numbers import PRICE_DECIMALS, round_half_up, scaled, unscaled
from ...domain.problems import Place, Problem
from ...domain.problems.codes.history import NO_INTRADAY_LEVELS
from ...domain.rulebook.method_settings import Underlying
from ...projections.intraday.ticks import MICROSECONDS, Tick, second_of
from ..history.history import History
from ..importing.known import Known
from ..ports import Store
from ..publishing.legs import source_of
from ..writing.unit_of_work import UnitOfWork
from .feeds import Feed, remarks, sort_feed
from .tape import Tape


@dataclass
class Outcome:
    """What one index made of one batch."""

    new: Counter[Feed] = field(default_factory=Counter)
    known: Counter[Feed] = field(default_factory=Counter)
    untaken: dict[Feed, set[str]] = field(default_factory=dict)
    published: list[IntradayPublished] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    waits_for: list[Problem] = field(default_factory=list)


def with_legs(store: Store, index_id: str, actor: str) -> list[UnitOfWork]:
    """An index after those that it holds, whose levels are its ticks."""
    index = store.load(index_id)
    if not index.first_rules.method.has_intraday_levels:
        raise Refused(
            Problem(
                NO_INTRADAY_LEVELS,
                f"{index_id} has closing levels only, so it takes no ticks.",
                place=Place(index=index_id),
            )
        )
    held = {work.id: work for child in index.first_rules.children for work in with_legs(store, child, actor)}
    return [*held.values(), UnitOfWork(store, index, actor)]


class Recorder:
    """Keeps each day's tape from one batch to the next."""

    def __init__(self) -> None:
        self._tapes: dict[str, dict[date, Tape]] = {}
        self._latest: dict[tuple[str, date], int] = {}
        # How many of a leg's publications its holder has taken.
        self._passed_on: Counter[tuple[str, str, date]] = Counter()
        self._is_ahead_of_ledger = False

    def work(self, units_of_work: Sequence[UnitOfWork], feeds: Sequence[Feed], *, pauses: bool) -> dict[str, Outcome]:
        """`pauses` says that no more ticks are on their way, so the second of the latest is over too."""
        by_id = {work.id: work for work in units_of_work}
        outcomes: dict[str, Outcome] = {}
        self._catch_up(by_id)
        while ready := [
            d for d in units_of_work if d.id not in outcomes and outcomes.keys() >= {*d.index.first_rules.children}
        ]:
            for work in ready:
                outcomes[work.id] = outcome = Outcome()
                try:
                    if "ticks" in (method := work.index.first_rules.method).inputs:
                        self._from_feeds(work, feeds, outcome, pauses)
                    elif method.has_intraday_levels:
                        self._from_legs(work, by_id, outcome)
                except Waiting as waiting:
                    outcome.waits_for += waiting.problems
        return outcomes

    def committed(self, versions: Mapping[str, int]) -> None:
        for name, tapes in self._tapes.items():
            for tape in tapes.values():
                tape.version = versions[name]
        self._is_ahead_of_ledger = False

    def tape(self, work: UnitOfWork, day: date) -> Tape:
        tapes = self._tapes.setdefault(work.id, {})
        if day not in tapes:
            tapes[day] = Tape(day)
            tapes[day].catch_up(work.stream)
        return tapes[day]

    def _catch_up(self, units_of_work: Mapping[str, UnitOfWork]) -> None:
        """Only the latest day is kept. After a batch that was not committed, its days are read again."""
        for name, tapes in self._tapes.items():
            days = sorted(tapes) if self._is_ahead_of_ledger else sorted(tapes)[-1:]
            self._tapes[name] = {day: Tape(day) if self._is_ahead_of_ledger else tapes[day] for day in days}
            for tape in self._tapes[name].values():
                tape.catch_up(units_of_work[name].stream)
        if self._is_ahead_of_ledger:
            self._passed_on.clear()
        self._is_ahead_of_ledger = True

    def _from_feeds(self, work: UnitOfWork, feeds: Sequence[Feed], outcome: Outcome, pauses: bool) -> None:
        history = work.history
        fed = {feed: sort_feed(feed, Known(work, feed.aliases), history.market) for feed in feeds}
        for feed, each in fed.items():
            outcome.untaken[feed] = each.untaken
            why = f"is rounded to {PRICE_DECIMALS} decimals, which moves it by over 1 bp. Quote a rate the other way"
            outcome.warnings += [f"A tick at {price} {why} round." for price in each.rough[:1]]
            for day, when in each.latest.items():
                self._latest[work.id, day] = max(when, self._latest.get((work.id, day), when))
        days = sorted({*self._tapes.get(work.id, ()), *(day for each in fed.values() for day in each.ticks)})
        for day in days:
            tape = self.tape(work, day)
            given = {feed: each.ticks[day] for feed, each in fed.items() if day in each.ticks}
            _record(work, history, tape, given, outcome)
            if (ticker := tape.ticker) and (work.id, day) in self._latest:
                is_over, second = pauses or day < days[-1], second_of(self._latest[work.id, day])
                through = second if is_over else second - 1
                if is_over and ticker.has_late_ticks:
                    through = max(through, ticker.through + 1)
                outcome.published += filter(None, [tape.publish(work, through)])

    def _from_legs(self, work: UnitOfWork, units_of_work: Mapping[str, UnitOfWork], outcome: Outcome) -> None:
        """A second is over when it is over in every leg."""
        history, children = work.history, work.index.first_rules.children
        for day in sorted({day for child in children for day in self._tapes.get(child, ())}):
            method = history.market.rules.on(day).method
            tapes = {leg: self.tape(units_of_work[leg.index], day) for leg in method.held}
            ends = [tape.ticker.through for tape in tapes.values() if tape.ticker]
            if len(ends) < len(tapes):
                continue
            given = {}
            for leg, tape in tapes.items():
                fresh = tape.published[self._passed_on[work.id, leg.index, day] :]
                self._passed_on[work.id, leg.index, day] = len(tape.published)
                feed = Feed(source_of(units_of_work[leg.index].index), ())
                given[feed] = [tick for event in fresh for tick in _as_ticks(event, leg, method.leg_decimals)]
            _record(work, history, own := self.tape(work, day), given, outcome)
            outcome.published += filter(None, [own.publish(work, min(ends))])


def _record(work: UnitOfWork, history: History, tape: Tape, given: Mapping[Feed, list[Tick]], outcome: Outcome) -> None:
    new = {feed: tape.unknown(ticks) for feed, ticks in given.items()}
    if every := [tick for ticks in new.values() for tick in ticks]:
        tape.open(work, history)
        outcome.warnings += remarks(tape.day, every, tape.ticker, history.market.rules.on(tape.day).checks)
    for feed, ticks in new.items():
        tape.record(work, feed.source, ticks)
        outcome.new[feed] += len(ticks)
        outcome.known[feed] += len(given[feed]) - len(ticks)


def _as_ticks(event: IntradayPublished, leg: Underlying, decimals: int) -> Iterator[Tick]:
    for second, units in zip(event.seconds, event.units[str(leg.series)], strict=True):
        level = round_half_up(unscaled(units, event.decimals), decimals)
        yield second * MICROSECONDS, leg.index, scaled(level, PRICE_DECIMALS), True
