"""Merkle trees as RFC 9162 defines them, in section 2.1."""

from collections.abc import Iterable, Sequence
from hashlib import sha256


def leaf_hash(entry: bytes) -> bytes:
    return sha256(b"\x00" + entry).digest()


def _node_hash(left: bytes, right: bytes) -> bytes:
    return sha256(b"\x01" + left + right).digest()


def _left_size(count: int) -> int:
    """The largest power of two below a count."""
    return 1 << ((count - 1).bit_length() - 1)


class Tree:
    """Answers for the tree over any number of its first entries."""

    def __init__(self, entries: Iterable[bytes]) -> None:
        # By height, the hashes of the full subtrees.
        self._full = [[leaf_hash(entry) for entry in entries]]
        self.size = len(self._full[0])
        while len(below := self._full[-1]) > 1:
            self._full.append([_node_hash(*pair) for pair in zip(below[::2], below[1::2], strict=False)])

    def root(self, size: int) -> bytes:
        return self._hash(0, size) if size else sha256().digest()

    def inclusion_proof(self, place: int, size: int) -> list[bytes]:
        """The siblings on the way from an entry, counted from 0, up to the root."""
        start, end, siblings = 0, size, []
        while end - start > 1:
            middle = start + _left_size(end - start)
            siblings.append(self._hash(middle, end) if place < middle else self._hash(start, middle))
            start, end = (start, middle) if place < middle else (middle, end)
        return siblings[::-1]

    def consistency_proof(self, earlier: int, size: int) -> list[bytes]:
        """That the tree over `size` entries begins with the one over `earlier` entries."""
        start, end, nodes = 0, size, []
        while end > earlier:
            middle = start + _left_size(end - start)
            nodes.append(self._hash(middle, end) if earlier <= middle else self._hash(start, middle))
            start, end = (start, middle) if earlier <= middle else (middle, end)
        return [*([self._hash(start, end)] if start else []), *reversed(nodes)]

    def _hash(self, start: int, end: int) -> bytes:
        count = end - start
        if count.bit_count() == 1:
            return self._full[count.bit_length() - 1][start // count]
        middle = start + _left_size(count)
        return _node_hash(self._hash(start, middle), self._hash(middle, end))


def root_by_proof(leaf: bytes, place: int, size: int, proof: Sequence[bytes]) -> bytes | None:
    """The root to which a proof leads from a leaf's hash. None if it is no proof for that place and size."""
    if not 0 <= place < size:
        return None
    if size == 1 or not proof:
        return leaf if size == 1 and not proof else None
    left = _left_size(size)
    if place < left:
        below = root_by_proof(leaf, place, left, proof[:-1])
        return below and _node_hash(below, proof[-1])
    below = root_by_proof(leaf, place - left, size - left, proof[:-1])
    return below and _node_hash(proof[-1], below)


def is_consistent(earlier: tuple[int, bytes], later: tuple[int, bytes], proof: Sequence[bytes]) -> bool:
    """Each tree is given as its size and its root."""

    def roots(count: int, size: int, nodes: Sequence[bytes], is_leftmost: bool) -> tuple[bytes, bytes] | None:
        """Of a subtree's first `count` entries, and of all its `size`."""
        if count == size:
            known = [earlier[1], *nodes] if is_leftmost else nodes
            return (known[0], known[0]) if len(known) == 1 else None
        if not nodes:
            return None
        if count <= (left := _left_size(size)):
            below = roots(count, left, nodes[:-1], is_leftmost)
            return below and (below[0], _node_hash(below[1], nodes[-1]))
        below = roots(count - left, size - left, nodes[:-1], False)
        return below and (_node_hash(nodes[-1], below[0]), _node_hash(nodes[-1], below[1]))

    return 0 < earlier[0] <= later[0] and roots(earlier[0], later[0], proof, True) == (earlier[1], later[1])
