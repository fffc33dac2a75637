"""Receipts: one publication, and the proof that it is in a signed history. They hold no price."""

from datetime import date
from typing import Annotated

from pydantic import Field

from ...domain.aggregate.record import Record
from ...domain.errors import Damaged, LedgerError, NotFound, Refused
from ...domain.events import LevelsPublished
from ...domain.events.records import CheckpointSigned, Hex32, TreeHead
from ...domain.model import Name, Number
from ...domain.problems import FILE, Place, Problem, Remedy
from ...domain.problems.codes.history import NO_CHECKPOINT, NOT_PUBLISHED
from ...domain.problems.codes.store import EVENTS_DAMAGED
from ...domain.results import Report, Table
from ..ports import Store
from ..proofs.checkpoints import history_fault, signature_fault, tree_of
from ..proofs.envelope import Envelope
from ..proofs.merkle import leaf_hash, root_by_proof
from ..proofs.signatures import signer_unknown
from ..publishing.published import standing
from ..writing.unit_of_work import reads


class Receipt(Envelope):
    format: str = "indexledger-receipt"
    index: Name
    day: date
    levels: Annotated[dict[str, Number], Field(min_length=1)]
    # The stored bytes of the event that published them.
    event: str
    proof: tuple[Hex32, ...]
    head: TreeHead

    def table(self) -> Table:
        rows = [(self.index, self.day, series, level) for series, level in self.levels.items()]
        return Table(("index", "date", "series", "level"), rows)


@reads
def receipt_for(store: Store, index_id: str, day: date) -> Receipt:
    """For the official levels, under the latest checkpoint on record."""
    stream = store.stream(index_id)
    if not (publication := standing(stream, day, day).get(day)):
        raise NotFound(
            Problem(
                NOT_PUBLISHED,
                f"{index_id} has no level for {day}. List its days: ",
                Remedy("levels", index=index_id),
                place=Place(index=index_id, day=day),
            )
        )
    record, checkpoints = publication.record, stream.select([CheckpointSigned])
    head = checkpoints[-1].read(CheckpointSigned).head if checkpoints else None
    if not head or head.size < record.header.version:
        raise Refused(
            Problem(
                NO_CHECKPOINT,
                f"No checkpoint covers {index_id}'s level of {day} yet. Sign one first: ",
                Remedy("checkpoint", index=index_id, key=FILE, output=FILE),
                place=Place(index=index_id, day=day),
            )
        )
    tree = tree_of(stream)
    if fault := history_fault(head, tree):
        raise Damaged(Problem(EVENTS_DAMAGED, f"{fault} Run: ", Remedy("verify"), place=Place(index=index_id)))
    proof = tuple(sibling.hex() for sibling in tree.inclusion_proof(record.header.version - 1, head.size))
    levels = publication.day.levels
    return Receipt(index=index_id, day=day, levels=levels, event=record.state.decode(), proof=proof, head=head)


@reads
def verify_receipt(receipt: Receipt, public_key: str | None) -> Report:
    record, head = Record(receipt.event.encode()), receipt.head
    if fault := _fault(receipt, record, public_key):
        return Report(["The receipt does not verify."], {}, [fault], "differs")
    summary = (
        f"These levels were published at {record.header.time:%Y-%m-%dT%H:%M:%SZ}, as event {record.header.version} "
        f"of the history that the key {head.public_key} signed at {head.time}."
    )
    return Report([summary], {"levels": receipt.table()}, [] if public_key else [signer_unknown("receipt")])


def _fault(receipt: Receipt, record: Record, public_key: str | None) -> str | None:
    head = receipt.head
    if wrong := signature_fault(head, public_key):
        return f"Its checkpoint {wrong}."
    try:
        leaf, proof = leaf_hash(bytes.fromhex(record.hash)), list(map(bytes.fromhex, receipt.proof))
        if root_by_proof(leaf, record.header.version - 1, head.size, proof) != bytes.fromhex(head.root):
            return "Its event is not in the signed history: the proof does not lead to the checkpoint's root."
        days = record.read(LevelsPublished).days
    except LedgerError:
        return "Its event cannot be read as a publication of levels."
    if not receipt.index == record.header.index == head.index:
        return f"It is made out for {receipt.index}, but its event or its checkpoint belongs to another index."
    if not any((day.day, day.levels) == (receipt.day, receipt.levels) for day in days):
        return f"Its event does not publish these levels for {receipt.day}."
    return None
