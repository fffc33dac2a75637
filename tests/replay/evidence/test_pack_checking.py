"""A pack is a stranger's file: every change to it is found, and nothing in it is trusted."""

import io
import json
import stat
import zipfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indexledger.adapters.api.operations import Operations
from indexledger.adapters.files import Upload
from indexledger.domain.errors import Refused
from indexledger.replay.proofs.merkle import Tree
from support.desk import Desk
from support.evidence import (
    as_zip,
    composite,
    eventful,
    faults,
    files_of,
    keys,
    opened_up,
    payloads,
    sealed,
    with_new_manifest,
)
from support.problems import raises_problem

check = Operations("no-such-ledger.db").verify_pack


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("packs")
    with Desk(folder / "ledger.db") as desk, pytest.MonkeyPatch.context() as patch:
        patch.delenv("INDEXLEDGER_KEY", raising=False)
        eventful(desk).pack("x", output=folder / "unsigned.zip")
        desk.pack("x", output=folder / "signed.zip", key=keys(desk, folder)[0])
        keys(desk, folder, "other")
    return folder


@pytest.fixture(scope="module")
def signed(folder):
    return files_of(folder / "signed.zip")


@pytest.fixture(scope="module")
def unsigned(folder):
    return files_of(folder / "unsigned.zip")


def alterations(files, name):
    """One byte changed, a line added, and the file removed."""
    data, middle = files[name], len(files[name]) // 2
    yield files | {name: data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]}
    yield files | {name: data + b"1\n"}
    yield {other: content for other, content in files.items() if other != name}


def test_a_sound_pack_verifies_and_says_how_much_that_shows(folder, cli):
    done = cli("verify-pack", folder / "signed.zip", "--public-key", folder / "key.pub")
    assert (done.status, done.err) == (0, "") and "6 published days" in done.out
    assert "anyone could have made" in cli("verify-pack", folder / "signed.zip").err
    assert "cannot show who made it, that report.pdf" in cli("verify-pack", folder / "unsigned.zip").err
    assert not Path("ledger.db").exists()


def test_each_altered_file_is_named(unsigned):
    for name in unsigned.keys() - {"SHA256SUMS"}:
        for altered in alterations(unsigned, name):
            assert name in faults(check(as_zip(altered)))


def test_in_a_signed_pack_no_file_can_be_altered_even_with_a_new_manifest(signed, folder):
    for name in signed:
        for altered in alterations(signed, name):
            forgery = as_zip(altered if name == "SHA256SUMS" else with_new_manifest(altered))
            assert faults(check(forgery, public_key=folder / "key.pub")) and faults(check(forgery))


@pytest.mark.slow
def test_in_an_unsigned_pack_all_that_follows_from_the_events_is_held_to_them(unsigned):
    for name in unsigned.keys() - {"SHA256SUMS", "report.pdf", "pack.json"}:
        for altered in alterations(unsigned, name):
            assert faults(check(as_zip(with_new_manifest(altered)))), name


def test_an_altered_level_is_shown_beside_the_right_one(unsigned):
    altered = unsigned | {"tables/levels.csv": unsigned["tables/levels.csv"].replace(b"105.00", b"106.00", 1)}
    found = faults(check(as_zip(with_new_manifest(altered))))
    assert (
        found.startswith("tables/levels.csv, line 5: it has '2024-01-02,PR,106.00,")
        and "give '2024-01-02,PR,105.00" in found
    )


def test_an_added_file_is_found(unsigned):
    assert "is not in the manifest" in faults(check(as_zip(unsigned | {"note.txt": b""})))
    assert "is no part of a pack" in faults(check(as_zip(with_new_manifest(unsigned | {"note.txt": b""}))))


def test_the_key_that_the_checker_gives_is_the_one_that_counts(folder):
    assert "another key signed it" in faults(check(folder / "signed.zip", public_key=folder / "other.pub"))
    assert "has no signature" in faults(check(folder / "unsigned.zip", public_key=folder / "key.pub"))


def rewritten(files, edit, index="x"):
    """With fresh hashes, a fresh checkpoint and a fresh manifest."""
    lines = files[f"events/{index}.jsonl"].split(b"\n")
    events = opened_up(b"\n".join(pair) for pair in zip(lines[::2], lines[1::2], strict=False))
    edit(events)
    records, checkpoint = sealed(events), json.loads(files["checkpoint.json"])
    root = Tree(bytes.fromhex(record.hash) for record in records).root(len(records))
    next(head for head in checkpoint["heads"] if head["index"] == index).update(size=len(records), root=root.hex())
    changed = {
        f"events/{index}.jsonl": b"".join(r.state + b"\n" for r in records),
        "checkpoint.json": json.dumps(checkpoint).encode(),
    }
    return as_zip(with_new_manifest(files | changed))


