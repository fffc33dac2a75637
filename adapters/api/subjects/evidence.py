"""Evidence for a stranger: keys, checkpoints, receipts, records, packs and exports.

A file to read may be an `Upload`. An `output` must be new or empty, and is written whole or not at all.
"""

from collections.abc import Sequence
from hashlib import sha256 as hashed
from os import PathLike
from pathlib import Path
from typing import Unpack

from ....domain.errors import Damaged, Refused, Waiting
from ....domain.results import Report, Table, counted
from ....replay.evidence.export import constituents as constituents_of
from ....replay.evidence.receipts import Receipt, receipt_for, verify_receipt
from ....replay.evidence.records import Note, kept_document, record_communication, record_complaint, records
from ....replay.proofs.checkpoints import Checkpoint, record_checkpoint, sign_checkpoint
from ....replay.proofs.vouching import verify_checkpoint
from ....replay.views.views import levels
from ...evidence.files import Readable, output_path, read_envelope, read_file, staged, write_whole
from ...evidence.keys import KEY_VARIABLE, make_keys, read_private_key, read_public_key, read_roots
from ...files import Upload, read_document
from ...reports.exports import CHARTS, chart_file, form_of, table_file
from ..arguments import DateLike, PathLikeStr, day_of, view_of
from ..base import Base, ReportT, TableT
from ..groups import WhichHistory, spelled_out


