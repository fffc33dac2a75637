"""Everything that a calculation may know: one stream, with a chosen set of corrections."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from ...domain.actions import Action, effect
from ...domain.calendars import DAY
from ...domain.decisions import Decision
from ...domain.editions import Mistake
from ...domain.errors import Waiting
from ...domain.events import CorrectionProposed, InputsRevised
from ...domain.inputs import KINDS, Row
from ...domain.lazy import cached_property
from ...domain.numbers import HUNDRED, ONE, ZERO, plain
from .actions import Actions
from .closes import Closes
from .fx import Fx
from .recorded import Recorded
from .rows import Rows
from .rules import Rules
from .sessions import Exchange, Sessions, exchanges_of

Edit = CorrectionProposed | Decision | InputsRevised


class Instrument(NamedTuple):
    instrument: str
    currency: str
    exchange: str | None
    country: str | None
    type: str | None
    sector: str | None
    name: str | None
    isin: str | None
    ric: str | None


class Market:
    def __init__(self, recorded: Recorded, changes: Sequence[Edit] = ()) -> None:
        """`changes` are in the order in which they came into force: of two to one row, the later wins."""
        self.recorded = recorded
        ruled = [change for change in changes if not isinstance(change, InputsRevised)]
        decisions = [change if isinstance(change, Decision) else change.decision for change in ruled]
        withdrawn = {decision.withdraws for decision in decisions if decision}
        self.rules = Rules(recorded.created.rulebook, [each for each in decisions if each and each.id not in withdrawn])
        self.currency = self.rules.first.currency
        self.changes = [change for change in changes if change.id not in withdrawn]
        upgrades = (change.edition for change in changes if isinstance(change, CorrectionProposed))
        self.edition = max([recorded.edition, *filter(None, upgrades)])
        self._rows: dict[str, Rows] = {}
        self._share_factors: dict[tuple[str, date], Decimal] = {}
        # What reviews have worked out from these inputs, kept for the next review.
        self.derived: dict[object, Any] = {}

    @cached_property
    def edits(self) -> dict[str, dict[Row, Row | None]]:
        edits: dict[str, dict[Row, Row | None]] = defaultdict(dict)
        for change in self.changes:
            for kind, key, row in self.edits_by(change):
                edits[kind][key] = row
        return edits

    @cached_property
    def editors(self) -> dict[tuple[str, Row], Edit]:
        """By kind and key, what last edited a row."""
        return {(kind, key): change for change in self.changes for kind, key, _ in self.edits_by(change)}

    def edits_by(self, change: Edit) -> Iterator[tuple[str, Row, Row | None]]:
        """The kind, key and new content of each row that a correction, a decision or a revision edits."""
        if isinstance(change, InputsRevised):
            yield from ((change.kind, KINDS[change.kind].key(row), row) for row in change.rows)
        elif isinstance(change, CorrectionProposed):
            yield from ((change.kind, KINDS[change.kind].key(row), None) for row in change.voids)
            yield from ((change.kind, KINDS[change.kind].key(row), row) for row in change.rows)
            yield from self.edits_by(change.decision) if change.decision else ()
        elif change.input_kind and change.rows:
            yield from ((change.input_kind, KINDS[change.input_kind].key(row), None) for row in change.rows)
        elif change.price is not None:
            key = (change.effective.isoformat(), change.instrument)
            kind = self.rules.first.method.priced_by
            # Judgement sets the price alone; what was traded that day stays.
            traded = (kind == "prices" and Closes(self.recorded, {}).get(key)) or KINDS[kind].row()
            yield kind, key, (*key, plain(change.price), *traded[len(key) + 1 :])

    def keeps(self, mistake: Mistake) -> bool:
        return self.edition < mistake.mended_in

    def rows(self, kind: str) -> Rows:
        if kind not in self._rows:
            self._rows[kind] = Rows(self.recorded, kind, self.edits[kind])
        return self._rows[kind]

    @property
    def priced(self) -> tuple[date, date] | None:
        """The first and last day of the input that prices the index's positions."""
        kind = self.rules.first.method.priced_by
        return self.closes.span if kind == "prices" else self.rows(kind).span

    def row(self, kind: str, key: Row) -> Row | None:
        return self.closes.get(key) if kind == "prices" else self.rows(kind).get(key)

    @cached_property
    def closes(self) -> Closes:
        return Closes(self.recorded, self.edits["prices"])

    @cached_property
    def actions(self) -> Actions:
        return Actions(self.rows("actions"))

    @cached_property
    def fx(self) -> Fx:
        return Fx(self.rows("fx"))

    @cached_property
    def exchanges(self) -> dict[str, Exchange]:
        return exchanges_of(self.recorded.calendars, self.rows("holidays").all.values())

    @cached_property
    def sessions(self) -> Sessions:
        return Sessions(self.rules, self.exchanges)

    @cached_property
    def planned(self) -> Sessions:
        return Sessions(self.rules, self.exchanges, planned=True) if self.rules.unplanned else self.sessions

    @cached_property
    def expected(self) -> Sessions:
        """The planned days, and ordinary weeks where the calendars end. For dates that only have to lie ahead."""
        return Sessions(self.rules, self.exchanges, planned=True, assumes=True)

    @cached_property
    def described(self) -> dict[str, Instrument]:
        return {str(row[0]): Instrument._make(row) for row in self.rows("instruments").all.values()}

    def currency_of(self, instrument: str) -> str:
        return self.described[instrument].currency if instrument in self.described else self.currency

    def exchange_of(self, instrument: str) -> str | None:
        return self.described[instrument].exchange if instrument in self.described else None

    def uses_exchange(self, mic: str) -> bool:
        """For its own days, or for an instrument's."""
        named = any(mic in rules.exchanges for _, rules in self.rules.versions)
        return named or mic in self.exchanges or any(row.exchange == mic for row in self.described.values())

    def rate_into_index(self, currency: str, day: date) -> Decimal:
        return ONE if currency == self.currency else self.fx.rate(currency, self.currency, day).value

    def price(self, instrument: str, day: date) -> Decimal | None:
        """The latest close on or before the day, adjusted for each action that has gone ex since."""
        latest = self.closes.latest(instrument, day)
        return latest and self.adjusted(instrument, latest[1], latest[0], day)

    def value(self, instrument: str, day: date) -> Decimal | None:
        """One share, in the index currency."""
        price = self.price(instrument, day)
        return price and price * self.rate_into_index(self.currency_of(instrument), day)

    def adjusted(
        self, instrument: str, price: Decimal, after: date, through: date, skip: Sequence[str] = ()
    ) -> Decimal:
        for action in self.actions.of(instrument, after, through) if after < through else ():
            if action.kind not in skip:
                price = effect(self.in_quote_unit(action), price).price
        return price

    def in_quote_unit(self, action: Action, day: date | None = None, unit: str | None = None) -> Action:
        """Converted at the FX rates of a day: by default, the day before the action goes ex."""
        unit, day = unit or self.currency_of(action.instrument), day or action.ex_date - DAY
        if action.currency in (None, unit):
            return action
        return action.converted(self.rate_into_index(str(action.currency), day) / self.rate_into_index(unit, day))

    def share_factor(self, instrument: str, after: date, through: date) -> Decimal:
        """How many shares one has become through the actions of a span."""
        factor = ONE
        for ex_date in self.actions.share_changes(instrument):
            if after < ex_date <= through:
                factor *= self._share_factor_on(instrument, ex_date)
        return factor

    def _share_factor_on(self, instrument: str, ex_date: date) -> Decimal:
        if (instrument, ex_date) not in self._share_factors:
            price, factor = self.price(instrument, ex_date - DAY), ONE
            for action in self.actions.of(instrument, ex_date - DAY, ex_date):
                # With no close yet, nothing says that an offer was left unused.
                stand_in = ZERO if action.kind == "buyback" else Decimal(10**18)
                after_it = effect(self.in_quote_unit(action), stand_in if price is None else price)
                price, factor = price and after_it.price, factor * after_it.share_factor
            self._share_factors[instrument, ex_date] = factor
        return self._share_factors[instrument, ex_date]

    def shares(self, instrument: str, day: date) -> Decimal | None:
        """The latest count, scaled by the actions that have gone ex since its date."""
        row = self.rows("shares").latest(day, instrument)
        return (
            Decimal(str(row[2])) * self.share_factor(instrument, date.fromisoformat(str(row[0])), day) if row else None
        )

    def fact(self, instrument: str, field: str, day: date) -> str | None:
        row = self.rows("facts").latest(day, instrument, field)
        return row[3] if row else None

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
        if instrument not in self.described:
            return ZERO
        if not (country := self.described[instrument].country):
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
