"""Verifying a pack with no ledger. Nothing in it is trusted until it has been made again from its events."""

import re
from collections.abc import Iterable, Iterator, Mapping
from hashlib import sha256
from itertools import zip_longest

from ....domain.aggregate.record import Record, Withheld
from ....domain.aggregate.stream import Stream
from ....domain.errors import Damaged, Refused
from ....domain.events import ClockCorrected
from ....domain.problems import Place, Problem
from ....domain.problems.codes.evidence import EVIDENCE_DAMAGED
from ....domain.results import Cell, Report, Table, at_most, counted
from ....projections.market.decode_cache import DecodeCache
from ...proofs.checkpoints import Checkpoint, history_fault, signature_fault, tree_of
from ...proofs.envelope import F, LaterFormat, parsed
from ...proofs.signatures import is_signed, signer_unknown
from ...writing.unit_of_work import reads
from .contents import Contents, contents_of, replayed_streams
from .layout import (
    CHECKPOINT,
    MANIFEST,
    REPORT,
    REQUEST,
    SIGNATURE,
    Request,
    attachments_of,
    events_path,
    manifest_of,
)

Files = Mapping[str, bytes]
_WITHHELD = re.compile(rb'\{"withheld":"([0-9a-f]{64})"\}\nnull')
_UNSIGNED = (
    "The pack is unsigned, so this shows only that it agrees with itself. It cannot show who made it, that report.pdf "
    "and pack.json are as they were made, or that the whole history was not rewritten or cut short."
)


def failed(*faults: str) -> Report:
    return Report(["The pack does not verify."], {}, at_most(faults), "differs")


@reads
def verify_pack(files: Files, pack_sha256: str, public_key: str | None) -> Report:
    try:
        _stop_at(_manifest_faults(files))
        # Before anything is parsed, where the checker has said whom to trust.
        _stop_at(_signature_faults(files, public_key))
        request, checkpoint = _read(Request, files, REQUEST), _read(Checkpoint, files, CHECKPOINT)
        _stop_at(_signer_faults(files, request, public_key))
        decode_cache = DecodeCache()
        streams = replayed_streams(
            request.index, lambda name: _records(files, name, request), decode_cache, request.horizon
        )
        _stop_at(_head_faults(request, checkpoint, streams))
        contents = contents_of(request, streams, decode_cache)
        _stop_at([*contents.faults, *_file_faults(files, contents)])
    except Damaged as damage:
        return failed(*damage.problems)
    rows: list[list[Cell]] = [[h.index, h.size, contents.days(h.index), h.root] for h in checkpoint.heads]
    days = sum(map(contents.days, streams))
    summary = [
        f"Verified the pack of {request.index}: {counted(len(files), 'file')}, "
        f"{counted(sum(head.size for head in checkpoint.heads), 'event')} and {counted(days, 'published day')}.",
        f"It is signed by the key {request.public_key}." if request.signed else "It is unsigned.",
        f"Its SHA-256 is {pack_sha256}.",
    ]
    warnings = [] if public_key else [signer_unknown("pack") if request.signed else _UNSIGNED]
    if count := sum(sum(topics.values()) for topics in request.withheld.values()):
        warnings.append(
            f"It withholds {counted(count, 'event')}, and was replayed through {request.last}. "
            f"That none of them bears on the period is taken on trust: see {REPORT}."
        )
    warnings += at_most(contents.notes)
    for record in streams[request.index].select([ClockCorrected]):
        warnings.append(record.read(ClockCorrected).note(record.header.actor))
    return Report(summary, {"indices": Table(("index", "events", "days", "root"), rows)}, warnings)


def _stop_at(faults: Iterable[str]) -> None:
    found = [fault if isinstance(fault, Problem) else Problem(EVIDENCE_DAMAGED, fault) for fault in faults]
    if found:
        raise Damaged(*found)


def _file(files: Files, name: str) -> bytes:
    if name not in files:
        raise Damaged(Problem(EVIDENCE_DAMAGED, f"{name} is missing.", place=Place(file=name)))
    return files[name]


def _read(kind: type[F], files: Files, name: str) -> F:
    """Beside a manifest, a file that is not what its name says is a finding. Only a later format is refused."""
    try:
        return parsed(kind, _file(files, name), name)
    except LaterFormat:
        raise
    except Refused as refusal:
        raise Damaged(*refusal.problems) from None


