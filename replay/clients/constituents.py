"""The members of a day, with all that a fund needs to track the index."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal

from ...domain.calendars import DAY
from ...domain.errors import NotFound, Refused
from ...domain.inputs import KINDS
from ...domain.numbers import ONE, round_half_up
from ...domain.problems import Option, Place, Problem
from ...domain.problems.codes.history import NOT_PUBLISHED
from ...domain.problems.codes.usage import INVALID_OPTION
from ...domain.results import Cell, Table
from ...projections.methods.calculator import Calculator, Position
from ...projections.methods.explanation import figure
from ..history.chain_links import Segment
from ..history.history import History
from ..ports import Store
from ..views.views import View, chosen_series, history_at, published_day, viewing
from ..writing.unit_of_work import reads

_DESCRIBED = ("isin", "ric", "name", "country", "exchange", "sector")
COLUMNS = (
    *("date", "index", "index_name", "series", "instrument", *_DESCRIBED, "currency", "close", "price", "fx"),
    *("shares_outstanding", "free_float", "capping_factor", "shares", "value", "weight", "divisor"),
)


def digits(value: Decimal | None) -> Decimal | None:
    """Enough of them to arrive at a level of 12 digits."""
    return value and Decimal(format(round_half_up(value, min(max(15 - value.adjusted(), 0), 30)).normalize(), "f"))


class Held:
    """A calculator at one moment, and the link factors by which its levels are multiplied."""

    def __init__(
        self, calculator: Calculator, factors: Mapping[str, Decimal], day: date, opened_after: date | None = None
    ) -> None:
        self.calculator, self.factors, self.day, self._opened_after = calculator, factors, day, opened_after
        self.priced_on = opened_after or day

    @property
    def books(self) -> list[str]:
        """The series that have shares of their own: under a divisor, the first stands for all."""
        names = [each.name for each in self.calculator.market.rules.first.series if each.returns != "dividend-points"]
        return names[:1] if self.calculator.divisors else names

    def divisor(self, series: str) -> Decimal | None:
        """With k in it."""
        return (divisor := self.calculator.divisors.get(series)) and digits(divisor / self.factors.get(series, ONE))

    def positions(self, series: str) -> list[Position]:
        """With no divisor to carry it, k is part of the shares."""
        calculator, k = self.calculator, ONE if self.calculator.divisors else self.factors.get(series, ONE)
        held = (
            calculator.opening_positions(self._opened_after, series)
            if self._opened_after
            else calculator.positions(self.day, series)
        )
        return [replace(each, shares=each.shares * k) for each in held]

    def rows(self, series: Iterable[str]) -> Iterator[list[Cell]]:
        market, day = self.calculator.market, self.day
        rules = market.rules.on(day)
        for name in series:
            for each in sorted(self.positions(name), key=lambda each: market.id_of(each.instrument, day)):
                security, described = each.instrument, market.described.on(each.instrument, day)
                has_closes = KINDS[rules.method.priced_by].is_stored_as_closes
                latest = market.closes.latest(security, self.priced_on) if has_closes else None
                yield [
                    *(day, rules.name, rules.title, name, market.id_of(security, day)),
                    *(getattr(described, column, None) for column in _DESCRIBED),
                    each.currency,
                    *map(digits, (latest[1] if latest else each.price, each.price, each.fx)),
                    *map(digits, (*self.calculator.float_share_inputs(security, day), each.shares)),
                    figure(each.shares * each.price * each.fx),
                    round_half_up(each.weight, 12),
                    self.divisor(name),
                ]

    def table(self, series: Iterable[str] | None = None) -> Table:
        return Table(COLUMNS, list(self.rows(series or self.books)))


def next_day(history: History, day: date) -> date | None:
    """None once the index has ended."""
    market = history.market
    following = market.sessions.calculation.on_or_after(day + DAY) if day < market.rules.last_day else None
    return following if following and following <= market.rules.last_day else None


def after_close(history: History, day: date) -> Held:
    return _held(history.after_close(day), day)


def during(history: History, day: date) -> Held:
    """On the start date, what was bought at its close."""
    if day == history.market.rules.first.start:
        return after_close(history, day)
    (segment := history.segment(day)).calculation.open(day)
    return _held(segment, day)


def at_open(history: History, day: date) -> Held:
    segment = history.segment(day)
    previous = segment.calculation.advance_through(day - DAY).calculator.last_day
    return Held(segment.calculation.open(day), segment.factors, day, previous)


def _held(segment: Segment, day: date) -> Held:
    return Held(segment.calculation.calculator, segment.factors, day)


@reads
def constituents(store: Store, index_id: str, day: date, view: View, series: str | None, at: str) -> Table:
    if at not in ("open", "close"):
        raise Refused(Problem(INVALID_OPTION, Option("at"), f" cannot be {at!r}. Choose open, close or after-close."))
    history = history_at(store, index_id, view.known_at)
    rules, last = history.recorded.created.rulebook, history.published_through
    name = chosen_series(rules, series)[0]
    is_ahead = at == "open" and last and day > last and day == next_day(history, last)
    on = day if is_ahead else published_day(history, day)
    if at == "open" and on == rules.start:
        raise NotFound(
            Problem(
                NOT_PUBLISHED,
                f"{index_id} was first bought at the close of {on}, so it has no open that day. Use ",
                Option("at", "close"),
                ".",
                place=Place(index=index_id, day=on),
            )
        )
    with viewing(store, history, view, on) as seen:
        held = (at_open if at == "open" else during)(seen, on)
    warnings = [f"{day} is not a calculation day; this is {on}."] if on != day else []
    return replace(held.table([name if series else held.books[0]]), warnings=warnings)
