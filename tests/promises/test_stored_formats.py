"""What a release wrote opens, whole, in every later one.

The files in each release's folder were written by that release from made-up prices, and are never made again.
"""

import csv
import gzip
from hashlib import sha256
from pathlib import Path

import pytest

from indexledger.adapters.api.operations import Operations
from indexledger.domain.events import TOPICS
from indexledger.domain.results import text_of
from support.desk import Desk

RELEASES = sorted(Path(__file__).parent.glob("release-*"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def opened(release, tmp_path):
    (path := tmp_path / f"{release.name}.db").write_bytes(gzip.decompress((release / "ledger.db.gz").read_bytes()))
    return Desk(path)


@each_release
def test_the_files_are_those_that_the_release_wrote(release):
    sums = dict(line.split()[::-1] for line in (release / "SHA256SUMS").read_text().splitlines())

    assert {
        file.name: sha256(file.read_bytes()).hexdigest() for file in release.iterdir() if file.name != "SHA256SUMS"
    } == sums


def test_every_topic_is_in_a_kept_ledger(tmp_path):
    topics = set()
    for release in RELEASES:
        with opened(release, tmp_path) as desk:
            topics |= {row["topic"] for row in desk.log().records()}

    assert topics == set(TOPICS)


@each_release
def test_the_ledger_verifies_against_its_checkpoint_and_gives_the_same_levels(release, tmp_path):
    with opened(release, tmp_path) as desk:
        report = desk.verify(checkpoint=release / "checkpoint.json", public_key=release / "key.pub")
        levels = [
            [index, view, *map(text_of, row)]
            for index in (row[0] for row in desk.status().rows)
            for view in ("official", "first-published", "corrected")
            for row in desk.levels(index, view=view).rows
        ]

    assert report.status == "ok", report.warnings
    pinned = list(csv.reader((release / "levels.csv").read_text().splitlines()))
    # Release 1's corrected view of an index of indices kept the errors of its legs.
    wrong = ["x", "corrected"] if release.name == "release-1" else None
    assert [row for row in levels if row[:2] != wrong] == [row for row in pinned if row[:2] != wrong]


@each_release
def test_the_ledger_can_be_written_to_rebuilt_and_moved(release, tmp_path, postgres_url):
    with opened(release, tmp_path) as desk:
        before = desk.log().rows
        desk.fix("prices", "date,instrument,close\n2024-02-06,A,30", ruling="restate")
        desk.rebuild()
        desk.copy(postgres_url)

    with Desk(postgres_url) as moved:
        moved.verified()
        assert moved.log().rows[: len(before)] == before


@each_release
def test_the_pack_and_the_receipt_verify_with_no_ledger(release):
    stranger, key = Operations("no-such-ledger.db"), release / "key.pub"

    for report in (
        stranger.verify_pack(release / "pack.zip", public_key=key),
        stranger.verify_receipt(release / "receipt.json", public_key=key),
    ):
        assert report.status == "ok", report.warnings
