"""What an amendment changes, and whether it clashes with another that is still to come.

An amendment is a whole rulebook. So one that was written without another in mind puts back what the other changes.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from pydantic_core import to_jsonable_python

from .calendars import DAY
from .decisions import Decision
from .problems import REASON, Option, Place, Problem, Remedy
from .problems.codes import corrections
from .results import some
from .rulebook import Rulebook
from .rulebook.versions import Version, Versions


class Change(NamedTuple):
    # The key is dotted, as in `caps.cap_pct`.
    key: str
    old: object
    new: object

    def as_text(self) -> tuple[str, str, str]:
        """Return the key and the two values, with a blank for a value that is not set."""
        return self.key, _text_of(self.old), _text_of(self.new)


def _text_of(value: object) -> str:
    return "" if value is None else str(to_jsonable_python(value))


def changes(old: Rulebook, new: Rulebook) -> list[Change]:
    """Return the settings that differ between two rulebooks."""
    return list(_differences(old.model_dump(), new.model_dump()))


def _differences(old: object, new: object, key: str = "") -> Iterator[Change]:
    if isinstance(old, dict) and isinstance(new, dict):
        for name in {**old, **new}:
            yield from _differences(old.get(name), new.get(name), f"{key}.{name}".lstrip("."))
    elif isinstance(old, tuple) and isinstance(new, tuple) and _are_tables_alike(old, new):
        for place, (was, now) in enumerate(zip(old, new, strict=True), 1):
            yield from _differences(was, now, f"{key}[{place}]")
    elif old != new:
        yield Change(key, old, new)


def _are_tables_alike(old: Sequence[object], new: Sequence[object]) -> bool:
    """Say whether two lists hold the same number of tables, such as the legs, so that they compare place by place."""
    return len(old) == len(new) and all(isinstance(each, dict) for each in (*old, *new))


def undone(before: Rulebook, amended: Rulebook, later: Rulebook) -> list[str]:
    """Return the keys that one amendment changes, and that a later one puts back as they were before.

    If the fee is 1 before, 2 as amended, and 1 in the later rulebook, the fee is undone. If it is 3 there, it is not.
    """
    later_values = {change.key: change.new for change in changes(amended, later)}
    return [
        change.key
        for change in changes(before, amended)
        if change.key in later_values and _is_put_back(change, later_values[change.key])
    ]


def _is_put_back(change: Change, later: object) -> bool:
    if later == change.old:
        return True
    if not (isinstance(change.old, tuple) and isinstance(change.new, tuple) and isinstance(later, tuple)):
        return False
    # A list that both amendments change, such as the members, can lose an entry without being put back whole.
    added = [each for each in change.new if each not in change.old]
    removed = [each for each in change.old if each not in change.new]
    return any(each not in later for each in added) or any(each in later for each in removed)


def conflict_with_pending(
    first: Rulebook, decided: Sequence[Decision], new: Decision, published_through: date | None
) -> str | None:
    """Return how a new amendment would silently undo a pending one, or be undone by it. None if neither.

    `decided` are the amendments that stand, in the order in which they were decided.
    """
    assert new.rulebook
    in_force = _versions(first, decided).on(new.effective)
    for pending in decided:
        assert pending.rulebook
        has_taken_effect = pending.effective <= (published_through or date.min)
        if has_taken_effect or pending.id in (new.overrides or ()):
            continue
        if pending.effective <= new.effective:
            before = _replaced_by(first, decided, pending)
            # A key that a third amendment has put back already is not this one's doing.
            changed_here = {change.key for change in changes(in_force, new.rulebook)}
            keys = [key for key in undone(before, pending.rulebook, new.rulebook) if key in changed_here]
            if keys:
                return _undoing(first.name, pending, keys)
        elif _versions(first, decided).on(pending.effective) is pending.rulebook:
            keys = undone(in_force, new.rulebook, pending.rulebook)
            if keys:
                return _being_undone(pending, keys)
    return None


def _versions(first: Rulebook, decided: Sequence[Decision]) -> Versions:
    return Versions(first, [Version(each.effective, each.rulebook) for each in decided if each.rulebook])


def _replaced_by(first: Rulebook, decided: Sequence[Decision], amendment: Decision) -> Rulebook:
    return _versions(first, decided).on(amendment.effective - DAY)


def _undoing(index_id: str, pending: Decision, keys: Sequence[str]) -> str:
    return Problem(
        corrections.AMENDMENTS_CLASH,
        f"this amendment would undo what {pending.id} changes from {pending.effective}: {some(keys)}. Start "
        f"from the rules as {pending.id} leaves them: ",
        Remedy("rulebooks", index=index_id, date=pending.effective),
        ". If it is meant to undo that, add ",
        Option("overrides", pending.id),
        ".",
        place=Place(reference=pending.id),
    )


def _being_undone(pending: Decision, keys: Sequence[str]) -> str:
    return Problem(
        corrections.AMENDMENTS_CLASH,
        f"on {pending.effective}, {pending.id} would undo what this amendment changes: {some(keys)}. If it is "
        "meant to end then, add ",
        Option("overrides", pending.id),
        f". If not, decide {pending.id} again afterwards with both changes, and first withdraw it: ",
        Remedy("decide", kind="withdraw", decision=pending.id, reason=REASON),
        place=Place(reference=pending.id),
    )
