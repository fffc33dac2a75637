"""A verifier written from docs/formats.md. It imports nothing of the product, and runs it only as a command."""

import base64
import json
import re
import subprocess
import sys
import zipfile
from datetime import datetime
from hashlib import sha256
from pathlib import Path

import pytest
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

pytestmark = pytest.mark.slow

PAGE = (Path(__file__).parents[3] / "docs/formats.md").read_text()


def h(*parts):
    return sha256(b"".join(parts)).digest()


def public_key(pem):
    return Ed25519PublicKey.from_public_bytes(base64.b64decode("".join(pem.splitlines()[1:-1]))[-32:])


def check_head(head, key):
    message = re.search(r"```text\n(indexledger-checkpoint/1\n.*?)```", PAGE, re.DOTALL)[1].format(**head)
    key.verify(bytes.fromhex(head["signature"]), message.encode())


def root(entries):
    if len(entries) == 1:
        return h(b"\0", entries[0])
    k = max(2**n for n in range(64) if 2**n < len(entries))
    return h(b"\1", root(entries[:k]), root(entries[k:]))


def chained_hashes(events_file, index):
    lines, hashes, times = events_file.split(b"\n")[:-1], [bytes(32)], []
    for first, second in zip(lines[::2], lines[1::2], strict=True):
        header = json.loads(first)
        if "withheld" in header:
            hashes.append(bytes.fromhex(header["withheld"]))
            continue
        assert (header["index"], header["version"], header["previous"]) == (index, len(hashes), hashes[-1].hex())
        hashes.append(h(first, b"\n", second))
        times.append(datetime.fromisoformat(header["time"]))
    assert times == sorted(times)
    return hashes[1:]


def check_receipt(receipt, key):
    head, event = receipt["head"], receipt["event"].encode()
    header, payload = map(json.loads, event.split(b"\n"))
    check_head(head, key)
    assert (header["topic"], header["index"], head["index"]) == ("levels.published", receipt["index"], receipt["index"])
    assert (receipt["day"], receipt["levels"]) in [(day["day"], day["levels"]) for day in payload["days"]]
    r, n, last = h(b"\0", h(event)), header["version"] - 1, head["size"] - 1
    assert n <= last
    for p in map(bytes.fromhex, receipt["proof"]):
        assert last
        if n % 2 or n == last:
            r = h(b"\1", p, r)
            while n and n % 2 == 0:
                n, last = n // 2, last // 2
        else:
            r = h(b"\1", r, p)
        n, last = n // 2, last // 2
    assert (last, r.hex()) == (0, head["root"])


def check_growth(old, new, proof):
    proof = [bytes.fromhex(each) for each in ([old["root"]] if old["size"].bit_count() == 1 else []) + proof]
    n, last, a, b = old["size"] - 1, new["size"] - 1, proof[0], proof[0]
    while n % 2:
        n, last = n // 2, last // 2
    for p in proof[1:]:
        assert last
        if n % 2 or n == last:
            a, b = h(b"\1", p, a), h(b"\1", p, b)
            while n and n % 2 == 0:
                n, last = n // 2, last // 2
        else:
            b = h(b"\1", b, p)
        n, last = n // 2, last // 2
    assert (last, a.hex(), b.hex()) == (0, old["root"], new["root"])


def run(folder, line):
    subprocess.run([sys.executable, "-m", "indexledger", *line.split()], cwd=folder, check=True, capture_output=True)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    (folder / "prices.csv").write_text("date,instrument,close\n2024-01-31,A,10\n2024-02-01,A,11\n")
    for line in (
        "keygen --output key",
        "run equal-weight prices.csv --id x --start 2024-01-31 --currency EUR --ledger l.db --actor öps",
        "pack x --output pack.zip --key key --ledger l.db",
        "receipt x 2024-02-01 --output receipt.json --ledger l.db",
        "checkpoint --output first.json --key key --ledger l.db",
        "pack x --output january.zip --to 2024-01-31 --disclose period --key key --ledger l.db",
        "checkpoint --output second.json --since first.json --key key --ledger l.db",
    ):
        run(folder, line)
    return folder


