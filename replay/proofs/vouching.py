"""Checking a checkpoint with no ledger: who signed it, by when it existed, and that history only grew."""

from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from ...domain.errors import Damaged
from ...domain.problems import Option, Place, Problem
from ...domain.problems.codes.evidence import NO_TIMESTAMP
from ...domain.problems.codes.history import NOT_VOUCHED_FOR
from ...domain.results import Report, at_most, counted
from .checkpoints import Checkpoint, signature_fault
from .merkle import is_consistent
from .signatures import signer_unknown

_CLOCK_SKEW, _SOON = timedelta(minutes=5), timedelta(days=1)


class Stamp(NamedTuple):
    time: datetime
    authority: str


# Checks a reply against a message and the roots that the checker trusts. Raises Damaged, with the reason.
StampCheck = Callable[[str, bytes], Stamp]


def about_timestamp(checkpoint: Checkpoint, check: StampCheck | None) -> Report:
    if not check:
        unchecked = Problem(
            NOT_VOUCHED_FOR,
            "The checkpoint's timestamp was not checked. Give the authority's root with ",
            Option("timestamp_root"),
            ".",
        )
        return Report([], warnings=[unchecked] if checkpoint.timestamp else [])
    try:
        if not checkpoint.timestamp:
            raise Damaged(Problem(NO_TIMESTAMP, "A root was given, but the checkpoint has no timestamp."))
        stamp = check(checkpoint.timestamp, checkpoint.stamped)
    except Damaged as damage:
        return Report([], warnings=damage.problems, status="differs")
    claimed = max(head.time for head in checkpoint.heads)
    try:
        is_near = -_CLOCK_SKEW <= stamp.time - datetime.fromisoformat(claimed) <= _SOON
    except ValueError:
        is_near = False
    summary = f"The checkpoint existed by {stamp.time:%Y-%m-%dT%H:%M:%SZ}, as {stamp.authority} attests."
    far = f"The checkpoint says that it was signed at {claimed}. Only the authority's time is proved."
    return Report([summary], warnings=[] if is_near else [far])


def verify_checkpoint(
    checkpoint: Checkpoint, since: Checkpoint | None, public_key: str | None, check: StampCheck | None
) -> Report:
    """The earlier one is held to the key that it names: the checker kept it, and keys change."""
    signed = [("checkpoint", head, public_key) for head in checkpoint.heads]
    signed += [("earlier checkpoint", head, None) for head in (since.heads if since else ())]
    faults = [f"{h.index}: the {what} {wrong}." for what, h, key in signed if (wrong := signature_fault(h, key))]
    stamp = about_timestamp(checkpoint, check)
    faults += [*(_growth_faults(since, checkpoint) if since else ()), *(stamp.warnings if stamp.status != "ok" else ())]
    if faults:
        return Report(["The checkpoint does not verify."], {}, at_most(faults), "differs")
    keys = ", ".join(dict.fromkeys(str(head.public_key) for head in checkpoint.heads))
    summary = [f"The checkpoint is signed by the key {keys}.", *stamp.summary]
    if since:
        count = counted(sum(head.size for head in since.heads), "event")
        summary.append(f"History only grew: the earlier checkpoint's {count} are under this one, unchanged.")
    warnings = [*([] if public_key else [signer_unknown("checkpoint")]), *stamp.warnings]
    if checkpoint.consistency and not since:
        warnings.append(
            Problem(
                NOT_VOUCHED_FOR,
                "Its consistency proof was not checked. Give the earlier checkpoint with ",
                Option("since"),
                ".",
            )
        )
    return Report(summary, {"heads": checkpoint.table()}, warnings)


def _growth_faults(since: Checkpoint, checkpoint: Checkpoint) -> Iterator[str]:
    proofs = {(each.index, each.size, each.root): each.proof for each in checkpoint.consistency}
    for old in since.heads:
        if not (heads := [head for head in checkpoint.heads if head.index == old.index]):
            yield f"{old.index}: the earlier checkpoint covers it, and this one does not."
        for new in heads:
            trees = [(head.size, bytes.fromhex(head.root)) for head in (old, new)]
            proof = proofs.get((old.index, old.size, old.root))
            if is_consistent(trees[0], trees[1], list(map(bytes.fromhex, proof or ()))):
                continue
            if proof is None and old.size < new.size:
                yield Problem(
                    NOT_VOUCHED_FOR,
                    f"{old.index}: it has no proof from the earlier checkpoint. Ask for one made with ",
                    Option("since"),
                    ".",
                    place=Place(index=old.index),
                )
            else:
                yield f"{old.index}: its history does not begin with the earlier checkpoint's {old.size} events."
