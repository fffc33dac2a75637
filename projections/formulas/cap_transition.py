"""The transition to a new cap, which brings a heavy member down over several reviews."""

from decimal import Decimal

from ...domain.numbers import settled


def transition_cap(uncapped_weight: Decimal, cap: Decimal, step: Decimal, review_number: int) -> Decimal:
    """Return a member's cap at one review of the transition: its uncapped weight less a step for each review so far.

    SMI §2.3. It never lies under the final cap. With steps of 3 points, a member of 25% gets 22%, 19% and then 18%:

    >>> [transition_cap(Decimal("0.25"), Decimal("0.18"), Decimal("0.03"), number) for number in (1, 2, 3)]
    [Decimal('0.22'), Decimal('0.19'), Decimal('0.18')]
    """
    return max(cap, settled(uncapped_weight - review_number * step))
