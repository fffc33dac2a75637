import json

import pytest

from indexledger.adapters.files import Upload
from indexledger.domain.errors import NotFound, Refused
from support.evidence import eventful, faults, keys
from support.problems import raises_problem


@pytest.fixture
def signed(desk, tmp_path):
    eventful(desk).checkpoint(output=tmp_path / "kept.json", key=keys(desk, tmp_path)[0])
    desk.receipt("x", "2024-01-03", output=tmp_path / "receipt.json")
    return json.loads((tmp_path / "receipt.json").read_text())


def test_a_receipt_proves_the_official_level_with_no_ledger(signed, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("INDEXLEDGER_URL", str(tmp_path / "none.db"))
    done = cli("verify-receipt receipt.json --public-key key.pub --format csv")
    assert (done.status, done.rows[0]) == (0, {"index": "x", "date": "2024-01-03", "series": "PR", "level": "110.00"})
    assert "anyone could have made" in cli("verify-receipt receipt.json").err
    assert not (tmp_path / "none.db").exists()


def test_every_part_of_a_receipt_is_checked(signed, desk, tmp_path):
    head, raised = signed["head"], signed["levels"] | {"PR": "111.00"}
    changes = [
        {"index": "y"},
        {"day": "2024-01-02"},
        {"levels": raised},
        {"levels": dict.fromkeys(raised, "111.00"), "event": signed["event"].replace("110.00", "111.00")},
        {"event": "nothing"},
        {"proof": signed["proof"][1:]},
        {"proof": signed["proof"][::-1]},
        *(
            {"head": head | change}
            for change in (
                {"size": head["size"] + 1},
                {"root": "0" * 64},
                {"index": "y"},
                {"signature": None},
                {"time": "2020-01-01T00:00:00Z"},
            )
        ),
    ]
    for change in changes:
        assert desk.verify_receipt(Upload("receipt.json", json.dumps(signed | change).encode())).status == "differs", (
            change
        )
    other = keys(desk, tmp_path, "other")[1]
    assert "not the one given" in faults(desk.verify_receipt(tmp_path / "receipt.json", public_key=other))


@pytest.mark.parametrize(
    ("text", "status", "said"),
    [
        ("", 2, "is not an indexledger receipt"),
        ("[" * 100_000, 2, "is not an indexledger receipt"),
        ('{"format": "indexledger-receipt", "format_version": 2}', 2, "Upgrade indexledger"),
        ('{"format": "indexledger-receipt", "format_version": 1}', 1, "was altered"),
        ('{"format": "indexledger-receipt", "event": "\\ud800"}', 1, "was altered"),
    ],
    ids=["empty", "nested", "later", "hollow", "surrogate"],
)
def test_a_file_that_is_no_receipt_gets_a_plain_answer(cli, tmp_path, text, status, said):
    (tmp_path / "receipt.json").write_text(text)
    done = cli("verify-receipt receipt.json")
    assert done.status == status and said in done.err


def test_a_receipt_holds_no_price_though_the_day_warned_of_one(desk, tmp_path):
    desk.index()
    desk.closes(A=["731.19", "1297.53"], B=["7.4177", "7.4177"])
    desk.published()
    desk.checkpoint(output=tmp_path / "kept.json", key=keys(desk, tmp_path)[0])
    desk.receipt("x", "2024-01-02", output=tmp_path / "receipt.json")
    assert "from 731.19 to 1297.53" in desk.levels("x", details=True).records()[-1]["warnings"]
    assert not any(price in (tmp_path / "receipt.json").read_text() for price in ("731.19", "1297.53", "7.4177"))


def test_a_receipt_needs_a_level_and_a_checkpoint_that_covers_it(signed, desk, tmp_path):
    with raises_problem(NotFound, "not-published", day="2024-01-06", remedies=["levels"]):
        desk.receipt("x", "2024-01-06", output=tmp_path / "new.json")
    desk.fix("prices", "date,instrument,close\n2024-01-02,A,12")
    with raises_problem(Refused, "no-checkpoint", remedies=["checkpoint"]):
        desk.receipt("x", "2024-01-02", output=tmp_path / "new.json")
    assert not (tmp_path / "new.json").exists()