def test_rewriting_nothing_changes_nothing(unsigned):
    assert check(rewritten(unsigned, lambda events: None)).status == "ok"


def closes(events):
    return payloads(events, "closes.recorded")[1]


@pytest.mark.parametrize(
    ("edit", "finding"),
    [
        (lambda e: closes(e)["close"].update(units=[12, 20]), "published as 105.00, but calculates as 110.00"),
        (lambda e: closes(e).update(places=[[0, 10**12]]), "do not fit the list of instruments"),
        (lambda e: closes(e)["close"].update(decimals=-(10**9)), "do not fit the list of instruments"),
        (lambda e: closes(e).update(places=[], close=None), "do not fit the list of instruments"),
        (lambda e: closes(e)["close"].update(units=[2**63, 20]), "larger than any import allows"),
        (lambda e: e[-1][0].update(topic="code.run"), "does not know 'code.run'"),
        (lambda e: e[-1][0].update(schema_version=0), "payload cannot be read"),
        (lambda e: e[-1][1].update(text=json.loads("[" * 500 + "]" * 500)), "payload cannot be read"),
        (lambda e: payloads(e, "levels.published")[0].update(days=[]), "replaying it failed"),
        (lambda e: payloads(e, "review.completed")[0].update(targets=[]), "x"),
        (lambda e: e.pop(0), "never created"),
        (lambda e: e.pop(), "tables/communications.csv, line 2"),
    ],
)
def test_forged_events_are_findings(unsigned, edit, finding):
    assert finding in faults(check(rewritten(unsigned, edit)))


@pytest.mark.slow
def test_a_composite_is_held_to_its_children(desk, tmp_path):
    composite(desk).pack("x", output=tmp_path / "pack.zip")
    files = files_of(tmp_path / "pack.zip")
    assert "no such event with that hash" in faults(
        check(rewritten(files, lambda e: e[0][0].update(actor="other"), "b"))
    )
    del files["events/a.jsonl"]
    assert "events/a.jsonl is missing" in faults(check(as_zip(with_new_manifest(files))))


@pytest.mark.parametrize("path", ["../pack.json", "/pack.json", "tables/../pack.json", "a\\b", "a/b/c/d.csv", "a\nb"])
def test_a_path_that_no_pack_has_is_a_finding(unsigned, path):
    assert "is not a path that a pack can have" in faults(check(as_zip(with_new_manifest(unsigned | {path: b"1"}))))


@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_doubles_links_other_compression_and_bombs_are_findings(unsigned):
    link, squeezed = zipfile.ZipInfo("link"), zipfile.ZipInfo("squeezed")
    link.external_attr, squeezed.compress_type = (stat.S_IFLNK | 0o777) << 16, zipfile.ZIP_BZIP2
    for name, data, finding in [
        ("report.pdf", b"another", "twice"),
        (link, b"report.pdf", "not an ordinary file"),
        (squeezed, b"1", "not compressed as a pack is"),
        ("zeros", bytes(65 << 20), "unpacks to more than"),
    ]:
        assert finding in faults(check(as_zip([*unsigned.items(), (name, data)])))


def test_a_pack_that_was_unpacked_and_zipped_again_verifies(signed, folder):
    again = as_zip([("tables/", b""), ("tables/inputs/", b""), *sorted(signed.items())])
    assert check(again, public_key=folder / "key.pub").status == "ok"


def test_what_is_no_pack_or_is_of_a_later_format_is_refused(unsigned):
    later = unsigned | {"pack.json": unsigned["pack.json"].replace(b'"format_version": 2', b'"format_version": 3')}
    for file, said in [
        (Upload("pack.zip", b"date,level"), "not a zip file"),
        (as_zip({"Prices 2024.csv": b"1"}), "not a pack"),
    ]:
        with raises_problem(Refused, "not-evidence", file="pack.zip", saying=said):
            check(file)
    with pytest.raises(Refused, match="Upgrade indexledger"):
        check(as_zip(with_new_manifest(later)))


@settings(max_examples=30)
@given(st.data())
def test_a_damaged_zip_file_never_verifies_with_other_content(folder, signed, data):
    whole = bytearray((folder / "signed.zip").read_bytes())
    # Most of a zip file's structure lies at its end.
    place = len(whole) - data.draw(st.integers(1, 2500) | st.integers(1, len(whole) - 2))
    whole[place] ^= data.draw(st.integers(1, 255))
    damaged = bytes(whole[:place] if data.draw(st.booleans()) else whole)
    try:
        report = check(Upload("pack.zip", damaged), public_key=folder / "key.pub")
    except Refused as refusal:  # its list of files is gone
        assert "is not a pack" in str(refusal)
        return
    assert report.status == "differs" or files_of(io.BytesIO(damaged)) == signed
