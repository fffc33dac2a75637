"""A rolling future's day: the units held, and the change of their settlement."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from .....domain.inputs import SETTLEMENTS, Row
from .....domain.rulebook.levels import Series
from ....formulas.futures import rolling_future_level
from ...explanation import Explanation, Formula, Quote, Term, spelled
from ..rolling_future import RollingFuture, contracts_expiring
from ..settlements import settlement, settlement_quote


class RollingFutureExplanation(Explanation[RollingFuture]):
    step_name = "roll"

    def formula(self, series: Series) -> Formula:
        state = self.during.state
        level = self.during.level
        today = settlement(self.market, state.contract.name, self.day)
        return Formula(
            words="previous level + units × (settlement − previous settlement)",
            numbers=f"{spelled(level)} + {spelled(state.units)} × ({spelled(today)} − {spelled(state.settlement)})",
            level=rolling_future_level(level, state.units, today, state.settlement),
            cell="{level}+{shares[0]}*({price[0]}-{settled})",
            terms=(Term("level", "Previous level", level), Term("settled", "Previous settlement", state.settlement)),
        )

    def opening_values(self, series: Series) -> dict[str, Decimal]:
        return {self.during.state.contract.name: self.during.state.settlement}

    def quote(self, name: str) -> Quote:
        return settlement_quote(self.market, name, self.day)

    def other_rows(self) -> Iterator[tuple[str, Row]]:
        """Yield the previous settlement, and that of a contract that is rolled into."""
        settlements = self.market.rows(SETTLEMENTS)
        held = self.during.state.contract.name
        bought = self.after.state.contract.name
        rows = [settlements.latest(self.previous or self.day, held)]
        if bought != held:
            rows.append(settlements.latest(self.day, bought))
        return (("settlements", row) for row in rows if row)

    def steps_near(self, first: date, last: date) -> list[tuple[date, date]]:
        return [(contract.roll, date.min) for contract in contracts_expiring(self.market, first, last)]
