import json
import signal
import subprocess
import sys
from hashlib import sha256

import pytest

from indexledger.adapters.evidence.archive import unzipped, zipped
from indexledger.adapters.evidence.files import staged
from indexledger.adapters.files import Upload
from indexledger.domain.errors import Refused
from support.problems import raises_problem
from support.stores import NOON


def test_a_new_key_is_its_owners_alone_and_needs_no_ledger(cli, tmp_path):
    assert cli("keygen --output key").status == 0
    assert (tmp_path / "key").stat().st_mode & 0o777 == 0o600
    assert sorted(path.name for path in tmp_path.iterdir()) == ["key", "key.pub"]


@pytest.mark.parametrize("taken", ["key", "key.pub"])
def test_a_key_is_never_written_over(cli, tmp_path, taken):
    (tmp_path / taken).write_text("earlier")
    assert cli("keygen --output key").status == 2
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {taken: "earlier"}


def test_the_environment_can_name_the_key(cli, desk, tmp_path, monkeypatch):
    desk.index()
    assert "INDEXLEDGER_KEY" in cli("checkpoint --output kept.json").err
    monkeypatch.setenv("INDEXLEDGER_KEY", str(tmp_path / "key"))
    assert [
        cli(line).status
        for line in ("keygen", "checkpoint --output kept.json", "verify --checkpoint kept.json --public-key key.pub")
    ] == [0, 0, 0]
    assert (tmp_path / "key").read_bytes().splitlines()[1] not in b"".join(
        path.read_bytes() for path in tmp_path.glob("ledger.db*")
    )


def test_a_key_that_others_can_read_or_of_the_wrong_kind_is_refused(cli, desk, tmp_path):
    desk.index()
    cli("keygen --output key")
    assert "not an unencrypted Ed25519 private key" in cli("checkpoint --output kept.json --key key.pub").err
    assert "not an Ed25519 public key" in cli("verify-pack key.pub --public-key key").err
    (tmp_path / "key").chmod(0o640)
    done = cli("checkpoint --output kept.json --key key")
    assert done.status == 2 and "chmod 600" in done.err
    assert not (tmp_path / "kept.json").exists() and not desk.log(topic="checkpoint").rows


def test_a_server_can_pass_uploads_and_an_empty_file_of_its_own(desk, tmp_path):
    desk.index()
    desk.keygen(tmp_path / "key")
    (output := tmp_path / "temporary").touch()
    key, public_key = (Upload(name, (tmp_path / name).read_bytes()) for name in ("key", "key.pub"))
    desk.pack("x", output=output, key=key)
    assert desk.verify_pack(Upload("pack.zip", output.read_bytes()), public_key=public_key).status == "ok"


@pytest.mark.parametrize("output", ["ledger.db", ".", "", "absent/pack.zip", "n" * 300, "link"])
def test_an_output_that_would_lose_something_or_cannot_be_is_refused(cli, desk, tmp_path, output):
    desk.index()
    (tmp_path / "link").symlink_to("elsewhere")
    assert cli("pack", "x", "--output", output).status == 2
    assert not desk.log(topic="pack").rows


def test_a_name_taken_meanwhile_is_left_alone(tmp_path):
    with raises_problem(Refused, "output-unusable", saying="exists already"), staged(tmp_path / "pack.zip", b"ours"):
        (tmp_path / "pack.zip").write_text("theirs")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["theirs"]


KILLED_PACK = """
import os, signal, sys
from indexledger.adapters.api.operations import Operations
from indexledger.adapters.api.subjects import recording

def record_and_die(*arguments, record=recording.record_pack):
    record(*arguments)
    os.kill(os.getpid(), signal.SIGKILL)

recording.record_pack = record_and_die
Operations(sys.argv[1], actor="ops").pack("x", output=sys.argv[2])
"""


@pytest.mark.slow
def test_a_kill_between_the_event_and_the_file_leaves_no_pack_off_the_record(desk, tmp_path):
    desk.index()
    killed = subprocess.run([sys.executable, "-c", KILLED_PACK, desk.location, tmp_path / "pack.zip"])
    assert killed.returncode == -signal.SIGKILL and not (tmp_path / "pack.zip").exists()
    [left] = tmp_path.glob(".indexledger-*.partial")
    desk.pack("x", output=tmp_path / "pack.zip")
    recorded = [json.loads(row[-1])["sha256"] for row in desk.log(topic="pack", payloads=True).rows]
    assert recorded == [sha256(path.read_bytes()).hexdigest() for path in (left, tmp_path / "pack.zip")]


def test_a_pack_that_shrinks_like_a_bomb_is_stored_so_that_it_can_be_read():
    files = {"pack.json": bytes(65 << 20)}
    assert unzipped(Upload("pack.zip", zipped(files, NOON))) == files
