"""The last look at a day before it is published."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from ...domain.calendars import DAY
from ...domain.errors import Waiting
from ...projections.basket.basket import Basket
from ...projections.checks import Finding, PriceChecks, move_finding
from ...projections.market import Market
from ...projections.methods.fold import Fold
from ...projections.methods.rolling_future import RollingFuture


class Gate:
    def __init__(self, market: Market) -> None:
        self._market = market
        self._prices = PriceChecks(market)
        vouched = (*market.rules.decided("confirm"), *market.rules.decided("set-price"))
        self._confirmed = {(decision.effective, decision.instrument) for decision in vouched}

    def warnings(self, fold: Fold, held_before: Collection[str], previous: date | None, day: date) -> list[str]:
        """About what the index holds. Raises Waiting for a figure that is surely wrong, until someone confirms it."""
        findings = [finding for finding in self._findings(fold, held_before, previous, day) if finding]
        if unconfirmed := [f for f in findings if f.needs_confirmation and (f.day, f.name) not in self._confirmed]:
            raise Waiting(*map(self._ways_out, unconfirmed))
        return [finding.text for finding in findings]

    def _findings(
        self, fold: Fold, held_before: Collection[str], previous: date | None, day: date
    ) -> list[Finding | None]:
        market, checks = self._market, self._market.rules.on(day).checks
        found: list[Finding | None] = []
        if isinstance(fold, Basket):
            in_index = (
                f
                for f in self._prices.between(previous or day - DAY, day)
                if f.name in held_before or f.name in fold.held.members
            )
            found += in_index
            for currency in fold.held.valuation.foreign_currencies if previous else ():
                rates = [self._rate(currency, on) for on in (previous or day, day)]
                if rates[0] and rates[1]:
                    found.append(
                        move_finding(
                            currency, f"The {currency}/{market.currency} rate", day, rates[0], rates[1], checks
                        )
                    )
        elif isinstance(fold, RollingFuture) and previous:
            for name in sorted({*held_before, fold.state.contract.name}):
                before, today = (market.rows("settlements").get((on.isoformat(), name)) for on in (previous, day))
                if before and today:
                    found.append(
                        move_finding(
                            name, f"{name}'s settlement", day, Decimal(str(before[2])), Decimal(str(today[2])), checks
                        )
                    )
        return found

    def _rate(self, currency: str, day: date) -> Decimal | None:
        try:
            return self._market.rate_into_index(currency, day)
        except Waiting:  # a newcomer's currency need not have had one the day before
            return None

    def _ways_out(self, finding: Finding) -> str:
        return (
            f'{finding.text} If it is wrong: indexledger correct KIND FILE --reason "...". '
            "If it is right: indexledger decide confirm "
            f'--instrument {finding.name} --effective {finding.day} --reason "..."'
        )


def held_by(fold: Fold) -> Collection[str]:
    if isinstance(fold, Basket):
        return fold.held.members
    return [fold.state.contract.name] if isinstance(fold, RollingFuture) and fold.last_day else []
