"""Checkpoints: the signed head of a Merkle tree over each stream. Whoever keeps one can hold the ledger to it."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import Annotated

from pydantic import Field, PositiveInt

from ...domain.aggregate.record import NO_HASH
from ...domain.aggregate.stream import Stream
from ...domain.errors import Damaged, NotFound, Refused
from ...domain.events.records import CheckpointSigned, Hex32, TreeHead
from ...domain.model import Frozen, Name
from ...domain.problems import Option, Place, Placeholder, Problem, Remedy
from ...domain.problems.codes.evidence import EVIDENCE_DAMAGED
from ...domain.problems.codes.history import NO_CHECKPOINT
from ...domain.problems.codes.store import EVENTS_DAMAGED
from ...domain.problems.codes.usage import NO_SUCH_INDEX
from ...domain.results import Table
from ..ports import Store
from ..writing.unit_of_work import UnitOfWork, commit, writes
from .envelope import Envelope
from .merkle import Tree
from .signatures import Signer, is_signed


class Growth(Frozen):
    """The proof that a head's history begins with that of an earlier head, of this size and root."""

    index: Name
    size: PositiveInt
    root: Hex32
    proof: tuple[Hex32, ...]


class Checkpoint(Envelope):
    format: str = "indexledger-checkpoint"
    format_version: PositiveInt = 2
    heads: Annotated[tuple[TreeHead, ...], Field(min_length=1)]
    consistency: tuple[Growth, ...] = ()
    # An authority's RFC 3161 reply, in base 64.
    timestamp: str | None = None

    def as_bytes(self) -> bytes:
        """In format 1 where that can say it all, so that any release can read it."""
        if self.consistency or self.timestamp:
            return Envelope.as_bytes(self.model_copy(update={"format_version": 2}))
        plain = self.model_copy(update={"format_version": 1})
        return plain.model_dump_json(indent=1, exclude={"consistency", "timestamp"}).encode() + b"\n"

    @property
    def stamped(self) -> bytes:
        """What a timestamp is of."""
        return b"".join(statement(head) + f"{head.signature or ''}\n".encode() for head in self.heads)

    def table(self) -> Table:
        return Table(("index", "events", "root"), [[head.index, head.size, head.root] for head in self.heads])


def tree_of(stream: Stream) -> Tree:
    """An entry is an event's hash. A broken chain is never vouched for."""
    hashes = [NO_HASH]
    for record in stream.records():
        if record.header.previous != hashes[-1]:
            raise Damaged(
                Problem(
                    EVENTS_DAMAGED,
                    f"{stream.index_id}, event {len(hashes)}: the chain is broken. Run: ",
                    Remedy("verify"),
                    place=Place(index=stream.index_id),
                )
            )
        hashes.append(record.hash)
    return Tree(map(bytes.fromhex, hashes[1:]))


def statement(head: TreeHead) -> bytes:
    """What is signed."""
    return f"indexledger-checkpoint/1\n{head.index}\n{head.size}\n{head.root}\n{head.time}\n".encode()


def head_of(stream: Stream, now: datetime, signer: Signer | None) -> TreeHead:
    tree = tree_of(stream)
    head = TreeHead(
        index=stream.index_id, size=tree.size, root=tree.root(tree.size).hex(), time=f"{now:%Y-%m-%dT%H:%M:%SZ}"
    )
    if not signer:
        return head
    return head.model_copy(update={"public_key": signer.public_key, "signature": signer.sign(statement(head)).hex()})


def sign_checkpoint(store: Store, index_id: str | None, signer: Signer, since: Checkpoint | None = None) -> Checkpoint:
    if not (ids := [index_id] if index_id else store.index_ids()):
        raise NotFound(
            Problem(
                NO_SUCH_INDEX,
                "The ledger has no index yet. Create one first: ",
                Remedy("create", rulebook=Placeholder("RULEBOOK")),
            )
        )
    earlier = [head for head in since.heads if index_id in (None, head.index)] if since else []
    if since and not earlier:
        raise Refused(
            Problem(
                NO_CHECKPOINT,
                f"The earlier checkpoint does not cover {index_id}. Give another, or leave ",
                Option("since"),
                " out.",
                place=Place(index=index_id),
            )
        )
    streams = {name: store.stream(name) for name in ids}
    heads = tuple(head_of(stream, store.now(), signer) for stream in streams.values())
    return Checkpoint(heads=heads, consistency=tuple(_growth(head, streams.get(head.index)) for head in earlier))


def _growth(earlier: TreeHead, stream: Stream | None) -> Growth:
    tree = tree_of(stream) if stream else Tree(())
    if fault := history_fault(earlier, tree):
        raise Refused(
            Problem(
                EVIDENCE_DAMAGED,
                f"{fault} Check that ",
                Option("since"),
                " is a checkpoint of this ledger, and run: ",
                Remedy("verify"),
            )
        )
    proof = tuple(node.hex() for node in tree.consistency_proof(earlier.size, tree.size))
    return Growth(index=earlier.index, size=earlier.size, root=earlier.root, proof=proof)


def drafted_checkpoints(store: Store, heads: Iterable[TreeHead], actor: str) -> list[UnitOfWork]:
    """A head stays true whatever has been appended since it was signed."""
    units_of_work = []
    for head in heads:
        units_of_work.append(UnitOfWork(store, store.load(head.index), actor))
        if head.signature:
            units_of_work[-1].record(CheckpointSigned(head=head))
    return units_of_work


@writes
def record_checkpoint(store: Store, checkpoint: Checkpoint, actor: str) -> None:
    commit(store, drafted_checkpoints(store, checkpoint.heads, actor))


def signature_fault(head: TreeHead, public_key: str | None) -> str | None:
    """With no key given, the head is held to the one that it names."""
    if not head.public_key or not head.signature:
        return "is not signed"
    if public_key not in (None, head.public_key):
        return f"names the key {head.public_key}, not the one given, {public_key}"
    if not is_signed(statement(head), bytes.fromhex(head.signature), head.public_key):
        return "was altered: its signature does not hold"
    return None


def history_fault(head: TreeHead, tree: Tree) -> str | None:
    if tree.size < head.size:
        return (
            f"{head.index}, event {tree.size + 1}: the history was cut short. "
            f"The checkpoint of {head.time} covers {head.size} events, and there are {tree.size}."
        )
    if (root := tree.root(head.size).hex()) != head.root:
        return (
            f"{head.index}, events 1 to {head.size}: the history was rewritten. "
            f"The checkpoint of {head.time} has the root {head.root}, and they give {root}."
        )
    return None


def checkpoint_faults(stream: Stream, kept: Sequence[TreeHead] = ()) -> Iterator[str]:
    """Against the checkpoints that the stream itself records, and against those kept outside it."""
    recorded = stream.select([CheckpointSigned])
    if not recorded and not kept:
        return
    tree = tree_of(stream)
    for record in recorded:
        head, version = record.read(CheckpointSigned).head, record.header.version
        misplaced = head.index != stream.index_id or head.size >= version
        wrong = "is not of the events before it" if misplaced else signature_fault(head, None)
        if (
            fault := f"{stream.index_id}, event {version}: its checkpoint {wrong}."
            if wrong
            else history_fault(head, tree)
        ):
            yield fault
            break
    yield from filter(None, (history_fault(head, tree) for head in kept))
