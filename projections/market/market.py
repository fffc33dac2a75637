"""Everything that a calculation may know: one stream, with a chosen set of corrections."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cache, partial
from typing import Any, overload

from ...domain.actions import SHARE_CHANGING, Action
from ...domain.calendars import DAY
from ...domain.decisions import MEMBER_CHANGES, Decision
from ...domain.events import CorrectionProposed, LevelsPublished
from ...domain.inputs import (
    ACTIONS,
    FACTS,
    FX,
    HOLIDAYS,
    INSTRUMENTS,
    KINDS,
    LEVELS,
    PRICES,
    RATES,
    SHARES,
    TAXES,
    InputKind,
    Row,
)
from ...domain.inputs.facts import FactRow
from ...domain.inputs.specification import Kind, TypedRow
from ...domain.lazy import cached_property
from ...domain.numbers import HUNDRED, ONE, ZERO
from ..action_effects import effect
from ..edition_rules import EditionRules
from ..formulas.fx import converted, in_index_currency
from ..formulas.index_shares import shares_after_actions
from . import waits
from .actions import Actions
from .closes import Closes, SecurityCloses
from .descriptions import Descriptions
from .edits import Edit, RowEdit, RowEditor
from .fx import Fx
from .id_changes import id_changes
from .recorded import Recorded
from .rows import Rows
from .rules import Rules
from .securities import Securities
from .sessions import Exchange, Fixings, Sessions, exchanges_of

__all__ = ["Edit", "Market"]

_DECISIONS_ABOUT_MEMBERS = (*MEMBER_CHANGES, "update-shares", "first-members")
_ABOVE_ANY_OFFER = Decimal(10**18)


class Market:
    """A market never changes, so it works each part out at first use and then keeps it."""

    def __init__(self, recorded: Recorded, changes: Sequence[Edit], edition: EditionRules) -> None:
        """`changes` are in the order in which they came into force."""
        self.recorded = recorded
        self.edition = edition
        self.currency = recorded.created.rulebook.currency
        decisions = _decisions_in(changes)
        withdrawn_ids = {decision.withdraws for decision in decisions}
        self._decisions = [each for each in decisions if each.id not in withdrawn_ids]
        self.withdrawn = [each for each in decisions if each.id in withdrawn_ids]
        self.changes = [change for change in changes if change.id not in withdrawn_ids]
        self._rows: dict[str, Rows[Any]] = {}
        self._fixings: dict[str, Fixings] = {}
        self._share_factors: dict[tuple[str, date, bool], Decimal] = {}

    # The rulebooks and decisions.

    @cached_property
    def rules(self) -> Rules:
        return Rules(self.recorded.created.rulebook, [self.identified(each) for each in self._decisions])

    def identified(self, decision: Decision) -> Decision:
        """Return a decision with each id that it gives for a member replaced by the security that the id means."""
        if decision.kind not in _DECISIONS_ABOUT_MEMBERS or not self.securities:
            return decision
        meant = partial(self.securities.meant_by, day=decision.effective)
        terms: dict[str, object] = {}
        if decision.instrument:
            terms["instrument"] = meant(decision.instrument)
        if decision.successor:
            terms["successor"] = meant(decision.successor)
        if decision.members:
            terms["members"] = tuple(map(meant, decision.members))
        return decision.model_copy(update=terms)

    # The rows, as corrections, decisions and revisions leave them.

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

    @overload
    def row(self, kind: Kind[TypedRow], key: Row) -> TypedRow | None: ...

    @overload
    def row(self, kind: str, key: Row) -> Row | None: ...

    def row(self, kind: InputKind | str, key: Row) -> Any:
        specification = KINDS[kind] if isinstance(kind, str) else kind
        if specification.is_stored_as_closes:
            return self.closes_by_id.get(key)
        return self.rows(specification).get(key)

    def rows_on(self, kind: InputKind, day: date) -> list[Row]:
        """Return the rows of a dated kind that are dated on a day."""
        if kind.is_stored_as_closes:
            return list(self.closes_by_id.rows(day, day))
        return self.rows(kind).on(day)

    def span(self, kind: InputKind) -> tuple[date, date] | None:
        """Return the first and the last day on which a dated kind has a row."""
        return self.closes_by_id.span if kind.is_stored_as_closes else self.rows(kind).span

    @property
    def priced(self) -> tuple[date, date] | None:
        """These are the first and the last day of the input that prices the index's positions."""
        return self.span(KINDS[self.rules.first.method.priced_by])

    @cached_property
    def edits(self) -> dict[str, dict[Row, Row | None]]:
        return self._row_editor().all_edits(self.changes)

    @cached_property
    def editors(self) -> dict[tuple[str, Row], Edit]:
        """This gives, by kind and key, the change that last edited a row."""
        return {(edit.kind, edit.key): change for change in self.changes for edit in self.edits_by(change)}

    def edits_by(self, change: Edit) -> Iterator[RowEdit]:
        """Yield what a further correction, decision or revision would do to the rows."""
        return self._row_editor().edits_by(change, self.edits)

    def _row_editor(self) -> RowEditor:
        return RowEditor(
            priced_by=KINDS[self.recorded.created.rulebook.method.priced_by],
            recorded_row=lambda kind, key: self._as_recorded.row(kind, key),
            is_still_disregarded=self.edition.is_still_disregarded,
        )

    @cached_property
    def _as_recorded(self) -> "Market":
        return Market(self.recorded, (), self.edition)

    @cached_property
    def closes_by_id(self) -> Closes:
        return Closes(self.recorded, self.edits[PRICES.name])

    @cached_property
    def closes(self) -> Closes:
        return SecurityCloses(self.closes_by_id, self.securities, self._rounds_closes)

    def _rounds_closes(self, day: date) -> bool:
        return self.rules.on(day).rounding.close != "none"

    @cached_property
    def actions(self) -> Actions:
        return Actions(self.rows(ACTIONS), self.securities)

    @cached_property
    def fx(self) -> Fx:
        return Fx(self.rows(FX), self.rules)

    # The calendars.

    @cached_property
    def exchanges(self) -> dict[str, Exchange]:
        return exchanges_of(self.recorded.calendars, self.rows(HOLIDAYS).all.values())

    def fixings(self, rate: str) -> Fixings:
        """Return the days on which an interest rate was fixed.

        Published days count as known, so that voiding the last fixing takes its day away.
        """
        if rate not in self._fixings:
            dates, _ = self.rows(RATES).history(rate)
            known = [date.fromisoformat(text) for text in dates[:1] + dates[-1:]]
            known += self.recorded.stream.span(LevelsPublished, "first") or ()
            first = min(known, default=date.max)
            last = max(known, default=date.min)
            self._fixings[rate] = Fixings(days=set(dates), first=first, last=last)
        return self._fixings[rate]

    @cached_property
    def sessions(self) -> Sessions:
        return Sessions(self.rules, self.exchanges, self.fixings)

    @cached_property
    def planned(self) -> Sessions:
        """These are the days as they would be without the committee's closures and extra sessions."""
        if not self.rules.unplanned:
            return self.sessions
        return Sessions(self.rules, self.exchanges, self.fixings, planned=True)

    @cached_property
    def expected(self) -> Sessions:
        """These are the planned days, and ordinary weeks where the calendars end. They serve for dates ahead."""
        return Sessions(self.rules, self.exchanges, self.fixings, planned=True, assumes=True)

    def uses_exchange(self, mic: str) -> bool:
        """Say whether the index needs an exchange's calendar, for its own days or for an instrument's."""
        if any(mic in rules.exchanges for _, rules in self.rules.versions) or mic in self.exchanges:
            return True
        return any(description.exchange == mic for _, description in self.described.versions())

    # The securities and their descriptions.

    @cached_property
    def securities(self) -> Securities:
        changes = id_changes(self.rows(ACTIONS), self.rows(INSTRUMENTS))
        return Securities(changes, self._day_of_last_close)

    def _day_of_last_close(self, name: str, day: date) -> date | None:
        latest = self.closes_by_id.latest(name, day)
        if latest is None:
            return None
        closed_on, _ = latest
        return closed_on

    @cached_property
    def described(self) -> Descriptions:
        return Descriptions(self.rows(INSTRUMENTS).all.values(), self.securities)

    def id_of(self, security: str, day: date) -> str:
        return self.securities.id_of(security, day)

    def ids_meant_by(self, code: str) -> set[str]:
        """Return every id of each security that has had this id, ISIN or RIC."""
        holders = {code} | {security for _, security in self.securities.holders.get(code, ())}
        meant = holders if code in self.described else self.described.by_code().get(code, holders)
        return {name for security in meant for name in self.securities.ids_of(security)}

    def currency_of(self, instrument: str, day: date) -> str:
        description = self.described.on(instrument, day)
        return description.currency if description else self.currency

    def exchange_of(self, instrument: str, day: date) -> str | None:
        description = self.described.on(instrument, day)
        return description.exchange if description else None

    # Prices, and what corporate actions and FX rates make of them.

    def rate_into_index(self, currency: str, day: date) -> Decimal:
        if currency == self.currency:
            return ONE
        return self.fx.rate(currency, self.currency, day).value

    def converted(self, money: Decimal, unit: str, into: str, day: date) -> Decimal:
        if unit == into:
            return money
        return converted(money, self.rate_into_index(unit, day), self.rate_into_index(into, day))

    def price(self, instrument: str, day: date) -> Decimal | None:
        """Return the latest close by a day, adjusted for each action that has gone ex since, in that day's unit."""
        latest = self.closes.latest(instrument, day)
        if latest is None:
            return None
        closed_on, price = latest
        if closed_on == day:
            return price
        unit = self.currency_of(instrument, closed_on)
        for action in self.actions.of(instrument, closed_on, day):
            if action.kind == "spin_off" and action.price is None:
                action = self.edition.priced_spin_off(self, action, day)
            price = effect(self.in_quote_unit(action, unit=unit), price).price
        return self.converted(price, unit, self.currency_of(instrument, day), day)

    def at_first_close(self, spin_off: Action, through: date) -> Action:
        """Return a spin-off with the new line's first close as its price, once the line has one."""
        line = str(spin_off.other)
        day = spin_off.ex_date
        while day <= through:
            latest = self.closes.latest(line, day)
            if latest:
                closed_on, close = latest
                description = self.described.on(line, closed_on)
                return replace(spin_off, price=close, currency=description.currency if description else None)
            day += DAY
        return spin_off

    def value(self, instrument: str, day: date) -> Decimal | None:
        """Return the value of one share in the index currency."""
        price = self.price(instrument, day)
        if not price:
            return price
        return in_index_currency(price, self.rate_into_index(self.currency_of(instrument, day), day))

    def values(self, instruments: Sequence[str], day: date) -> list[Decimal | None]:
        """Return the `value` of many instruments. This is quicker than asking for each."""
        closes = self.closes.of_day(instruments, day)
        rate = cache(partial(self.rate_into_index, day=day))
        if self.described:
            units = [self.currency_of(name, day) for name in instruments]
        else:
            units = [self.currency] * len(instruments)
        return [
            in_index_currency(close, rate(unit)) if close else self.value(name, day)
            for name, close, unit in zip(instruments, closes, units, strict=True)
        ]

    def adjusted(
        self, instrument: str, price: Decimal, after: date, through: date, skip: Sequence[str] = ()
    ) -> Decimal:
        """Adjust a price for the actions of a span, except those kinds in `skip`. It stays in the unit of `after`."""
        if after >= through:
            return price
        for action in self.actions.of(instrument, after, through):
            if action.kind not in skip:
                unit = self.currency_of(instrument, after)
                price = effect(self.in_quote_unit(action, unit=unit), price).price
        return price

    def in_quote_unit(self, action: Action, day: date | None = None, unit: str | None = None) -> Action:
        """Return an action that is ready to apply to a share as the actions before it left that share.

        Its money is converted into `unit` at the FX rates of `day`. By default that is the day before it goes ex,
        and the unit is that day's quote currency.
        """
        name = action.instrument
        eve = action.ex_date - DAY
        day = day or eve
        unit = unit or self.currency_of(name, day)
        if action.basis == "cum" and action.kind in SHARE_CHANGING:
            earlier = [each for each in self.actions.of(name, eve, action.ex_date) if each.order < action.order]
            action = action.spread_over(self._factor_of(name, earlier))
        description = self.described.on(name, action.ex_date)
        stated_in = action.currency or (description.currency if description else unit)
        if stated_in == unit or (action.amount is None and action.price is None):
            return action
        return action.converted(self.rate_into_index(stated_in, day) / self.rate_into_index(unit, day))

    def share_factor(self, instrument: str, after: date, through: date, *, buybacks: bool = True) -> Decimal:
        """Return how many shares one share has become through the actions of a span."""
        factor = ONE
        for ex_date in self.actions.share_changes(instrument):
            if after < ex_date <= through:
                key = (instrument, ex_date, buybacks)
                if key not in self._share_factors:
                    actions = self.actions.of(instrument, ex_date - DAY, ex_date)
                    self._share_factors[key] = self._factor_of(instrument, actions, buybacks=buybacks)
                factor *= self._share_factors[key]
        return factor

    def _factor_of(self, instrument: str, actions: Sequence[Action], *, buybacks: bool = True) -> Decimal:
        """Return how many shares one share becomes through some actions of one day."""
        if not actions:
            return ONE
        price = self.price(instrument, actions[0].ex_date - DAY)
        factor = ONE
        for action in actions:
            # With no close yet, nothing says that an offer was left unused.
            stand_in = ZERO if action.kind == "buyback" else _ABOVE_ANY_OFFER
            outcome = effect(self.in_quote_unit(action), stand_in if price is None else price)
            if price:
                price = outcome.price
            if buybacks or action.kind != "buyback":
                factor *= outcome.share_factor
        return factor

    # The other inputs, as they hold on a day.

    def shares(self, instrument: str, day: date) -> Decimal | None:
        """Return the latest count of shares, scaled by the actions that have gone ex since its date."""
        row = self.rows(SHARES).latest(day, instrument)
        if row is None:
            return None
        return shares_after_actions(row.shares_decimal, self.share_factor(instrument, row.day, day))

    @cached_property
    def base_levels(self) -> dict[str, Decimal]:
        """This is where each series starts. One that was published elsewhere on the start date goes on from there."""
        rules = self.rules.first
        bases = {each.name: ZERO if each.returns == "dividend-points" else rules.base_level for each in rules.series}
        for row in sorted(self.rows(LEVELS).on(rules.start), key=lambda row: row.published_at or ""):
            if row.series in bases:
                bases[row.series] = row.level_decimal
        return bases

    @cached_property
    def _facts(self) -> Rows[FactRow]:
        return self.rows(FACTS)

    def fact(self, instrument: str, field: str, day: date) -> str | None:
        row = self._facts.latest(day, instrument, field)
        return row.value if row else None

    def numeric_fact(self, instrument: str, field: str, day: date) -> Decimal | None:
        """Return a fact that has to be a number."""
        row = self._facts.latest(day, instrument, field)
        if row is None:
            return None
        number = row.value_decimal
        if number is None:
            raise waits.fact_is_no_number(instrument, field, row.value, day)
        return number

    def rate(self, name: str, day: date) -> Decimal:
        """Return an interest rate as a fraction a year."""
        row = self.rows(RATES).latest(day, name)
        if row is None:
            raise waits.no_interest_rate(name, day)
        return row.rate_pct_decimal / HUNDRED

    def withholding(self, instrument: str, day: date) -> Decimal:
        """Return the fraction of a dividend that the issuer's country keeps."""
        description = self.described.on(instrument, day)
        if description is None:
            return ZERO
        country = description.country
        if not country:
            raise waits.no_issuer_country(instrument, day)
        row = self.rows(TAXES).latest(day, country)
        rate_pct = row.rate_pct_decimal if row else self.rules.on(day).withholding_pct.get(country)
        if rate_pct is None:
            raise waits.no_tax_rate(instrument, country, day)
        return rate_pct / HUNDRED


def _decisions_in(changes: Sequence[Edit]) -> list[Decision]:
    """A decision about a published day comes inside a correction."""
    decisions = []
    for change in changes:
        if isinstance(change, Decision):
            decisions.append(change)
        elif isinstance(change, CorrectionProposed) and change.decision:
            decisions.append(change.decision)
    return decisions
