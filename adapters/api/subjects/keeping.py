"""Keeping a ledger: checking it, mending its caches, copying it, and its settings."""

from dataclasses import replace
from pathlib import Path

from ....domain.errors import Refused
from ....domain.results import Cell, Report, Table, counted
from ....replay.audit.verify import Kept, rebuild, verify
from ....replay.proofs.checkpoints import Checkpoint
from ....replay.writing.clock import clock_corrections, clock_warnings, correct_clock
from ....replay.writing.draft import keeps_files, needs_second_actor
from ...evidence.files import Readable, read_envelope
from ...evidence.keys import read_public_key, read_roots
from ...originals import Originals
from ...store import backup, copy_ledger
from ...workers import workers_for
from ..arguments import PathLikeStr
from ..base import Base, ReportT, TableT
from ..saved_readings import forget, saved_readings


class Keeping(Base[TableT, ReportT]):
    def verify(
        self,
        index: str | None = None,
        *,
        checkpoint: Readable | None = None,
        public_key: Readable | None = None,
        timestamp_root: Readable | None = None,
        files: bool = False,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> ReportT:
        """Hashes every stored byte again, calculates every published level again, and runs every review again.

        With a `checkpoint` kept from earlier, also finds a history that was cut short or rewritten. With `files`, reads
        each kept original again, and holds the events to it.
        """
        for option, given in (("--public-key", public_key), ("--timestamp-root", timestamp_root)):
            if given is not None and checkpoint is None:
                raise Refused(f"{option} is for checking a checkpoint. Give that too, with --checkpoint.")
        kept, key = None if checkpoint is None else read_envelope(Checkpoint, checkpoint), read_public_key(public_key)
        held_to = Kept(kept, key, read_roots(timestamp_root)) if kept else None
        store, reader = self._store(), Originals() if files else None
        with workers_for(store, workers, scheduler) as pool:
            report = verify(store, index, held_to, reader=reader, workers=pool, progress=self._progress)
        # A wrong clock changes no level, so it is no fault.
        warnings = [*report.warnings, *clock_warnings(store), *clock_corrections(store, index)]
        return self._report(replace(report, warnings=warnings))

    def rebuild(
        self,
        index: str | None = None,
        *,
        clock_is_right: bool = False,
        reason: str | None = None,
        actor: str | None = None,
    ) -> ReportT:
        """Makes the read models and caches again from the events.

        With `clock_is_right` and a `reason`, it instead brings the ledger's time back to this machine's clock, after
        a fast clock has carried it ahead.
        """
        if clock_is_right and index:
            raise Refused("All the indices of a ledger share its time. With --clock-is-right, name no index.")
        if clock_is_right:
            return self._report(correct_clock(self._store(), reason or "", self._actor(actor)))
        if reason is not None:
            raise Refused("--reason goes with --clock-is-right. Give both, or neither.")
        return self._report(rebuild(self._store(), index, progress=self._progress))

    def copy(self, target: PathLikeStr) -> ReportT:
        """Copies the ledger into an empty database, with the same positions and hashes."""
        return self._report(Report([f"Copied {counted(copy_ledger(self._store(), str(target)), 'event')}."]))

    def backup(self, output: PathLikeStr) -> ReportT:
        """Writes the ledger to a new SQLite file. Safe while others write."""
        backup(self._store(), Path(output))
        return self._report(Report([f"Wrote {output}."]))

    def settings(
        self,
        *,
        keep_files: bool | None = None,
        second_actor: bool | None = None,
        administrator: str | None = None,
        forget_reading: str | None = None,
    ) -> TableT:
        """Shows the ledger's settings, after changing any that are given.

        With `second_actor`, every committee decision needs another actor's approval. That cannot be switched off.
        A pack's report names the `administrator`. `forget_reading` drops the reading options saved under a name.
        """
        store = self._store()
        if second_actor is not None and not second_actor and needs_second_actor(store):
            raise Refused("second-actor cannot be switched off: one person could then do alone what it is to prevent.")
        if forget_reading:
            forget(store, forget_reading)
        if administrator is not None:
            if len(administrator) > 200 or not administrator.replace("\u3000", " ").isprintable():
                raise Refused("--administrator takes a name of up to 200 printable characters.")
            store.set_setting("administrator", administrator.strip())
        for name, value in (("keep-files", keep_files), ("second-actor", second_actor)):
            if value is not None:
                store.set_setting(name, "true" if value else "false")
        rows: list[list[Cell]] = [["keep-files", keeps_files(store)], ["second-actor", needs_second_actor(store)]]
        rows.append(["administrator", store.setting("administrator") or None])
        rows += [[f"reading {each.name}", str(each)] for each in saved_readings(store)]
        return self._table(Table(("setting", "value"), rows))