@pytest.fixture(scope="module")
def key(folder):
    return public_key((folder / "key.pub").read_text())


@pytest.fixture(scope="module")
def files(folder):
    with zipfile.ZipFile(folder / "pack.zip") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_a_pack_and_its_chain_verify_as_the_page_says(files, key):
    key.verify(files["SHA256SUMS.sig"], files["SHA256SUMS"])
    listed = sorted(name for name in files if not name.startswith("SHA256SUMS"))
    assert files["SHA256SUMS"].decode() == "".join(f"{h(files[name]).hex()}  {name}\n" for name in listed)
    [head] = json.loads(files["checkpoint.json"])["heads"]
    check_head(head, key)
    hashes = chained_hashes(files["events/x.jsonl"], "x")
    assert (len(hashes), root(hashes).hex()) == (head["size"], head["root"])
    with pytest.raises(AssertionError):
        chained_hashes(files["events/x.jsonl"].replace(b'"units":[10]', b'"units":[12]'), "x")


def test_a_receipt_verifies_as_the_page_says(folder, key):
    receipt = json.loads((folder / "receipt.json").read_text())
    check_receipt(receipt, key)
    assert receipt["levels"]["PR"] == "110.00"
    with pytest.raises(AssertionError):
        check_receipt(json.loads(json.dumps(receipt).replace("110.00", "111.00")), key)
    with pytest.raises(InvalidSignature):
        check_receipt(receipt | {"head": receipt["head"] | {"size": 99}}, key)


def test_the_page_lists_each_table_with_its_columns(files):
    documented = dict(re.findall(r"^\| `([a-z-]+)` \| `(\w+(?:,\w+)+)` \|", PAGE, re.MULTILINE))
    tables = {Path(name).stem: data for name, data in files.items() if Path(name).parent.name == "tables"}
    assert documented == {name: data.decode().partition("\n")[0] for name, data in tables.items()}


def test_a_pack_for_a_period_verifies_as_the_page_says(folder, key):
    with zipfile.ZipFile(folder / "january.zip") as archive:
        events, [head] = archive.read("events/x.jsonl"), json.loads(archive.read("checkpoint.json"))["heads"]
    check_head(head, key)
    hashes = chained_hashes(events, "x")
    assert (len(hashes), root(hashes).hex()) == (head["size"], head["root"])
    assert b'"units":[10]' in events and b'"units":[11]' not in events


def test_a_consistency_proof_verifies_as_the_page_says(folder, key):
    first, second = (json.loads((folder / name).read_text()) for name in ("first.json", "second.json"))
    [old], [new], [growth] = first["heads"], second["heads"], second["consistency"]
    check_head(new, key)
    check_growth(old, new, growth["proof"])
    with pytest.raises(AssertionError):
        check_growth(old | {"root": new["root"]}, new, growth["proof"])


def test_a_timestamp_verifies_as_the_page_says(folder, authority):
    run(folder, "timestamp second.json --output request.tsq")
    (folder / "reply.tsr").write_bytes(authority.reply((folder / "request.tsq").read_bytes()))
    run(folder, "timestamp second.json --reply reply.tsr --output stamped.json")
    stamped = json.loads((folder / "stamped.json").read_text())
    lines = re.search(r"```text\n(indexledger-checkpoint/1\n.*?)```", PAGE, re.DOTALL)[1] + "{signature}\n"
    (authority.folder / "message").write_text("".join(lines.format(**head) for head in stamped["heads"]))
    (authority.folder / "token.tsr").write_bytes(base64.b64decode(stamped["timestamp"]))

    assert b"Verification: OK" in authority.openssl(re.search(r"`openssl (ts -verify .*?)`", PAGE)[1])
