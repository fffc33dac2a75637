"""Each method's formula with one day's numbers. The result is worked out from the numbers shown, not taken over."""

from dataclasses import dataclass
from decimal import Decimal

from ....domain.numbers import HUNDRED, ZERO
from ....domain.rulebook.methods import Series
from ....projections.basket.basket import Basket
from ....projections.methods.long_short import LongShort, cash_level, gross_level, index_level
from ....projections.methods.rolling_future import RollingFuture, next_level
from .members import dividend_cash
from .worked_day import WorkedDay, figure


@dataclass(frozen=True)
class Formula:
    words: str
    numbers: str
    level: Decimal
    # How its terms came about.
    steps: tuple[str, ...] = ()


def formula_of(worked: WorkedDay, series: Series) -> Formula:
    if worked.previous is None:
        level = ZERO if series.returns == "dividend-points" else worked.market.rules.first.base_level
        return Formula("the level of the start date", spelled(level), level)
    match worked.during:
        case Basket() as basket if series.returns == "dividend-points":
            formula = _dividend_points(worked, basket)
        case Basket() as basket:
            formula = _basket(worked, basket, series.name)
        case RollingFuture() as future:
            formula = _future(worked, future, series.name)
        case fold:
            assert isinstance(fold, LongShort)
            formula = _long_short(worked, fold)
    if (k := worked.k(series.name)) == 1:
        return formula
    return Formula(f"k × ({formula.words})", f"{spelled(k)} × ({formula.numbers})", k * formula.level, formula.steps)


def spelled(value: Decimal) -> str:
    return format(figure(value), "f")


def _basket(worked: WorkedDay, basket: Basket, series: str) -> Formula:
    value = sum((each.shares * each.price * each.fx for each in worked.positions(series)), ZERO)
    if not basket.held.has_divisor:
        return Formula("Σ shares × price × FX", spelled(value), value)
    divisor = basket.state.divisors[series]
    return Formula("Σ shares × price × FX ÷ divisor", f"{spelled(value)} ÷ {divisor.normalize():f}", value / divisor)


def _dividend_points(worked: WorkedDay, basket: Basket) -> Formula:
    assert isinstance(worked.before, Basket)
    restarts = any(each.what == "points" and "restart" in each.cause for each in worked.after.adjustments)
    before = ZERO if restarts else worked.before.state.dividend_points
    price_series = next(series.name for series in basket.held.series if series.returns == "price")
    cash, divisor = sum(dividend_cash(worked).values(), ZERO), basket.state.divisors[price_series]
    return Formula(
        f"previous points + Σ ordinary cash × index shares ÷ {price_series} divisor",
        f"{spelled(before)} + {spelled(cash)} ÷ {divisor.normalize():f}",
        before + cash / divisor,
        ("The points start again from zero on this day.",) if restarts else (),
    )


def _future(worked: WorkedDay, future: RollingFuture, series: str) -> Formula:
    state, settlement = future.state, worked.positions(series)[0].price
    return Formula(
        "previous level + units × (settlement − previous settlement)",
        f"{spelled(state.level)} + {spelled(state.units)} × ({spelled(settlement)} − {spelled(state.settlement)})",
        next_level(state.level, state.units, settlement, state.settlement),
    )


def _long_short(worked: WorkedDay, fold: LongShort) -> Formula:
    state, method, days = fold.state, fold.method(worked.day), fold.day_count(worked.day)
    previous, reset, baskets = state.recent[-1], state.reset, fold.marks(worked.day, worked.market).baskets
    rate = worked.market.rate(method.cash_rate, previous.day)
    fees = (method.structuring_fee_pct + method.replication_cost_pct) / HUNDRED
    cash = cash_level(previous.cash, rate, days)
    gross = gross_level(reset, state.quantities, baskets, cash)
    funding = f"{spelled(cash)} ÷ {spelled(reset.cash)}"
    legs = " + ".join(
        f"{spelled(held)} × ({spelled(baskets[leg])} − {spelled(reset.baskets[leg])} × {funding})"
        for leg, held in state.quantities.items()
    )
    return Formula(
        "previous level × gross ÷ previous gross × (1 − fees × days ÷ 360)",
        f"{spelled(state.level)} × {spelled(gross)} ÷ {spelled(previous.gross)} × (1 − {spelled(fees)} × {days} ÷ 360)",
        index_level(state.level, gross / previous.gross, fees, days),
        (
            f"cash = previous cash × (1 + {method.cash_rate} × days ÷ 360)",
            f"  = {spelled(previous.cash)} × (1 + {spelled(rate)} × {days} ÷ 360) = {spelled(cash)}",
            f"gross = gross of {reset.day} + Σ quantity × (basket − basket then × cash ÷ cash then)",
            f"  = {spelled(reset.gross)} + {legs} = {spelled(gross)}",
        ),
    )
