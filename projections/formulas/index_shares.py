"""The number of shares that an index holds of a member. `share_value` is one share in the index currency."""

from collections.abc import Mapping
from decimal import Decimal


def shares_for_weights(
    weights: Mapping[str, Decimal], index_value: Decimal, share_values: Mapping[str, Decimal]
) -> dict[str, Decimal]:
    """Return the shares that divide the index's value by some weights, which are first scaled to add up to 1.

    Swiss Family Owned §2.2, Euro Premia §2.2.2, Aktionär §3.1.

    Of 1,000, A gets 600 at 20 a share, and B gets 400 at 50:

    >>> weights = {"A": Decimal("0.6"), "B": Decimal("0.4")}
    >>> shares_for_weights(weights, Decimal("1000.0"), share_values={"A": Decimal(20), "B": Decimal(50)})
    {'A': Decimal('30.0'), 'B': Decimal('8.0')}
    """
    value_per_weight = index_value / sum(weights.values())
    return {name: weight * value_per_weight / share_values[name] for name, weight in weights.items()}


def capped_float_shares(float_shares: Decimal, share_factor: Decimal, capping_factor: Decimal) -> Decimal:
    """Return the index shares of a member that is weighted by its free float.

    SMI §2.1, Euro Premia §2.2.3. `share_factor` is what one share has become since the day of the count.

    1,000 float shares were split in two, and are capped to 80%:

    >>> capped_float_shares(Decimal(1000), share_factor=Decimal(2), capping_factor=Decimal("0.8"))
    Decimal('1600.0')
    """
    return float_shares * share_factor * capping_factor


def recapped_shares(shares: Decimal, old_factor: Decimal, new_factor: Decimal) -> Decimal:
    """Return a member's index shares under a new capping factor, with the same count and free float.

    SMI §2.3.

    >>> recapped_shares(Decimal("800.0"), old_factor=Decimal("0.8"), new_factor=Decimal("0.7"))
    Decimal('700.0')
    """
    return shares / old_factor * new_factor


def newcomer_value(others_value: Decimal, weight: Decimal) -> Decimal:
    """Return the value that gives a newcomer its weight, beside members whose shares stay as they are.

    No guideline: it carries out a committee's decision to add a member.

    200 beside 800 is a fifth:

    >>> newcomer_value(Decimal(800), weight=Decimal("0.2"))
    Decimal('200')
    """
    return others_value * weight / (1 - weight)


def shares_for_value(value: Decimal, share_value: Decimal) -> Decimal:
    """Return the shares that a value buys. Given a weight, they are the shares of an index that is worth 1.

    Swiss Family Owned §2.3, where a successor takes over its leaver's value.

    A leaver was worth 600, and one share of its successor costs 40:

    >>> shares_for_value(Decimal(600), share_value=Decimal(40))
    Decimal('15')
    """
    return value / share_value


def shares_after_actions(shares: Decimal, share_factor: Decimal) -> Decimal:
    """Return what a number of shares has become. `share_factor` is what corporate actions have made of one share.

    Swiss Family Owned §3.5.2 to §3.5.4. Shares that were counted or fixed on an earlier day are carried on alike.

    100 shares were split in two:

    >>> shares_after_actions(Decimal(100), share_factor=Decimal(2))
    Decimal('200')
    """
    return shares * share_factor


def shares_before_actions(shares: Decimal, share_factor: Decimal) -> Decimal:
    """Return the shares of an earlier day that corporate actions have turned into today's.

    No guideline: it states a successor's shares as of the selection day, like the others that a review has fixed.

    >>> shares_before_actions(Decimal(200), share_factor=Decimal(2))
    Decimal('100')
    """
    return shares / share_factor
