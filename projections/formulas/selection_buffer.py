"""The selection buffer, or tolerance zone. It favours present members near the last rank, to limit turnover."""

from collections.abc import Collection, Mapping
from enum import Enum, auto


class Admission(Enum):
    """The step of the buffer that gave a candidate its seat."""

    BY_RANK = auto()
    AS_MEMBER = auto()
    AS_NEXT_BEST = auto()


def select_with_buffer(
    ranks: Mapping[str, int],
    members: Collection[str],
    *,
    count: int,
    admit: int,
    keep: int,
    reserved: Collection[str] = (),
) -> dict[str, Admission]:
    """Return the candidates that get the `count` seats, and the step that admitted each. `ranks` is best first.

    SMI §3.2.1 to §3.2.3, where `count` is 20, `admit` 18 and `keep` 22. The seats go to the ranks up to `admit`, then
    to present members ranked up to `keep`, and then to the best of the rest. Those in `reserved`, such as the members
    of an inner tier, have a seat whatever their rank.

    There are three seats. A and B enter by rank. The member D ranks fourth, and keeps its seat ahead of C:

    >>> ranks = {"A": 1, "B": 2, "C": 3, "D": 4, "E": 5}
    >>> seats = select_with_buffer(ranks, members={"D"}, count=3, admit=2, keep=4)
    >>> {name: step.name for name, step in seats.items()}
    {'A': 'BY_RANK', 'B': 'BY_RANK', 'D': 'AS_MEMBER'}

    The member E has fallen out of the buffer, so the third seat goes to C:

    >>> list(select_with_buffer(ranks, members={"E"}, count=3, admit=2, keep=4))
    ['A', 'B', 'C']
    """
    by_rank = [name for name, rank in ranks.items() if rank <= admit]
    as_member = [name for name, rank in ranks.items() if admit < rank <= keep and name in members]
    queue = dict.fromkeys(by_rank, Admission.BY_RANK) | dict.fromkeys(as_member, Admission.AS_MEMBER)
    the_rest = [name for name in ranks if name not in queue]
    queue |= dict.fromkeys(the_rest, Admission.AS_NEXT_BEST)

    open_seats = count - len(reserved)
    competing = [name for name in queue if name not in reserved]
    seated = {*reserved, *competing[:open_seats]}
    return {name: step for name, step in queue.items() if name in seated}
