"""The checks of an amendment that need more than its own index's aggregate."""

from collections.abc import Iterator, Sequence

from ...domain.decisions import Decision
from ...domain.errors import Refused
from ...domain.problems import Place, Problem
from ...domain.problems.codes import corrections
from ..creating.calendars import record_calendar
from ..creating.create import check_start
from ..creating.legs_check import leg_problems
from ..ports import CalendarSource
from ..writing.unit_of_work import UnitOfWork


def check_amendment(
    work: UnitOfWork, amendment: Decision, indices: Sequence[UnitOfWork], calendars: CalendarSource
) -> None:
    """Check the amended rulebook as a new one is checked, and record the calendars that it adds."""
    assert amendment.rulebook
    check_legs_and_holders(work, amendment, indices)
    for exchange in sorted(amendment.rulebook.exchanges - work.history.market.exchanges.keys()):
        record_calendar(work, calendars, exchange, amendment.effective)
    if amendment.effective == amendment.rulebook.start:
        trial = work.copy()
        trial.index.amend(amendment, trial.stamp())
        check_start(trial)


def check_legs_and_holders(work: UnitOfWork, amendment: Decision, indices: Sequence[UnitOfWork]) -> None:
    """An approval checks this again, since the other indices may have been amended meanwhile."""
    problems = [
        Problem(corrections.INVALID_DECISION, f"{work.id}: {why}", place=Place(index=work.id))
        for why in _problems(work, amendment, indices)
    ]
    if problems:
        raise Refused(*problems)


def _problems(work: UnitOfWork, amendment: Decision, indices: Sequence[UnitOfWork]) -> Iterator[str]:
    """Yield why the amended index could not hold its legs, or be held by the indices that hold it."""
    rules, day = amendment.rulebook, amendment.effective
    assert rules
    by_id = {each.id: each.index for each in indices}
    for leg in rules.method.held:
        yield from leg_problems(rules, leg, by_id[leg.index].rules_since(day))
    for holder in by_id.values():
        holder_rules = holder.rules_on(day)
        is_running = day <= (holder.state.terminated or day)
        for leg in holder_rules.method.held:
            if leg.index == work.id and is_running and rules.method.has_splits:
                yield f"{holder.index_id} holds this index, and would count its reverse splits as returns."
