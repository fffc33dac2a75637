"""Proofs for a stranger: keys, checkpoints, timestamps and receipts.

A file to read may be an `Upload`. An `output` must be new or empty, and is written whole or not at all.
"""

from typing import Annotated

from ....domain.problems import FILE, Option, Problem, Remedy
from ....domain.problems.codes import general
from ....domain.results import Report, Table
from ....replay.evidence.receipts import Receipt, receipt_for
from ....replay.evidence.receipts import verify_receipt as check_receipt
from ....replay.proofs.checkpoints import Checkpoint, record_checkpoint, sign_checkpoint
from ....replay.proofs.vouching import verify_checkpoint as check_checkpoint
from ...evidence.files import Readable, output_path, read_envelope, read_file, staged, write_whole
from ...evidence.keys import KEY_VARIABLE, make_keys, read_private_key, read_public_key, read_roots
from ..arguments import PathLikeStr, conflicting, day_of, invalid, missing
from ..call import Call
from ..options import About, Form
from ..shared_options import Actor, AnyIndexId, IndexId, NewFile, OnDate, PrivateKey, PublicKey, TimestampRoot

CheckpointFile = Annotated[Readable, About("FILE", "The checkpoint.", Form.INPUT)]
Since = Annotated[Readable | None, About("FILE", "An earlier checkpoint: history must only have grown.", Form.FILE)]
Authority = Annotated[str | None, About("URL", "An RFC 3161 timestamp authority to ask.", over_http=False)]


def keygen(
    call: Call,
    output: Annotated[
        PathLikeStr | None, About("FILE", "A new file for the private key. Default: INDEXLEDGER_KEY.", over_http=False)
    ] = None,
) -> Report:
    """Write a private key, by default where INDEXLEDGER_KEY says, and its public key beside it."""
    private, public, key = make_keys(output)
    summary = f"Keep {private} secret, and give {public} to those who will check your evidence."
    table = Table(("private_key_file", "public_key_file", "public_key"), [[str(private), str(public), key]])
    return Report([summary], {"keys": table})


def checkpoint(
    call: Call,
    index: AnyIndexId = None,
    *,
    output: NewFile,
    key: PrivateKey = None,
    since: Since = None,
    timestamp_url: Authority = None,
    actor: Actor = None,
) -> Report:
    """Sign the history of one index, or of each, and record that. Keep the file away from the ledger.

    It carries the proof that history only grew `since` an earlier checkpoint, and an authority's timestamp.
    """
    store = call.store()
    path = output_path(output)
    signer = read_private_key(key)
    if not signer:
        how_to_make = (f" or set {KEY_VARIABLE}; `", Remedy("keygen"), "` makes one.")
        raise missing("A checkpoint is signed. Give ", Option("key", FILE), *how_to_make)
    signed = sign_checkpoint(store, index, signer, _earlier(since))
    if timestamp_url is not None:
        from ...evidence.timestamps import ask, with_reply  # noqa: PLC0415 - its libraries are slow to load

        signed = with_reply(signed, ask(timestamp_url, signed))
    with staged(path, signed.as_bytes()):
        record_checkpoint(store, signed, call.actor(actor))
    stamped = " and timestamped" if timestamp_url else ""
    return Report([f"Wrote {path}, signed by the key {signer.public_key}{stamped}."], {"heads": signed.table()})


def timestamp(
    call: Call,
    file: CheckpointFile,
    *,
    output: NewFile,
    url: Authority = None,
    reply: Annotated[Readable | None, About("FILE", "The authority's answer to the request.", Form.FILE)] = None,
) -> Report:
    """Write a checkpoint with an RFC 3161 timestamp, from an authority's `url` or its `reply`. This needs no ledger.

    With neither, it writes the request to send to the authority.
    """
    from ...evidence import timestamps  # noqa: PLC0415 - its libraries are slow to load

    path = output_path(output)
    signed = read_envelope(Checkpoint, file)
    if url is not None and reply is not None:
        raise conflicting("Give either ", Option("url"), " or ", Option("reply"), ".")
    if signed.timestamp:
        raise invalid("This checkpoint has a timestamp already. To get another, start from the one without.")
    if reply is not None:
        answer = read_file(reply, timestamps.REPLY_BYTES)
    elif url is not None:
        answer = timestamps.ask(url, signed)
    else:
        write_whole(path, timestamps.request_for(signed))
        next_step = f"Wrote {path}: a request. Give the authority's answer with "
        return Report([Problem(general.ADVICE, next_step, Option("reply"), ".")])
    write_whole(path, timestamps.with_reply(signed, answer).as_bytes())
    return Report([f"Wrote {path}: the checkpoint with its timestamp."])


def verify_checkpoint(
    call: Call,
    file: CheckpointFile,
    *,
    since: Since = None,
    public_key: PublicKey = None,
    timestamp_root: TimestampRoot = None,
) -> Report:
    """Check a checkpoint, its timestamp, and that history only grew `since` another. This needs no ledger."""
    earlier = _earlier(since)
    key = read_public_key(public_key)
    return check_checkpoint(read_envelope(Checkpoint, file), earlier, key, read_roots(timestamp_root))


def receipt(call: Call, index: IndexId, date: OnDate, *, output: NewFile) -> Report:
    """Write the proof that a day's official levels are under the latest checkpoint. It holds no price."""
    path = output_path(output)
    proof = receipt_for(call.store(), index, day_of(date, "DATE"))
    write_whole(path, proof.as_bytes())
    return Report([f"Wrote {path}."], {"levels": proof.table()})


def verify_receipt(
    call: Call, file: Annotated[Readable, About("FILE", "The receipt.", Form.INPUT)], *, public_key: PublicKey = None
) -> Report:
    """Check a receipt. This needs no ledger."""
    key = read_public_key(public_key)
    return check_receipt(read_envelope(Receipt, file), key)


def _earlier(since: Readable | None) -> Checkpoint | None:
    return None if since is None else read_envelope(Checkpoint, since)
