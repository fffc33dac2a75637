"""The figures are the RFC 6962 test vectors of transparency-dev/merkle (Apache-2.0)."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from indexledger.replay.proofs.merkle import Tree, is_consistent, leaf_hash, root_by_proof

ENTRIES = [
    bytes.fromhex(entry)
    for entry in ["", "00", "10", "2021", "3031", "40414243", "5051525354555657", "606162636465666768696a6b6c6d6e6f"]
]
# By size, from the empty tree.
ROOTS = [
    "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855",
    "6e340b9cffb37a989ca544e6bb780a2c78901d3fb33738768511a30617afa01d",
    "fac54203e7cc696cf0dfcb42c92a1d9dbaf70ad9e621f4bd8d98662f00e3c125",
    "aeb6bcfe274b70a14fb067a5e5578264db0fa9b51af5e0ba159158f329e06e77",
    "d37ee418976dd95753c1c73862b9398fa2a2cf9b4ff0fdfe8b30cd95209614b7",
    "4e3bbb1f7b478dcfe71fb631631519a3bca12c9aefca1612bfce4c13a86264d4",
    "76e67dadbcdf1e10e1b74ddc608abd2f98dfb16fbce75277b5232a127f2087ef",
    "ddb89be403809e325750d3d263cd78929c2942b7942a34b77e122c9594a74c8c",
    "5dc9da79a70659a9ad559cb701ded9a2ab9d823aad2f4960cfe370eff4604328",
]
# By place and size.
PROOFS = {
    (0, 1): [],
    (0, 8): [
        "96a296d224f285c67bee93c30f8a309157f0daa35dc5b87e410b78630a09cfc7",
        "5f083f0a1a33ca076a95279832580db3e0ef4584bdff1f54c8a360f50de3031e",
        "6b47aaf29ee3c2af9af889bc1fb9254dabd31177f16232dd6aab035ca39bf6e4",
    ],
    (5, 8): [
        "bc1a0643b12e4d2d7c77918f44e0f4f79a838b6cf9ec5b5c283e1f4d88599e6b",
        "ca854ea128ed050b41b35ffc1b87b8eb2bde461e9e3b5596ece6b9d5975a0ae0",
        "d37ee418976dd95753c1c73862b9398fa2a2cf9b4ff0fdfe8b30cd95209614b7",
    ],
    (2, 3): ["fac54203e7cc696cf0dfcb42c92a1d9dbaf70ad9e621f4bd8d98662f00e3c125"],
    (1, 5): [
        "6e340b9cffb37a989ca544e6bb780a2c78901d3fb33738768511a30617afa01d",
        "5f083f0a1a33ca076a95279832580db3e0ef4584bdff1f54c8a360f50de3031e",
        "bc1a0643b12e4d2d7c77918f44e0f4f79a838b6cf9ec5b5c283e1f4d88599e6b",
    ],
}


@pytest.mark.parametrize("size", range(9))
def test_roots_are_the_published_ones(size):
    assert Tree(ENTRIES[:size]).root(size).hex() == ROOTS[size]
    assert Tree(ENTRIES).root(size).hex() == ROOTS[size]


@pytest.mark.parametrize(("place", "size"), PROOFS)
def test_inclusion_proofs_are_the_published_ones(place, size):
    proof = [bytes.fromhex(sibling) for sibling in PROOFS[place, size]]
    assert Tree(ENTRIES).inclusion_proof(place, size) == proof
    assert root_by_proof(leaf_hash(ENTRIES[place]), place, size, proof).hex() == ROOTS[size]


@given(st.integers(1, 70), st.data())
def test_a_proof_holds_for_its_own_entry_and_place_alone(size, data):
    entries, place = [bytes([n]) for n in range(size)], data.draw(st.integers(0, size - 1))
    tree, leaf = Tree(entries), leaf_hash(entries[place])
    root, proof = tree.root(size), tree.inclusion_proof(place, size)
    assert [at for at in range(-1, size + 1) if root_by_proof(leaf, at, size, proof) == root] == [place]
    assert root_by_proof(leaf_hash(b"other"), place, size, proof) != root
    assert root_by_proof(leaf, place, size, [*proof, root]) is None
    assert not proof or root_by_proof(leaf, place, size, proof[1:]) is None


@pytest.mark.parametrize(
    ("earlier", "nodes"), [(3, [(2, 3), (3, 4), (0, 2), (4, 7)]), (4, [(4, 7)]), (6, [(4, 6), (6, 7), (0, 4)])]
)
def test_consistency_proofs_are_those_of_the_rfcs_example(earlier, nodes):
    """RFC 9162, section 2.1.5. Each node is given by the entries under it."""
    subtrees = [Tree(ENTRIES[start:end]).root(end - start) for start, end in nodes]
    assert Tree(ENTRIES).consistency_proof(earlier, 7) == subtrees


def test_a_consistency_proof_holds_for_its_own_two_trees_alone():
    tree, other = Tree(bytes([n]) for n in range(20)), Tree(bytes([n + 1]) for n in range(20))
    for size in range(1, 21):
        for count in range(1, size + 1):
            old, new, proof = (count, tree.root(count)), (size, tree.root(size)), tree.consistency_proof(count, size)
            assert is_consistent(old, new, proof)
            assert not is_consistent((count, other.root(count)), new, proof)
            assert not is_consistent(old, (size, other.root(size)), proof)
            assert not is_consistent(old, new, [*proof, new[1]])
            assert not proof or not is_consistent(old, new, proof[1:])