def _manifest_faults(files: Files) -> Iterator[str]:
    manifests = _file(files, MANIFEST), manifest_of(files)
    if manifests[0] == manifests[1]:
        return
    listed, found = (
        {line[66:]: line[:64] for line in each.decode(errors="replace").splitlines()} for each in manifests
    )
    for name in sorted(listed.keys() | found.keys()):
        if name not in found:
            yield f"{name:.200} is in the manifest, but is missing."
        elif listed.get(name) != found[name]:
            yield (
                f"{name} "
                f"{'does not have the hash that the manifest lists' if name in listed else 'is not in the manifest'}."
            )
    if listed == found:
        yield f"{MANIFEST} is not written as a pack's manifest is."


def _signature_faults(files: Files, public_key: str | None) -> Iterator[str]:
    if public_key and SIGNATURE not in files:
        yield "A key was given, but the pack has no signature. It was made without one, or the signature was removed."
    elif public_key and not is_signed(files[MANIFEST], files[SIGNATURE], public_key):
        yield (
            f"{SIGNATURE} is not a signature of this manifest by the key {public_key}. The pack was altered, "
            "or another key signed it."
        )


def _signer_faults(files: Files, request: Request, public_key: str | None) -> Iterator[str]:
    if not request.signed == bool(request.public_key) == (SIGNATURE in files):
        yield f"{REQUEST} and {SIGNATURE} disagree on whether the pack is signed."
    elif public_key not in (None, request.public_key):
        yield f"{REQUEST} names another key than the one that signed the pack."
    else:
        yield from _signature_faults(files, request.public_key)


def _records(files: Files, index_id: str, request: Request) -> Iterator[Record]:
    *lines, rest = _file(files, events_path(index_id)).split(b"\n")
    if rest or len(lines) % 2 or not lines:
        raise Damaged(
            Problem(
                EVIDENCE_DAMAGED,
                f"{events_path(index_id)} does not end with a whole event.",
                place=Place(file=events_path(index_id), index=index_id),
            )
        )
    record, withheld = None, 0
    for state in map(b"\n".join, zip(lines[::2], lines[1::2], strict=True)):
        if record and request.horizon and (found := _WITHHELD.fullmatch(state)):
            record, withheld = Withheld.after(record, found[1].decode()), withheld + 1
        else:
            record = Record(state)
        yield record
    if withheld != sum(request.withheld.get(index_id, {}).values()):
        raise Damaged(
            Problem(
                EVIDENCE_DAMAGED,
                f"{events_path(index_id)} withholds {counted(withheld, 'event')}, and {REQUEST} says otherwise.",
                place=Place(file=events_path(index_id), index=index_id),
            )
        )


def _head_faults(request: Request, checkpoint: Checkpoint, streams: Mapping[str, Stream]) -> Iterator[str]:
    if [head.index for head in checkpoint.heads] != list(streams):
        yield f"{CHECKPOINT} is not of the indices {', '.join(streams)}."
        return
    for head in checkpoint.heads:
        tree, is_claimed = tree_of(streams[head.index]), request.signed or head.signature or head.public_key
        if fault := history_fault(head, tree):
            yield fault
        elif tree.size > head.size:
            yield f"{head.index}, event {head.size + 1}: it was added after the checkpoint."
        elif head.time != f"{request.made_at:%Y-%m-%dT%H:%M:%SZ}":
            yield f"{CHECKPOINT} and {REQUEST} disagree on when the pack was made."
        elif is_claimed and (wrong := signature_fault(head, request.public_key)):
            yield f"{head.index}: the checkpoint {wrong}."


def _file_faults(files: Files, contents: Contents) -> Iterator[str]:
    documents = attachments_of(contents.history.stream)
    due = {*contents.files, *documents, REQUEST, CHECKPOINT, REPORT, MANIFEST}
    yield from (f"{name} is missing." for name in sorted(due - files.keys()))
    yield from (f"{name} is no part of a pack." for name in sorted(files.keys() - due - {SIGNATURE}))
    for name, attachment in documents.items():
        if name in files and sha256(files[name]).hexdigest() != attachment.sha256:
            yield f"{name} is not the document that was recorded as {attachment.name}."
    for name, made in contents.files.items():
        if files.get(name, made) != made:
            yield f"{name}, {_first_difference(files[name], made)}"


def _first_difference(found: bytes, made: bytes) -> str:
    pairs = enumerate(zip_longest(found.split(b"\n"), made.split(b"\n")), 1)
    number, lines = next((number, pair) for number, pair in pairs if pair[0] != pair[1])
    has, due = (repr(line[:200].decode(errors="replace")) if line else "nothing" for line in lines)
    return f"line {number}: it has {has}, but the events give {due}."
