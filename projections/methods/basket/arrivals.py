"""Whether a day's closes and rates have come, and are that day's."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from itertools import compress, islice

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
    without = [name for name in members if market.closes.close(name, day) is None]
    exchanges = some(open_exchanges(market, without, day) or market.rules.on(day).exchanges, 30)
    rates = some({major_of(currency) for currency in currencies if rate_day(market, currency, day) != day}, 30)
    return f"the closes of {day}{exchanges and f' from {exchanges}'}{rates and f', and the rates of {rates}'}"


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
        # Members that are still held after an exit.
        self.leaving: Collection[str] = ()
        self._halted_for: dict[str, tuple[date, date, int]] = {}

    @cached_property
    def last_days(self) -> list[date]:
        """The last days with closes, newest first: as many as any rulebook of the index looks at."""
        count = max(rules.checks.split_days for _, rules in self._market.rules.versions)
        return list(islice(self._market.closes.days_back(self._today), count + 1))

    @cached_property
    def _stopped(self) -> set[str]:
        """The instruments with no close on the last day with closes."""
        closes, day = self._market.closes, self.last_days[0]
        absent = closes.on(day, closes.columns(names := closes.instruments)) == MISSING
        return {names[place] for place in absent.nonzero()[0].tolist()}

    def silent(self, names: Collection[str], day: date, doubtful: Iterable[str] = ()) -> list[str]:
        """Return those with no close on a day, unless a later one excuses it. `doubtful` ones may have none at all."""
        if self._scope.watches(day, "late-closes") or self._market.rules.on(day).checks.strict:
            closes = self._market.closes
            absent = closes.on(day, closes.columns(names)) == MISSING
            return sorted(compress(names, absent.tolist()))
        if not self.last_days or day > self.last_days[0]:
            return sorted(names)
        if not (stopped := self._stopped.union(doubtful)):
            return []
        return sorted(name for name in stopped if name in names and self._last_close(name, self._today) < day)

    def late_closes(
        self, day: date, members: Collection[str], silent: Collection[str], weights: Callable[[], Mapping[str, Decimal]]
    ) -> Iterator[Finding]:
        market = self._market
        checks = market.rules.on(day).checks
        limit_pct = ZERO if checks.strict else checks.missing_weight_pct
        excused = {name for name in silent if self._is_excused(name, day)}
        missing = {name for name in silent if market.sessions.was_open(market.exchange_of(name, day), day)} - excused
        if not missing:
            return
        by_exchange: dict[str | None, set[str]] = defaultdict(set)
        for name in members:
            if name in missing or not (name in excused or self._has_left(name, day)):
                by_exchange[market.exchange_of(name, day)].add(name)
        texts: dict[str, str] = {}
        for mic, names in by_exchange.items():
            if mic and names <= missing:
                texts |= dict.fromkeys(names, f"No close of {day} has come from {mic}, which was open: {some(names)}.")
        weight = settled(sum((share for name, share in weights().items() if name in missing), ZERO))
        if (rest := missing - texts.keys()) and (not limit_pct or (len(missing) > 1 and weight * HUNDRED > limit_pct)):
            text = f"No close of {day} has come for {some(rest)}. The members without one weigh {weight:.1%}."
            texts |= dict.fromkeys(rest, text)
        yield from (Finding(day=day, name=name, text=texts[name], check="late-closes") for name in sorted(texts))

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
        closes, checks = self._market.closes, self._market.rules.on(day).checks
        today = closes.on(day, columns)
        if len(columns) < checks.repeated_members or day not in self._market.sessions.trading:
            return None
        is_watched = self._scope.watches(day, "repeated-file")
        if not is_watched and day not in self.last_days and today.tobytes() != closes.on(previous, columns).tobytes():
            return None
        if len(earlier := list(islice(closes.days_back(day - DAY, columns), 2))) < 2:
            return None
        then, before = (closes.on(each, columns) for each in earlier)
        both = (today != MISSING) & (then != MISSING)
        if 2 * (both & (then != before)).sum() <= len(columns):
            return None
        if (both & (today != then)).any():
            return self._mostly_repeated(int((both & (today == then)).sum()), len(columns), exchange, day)
        text = (
            f"Every member{exchange and f' in {exchange}'} closes on {day} as on {earlier[0]}, though most had moved "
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
            f"{unchanged} of {members} members{exchange and f' in {exchange}'} close on {day} as on the day before, "
            "though most had moved then. Was only a part of a repeated file replaced?"
        )
        return Finding(day=day, name="", text=text)

    def halts(self, without_close: Iterable[str], day: date) -> Iterator[Finding]:
        market, every = self._market, self._market.rules.on(day).checks.halt_notice_days
        for name in without_close if day in market.sessions.trading else ():
            if (last := self._last_close(name, day)) == date.min:
                continue
            # Counted on from the day before, since a halt can last for years.
            since, through, count = self._halted_for.get(name, (last, last, 0))
            through, count = (through, count) if since == last else (last, 0)
            count += len(market.expected.trading.between(through, day))
            self._halted_for[name] = last, day, count
            if count and not count % every and not self._has_left(name, day):
                text = (
                    f"{name} has had no close for {count} trading days, since {last}. The committee should review it."
                )
                yield Finding(day=day, name=name, text=text, is_notice=True)

    def _has_left(self, name: str, day: date) -> bool:
        return name in self.leaving or bool(standing_exit(self._market, name, day, day))

    def _last_close(self, name: str, through: date) -> date:
        latest = self._market.closes.latest(name, through)
        return latest[0] if latest else date.min

    def _is_excused(self, name: str, day: date) -> bool:
        """It has had an exit, its close was set aside, or its halt was confirmed. That lasts until its next close."""
        market, last = self._market, self._last_close(name, day)
        confirmations = (each for each in market.rules.decided("confirm") if last < each.effective <= day)
        ids = market.securities.ids_of(name)
        return (
            self._has_left(name, day)
            or is_set_aside(market, "prices", market.id_of(name, day), day)
            or any(_confirms_halt(each, ids) for each in confirmations)
        )
