"""Whether a day's closes and rates have come, and are that day's."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from itertools import compress, islice
from typing import NamedTuple

from ....domain.calendars import DAY
from ....domain.currencies import major_of
from ....domain.decisions import Decision
from ....domain.findings import Finding
from ....domain.lazy import cached_property
from ....domain.numbers import HUNDRED, ZERO, settled
from ....domain.price_table import MISSING, Units
from ....domain.results import some
from ...check_scope import CheckScope, is_set_aside
from ...late_rates import late_rate, rate_day
from ...market import Market
from ...market.exits import standing_exit
from ...missing_closes import open_exchanges


def awaited(market: Market, members: Collection[str], currencies: Iterable[str], day: date) -> str:
    """Say in words which inputs a day still needs."""
    without_close = [name for name in members if market.closes.close(name, day) is None]
    exchanges = open_exchanges(market, without_close, day) or market.rules.on(day).exchanges
    without_rate = {major_of(currency) for currency in currencies if rate_day(market, currency, day) != day}
    text = f"the closes of {day}"
    if exchanges:
        text += f" from {some(exchanges, 30)}"
    if without_rate:
        text += f", and the rates of {some(without_rate, 30)}"
    return text


class _Halt(NamedTuple):
    """How far the trading days since an instrument's last close have been counted."""

    last_close: date
    counted_through: date
    days: int


def _in(exchange: str) -> str:
    return f" in {exchange}" if exchange else ""


def _confirms_halt(confirmation: Decision, ids: Collection[str]) -> bool:
    if confirmation.findings:
        return any(each.name in ids and each.check == "late-closes" for each in confirmation.findings)
    return confirmation.instrument in ids


