"""A position in futures: one contract held in units, or several held by weight. Mappings are by contract."""

from collections.abc import Mapping
from decimal import Decimal

from ...domain.numbers import ZERO

ByContract = Mapping[str, Decimal]


def contract_units(level: Decimal, settlement: Decimal) -> Decimal:
    """Return the units of a contract that the whole level buys at a roll.

    Rolling Future §2.3.

    >>> contract_units(Decimal(1800), settlement=Decimal(9000))
    Decimal('0.2')
    """
    return level / settlement


def rolling_future_level(level: Decimal, units: Decimal, settlement: Decimal, previous_settlement: Decimal) -> Decimal:
    """Return the previous level, plus what the units held have gained.

    Rolling Future §3.1.

    >>> rolling_future_level(Decimal(1800), Decimal("0.2"), settlement=Decimal(9050), previous_settlement=Decimal(9000))
    Decimal('1810.0')
    """
    return level + units * (settlement - previous_settlement)


def position_value(weights: ByContract, settlements: ByContract) -> Decimal:
    """Return Σ weight × settlement.

    No guideline: this is the convention of commodity and volatility futures indices.

    >>> position_value({"near": Decimal("0.75"), "far": Decimal("0.25")}, {"near": Decimal(20), "far": Decimal(40)})
    Decimal('25.00')
    """
    return sum((weight * settlements[name] for name, weight in weights.items()), ZERO)


def growth_by_contracts(weights: ByContract, today: ByContract, before: ByContract) -> Decimal:
    """Return a day's growth where the weights are parts of the number of contracts.

    No guideline: this is the convention of commodity and volatility futures indices.

    The position's value rises from 30 to 33:

    >>> halves = {"near": Decimal("0.5"), "far": Decimal("0.5")}
    >>> before = {"near": Decimal(20), "far": Decimal(40)}
    >>> growth_by_contracts(halves, {"near": Decimal(26), "far": Decimal(40)}, before)
    Decimal('1.1')
    """
    return position_value(weights, today) / position_value(weights, before)


def growth_by_value(weights: ByContract, today: ByContract, before: ByContract) -> Decimal:
    """Return a day's growth where the weights are parts of the value: 1 + Σ weight × the contract's return.

    No guideline: this is the convention of many equity and bond futures indices.

    One half gains 30%, and the other nothing:

    >>> halves = {"near": Decimal("0.5"), "far": Decimal("0.5")}
    >>> before = {"near": Decimal(20), "far": Decimal(40)}
    >>> growth_by_value(halves, {"near": Decimal(26), "far": Decimal(40)}, before)
    Decimal('1.15')
    """
    returns = [weight * (today[name] / before[name] - 1) for name, weight in weights.items()]
    return 1 + sum(returns, ZERO)


def futures_level(previous: Decimal, growth: Decimal, interest: Decimal) -> Decimal:
    """Return the level after a day. A total return series earns interest on its collateral, and any other none.

    No guideline: this is the convention of futures indices.

    >>> futures_level(Decimal(100), growth=Decimal("1.01"), interest=Decimal("0.0001"))
    Decimal('101.0100')
    """
    return previous * (growth + interest)


def window_roll_weights(days_done: int, window_days: int) -> tuple[Decimal, Decimal]:
    """Return the weights of the old and the new contract, in a roll that moves an equal part each day.

    No guideline: this is the convention of commodity futures indices.

    >>> window_roll_weights(days_done=2, window_days=5)
    (Decimal('0.6'), Decimal('0.4'))
    """
    days_left = window_days - days_done
    return Decimal(days_left) / window_days, Decimal(days_done) / window_days


def daily_roll_weights(days_to_run: int, period_days: int, contracts: int) -> list[Decimal]:
    """Return the weights of two or more contracts, nearest first, in a position that rolls a little every day.

    No guideline: this is the convention of volatility futures indices. The nearest has the part of the period between
    two expiries that is still to run, the farthest has the rest, and each one between them has a whole part.

    With 5 of 20 days to run, three contracts are held as 0.25 to 1 to 0.75:

    >>> daily_roll_weights(days_to_run=5, period_days=20, contracts=3)
    [Decimal('0.125'), Decimal('0.5'), Decimal('0.375')]
    """
    nearest = Decimal(days_to_run) / period_days
    between = [Decimal(1)] * (contracts - 2)
    parts = [nearest, *between, 1 - nearest]
    total = sum(parts)
    return [part / total for part in parts]


def units_by_value(weights: ByContract, settlements: ByContract) -> dict[str, Decimal]:
    """Return the units of each contract for one index point, where the weights are parts of the value.

    No guideline: it states the weights as positions.

    >>> halves = {"near": Decimal("0.5"), "far": Decimal("0.5")}
    >>> units_by_value(halves, {"near": Decimal(10), "far": Decimal(40)})
    {'near': Decimal('0.05'), 'far': Decimal('0.0125')}
    """
    return {name: weight / settlements[name] for name, weight in weights.items()}


def units_by_contracts(weights: ByContract, settlements: ByContract) -> dict[str, Decimal]:
    """Return the units of each contract for one index point, where the weights are parts of the number of contracts.

    No guideline: it states the weights as positions.

    Half a contract of each is worth 25, so one point holds 0.02 of each:

    >>> halves = {"near": Decimal("0.5"), "far": Decimal("0.5")}
    >>> units_by_contracts(halves, {"near": Decimal(10), "far": Decimal(40)})
    {'near': Decimal('0.02'), 'far': Decimal('0.02')}
    """
    value = position_value(weights, settlements)
    return {name: weight / value for name, weight in weights.items()}
