"""Timestamps and consistency proofs: what an auditor can know from checkpoints alone."""

import json

import pytest

from indexledger import Refused
from indexledger.adapters.files import Upload
from support.authority import Authority, served
from support.desk import Desk
from support.evidence import eventful, faults, forged, keys, payloads
from support.problems import raises_problem


@pytest.fixture
def signed(desk, tmp_path):
    """Signs under a name, and gives the file."""
    eventful(desk)
    key, _ = keys(desk, tmp_path)

    def sign(name, ledger=desk, **options):
        ledger.checkpoint(output=tmp_path / name, key=key, **options)
        return tmp_path / name

    return sign


def edited(file, edit):
    fields = json.loads(file.read_text())
    edit(fields)
    return Upload("edited.json", json.dumps(fields).encode())


def test_a_timestamp_from_a_url_holds_under_its_root_alone(desk, signed, authority, tmp_path_factory):
    with served(lambda request: (200, authority.reply(request))) as url:
        file = signed("stamped.json", timestamp_url=url)

    assert "as CN=Test-authority attests" in desk.verify_checkpoint(file, timestamp_root=authority.root).summary[1]
    assert "attests" in desk.verify(checkpoint=file, timestamp_root=authority.root).summary[-1]
    assert "was not checked" in " ".join(desk.verify_checkpoint(file).warnings)
    other = Authority(tmp_path_factory.mktemp("other")).root
    assert "does not hold under the root" in faults(desk.verify_checkpoint(file, timestamp_root=other))
    assert "does not hold under the root" in faults(desk.verify(checkpoint=file, timestamp_root=other))


def test_a_timestamp_by_files_fits_only_its_own_checkpoint(desk, signed, authority, tmp_path):
    one, other = signed("one.json"), signed("other.json")
    desk.timestamp(one, output=tmp_path / "one.tsq")
    reply = Upload("one.tsr", authority.reply((tmp_path / "one.tsq").read_bytes()))
    desk.timestamp(one, reply=reply, output=(stamped := tmp_path / "stamped.json"))

    assert desk.verify_checkpoint(stamped, timestamp_root=authority.root).status == "ok"
    with raises_problem(Refused, "no-timestamp", saying="timestamp of something else"):
        desk.timestamp(other, reply=reply, output=tmp_path / "never.json")
    moved = edited(other, lambda fields: fields.update(timestamp=json.loads(stamped.read_text())["timestamp"]))
    assert "does not hold" in faults(desk.verify_checkpoint(moved, timestamp_root=authority.root))
    assert "has no timestamp" in faults(desk.verify_checkpoint(one, timestamp_root=authority.root))
    for junk in ("not base 64", "AAAA"):
        broken = edited(stamped, lambda fields, junk=junk: fields.update(timestamp=junk))
        assert "does not hold" in faults(desk.verify_checkpoint(broken, timestamp_root=authority.root))


@pytest.mark.parametrize(("answer", "why"), [((503, b""), "cannot be asked"), ((200, b"<html>"), "no RFC 3161 reply")])
def test_an_authority_that_fails_leaves_nothing_written(desk, signed, tmp_path, answer, why):
    with served(lambda _: answer) as url, raises_problem(Refused, "no-timestamp", saying=why):
        signed("stamped.json", timestamp_url=url)

    assert not (tmp_path / "stamped.json").exists()
    assert not desk.log(topic="checkpoint").rows


def test_two_checkpoints_show_that_history_only_grew(desk, signed, tmp_path):
    first = signed("first.json")
    desk.closes("2024-01-09", A=[21], B=[20])
    second, unproved = signed("second.json", since=first), signed("unproved.json")

    with Desk(tmp_path / "none.db") as auditor:
        report = auditor.verify_checkpoint(second, since=first, public_key=tmp_path / "key.pub")
        assert (report.status, report.warnings) == ("ok", [])
        assert report.summary[-1].startswith("History only grew")
        assert "has no proof" in faults(auditor.verify_checkpoint(unproved, since=first))
        assert "does not begin with" in faults(auditor.verify_checkpoint(first, since=second))
        cut = edited(second, lambda fields: fields["consistency"][0]["proof"].pop())
        assert "does not begin with" in faults(auditor.verify_checkpoint(cut, since=first))
    assert [json.loads(each.read_text())["format_version"] for each in (first, second)] == [1, 2]


def test_a_rewritten_history_gets_no_proof_and_can_borrow_none(desk, signed):
    first = signed("first.json")
    honest = json.loads(signed("second.json", since=first).read_text())["consistency"]

    def rewrite(events):
        payloads(events, "correction.proposed")[0]["reason"] = "Another"
        del events[-1]

    with forged(desk, rewrite) as forgery:
        with raises_problem(Refused, "evidence-damaged", saying="the history was rewritten"):
            signed("never.json", forgery, since=first)
        borrowed = edited(signed("forged.json", forgery), lambda fields: fields.update(consistency=honest))

    assert "does not begin with" in faults(desk.verify_checkpoint(borrowed, since=first))


def test_an_index_that_has_vanished_is_found(desk, signed):
    desk.index(name="y")
    both = signed("both.json")

    assert "y: the earlier checkpoint covers it" in faults(
        desk.verify_checkpoint(signed("one.json", index="x", since=both), since=both)
    )
