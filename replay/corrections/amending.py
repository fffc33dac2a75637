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
from ..writing.draft import Draft


def check_amendment(draft: Draft, amendment: Decision, indices: Sequence[Draft], calendars: CalendarSource) -> None:
    """Check the amended rulebook as a new one is checked, and record the calendars that it adds."""
    assert amendment.rulebook
    check_legs_and_holders(draft, amendment, indices)
    for exchange in sorted(amendment.rulebook.exchanges - draft.history.market.exchanges.keys()):
        record_calendar(draft, calendars, exchange, amendment.effective)
    if amendment.effective == amendment.rulebook.start:
        trial = draft.copy()
        trial.index.amend(amendment, trial.stamp())
        check_start(trial)


def check_legs_and_holders(draft: Draft, amendment: Decision, indices: Sequence[Draft]) -> None:
    """An approval checks this again, since the other indices may have been amended meanwhile."""
    problems = [
        Problem(corrections.INVALID_DECISION, f"{draft.id}: {why}", place=Place(index=draft.id))
        for why in _problems(draft, amendment, indices)
    ]
    if problems:
        raise Refused(*problems)


def _problems(draft: Draft, amendment: Decision, indices: Sequence[Draft]) -> Iterator[str]:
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
            if leg.index == draft.id and is_running and rules.method.has_splits:
                yield f"{holder.index_id} holds this index, and would count its reverse splits as returns."
