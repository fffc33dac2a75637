"""Making a pack, and recording that it was asked for."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import get_args

from ....domain.aggregate.record import Withheld
from ....domain.aggregate.stream import Stream
from ....domain.errors import Damaged, Refused
from ....domain.events.records import Disclose, PackIssued
from ....domain.model import built
from ....domain.problems import FILE, Option, Place, Problem, Remedy
from ....domain.problems.codes.history import NOT_PUBLISHED, NOT_VOUCHED_FOR
from ....domain.problems.codes.store import EVENTS_DAMAGED
from ....domain.problems.codes.usage import INVALID_OPTION
from ....domain.results import Cell, Report, Table, at_most
from ....domain.software import VERSION
from ...ports import Store
from ...proofs.checkpoints import Checkpoint, drafted_checkpoints, head_of
from ...proofs.signatures import Signer
from ...views.views import check_period
from ...writing.unit_of_work import commit, reads, writes
from .contents import Contents, contents_of, replayed_streams
from .disclosure import disclosed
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
    disclose: str = "all",
) -> Pack:
    """Writes nothing. Like `verify`, it calculates from the events alone."""
    check_period(*period)
    if disclose not in get_args(Disclose):
        raise Refused(Problem(INVALID_OPTION, Option("disclose"), f" cannot be {disclose!r}. Choose period or all."))
    published, (first, last) = store.load(index_id).state.published_through, period
    streams = replayed_streams(index_id, lambda name: store.stream(name).records(), store.decode_cache)
    withheld = {}
    if disclose == "period":
        if not published or published < (first or date.min):
            raise Refused(
                Problem(
                    NOT_PUBLISHED,
                    f"{index_id} has no published level in this period. See: ",
                    Remedy("status", index=index_id),
                    place=Place(index=index_id),
                )
            )
        whole, last = streams, min(last or date.max, published)
        streams = replayed_streams(index_id, lambda name: disclosed(whole[name], first, last), store.decode_cache, last)
        withheld = {name: _withheld(whole[name], streams[name]) for name in streams}
    asked = {"index": index_id, "first": first, "last": last, "requested_by": requested_by, "reason": reason}
    made = {"made_by": actor.strip(), "made_at": store.now(), "software": VERSION, "disclose": disclose}
    made |= {"administrator": store.setting("administrator") or None, "withheld": withheld}
    request = built(Request, **asked, **made, signed=bool(signer), public_key=signer and signer.public_key)
    contents = contents_of(request, streams, store.decode_cache)
    checkpoint = Checkpoint(heads=tuple(head_of(each, request.made_at, signer) for each in contents.streams.values()))
    files = contents.files
    files |= {REQUEST: request.as_bytes(), CHECKPOINT: checkpoint.as_bytes()}
    for path, attachment in attachments_of(contents.history.stream).items():
        if (document := store.document(attachment.sha256)) is None:
            raise Damaged(
                Problem(
                    EVENTS_DAMAGED,
                    f"{index_id}: the kept file {attachment.name} is gone. Restore it from a backup.",
                    place=Place(index=index_id, file=attachment.name),
                )
            )
        files[path] = document
    files[REPORT] = reporter(contents, checkpoint)
    files[MANIFEST] = manifest_of(files)
    files |= {SIGNATURE: signer.sign(files[MANIFEST])} if signer else {}
    return Pack(contents, checkpoint)


def _withheld(whole: Stream, partial: Stream) -> dict[str, int]:
    pairs = zip(whole.records(), partial.records(), strict=True)
    return dict(sorted(Counter(one.header.topic for one, other in pairs if isinstance(other, Withheld)).items()))


@writes
def record_pack(store: Store, pack: Pack, sha256: str) -> None:
    request, heads = pack.contents.request, pack.checkpoint.heads
    units_of_work = drafted_checkpoints(store, heads, request.made_by)
    asked = request.model_dump(include={"requested_by", "reason", "first", "last", "public_key", "disclose"})
    units_of_work[0].record(PackIssued(**asked, through_version=heads[0].size, sha256=sha256))
    commit(store, units_of_work)


def pack_report(pack: Pack, name: str, sha256: str) -> Report:
    contents, request = pack.contents, pack.contents.request
    row: list[Cell] = [request.index, request.first, request.last, len(contents.files), request.signed, sha256]
    tables = {"pack": Table(("index", "first", "last", "files", "signed", "sha256"), [row])}
    warnings: list[str] = (
        []
        if request.signed
        else [
            Problem(NOT_VOUCHED_FOR, "The pack is unsigned, and says so. To sign one, give ", Option("key", FILE), ".")
        ]
    )
    warnings += at_most(contents.notes)
    if contents.files[table_path("levels")].count(b"\n") == 1:
        warnings.append(f"{request.index} has no published level in this period.")
    if contents.faults:
        summary = f"Wrote {name}. The replay differs from the record, and its report says so."
        return Report([summary], tables, [*at_most(contents.faults), *warnings], "differs")
    return Report([f"Wrote {name}, and recorded the request."], tables, warnings)
