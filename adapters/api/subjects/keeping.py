"""Keeping a ledger: checking it, mending its caches, copying it, and its settings."""

from pathlib import Path

from ....domain.errors import Refused
from ....domain.results import Cell, Report, Table, counted
from ....replay.audit.verify import rebuild, verify
from ....replay.corrections.decide import needs_second_actor
from ....replay.draft import keeps_files
from ....replay.proofs.checkpoints import Checkpoint
from ...evidence.files import Readable, read_envelope
from ...evidence.keys import read_public_key
from ...store import backup, copy_ledger
from ...workers import workers_for
from ..arguments import PathLikeStr
from ..base import Base, ReportT, TableT


class Keeping(Base[TableT, ReportT]):
    def verify(
        self,
        index: str | None = None,
        *,
        checkpoint: Readable | None = None,
        public_key: Readable | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> ReportT:
        """Hashes every stored byte again, and calculates every published level again.

        With a `checkpoint` kept from earlier, also finds a history that was cut short or rewritten.
        """
        if public_key is not None and checkpoint is None:
            raise Refused("--public-key is for checking a checkpoint. Give that too, with --checkpoint.")
        kept, key = None if checkpoint is None else read_envelope(Checkpoint, checkpoint), read_public_key(public_key)
        store = self._store()
        with workers_for(store, workers, scheduler) as pool:
            report = verify(store, index, checkpoint=kept, public_key=key, workers=pool, progress=self._progress)
        return self._report(report)

    def rebuild(self, index: str | None = None) -> ReportT:
        """Makes the read models and caches again from the events."""
        return self._report(rebuild(self._store(), index, progress=self._progress))

    def copy(self, target: PathLikeStr) -> ReportT:
        """Copies the ledger into an empty database, with the same positions and hashes."""
        return self._report(Report([f"Copied {counted(copy_ledger(self._store(), str(target)), 'event')}."]))

    def backup(self, output: PathLikeStr) -> ReportT:
        """Writes the ledger to a new SQLite file. Safe while others write."""
        backup(self._store(), Path(output))
        return self._report(Report([f"Wrote {output}."]))

    def settings(self, *, keep_files: bool | None = None, second_actor: bool | None = None) -> TableT:
        """Shows the ledger's settings, after changing any that are given.

        With `second_actor`, every committee decision needs another actor's approval. That cannot be switched off.
        """
        store = self._store()
        if second_actor is False and needs_second_actor(store):
            raise Refused("second-actor cannot be switched off: one person could then do alone what it is to prevent.")
        for name, value in (("keep-files", keep_files), ("second-actor", second_actor)):
            if value is not None:
                store.set_setting(name, "true" if value else "false")
        rows: list[list[Cell]] = [["keep-files", keeps_files(store)], ["second-actor", needs_second_actor(store)]]
        return self._table(Table(("setting", "value"), rows))
