"""Making a pack, and recording that it was asked for."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from ....domain.errors import Damaged
from ....domain.events.records import PackIssued
from ....domain.model import built
from ....domain.results import Cell, Report, Table, at_most
from ....domain.software import VERSION
from ...draft import commit, reads, writes
from ...ports import Store
from ...proofs.checkpoints import Checkpoint, drafted_checkpoints, head_of
from ...proofs.signatures import Signer
from ...views import check_period
from .contents import Contents, contents_of, replayed_streams
from .layout import CHECKPOINT, MANIFEST, REPORT, REQUEST, SIGNATURE, Request, attachments_of, manifest_of, table_path

# Writes the report, given all the other files.
Reporter = Callable[[Contents, Checkpoint], bytes]


@dataclass(frozen=True)
class Pack:
    contents: Contents
    checkpoint: Checkpoint


@reads
def make_pack(
    store: Store,
    index_id: str,
    period: tuple[date | None, date | None],
    *,
    requested_by: str | None,
    reason: str | None,
    actor: str,
    signer: Signer | None,
    reporter: Reporter,
) -> Pack:
    """Writes nothing. Like `verify`, it calculates from the events alone."""
    check_period(*period)
    store.load(index_id)
    asked = {"index": index_id, "first": period[0], "last": period[1], "requested_by": requested_by, "reason": reason}
    made = {"made_by": actor.strip(), "made_at": store.now(), "software": VERSION}
    request = built(Request, **asked, **made, signed=bool(signer), public_key=signer and signer.public_key)
    contents = contents_of(request, replayed_streams(index_id, lambda name: store.stream(name).records()))
    checkpoint = Checkpoint(heads=tuple(head_of(each, request.made_at, signer) for each in contents.streams.values()))
    files = contents.files
    files |= {REQUEST: request.as_bytes(), CHECKPOINT: checkpoint.as_bytes()}
    for path, attachment in attachments_of(contents.history.stream).items():
        if (document := store.document(attachment.sha256)) is None:
            raise Damaged(f"{index_id}: the kept file {attachment.name} is gone. Restore it from a backup.")
        files[path] = document
    files[REPORT] = reporter(contents, checkpoint)
    files[MANIFEST] = manifest_of(files)
    files |= {SIGNATURE: signer.sign(files[MANIFEST])} if signer else {}
    return Pack(contents, checkpoint)


@writes
def record_pack(store: Store, pack: Pack, sha256: str) -> None:
    request, heads = pack.contents.request, pack.checkpoint.heads
    drafts = drafted_checkpoints(store, heads, request.made_by)
    asked = request.model_dump(include={"requested_by", "reason", "first", "last", "public_key"})
    drafts[0].record(PackIssued(**asked, through_version=heads[0].size, sha256=sha256))
    commit(store, drafts)


def pack_report(pack: Pack, name: str, sha256: str) -> Report:
    contents, request = pack.contents, pack.contents.request
    row: list[Cell] = [request.index, request.first, request.last, len(contents.files), request.signed, sha256]
    tables = {"pack": Table(("index", "first", "last", "files", "signed", "sha256"), [row])}
    warnings = [] if request.signed else ["The pack is unsigned, and says so. To sign one, give --key FILE."]
    if contents.files[table_path("levels")].count(b"\n") == 1:
        warnings.append(f"{request.index} has no published level in this period.")
    if contents.faults:
        summary = f"Wrote {name}. The replay differs from the record, and its report says so."
        return Report([summary], tables, [*at_most(contents.faults), *warnings], "differs")
    return Report([f"Wrote {name}, and recorded the request."], tables, warnings)
