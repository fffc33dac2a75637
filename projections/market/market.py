"""Everything that a calculation may know: one stream, with a chosen set of corrections."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cache, partial
from itertools import repeat
from typing import Any, overload

from ...domain.actions import SHARE_CHANGING, Action, effect
from ...domain.calendars import DAY, month_of
from ...domain.decisions import MEMBER_CHANGES, Decision
from ...domain.editions import Mistake
from ...domain.errors import Waiting
from ...domain.events import CorrectionProposed, InputsRevised, LevelsPublished
from ...domain.inputs import KINDS, InputKind, Row
from ...domain.inputs.specification import Kind, TypedRow
from ...domain.lazy import cached_property
from ...domain.numbers import HUNDRED, ONE, ZERO, plain
from ..edition_rules import EditionRules
from .actions import Actions
from .closes import Closes, SecurityCloses
from .descriptions import Descriptions
from .disregarded import is_replaced
from .fx import Fx
from .id_changes import id_changes
from .recorded import Recorded
from .rows import Edits, Rows
from .rules import Rules
from .securities import Securities
from .sessions import Exchange, Fixings, Sessions, exchanges_of

Edit = CorrectionProposed | Decision | InputsRevised


class Market:
    def __init__(self, recorded: Recorded, changes: Sequence[Edit], edition: EditionRules) -> None:
        """`changes` are in the order in which they came into force: of two to one row, the later wins."""
        self.recorded = recorded
        ruled = [change for change in changes if not isinstance(change, InputsRevised)]
        decisions = [change if isinstance(change, Decision) else change.decision for change in ruled]
        withdrawn = {decision.withdraws for decision in decisions if decision}
        self._decisions = [each for each in decisions if each and each.id not in withdrawn]
        self.withdrawn = [each for each in decisions if each and each.id in withdrawn]
        self.currency = recorded.created.rulebook.currency
        self.changes = [change for change in changes if change.id not in withdrawn]
        self.edition = edition
        self._rows: dict[str, Rows[Any]] = {}
        self._share_factors: dict[tuple[str, date, bool], Decimal] = {}
        # What reviews have worked out from these inputs, kept for the next review.
        self.derived: dict[object, Any] = {}

    @cached_property
    def rules(self) -> Rules:
        return Rules(self.recorded.created.rulebook, list(map(self.identified, self._decisions)))

    def identified(self, decision: Decision) -> Decision:
        """One about members, with securities for its ids."""
        if decision.kind not in (*MEMBER_CHANGES, "update-shares", "first-members") or not self.securities:
            return decision
        meant = partial(self.securities.meant_by, day=decision.effective)
        one = {term: meant(name) for term in ("instrument", "successor") if (name := getattr(decision, term))}
        return decision.model_copy(update={**one, "members": decision.members and tuple(map(meant, decision.members))})

    @cached_property
    def edits(self) -> dict[str, dict[Row, Row | None]]:
        edits: dict[str, dict[Row, Row | None]] = defaultdict(dict)
        for change in self.changes:
            for kind, key, row in self._edits_by(change, edits):
                edits[kind][key] = row
        return edits

    @cached_property
    def editors(self) -> dict[tuple[str, Row], Edit]:
        """By kind and key, what last edited a row."""
        return {(kind, key): change for change in self.changes for kind, key, _ in self.edits_by(change)}

    def edits_by(self, change: Edit) -> Iterator[tuple[str, Row, Row | None]]:
        """The kind, key and new content of each row that a further correction, decision or revision would edit."""
        return self._edits_by(change, self.edits)

    def _edits_by(self, change: Edit, so_far: Mapping[str, Edits]) -> Iterator[tuple[str, Row, Row | None]]:
        if isinstance(change, InputsRevised):
            yield from ((change.kind, KINDS[change.kind].key(row), row) for row in change.rows)
        elif isinstance(change, CorrectionProposed):
            voided = dict.fromkeys(KINDS[change.kind].key(row) for row in change.voids)
            yield from ((change.kind, key, None) for key in voided)
            for row in change.rows:
                key, earlier = (kind := KINDS[change.kind]).key(row), so_far.get(change.kind, {})
                if change.keeps_blanks and key not in voided and None in row:
                    row = kind.overlaid(earlier[key] if key in earlier else self._unedited(kind.name, key), row)
                yield change.kind, key, row
            yield from self._edits_by(change.decision, so_far) if change.decision else ()
        elif change.input_kind and change.rows:
            for key in self._disregarded(change.input_kind, change.rows, so_far.get(change.input_kind, {})):
                yield change.input_kind, key, None
        elif change.price is not None:
            key = (change.effective.isoformat(), change.instrument)
            priced_by = self.recorded.created.rulebook.method.priced_by
            # Judgement sets the price alone; what was traded that day stays.
            traded = (priced_by == "prices" and self._unedited(priced_by, key)) or KINDS[priced_by].row()
            yield priced_by, key, (*key, plain(change.price), *traded[len(key) + 1 :])

    def _disregarded(self, kind: str, seen: Sequence[Row], earlier: Edits) -> Iterator[Row]:
        """Yield the keys under which the rows that a decision saw have not been replaced."""
        for row in seen:
            key = KINDS[kind].key(row)
            standing = earlier[key] if key in earlier else self._unedited(kind, key)
            if self.keeps(Mistake.DISREGARD_HIDES_REPLACEMENT) or not (standing and is_replaced(kind, row, standing)):
                yield key

    def _unedited(self, kind: str, key: Row) -> Row | None:
        return self._as_recorded.row(kind, key)

    @cached_property
    def _as_recorded(self) -> "Market":
        return Market(self.recorded, (), self.edition)

    def keeps(self, mistake: Mistake) -> bool:
        return self.edition.number < mistake.mended_in

    @overload
    def rows(self, kind: Kind[TypedRow]) -> Rows[TypedRow]: ...

    @overload
    def rows(self, kind: str) -> Rows[Row]: ...

    def rows(self, kind: InputKind | str) -> Rows[Any]:
        """Return the rows of a kind, which is given by its specification or by the name that an event has for it."""
        name = kind if isinstance(kind, str) else kind.name
        if name not in self._rows:
            self._rows[name] = Rows(self.recorded, KINDS[name], self.edits[name], lambda: self.securities)
        return self._rows[name]

    @property
    def priced(self) -> tuple[date, date] | None:
        """The first and last day of the input that prices the index's positions."""
        kind = self.rules.first.method.priced_by
        return self.closes_by_id.span if kind == "prices" else self.rows(kind).span

    @overload
    def row(self, kind: Kind[TypedRow], key: Row) -> TypedRow | None: ...

    @overload
    def row(self, kind: str, key: Row) -> Row | None: ...

    def row(self, kind: InputKind | str, key: Row) -> Any:
        specification = KINDS[kind] if isinstance(kind, str) else kind
        if specification.is_stored_as_closes:
            return self.closes_by_id.get(key)
        return self.rows(specification).get(key)

    @cached_property
    def closes_by_id(self) -> Closes:
        return Closes(self.recorded, self.edits["prices"])

    @cached_property
    def closes(self) -> Closes:
        return SecurityCloses(
            self.closes_by_id, self.securities, lambda day: self.rules.on(day).rounding.close != "none"
        )

    @cached_property
    def securities(self) -> Securities:
        changes = id_changes(self.rows("actions"), lambda: self.rows("instruments").all.values())
        return Securities(changes, lambda name, day: (latest := self.closes_by_id.latest(name, day)) and latest[0])

    @cached_property
    def actions(self) -> Actions:
        return Actions(self.rows("actions"), self.securities)

    @cached_property
    def fx(self) -> Fx:
        return Fx(self.rows("fx"), self.rules)

    @cached_property
    def exchanges(self) -> dict[str, Exchange]:
        return exchanges_of(self.recorded.calendars, self.rows("holidays").all.values())

    def fixings(self, rate: str) -> Fixings:
        """Published days count as known, so that voiding the last fixing takes its day away."""
        if (Fixings, rate) not in self.derived:
            days, span = self.rows("rates").history(rate)[0], self.recorded.stream.span(LevelsPublished, "first")
            known = [*map(date.fromisoformat, days[:1] + days[-1:]), *(span or ())]
            self.derived[Fixings, rate] = Fixings({*days}, min(known, default=date.max), max(known, default=date.min))
        fixings: Fixings = self.derived[Fixings, rate]
        return fixings

    @cached_property
    def sessions(self) -> Sessions:
        return Sessions(self.rules, self.exchanges, self.fixings)

    @cached_property
    def planned(self) -> Sessions:
        return (
            Sessions(self.rules, self.exchanges, self.fixings, planned=True) if self.rules.unplanned else self.sessions
        )

    @cached_property
    def expected(self) -> Sessions:
        """The planned days, and ordinary weeks where the calendars end. For dates that only have to lie ahead."""
        return Sessions(self.rules, self.exchanges, self.fixings, planned=True, assumes=True)

    @cached_property
    def described(self) -> Descriptions:
        return Descriptions(self.rows("instruments").all.values(), self.securities)

    def id_of(self, security: str, day: date) -> str:
        return self.securities.id_of(security, day)

    def ids_meant_by(self, code: str) -> set[str]:
        """Every id of each security that has had this id, ISIN or RIC."""
        holders = {code, *(security for _, security in self.securities.holders.get(code, ()))}
        meant = holders if code in self.described else self.described.by_code().get(code, holders)
        return {name for security in meant for name in self.securities.ids_of(security)}

    def currency_of(self, instrument: str, day: date) -> str:
        return described.currency if (described := self.described.on(instrument, day)) else self.currency

    def exchange_of(self, instrument: str, day: date) -> str | None:
        return described.exchange if (described := self.described.on(instrument, day)) else None

    def uses_exchange(self, mic: str) -> bool:
        """For its own days, or for an instrument's."""
        named = any(mic in rules.exchanges for _, rules in self.rules.versions)
        return named or mic in self.exchanges or any(row.exchange == mic for _, row in self.described.versions())

    def rate_into_index(self, currency: str, day: date) -> Decimal:
        return ONE if currency == self.currency else self.fx.rate(currency, self.currency, day).value

    def converted(self, money: Decimal, unit: str, into: str, day: date) -> Decimal:
        return money if unit == into else money * self.rate_into_index(unit, day) / self.rate_into_index(into, day)

    def price(self, instrument: str, day: date) -> Decimal | None:
        """The latest close by the day, adjusted for each action that has gone ex since. In the day's unit."""
        if not (latest := self.closes.latest(instrument, day)) or latest[0] == day:
            return latest and latest[1]
        (since, price), unit = latest, self.currency_of(instrument, latest[0])
        for action in self.actions.of(instrument, since, day):
            if action.kind == "spin_off" and action.price is None and not self.keeps(Mistake.SPIN_OFF_COUNTED_TWICE):
                action = self.at_first_close(action, day)
            price = effect(self.in_quote_unit(action, unit=unit), price).price
        return self.converted(price, unit, self.currency_of(instrument, day), day)

    def at_first_close(self, spin_off: Action, through: date) -> Action:
        """With the new line's first close for its price, once there is one."""
        line, ex_date = str(spin_off.other), spin_off.ex_date
        for day in (ex_date + DAY * n for n in range((through - ex_date).days + 1)):
            if latest := self.closes.latest(line, day):
                described = self.described.on(line, latest[0])
                return replace(spin_off, price=latest[1], currency=described.currency if described else None)
        return spin_off

    def value(self, instrument: str, day: date) -> Decimal | None:
        """One share, in the index currency."""
        price = self.price(instrument, day)
        return price and price * self.rate_into_index(self.currency_of(instrument, day), day)

    def values(self, instruments: Sequence[str], day: date) -> list[Decimal | None]:
        """`value`, for many at once."""
        closes, rate = self.closes.of_day(instruments, day), cache(partial(self.rate_into_index, day=day))
        units = (self.currency_of(name, day) for name in instruments) if self.described else repeat(self.currency)
        return [
            close * rate(unit) if close else self.value(name, day)
            for name, close, unit in zip(instruments, closes, units, strict=False)
        ]

    def adjusted(
        self, instrument: str, price: Decimal, after: date, through: date, skip: Sequence[str] = ()
    ) -> Decimal:
        """It stays in the unit of `after`."""
        for action in self.actions.of(instrument, after, through) if after < through else ():
            if action.kind not in skip:
                price = effect(self.in_quote_unit(action, unit=self.currency_of(instrument, after)), price).price
        return price

    def in_quote_unit(self, action: Action, day: date | None = None, unit: str | None = None) -> Action:
        """Ready to apply: for a share as the actions before it left it, and at the FX rates of a day.

        By default that is the day before it goes ex, and the unit is that day's.
        """
        name, eve = action.instrument, action.ex_date - DAY
        unit, day = unit or self.currency_of(name, day or eve), day or eve
        if action.basis == "cum" and action.kind in SHARE_CHANGING:
            earlier = [each for each in self.actions.of(name, eve, action.ex_date) if each.order < action.order]
            action = action.spread_over(self._factor_of(name, earlier))
        described = self.described.on(name, action.ex_date)
        stated_in = action.currency or (described.currency if described else unit)
        if stated_in == unit or (action.amount is None and action.price is None):
            return action
        return action.converted(self.rate_into_index(stated_in, day) / self.rate_into_index(unit, day))

    def share_factor(self, instrument: str, after: date, through: date, *, buybacks: bool = True) -> Decimal:
        """How many shares one has become through the actions of a span."""
        factor = ONE
        for ex_date in self.actions.share_changes(instrument):
            if after < ex_date <= through:
                if (key := (instrument, ex_date, buybacks)) not in self._share_factors:
                    actions = self.actions.of(instrument, ex_date - DAY, ex_date)
                    self._share_factors[key] = self._factor_of(instrument, actions, buybacks=buybacks)
                factor *= self._share_factors[key]
        return factor

    def _factor_of(self, instrument: str, actions: Sequence[Action], *, buybacks: bool = True) -> Decimal:
        """Of one day's."""
        price, factor = self.price(instrument, actions[0].ex_date - DAY) if actions else None, ONE
        for action in actions:
            # With no close yet, nothing says that an offer was left unused.
            stand_in = ZERO if action.kind == "buyback" else Decimal(10**18)
            after_it = effect(self.in_quote_unit(action), stand_in if price is None else price)
            price = price and after_it.price
            factor *= after_it.share_factor if buybacks or action.kind != "buyback" else ONE
        return factor

    def shares(self, instrument: str, day: date) -> Decimal | None:
        """The latest count, scaled by the actions that have gone ex since its date."""
        row = self.rows("shares").latest(day, instrument)
        return (
            Decimal(str(row[2])) * self.share_factor(instrument, date.fromisoformat(str(row[0])), day) if row else None
        )

    @cached_property
    def base_levels(self) -> dict[str, Decimal]:
        """By series. One that was published elsewhere on the start date goes on from that level."""
        rules = self.rules.first
        bases = {each.name: ZERO if each.returns == "dividend-points" else rules.base_level for each in rules.series}
        rows = self.rows("levels").of_month(month_of(rules.start)).values()
        own = sorted((row for row in rows if row[0] == rules.start.isoformat()), key=lambda row: row[3] or "")
        return bases | {str(row[1]): Decimal(str(row[2])) for row in own if row[1] in bases}

    def fact(self, instrument: str, field: str, day: date) -> str | None:
        row = self._facts.latest(day, instrument, field)
        return row[3] if row else None

    @cached_property
    def _facts(self) -> Rows[Row]:
        return self.rows("facts")

    def figure(self, instrument: str, field: str, day: date) -> Decimal | None:
        """A fact that has to be a number."""
        if (value := self.fact(instrument, field, day)) is None:
            return None
        if not value.removeprefix("-").replace(".", "", 1).isdecimal():
            raise Waiting(f"{instrument}'s {field} is {value!r} on {day}, not a number. Run: indexledger correct facts")
        return Decimal(value)

    def rate(self, name: str, day: date) -> Decimal:
        """An interest rate, as a fraction a year."""
        if row := self.rows("rates").latest(day, name):
            return Decimal(str(row[2])) / HUNDRED
        raise Waiting(f"There is no {name} rate on or before {day}. Import one: indexledger import rates FILE")

    def withholding(self, instrument: str, day: date) -> Decimal:
        """The part of a dividend that the issuer's country keeps."""
        if not (described := self.described.on(instrument, day)):
            return ZERO
        if not (country := described.country):
            raise Waiting(
                f"{instrument} pays a dividend on {day} and has no country. Import an instruments row with one."
            )
        row = self.rows("taxes").latest(day, country)
        rate_pct = Decimal(str(row[2])) if row else self.rules.on(day).withholding_pct.get(country)
        if rate_pct is None:
            raise Waiting(
                f"{instrument}'s dividend of {day} needs a tax rate for {country}. Run: indexledger import taxes FILE"
            )
        return rate_pct / HUNDRED