class Evidence(Base[TableT, ReportT]):
    def keygen(self, output: PathLikeStr | None = None) -> ReportT:
        """Writes a private key, by default where INDEXLEDGER_KEY says, and its public key beside it."""
        private, public, key = make_keys(output)
        summary = f"Keep {private} secret, and give {public} to those who will check your evidence."
        table = Table(("private_key_file", "public_key_file", "public_key"), [[str(private), str(public), key]])
        return self._report(Report([summary], {"keys": table}))

    def checkpoint(
        self,
        index: str | None = None,
        *,
        output: PathLikeStr,
        key: Readable | None = None,
        since: Readable | None = None,
        timestamp_url: str | None = None,
        actor: str | None = None,
    ) -> ReportT:
        """Signs the history of one index, or of each, and records that. Keep the file away from the ledger.

        It carries the proof that history only grew `since` an earlier checkpoint, and an authority's timestamp.
        """
        store, path = self._store(), output_path(output)
        if not (signer := read_private_key(key)):
            raise Refused(
                f"A checkpoint is signed. Give --key FILE or set {KEY_VARIABLE}; `indexledger keygen` makes one."
            )
        checkpoint = sign_checkpoint(store, index, signer, None if since is None else read_envelope(Checkpoint, since))
        if timestamp_url is not None:
            from ...evidence.timestamps import ask, with_reply

            checkpoint = with_reply(checkpoint, ask(timestamp_url, checkpoint))
        with staged(path, checkpoint.as_bytes()):
            record_checkpoint(store, checkpoint, self._actor(actor))
        summary = f"Wrote {path}, signed by the key {signer.public_key}{' and timestamped' if timestamp_url else ''}."
        return self._report(Report([summary], {"heads": checkpoint.table()}))

    def timestamp(
        self, file: Readable, *, output: PathLikeStr, url: str | None = None, reply: Readable | None = None
    ) -> ReportT:
        """Writes a checkpoint with an RFC 3161 timestamp, from an authority's `url` or its `reply`. Needs no ledger.

        With neither, it writes the request to send to the authority.
        """
        from ...evidence.timestamps import REPLY_BYTES, ask, request_for, with_reply

        path, checkpoint = output_path(output), read_envelope(Checkpoint, file)
        if url is not None and reply is not None:
            raise Refused("Give either --url or --reply.")
        if checkpoint.timestamp:
            raise Refused("This checkpoint has a timestamp already. To get another, start from the one without.")
        answer = read_file(reply, REPLY_BYTES) if reply is not None else None if url is None else ask(url, checkpoint)
        write_whole(path, with_reply(checkpoint, answer).as_bytes() if answer else request_for(checkpoint))
        what = "the checkpoint with its timestamp" if answer else "a request. Give the authority's answer with --reply"
        return self._report(Report([f"Wrote {path}: {what}."]))

    def verify_checkpoint(
        self,
        file: Readable,
        *,
        since: Readable | None = None,
        public_key: Readable | None = None,
        timestamp_root: Readable | None = None,
    ) -> ReportT:
        """Checks a checkpoint, its timestamp, and that history only grew `since` another. Needs no ledger."""
        earlier, key = None if since is None else read_envelope(Checkpoint, since), read_public_key(public_key)
        return self._report(
            verify_checkpoint(read_envelope(Checkpoint, file), earlier, key, read_roots(timestamp_root))
        )

    def receipt(self, index: str, date: DateLike, *, output: PathLikeStr) -> ReportT:
        """Writes the proof that a day's official levels are under the latest checkpoint. It holds no price."""
        path, receipt = output_path(output), receipt_for(self._store(), index, day_of(date, "DATE"))
        write_whole(path, receipt.as_bytes())
        return self._report(Report([f"Wrote {path}."], {"levels": receipt.table()}))

    def verify_receipt(self, file: Readable, *, public_key: Readable | None = None) -> ReportT:
        """Checks a receipt. Needs no ledger."""
        key = read_public_key(public_key)
        return self._report(verify_receipt(read_envelope(Receipt, file), key))

    def complaint(
        self,
        stage: str,
        *,
        text: str,
        party: str | None = None,
        id: str | None = None,
        index: str | Sequence[str] | None = None,
        date: DateLike | None = None,
        attach: Readable | Sequence[Readable] = (),
        actor: str | None = None,
    ) -> ReportT:
        """Records a complaint as `received` from a party, or the `handling` or `outcome` of the one with an id."""
        store, note = self._store(), _note(text, party, id, index, date, attach)
        return self._report(record_complaint(store, stage, note, self._actor(actor)))

    def communication(
        self,
        *,
        party: str,
        text: str,
        channel: str | None = None,
        id: str | None = None,
        index: str | Sequence[str] | None = None,
        date: DateLike | None = None,
        attach: Readable | Sequence[Readable] = (),
        actor: str | None = None,
    ) -> ReportT:
        """Records a call or a message with a submitter or contributor."""
        store, note = self._store(), _note(text, party, id, index, date, attach)
        return self._report(record_communication(store, note, channel, self._actor(actor)))

    def records(
        self,
        index: str | None = None,
        *,
        kind: str | None = None,
        first: DateLike | None = None,
        last: DateLike | None = None,
    ) -> TableT:
        """The records of the kinds `complaint` and `communication`."""
        return self._table(records(self._store(), index, kind, day_of(first, "--from"), day_of(last, "--to")))

    def document(self, sha256: str, *, output: PathLikeStr) -> ReportT:
        """Writes out a kept file: an attachment, or the original of an input file or a rulebook."""
        path, content = output_path(output), kept_document(self._store(), sha256)
        write_whole(path, content)
        return self._report(Report([f"Wrote {path}: {counted(len(content), 'byte')}."]))

    def pack(
        self,
        index: str,
        *,
        output: PathLikeStr,
        first: DateLike | None = None,
        last: DateLike | None = None,
        requested_by: str | None = None,
        reason: str | None = None,
        disclose: str = "all",
        key: Readable | None = None,
        actor: str | None = None,
    ) -> ReportT:
        """Writes the record pack, a zip file, and records the request. It is signed if there is a key.

        With `disclose="period"`, the events that the period's replay does not need are there only as hashes.
        """
        from ....replay.evidence.pack.making import make_pack, pack_report, record_pack
        from ...evidence.archive import zipped
        from ...reports.pack_report import write_report

        store, path, period = self._store(), output_path(output), (day_of(first, "--from"), day_of(last, "--to"))
        pack = make_pack(
            store,
            index,
            period,
            requested_by=requested_by or None,
            reason=reason or None,
            actor=self._actor(actor),
            signer=read_private_key(key),
            reporter=write_report,
            disclose=disclose,
        )
        data = zipped(pack.contents.files, pack.contents.request.made_at)
        digest = hashed(data).hexdigest()
        # The event comes first. A kill can then leave a request with no pack, but never a pack that is not on record.
        with staged(path, data):
            record_pack(store, pack, digest)
        return self._report(pack_report(pack, str(path), digest))

    def verify_pack(self, file: Readable, *, public_key: Readable | None = None) -> ReportT:
        """Checks a pack's manifest, chain and signature, and makes its levels and tables again. Needs no ledger."""
        from ....replay.evidence.pack.checking import failed, verify_pack
        from ...evidence.archive import PACK_BYTES, unzipped

        key, upload = read_public_key(public_key), read_file(file, PACK_BYTES)
        try:
            files = unzipped(upload)
        except Damaged as damage:
            return self._report(failed(*damage.problems))
        return self._report(verify_pack(files, hashed(upload.data).hexdigest(), key))

    @spelled_out
    def export(
        self,
        index: str,
        *,
        output: PathLikeStr,
        constituents: bool = False,
        date: DateLike | None = None,
        first: DateLike | None = None,
        last: DateLike | None = None,
        series: str | None = None,
        **which: Unpack[WhichHistory],
    ) -> ReportT:
        """Writes levels or constituents as .csv, .xlsx or .parquet, or a chart as .png or .svg. Replaces the file."""
        form, path, seen = form_of(output), output_path(output, replace=True), view_of(which)
        if date and (first or last):
            raise Refused("Give either --date, or --from and --to.")
        if constituents and form in CHARTS:
            raise Refused("A chart shows levels. For the constituents, write .csv, .xlsx or .parquet.")
        period = [day_of(date, "--date")] * 2 if date else [day_of(first, "--from"), day_of(last, "--to")]
        table = (constituents_of if constituents else levels)(self._store(), index, seen, series, period[0], period[1])
        if table.stop and not table.rows:
            raise Waiting(table.stop.reason)
        if not table.rows:
            raise Refused(f"{index} has no published day in this period. See: indexledger status {index}")
        if form in CHARTS:
            content = chart_file(table, form, self._store().load(index).first_rules, seen)
        else:
            content = table_file(table, form, "constituents" if constituents else "levels")
        write_whole(path, content, replace=True)
        report = Report([f"Wrote {path}: {counted(len(table.rows), 'row')}."], warnings=table.warnings)
        return self._report(report.stopping(table.stop))


def _note(
    text: str,
    party: str | None,
    id: str | None,
    index: str | Sequence[str] | None,
    date: DateLike | None,
    attach: Readable | Sequence[Readable],
) -> Note:
    files = [attach] if isinstance(attach, str | PathLike | Upload) else attach
    documents = [read_document(file if isinstance(file, Upload) else Path(file)) for file in files]
    return Note(text, party, [index] if isinstance(index, str) else index or (), id, day_of(date, "--date"), documents)
