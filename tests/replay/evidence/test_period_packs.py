"""A pack for a period holds what that period needs, and only hashes of the rest."""

import json

import pytest

from indexledger import Refused
from support.desk import weekdays
from support.evidence import LETTER, as_zip, composite, eventful, faults, files_of, keys, table, with_new_manifest
from support.problems import raises_problem

DAYS = weekdays("2024-01-01", 60)
SECRETS = (b"77.77", b"7777", b"A pension fund", b"An earlier authority", b"A March matter", b"2024-03-")


@pytest.fixture
def january(desk, tmp_path):
    """C1 reaches into January, and is approved in March. All else that happens later is none of January's business."""
    desk.index('[schedule]\nmonths = [1, 2, 3]\nday = "second-monday"')
    desk.closes(A=[50 + n % 3 for n in range(50)] + ["77.77"] * 10, B=[20] * 60)
    desk.actions({"ex_date": "2024-03-05", "instrument": "B", "kind": "dividend", "amount": "0.7777"})
    desk.decide("set-price", instrument="B", effective="2024-03-06", price=21, reason="A March matter")
    desk.published()
    desk.complaint("received", party="A pension fund", text="Too high", attach=LETTER)
    desk.pack("x", output=tmp_path / "earlier.zip", requested_by="An earlier authority")
    desk.fix("prices", "date,instrument,close\n2024-01-10,B,22", id="C1")
    desk.fix("prices", "date,instrument,close\n2024-03-07,B,17.7777", id="C2")
    key, _ = keys(desk, tmp_path)
    desk.checkpoint(output=tmp_path / "whole.json", key=key)
    report = desk.pack("x", output=tmp_path / "pack.zip", last="2024-01-31", disclose="period", key=key)
    assert (report.status, report.warnings) == ("ok", [])
    return files_of(tmp_path / "pack.zip")


def test_it_holds_nothing_of_later_days_or_other_people(desk, january, tmp_path):
    events = b"\n".join(line for line in january["events/x.jsonl"].splitlines() if b'"last_published"' not in line)
    others = b"".join(data for name, data in january.items() if name.endswith(".json") or "inputs" in name)

    assert [secret for secret in SECRETS if secret in events + others] == []
    assert not any(name.startswith("documents/") for name in january)
    assert table(january, "corrections", "correction", "outcome") == [["C1", "restate"]]
    assert table(january, "restatements", "date", "correction") == [["2024-01-10", "C1"]] * 3
    report = desk.verify_pack(tmp_path / "pack.zip", public_key=tmp_path / "key.pub")
    assert (report.status, report.tables["indices"].rows[0][2]) == ("ok", 23)
    assert "taken on trust" in report.warnings[0]


@pytest.mark.slow
def test_its_checkpoint_covers_the_whole_history(desk, january, tmp_path):
    (tmp_path / "own.json").write_bytes(january["checkpoint.json"])
    (own,), (whole,) = (json.loads((tmp_path / name).read_text())["heads"] for name in ("own.json", "whole.json"))

    assert own["size"] == whole["size"] + 1
    assert desk.verify(checkpoint=tmp_path / "own.json").status == "ok"


@pytest.mark.slow
@pytest.mark.parametrize("topic", [b"closes.recorded", b"review.completed", b"correction.approved"])
def test_withholding_an_event_that_the_period_needs_is_found(desk, tmp_path, topic):
    eventful(desk).pack("x", output=tmp_path / "pack.zip", last="2024-01-05", disclose="period")
    files = files_of(tmp_path / "pack.zip")
    lines = files["events/x.jsonl"].split(b"\n")
    at = next(at for at, line in enumerate(lines) if topic in line)
    lines[at : at + 2] = [b'{"withheld":"%s"}' % json.loads(lines[at + 2])["previous"].encode(), b"null"]
    request = json.loads(files["pack.json"])
    files["events/x.jsonl"] = b"\n".join(lines)
    request["withheld"]["x"]["pack.issued"] = 1
    assert faults(desk.verify_pack(as_zip(with_new_manifest(files | {"pack.json": json.dumps(request).encode()}))))


@pytest.mark.slow
@pytest.mark.parametrize(("story", "days"), [(eventful, DAYS[:6]), (composite, DAYS[:4])])
def test_each_period_has_the_levels_and_holdings_of_the_whole_pack(desk, tmp_path, story, days):
    story(desk)
    for day in days:
        for disclose in ("all", "period"):
            desk.pack("x", output=tmp_path / f"{day}-{disclose}.zip", first=day, last=day, disclose=disclose)
        whole, period = (files_of(tmp_path / f"{day}-{disclose}.zip") for disclose in ("all", "period"))

        assert desk.verify_pack(tmp_path / f"{day}-period.zip").status == "ok"
        for name in ("levels", "compositions", "divisors", "restatements"):
            assert period[f"tables/{name}.csv"] == whole[f"tables/{name}.csv"]


def test_a_period_with_no_level_or_an_unknown_choice_is_refused(desk, tmp_path):
    eventful(desk)
    with raises_problem(Refused, "not-published", remedies=["status"]):
        desk.pack("x", output=tmp_path / "pack.zip", first="2025-01-01", disclose="period")
    with raises_problem(Refused, "invalid-option", saying="Choose period or all"):
        desk.pack("x", output=tmp_path / "pack.zip", disclose="some")
