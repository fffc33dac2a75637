"""The records that a regulator asks for: complaints, communications, kept files and the record pack."""

import hashlib
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Annotated

from ....domain.errors import Damaged
from ....domain.problems import Option
from ....domain.results import Report, Table, counted
from ....replay.evidence.pack import checking
from ....replay.evidence.pack.making import make_pack, pack_report, record_pack
from ....replay.evidence.records import Note, kept_document, record_communication, record_complaint
from ....replay.evidence.records import records as records_table
from ...evidence.archive import PACK_BYTES, unzipped, zipped
from ...evidence.files import Readable, output_path, read_file, staged, write_whole
from ...evidence.keys import read_private_key, read_public_key
from ...files import Upload, read_document
from ..arguments import DateLike, day_of, list_of, period_of
from ..call import Call
from ..options import About, Form
from ..shared_options import Actor, AnyIndexId, First, IndexId, Last, NewFile, PrivateKey, PublicKey, Reference

Said = Annotated[str, About("TEXT", "What was said, done or decided.")]
Concerned = Annotated[
    str | Sequence[str] | None, About("ID", "The index; may be repeated. Default: the only one.", Form.TEXTS)
]
Happened = Annotated[DateLike | None, About("DATE", "When it happened. Default: today.")]
Attach = Annotated[Readable | Sequence[Readable], About("FILE", "A document to keep; may be repeated.", Form.INPUTS)]


def complaint(
    call: Call,
    stage: Annotated[str, About("STAGE", "received, handling or outcome.")],
    *,
    text: Said,
    party: Annotated[str | None, About("NAME", "Who complains, when it is received.")] = None,
    id: Annotated[str | None, About("ID", "The complaint. A new one is numbered.")] = None,
    index: Concerned = None,
    date: Happened = None,
    attach: Attach = (),
    actor: Actor = None,
) -> Report:
    """Record a complaint as `received` from a party, or the `handling` or `outcome` of the one with an id."""
    store = call.store()
    note = _note(text, party, id, index, date, attach)
    return record_complaint(store, stage, note, call.actor(actor))


def communication(
    call: Call,
    *,
    party: Annotated[str, About("NAME", "The submitter or contributor.")],
    text: Said,
    channel: Annotated[str | None, About("NAME", "Such as telephone or email.")] = None,
    id: Reference = None,
    index: Concerned = None,
    date: Happened = None,
    attach: Attach = (),
    actor: Actor = None,
) -> Report:
    """Record a call or a message with a submitter or contributor."""
    store = call.store()
    note = _note(text, party, id, index, date, attach)
    return record_communication(store, note, channel, call.actor(actor))


def _note(text: str, party: str | None, id: str | None, index: Concerned, date: Happened, attach: Attach) -> Note:
    files = [attach] if isinstance(attach, str | PathLike | Upload) else attach
    documents = [read_document(file if isinstance(file, Upload) else Path(file)) for file in files]
    return Note(text, party, list_of(index), id, day_of(date, Option("date")), documents)


def records(
    call: Call,
    index: AnyIndexId = None,
    *,
    kind: Annotated[str | None, About("KIND", "complaint or communication.")] = None,
    first: First = None,
    last: Last = None,
) -> Table:
    """List the records of the kinds `complaint` and `communication`."""
    store = call.store()
    first_day, last_day = period_of(first, last)
    return records_table(store, index, kind, first_day, last_day)


def document(call: Call, sha256: Annotated[str, About("SHA256", "The file's hash.")], *, output: NewFile) -> Report:
    """Write out a kept file: an attachment, or the original of an input file or a rulebook."""
    path = output_path(output)
    content = kept_document(call.store(), sha256)
    write_whole(path, content)
    return Report([f"Wrote {path}: {counted(len(content), 'byte')}."])


def pack(
    call: Call,
    index: IndexId,
    *,
    output: NewFile,
    first: First = None,
    last: Last = None,
    requested_by: Annotated[str | None, About("NAME", "Who asked for it.")] = None,
    reason: Annotated[str | None, About("TEXT", "What for; it is kept on record.")] = None,
    disclose: Annotated[str, About("period|all", "With period, events that it does not need are only hashes.")] = "all",
    key: PrivateKey = None,
    actor: Actor = None,
) -> Report:
    """Write the record pack, a zip file, and record the request. It is signed if there is a key.

    With `disclose="period"`, the events that the period's replay does not need are there only as hashes.
    """
    from ...reports.pack_report import write_report  # noqa: PLC0415 - reportlab is slow to load

    store = call.store()
    path = output_path(output)
    made = make_pack(
        store,
        index,
        period_of(first, last),
        requested_by=requested_by or None,
        reason=reason or None,
        actor=call.actor(actor),
        signer=read_private_key(key),
        reporter=write_report,
        disclose=disclose,
    )
    data = zipped(made.contents.files, made.contents.request.made_at)
    digest = hashlib.sha256(data).hexdigest()
    # The event comes first. A kill can then leave a request with no pack, but never a pack that is not on record.
    with staged(path, data):
        record_pack(store, made, digest)
    return pack_report(made, str(path), digest)


def verify_pack(
    call: Call, file: Annotated[Readable, About("FILE", "The pack.", Form.INPUT)], *, public_key: PublicKey = None
) -> Report:
    """Check a pack's manifest, chain and signature, and make its levels and tables again. This needs no ledger."""
    key = read_public_key(public_key)
    upload = read_file(file, PACK_BYTES)
    try:
        files = unzipped(upload)
    except Damaged as damage:
        return checking.failed(*damage.problems)
    return checking.verify_pack(files, hashlib.sha256(upload.data).hexdigest(), key)
