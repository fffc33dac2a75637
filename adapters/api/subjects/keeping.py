"""Administering a ledger: checking it, rebuilding its caches, copying it, and its settings."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from ....domain.problems import Option
from ....domain.results import Cell, Report, Table, counted
from ....replay.audit.verify import Kept
from ....replay.audit.verify import rebuild as rebuild_caches
from ....replay.audit.verify import verify as verify_indices
from ....replay.proofs.checkpoints import Checkpoint
from ....replay.writing.clock import clock_corrections, clock_warnings, correct_clock
from ....replay.writing.unit_of_work import keeps_files, needs_second_actor
from ...evidence.files import Readable, read_envelope
from ...evidence.keys import read_public_key, read_roots
from ...originals import Originals
from ...store import backup as write_backup
from ...store import copy_ledger
from ...workers import workers_for
from ..arguments import PathLikeStr, conflicting, invalid, missing
from ..call import Call
from ..options import About, Form, switch
from ..saved_readings import forget, saved_readings
from ..shared_options import Actor, AnyIndexId, PublicKey, Scheduler, TimestampRoot, WorkerCount

_NAME_LENGTH = 200


def verify(
    call: Call,
    index: AnyIndexId = None,
    *,
    checkpoint: Annotated[
        Readable | None, About("FILE", "One kept from earlier: finds a cut or rewritten history.", Form.FILE)
    ] = None,
    public_key: PublicKey = None,
    timestamp_root: TimestampRoot = None,
    files: Annotated[bool, switch("Also read each kept original again, and hold the events to it.")] = False,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
) -> Report:
    """Hash every stored byte again, calculate every published level again, and run every review again.

    With a `checkpoint` kept from earlier, it also finds a history that was cut short or rewritten. With `files`, it
    reads each kept original again, and holds the events to it.
    """
    kept = _kept_checkpoint(checkpoint, public_key, timestamp_root)
    store = call.store()
    reader = Originals() if files else None
    with workers_for(store, workers, scheduler) as pool:
        report = verify_indices(store, index, kept, reader=reader, workers=pool, progress=call.progress)
    # A wrong clock changes no level, so it is no fault.
    warnings = [*report.warnings, *clock_warnings(store), *clock_corrections(store, index)]
    return replace(report, warnings=warnings)


def _kept_checkpoint(checkpoint: Readable | None, public_key: PublicKey, timestamp_root: TimestampRoot) -> Kept | None:
    if checkpoint is not None:
        return Kept(read_envelope(Checkpoint, checkpoint), read_public_key(public_key), read_roots(timestamp_root))
    for keyword, given in (("public_key", public_key), ("timestamp_root", timestamp_root)):
        if given is not None:
            cause = " is for checking a checkpoint. Give that too, with "
            raise missing(Option(keyword), cause, Option("checkpoint"), ".")
    return None


def rebuild(
    call: Call,
    index: AnyIndexId = None,
    *,
    clock_is_right: Annotated[bool, switch("Instead, bring the ledger's time back after a fast clock.")] = False,
    reason: Annotated[str | None, About("TEXT", "What was wrong with the clock.")] = None,
    actor: Actor = None,
) -> Report:
    """Make the read models and caches again from the events.

    With `clock_is_right` and a `reason`, it instead brings the ledger's time back to this machine's clock, after
    a fast clock has carried it ahead.
    """
    clock_option = Option("clock_is_right")
    if clock_is_right and index:
        raise conflicting("All the indices of a ledger share its time. With ", clock_option, ", name no index.")
    if clock_is_right:
        return correct_clock(call.store(), reason or "", call.actor(actor))
    if reason is not None:
        raise missing(Option("reason"), " goes with ", clock_option, ". Give both, or neither.")
    return rebuild_caches(call.store(), index, progress=call.progress)


def copy(
    call: Call, target: Annotated[PathLikeStr, About("PATH|URL", "A new file, or an empty database.", over_http=False)]
) -> Report:
    """Copy the ledger into an empty database, with the same positions and hashes."""
    event_count = copy_ledger(call.store(), str(target))
    return Report([f"Copied {counted(event_count, 'event')}."])


def backup(call: Call, output: Annotated[PathLikeStr, About("FILE", "A new SQLite file.", over_http=False)]) -> Report:
    """Write the ledger to a new SQLite file. This is safe while others write."""
    write_backup(call.store(), Path(output))
    return Report([f"Wrote {output}."])


def settings(
    call: Call,
    *,
    keep_files: Annotated[bool | None, About(None, "Whether imports keep the original files.", Form.ON_OR_OFF)] = None,
    second_actor: Annotated[
        bool | None, switch("From now on, and for good, every committee decision needs approval.")
    ] = None,
    administrator: Annotated[str | None, About("NAME", "The firm that a pack's report names.")] = None,
    forget_reading: Annotated[str | None, About("NAME", "Drop the reading options saved so.")] = None,
) -> Table:
    """Show the ledger's settings, after changing any that are given.

    With `second_actor`, every committee decision needs another actor's approval. That cannot be switched off.
    A pack's report names the `administrator`. `forget_reading` drops the reading options saved under a name.
    """
    store = call.store()
    if second_actor is not None and not second_actor and needs_second_actor(store):
        raise invalid("second-actor cannot be switched off: one person could then do alone what it is to prevent.")
    if administrator is not None:
        _check_administrator(administrator)

    if forget_reading:
        forget(store, forget_reading)
    if administrator is not None:
        store.set_setting("administrator", administrator.strip())
    for name, value in (("keep-files", keep_files), ("second-actor", second_actor)):
        if value is not None:
            store.set_setting(name, "true" if value else "false")

    rows: list[list[Cell]] = [
        ["keep-files", keeps_files(store)],
        ["second-actor", needs_second_actor(store)],
        ["administrator", store.setting("administrator") or None],
    ]
    rows += [[f"reading {saved.name}", str(saved)] for saved in saved_readings(store)]
    return Table(("setting", "value"), rows)


def _check_administrator(name: str) -> None:
    # Japanese names hold the ideographic space, which Python does not count as printable.
    is_printable = name.replace("\u3000", " ").isprintable()
    if len(name) > _NAME_LENGTH or not is_printable:
        raise invalid(Option("administrator"), f" takes a name of up to {_NAME_LENGTH} printable characters.")
