"""One index's trading day as its stream has it, and the events that new ticks add."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from zoneinfo import ZoneInfo

from ...domain.aggregate.stream import Stream
from ...domain.errors import Waiting
from ...domain.events import Event
from ...domain.events.intraday import DayOpened, Hours, IntradayPublished, TicksRecorded
from ...domain.inputs import Source
from ...domain.problems import Place, Placeholder, Problem, Remedy
from ...domain.problems.codes.corrections import NEEDS_RULING
from ...domain.problems.codes.history import NOT_PUBLISHED
from ...domain.software import VERSION
from ...projections.intraday.hours import hours_of
from ...projections.intraday.ticker import Ticker
from ...projections.intraday.ticks import Tick, packed, unpacked
from ..history.history import History
from ..writing.unit_of_work import UnitOfWork

INTRADAY_EVENTS = (DayOpened, TicksRecorded, IntradayPublished)
_TOPICS = {kind.topic for kind in INTRADAY_EVENTS}
_TICKS_AN_EVENT = 50_000


def opening(history: History, day: date, hours: Hours | None = None) -> DayOpened | None:
    """None for a day without intraday levels. `hours` are those that the day was first opened with."""
    rules, index_id = history.market.rules, history.stream.index_id
    if not rules.first.start < day <= rules.last_day:
        return None
    days = history.market.sessions.calculation
    if day not in days:
        return None
    if (history.published_through or date.min) < (previous := days.shift(day, -1)):
        raise Waiting(
            Problem(
                NOT_PUBLISHED,
                f"The ticks of {day} need the close of {previous}. Publish it first (",
                Remedy("publish", index=index_id),
                "), and then give them again.",
                place=Place(index=index_id, day=previous),
            )
        )
    intraday, segment = rules.on(day).intraday, history.segment(day)
    hours = hours or hours_of(intraday, day, ZoneInfo(intraday.zone))
    rounding = rules.on(day).rounding
    terms = segment.calculation.open(day).opened(day, segment.factors)
    return DayOpened.model_validate(
        {"day": day, "hours": hours, "decimals": rounding.level, "step": rounding.step, "software": VERSION, **terms}
    )


def same_terms(one: DayOpened, other: DayOpened) -> bool:
    return one == other.model_copy(update={"software": one.software})


class Tape:
    def __init__(self, day: date) -> None:
        self.day = day
        self.ticker: Ticker | None = None
        self.published: list[IntradayPublished] = []
        # The version of the stream that it has taken in.
        self.version = 0
        # Ticks that others recorded, and that have not come again here.
        self._known: Counter[Tick] = Counter()
        self._may_have_changed = True

    def catch_up(self, stream: Stream) -> None:
        records = (
            stream.records(self.version) if self.version else stream.select(INTRADAY_EVENTS, None, self.day, self.day)
        )
        for record in records:
            if record.header.topic not in _TOPICS:
                self._may_have_changed = True
            elif record.header.first_day == self.day:
                self._absorb(record.event())
        self.version = max(self.version, stream.version)

    def unknown(self, ticks: Sequence[Tick]) -> list[Tick]:
        """Two equal trades are two ticks, so a recorded tick stands for one that comes again."""
        known, new = self._known, []
        for tick in ticks:
            if known.get(tick):
                known[tick] -= 1
            else:
                new.append(tick)
        return new

    def open(self, work: UnitOfWork, history: History) -> None:
        """Opens the day, or opens it again if a correction or an input has changed its terms since."""
        if not self._may_have_changed:
            return
        state, earlier = work.index.state, self.ticker.opened if self.ticker else None
        if linked := [name for name in state.open_corrections if state.corrections[name].linked]:
            raise Waiting(
                Problem(
                    NEEDS_RULING,
                    "A basket was restated, and needs a ruling: ",
                    Remedy("approve", correction=linked[0], ruling=Placeholder("")),
                    place=Place(reference=linked[0]),
                )
            )
        opened = opening(history, self.day, earlier.hours if earlier else None)
        if opened and not (earlier and same_terms(earlier, opened)):
            work.record(opened)
            self._absorb(opened)
        self._may_have_changed = False

    def record(self, work: UnitOfWork, source: Source | None, ticks: Sequence[Tick]) -> None:
        for first in range(0, len(ticks), _TICKS_AN_EVENT):
            work.record(packed(self.day, source, ticks[first : first + _TICKS_AN_EVENT]))
        if self.ticker:
            self.ticker.take(ticks)

    def publish(self, work: UnitOfWork, through: int) -> IntradayPublished | None:
        if self.ticker and (event := self.ticker.advance(through)):
            work.record(event)
            self.published.append(event)
            return event
        return None

    def _absorb(self, event: Event) -> None:
        match event:
            case DayOpened() if self.ticker:
                self.ticker.reopen(event)
            case DayOpened():
                self.ticker = Ticker(event)
            case TicksRecorded():
                self._known.update(ticks := unpacked(event))
                if self.ticker:
                    self.ticker.take(ticks)
            case IntradayPublished() if self.ticker:
                self.ticker.advance(event.through)
                self.published.append(event)