class Arrivals:
    """A close that a later one follows is a gap in the market, unless its day is watched. Any other may be late."""

    def __init__(self, market: Market, scope: CheckScope) -> None:
        self._market = market
        self._scope = scope
        self._today = scope.horizon
        self._halts: dict[str, _Halt] = {}

    @cached_property
    def last_days(self) -> list[date]:
        """The last days with closes, newest first: as many as any rulebook of the index looks at."""
        count = max(rules.checks.split_days for _, rules in self._market.rules.versions)
        return list(islice(self._market.closes.days_back(self._today), count + 1))

    @cached_property
    def _stopped(self) -> set[str]:
        """The instruments with no close on the last day with closes."""
        closes = self._market.closes
        names = closes.instruments
        absent = closes.on(self.last_days[0], closes.columns(names)) == MISSING
        return {names[place] for place in absent.nonzero()[0].tolist()}

    def silent(self, names: Collection[str], day: date, doubtful: Iterable[str] = ()) -> list[str]:
        """Return those with no close on a day, unless a later one excuses it. `doubtful` ones may have none at all."""
        if self._scope.watches(day, "late-closes") or self._market.rules.on(day).checks.strict:
            closes = self._market.closes
            absent = closes.on(day, closes.columns(names)) == MISSING
            return sorted(compress(names, absent.tolist()))
        if not self.last_days or day > self.last_days[0]:
            return sorted(names)
        stopped = self._stopped.union(doubtful)
        return sorted(name for name in stopped if name in names and self._last_close(name, self._today) < day)

    def late_closes(
        self,
        day: date,
        members: Collection[str],
        silent: Collection[str],
        leaving: Collection[str],
        weights: Callable[[], Mapping[str, Decimal]],
    ) -> Iterator[Finding]:
        """Wait for a whole exchange's closes, or for members that weigh too much. `leaving` have had an exit."""
        market = self._market
        excused = {name for name in silent if self._is_excused(name, leaving, day)}
        missing = {name for name in silent if market.sessions.was_open(market.exchange_of(name, day), day)} - excused
        if not missing:
            return
        expected = [
            name for name in members if name in missing or not (name in excused or self._has_left(name, leaving, day))
        ]
        texts = self._silent_exchanges(expected, missing, day)
        others = missing - texts.keys()
        weight = settled(sum((each for name, each in weights().items() if name in missing), ZERO))
        checks = market.rules.on(day).checks
        allows_none = checks.strict or checks.missing_weight_pct == 0
        weigh_too_much = len(missing) > 1 and weight * HUNDRED > checks.missing_weight_pct
        if others and (allows_none or weigh_too_much):
            text = f"No close of {day} has come for {some(others)}. The members without one weigh {weight:.1%}."
            texts |= dict.fromkeys(others, text)
        for name in sorted(texts):
            yield Finding(day=day, name=name, text=texts[name], check="late-closes")

    def _silent_exchanges(self, expected: Iterable[str], missing: set[str], day: date) -> dict[str, str]:
        """Return a text for each member of an exchange from which none of the expected closes has come."""
        by_exchange: dict[str | None, set[str]] = defaultdict(set)
        for name in expected:
            by_exchange[self._market.exchange_of(name, day)].add(name)
        texts: dict[str, str] = {}
        for mic, names in by_exchange.items():
            if mic and names <= missing:
                texts |= dict.fromkeys(names, f"No close of {day} has come from {mic}, which was open: {some(names)}.")
        return texts

    def late_rates(self, currencies: Iterable[str], previous: date | None, day: date) -> Iterator[Finding | None]:
        market = self._market
        for currency in sorted(set(map(major_of, currencies))):
            is_awaited = self._scope.release.waits_for_every_currency
            if is_awaited or (previous and rate_day(market, currency, previous) == previous):
                yield late_rate(market, self._scope, currency, day, day)

    def repeated(self, members: Collection[str], columns: Units, previous: date, day: date) -> Iterator[Finding | None]:
        """A repeated file waits on the last day with closes, and on a day that is watched. On any other it warns."""
        whole = self._repeated(columns, previous, day)
        yield whole
        waits_already = whole is not None and whole.check is not None
        if not waits_already and (day in self.last_days[:1] or self._scope.watches(day, "repeated-file")):
            market = self._market
            for mic in sorted(open_exchanges(market, members, day)):
                own = market.closes.columns(name for name in members if market.exchange_of(name, day) == mic)
                yield self._repeated(own, previous, day, mic)

    def _repeated(self, columns: Units, previous: date, day: date, exchange: str = "") -> Finding | None:
        closes = self._market.closes
        checks = self._market.rules.on(day).checks
        today = closes.on(day, columns)
        if len(columns) < checks.repeated_members or day not in self._market.sessions.trading:
            return None
        is_watched = self._scope.watches(day, "repeated-file")
        if not is_watched and day not in self.last_days and today.tobytes() != closes.on(previous, columns).tobytes():
            return None
        earlier = list(islice(closes.days_back(day - DAY, columns), 2))
        if len(earlier) < 2:
            return None
        then = closes.on(earlier[0], columns)
        before = closes.on(earlier[1], columns)
        both = (today != MISSING) & (then != MISSING)
        if 2 * (both & (then != before)).sum() <= len(columns):
            return None
        if (both & (today != then)).any():
            return self._mostly_repeated(int((both & (today == then)).sum()), len(columns), exchange, day)
        text = (
            f"Every member{_in(exchange)} closes on {day} as on {earlier[0]}, though most had moved "
            "then. Was a file sent again?"
        )
        is_last = next(closes.days_back(max(day, self._today), columns)) == day
        can_wait = not exchange or self._scope.release.waits_for_repeated_exchange
        waits = can_wait and (is_last or is_watched)
        return Finding(day=day, name="", text=text, check="repeated-file" if waits else None, figures=exchange)

    def _mostly_repeated(self, unchanged: int, members: int, exchange: str, day: date) -> Finding | None:
        """Warn if a day has waited, and only a few closes of a repeated file may have been replaced since."""
        if "repeated-file" not in self._scope.waited.get(day, ()) or 2 * unchanged <= members:
            return None
        text = (
            f"{unchanged} of {members} members{_in(exchange)} close on {day} as on the day before, "
            "though most had moved then. Was only a part of a repeated file replaced?"
        )
        return Finding(day=day, name="", text=text)

    def halts(self, without_close: Iterable[str], leaving: Collection[str], day: date) -> Iterator[Finding]:
        """Remind the committee of a halted member, each time that `halt_notice_days` more have passed."""
        if day not in self._market.sessions.trading:
            return
        interval = self._market.rules.on(day).checks.halt_notice_days
        for name in without_close:
            last = self._last_close(name, day)
            if last == date.min:
                continue
            days = self._days_halted(name, last, day)
            if days > 0 and days % interval == 0 and not self._has_left(name, leaving, day):
                text = f"{name} has had no close for {days} trading days, since {last}. The committee should review it."
                yield Finding(day=day, name=name, text=text, is_notice=True)

    def _days_halted(self, name: str, last_close: date, day: date) -> int:
        """A halt can last for years, so the count goes on from that of the day before."""
        halt = self._halts.get(name)
        if halt is None or halt.last_close != last_close:
            halt = _Halt(last_close, counted_through=last_close, days=0)
        days = halt.days + len(self._market.expected.trading.between(halt.counted_through, day))
        self._halts[name] = _Halt(last_close, counted_through=day, days=days)
        return days

    def _has_left(self, name: str, leaving: Collection[str], day: date) -> bool:
        return name in leaving or standing_exit(self._market, name, day, day) is not None

    def _last_close(self, name: str, through: date) -> date:
        latest = self._market.closes.latest(name, through)
        return latest[0] if latest else date.min

    def _is_excused(self, name: str, leaving: Collection[str], day: date) -> bool:
        """A member needs no close after an exit, if it was set aside, or from a confirmed halt until it trades."""
        market = self._market
        last = self._last_close(name, day)
        confirmations = (each for each in market.rules.decided("confirm") if last < each.effective <= day)
        ids = market.securities.ids_of(name)
        return (
            self._has_left(name, leaving, day)
            or is_set_aside(market, "prices", market.id_of(name, day), day)
            or any(_confirms_halt(each, ids) for each in confirmations)
        )
