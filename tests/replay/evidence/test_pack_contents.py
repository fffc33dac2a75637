"""What a pack says. The figures are worked out in `eventful`."""

import json
import subprocess
from decimal import Decimal
from hashlib import sha256

import pytest

from indexledger.domain.errors import Refused
from support.desk import Desk, rulebook
from support.evidence import LETTER, composite, eventful, faults, files_of, forged, keys, payloads, table


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pack")
    with Desk(folder / "ledger.db") as desk:
        eventful(desk).pack("x", output=folder / "pack.zip")
    return files_of(folder / "pack.zip")


def packed(desk, tmp_path, **options):
    desk.pack("x", output=tmp_path / "pack.zip", **options)
    report = desk.verify_pack(tmp_path / "pack.zip")
    assert report.status == "ok", report.warnings
    return files_of(tmp_path / "pack.zip")


def test_levels_are_given_in_each_view(whole):
    levels = table(whole, "levels", "series", "date", "official", "first_published", "corrected", "disrupted")
    assert [row[1:] for row in levels if row[0] == "PR"][2:] == [
        ["2024-01-03", "110.00", "115.00", "110.00", "false"],
        ["2024-01-04", "127.50", "127.50", "132.50", "false"],
        ["2024-01-05", "125.00", "125.00", "125.00", "false"],
        ["2024-01-08", "150.00", "150.00", "150.00", "true"],
    ]
    assert table(whole, "restatements", "date", "series", "old", "new", "correction")[0] == [
        "2024-01-03",
        "PR",
        "115.00",
        "110.00",
        "C1",
    ]


def test_inputs_are_as_first_recorded_and_their_changes_apart(whole):
    assert ["2024-01-03", "A", "13", "prices.csv", "ops"] in table(
        whole, "inputs/prices", "date", "instrument", "close", "file", "actor"
    )
    assert table(whole, "changed-inputs", "reference", "key", "old", "new") == [
        ["C1", "2024-01-03 A", "13", "12"],
        ["C2", "2024-01-04 B", "20", "22"],
    ]
    assert table(whole, "disregarded", "how", "figures") == [["replaced", "close=13"], ["replaced", "close=20"]]


def test_rulings_decisions_and_people_are_listed(whole):
    assert table(whole, "corrections", "correction", "policy_says", "outcome", "actor", "settled_by") == [
        ["C1", "restate", "restate", "ops", "oversight"], ["C2", "restate", "prospective", "ops", "oversight"],
    ]  # fmt: skip
    assert table(whole, "discretion", "kind", "reason") == [
        ["ruling", "The committee's view"],
        ["disruption", "An outage"],
    ]
    assert table(whole, "departures", "reference", "kind") == [["C2", "policy-overruled"], ["D1", "disruption"]]
    assert ["oversight", "correction.approved", "2"] in table(whole, "people", "actor", "topic", "events")


def test_complaints_come_with_their_documents_and_no_formula(whole):
    assert table(whole, "complaints", "stage", "text") == [
        ["received", "'=1+1, and\r\n<b>more</b>"],
        ["outcome", "Upheld"],
    ]
    [[path]] = table(whole, "documents", "path")
    assert (path, whole[path]) == (f"documents/{sha256(LETTER.data).hexdigest()}.pdf", LETTER.data)


def test_sha256sum_checks_the_manifest(whole, tmp_path):
    for name, data in whole.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(data)
    checked = subprocess.run(
        ["sha256sum", "--strict", "-c", "SHA256SUMS"], cwd=tmp_path, capture_output=True, check=True
    )
    assert len(checked.stdout.splitlines()) == len(whole) - 1


def test_a_level_can_be_worked_out_from_the_tables_after_a_prospective_correction(desk, tmp_path):
    """B's dividend of 2 was missed. Corrected, GTR would be 100 ÷ 0.95 on the 2nd, so k = 0.95."""
    desk.index()
    desk.closes(A=[10, 10, 10, 12], B=[20, 20, 20, 20])
    desk.published(through="2024-01-03")
    desk.fix("actions", "ex_date,instrument,kind,amount\n2024-01-02,B,dividend,2", ruling="prospective")
    desk.published()
    files = packed(desk, tmp_path, first="2024-01-04")
    value = sum(Decimal(shares) * Decimal(price) for shares, price in table(files, "compositions", "shares", "price"))
    [(divisor, factor)] = [
        row[1:] for row in table(files, "divisors", "series", "divisor", "factor") if row[0] == "GTR"
    ]
    assert (factor, round(value / Decimal(divisor) * Decimal(factor), 2)) == ("0.95", 110)
    assert ["GTR", "110.00", "115.79"] in table(files, "levels", "series", "official", "corrected")


@pytest.mark.parametrize("method", ["divisor", "standard"])
def test_compositions_are_of_the_ends_and_of_each_change(desk, tmp_path, method):
    desk.index(f'[method]\nkind = "{method}"')
    desk.closes(A=[10, 10, 10, 5, 5, 5, 5], B=[20] * 7)
    desk.actions({"ex_date": "2024-01-04", "instrument": "A", "kind": "split", "new": 2, "old": 1})
    desk.published()
    files = packed(desk, tmp_path, first="2024-01-02", last="2024-01-08")
    assert sorted({day for [day] in table(files, "compositions", "date")}) == ["2024-01-02", "2024-01-04", "2024-01-08"]
    days = [day for [day] in table(files, "inputs/prices", "date")]
    assert (days[0], days[-1], len(days)) == ("2024-01-02", "2024-01-08", 10)


def test_what_the_committee_set_aside_and_amended_is_there(desk, tmp_path):
    desk.index()
    desk.closes(A=[10, 11, 12], B=[20, 21, 22])
    desk.decide("disregard", input="prices", instrument="A", effective="2024-01-02", reason="A wrong print")
    desk.decide("set-price", instrument="B", price=23, effective="2024-01-03", reason="No auction")
    desk.decide("amend", rulebook=rulebook("[rounding]\nlevel = 3"), effective="2024-01-03", reason="More digits")
    desk.published()
    files = packed(desk, tmp_path)
    assert table(files, "disregarded", "how", "key", "figures", "reason") == [
        ["disregarded", "2024-01-02 A", "close=11", "A wrong print"],
        ["overridden", "2024-01-03 B", "close=22", "No auction"],
    ]  # fmt: skip
    assert table(files, "warnings", "date", "kind", "text") == [["2024-01-02", "carried", "A"]]
    versions = [json.loads(data) for name, data in files.items() if name.startswith("rulebooks/")]
    assert [version["rounding"]["level"] for version in versions] == [2, 3]


def test_a_composite_takes_its_children_along(desk, tmp_path):
    files = packed(composite(desk), tmp_path)
    assert [name for name in files if name.startswith("events/")] == [f"events/{name}.jsonl" for name in "xab"]
    assert ["2024-01-02", "a", "110"] in table(files, "inputs/baskets", "date", "index", "level")


def test_the_request_and_the_hash_of_the_pack_become_an_event(desk, tmp_path):
    eventful(desk).pack(
        "x",
        output=tmp_path / "pack.zip",
        requested_by="The authority",
        reason="Inspection",
        last="2024-01-05",
        key=keys(desk, tmp_path)[0],
        actor="compliance",
    )
    checkpoint, issued = desk.log(payloads=True).records()[-2:]
    event = json.loads(issued["payload"])
    assert (checkpoint["topic"], issued["topic"], issued["actor"]) == ("checkpoint.signed", "pack.issued", "compliance")
    assert (event["requested_by"], event["reason"], event["last"]) == ("The authority", "Inspection", "2024-01-05")
    assert event["sha256"] == sha256((tmp_path / "pack.zip").read_bytes()).hexdigest()
    desk.verified()


def test_an_index_with_nothing_published_has_a_pack_too(desk, tmp_path):
    desk.index()
    assert "no published level" in desk.pack("x", output=tmp_path / "empty.zip").warnings[-1]
    assert table(packed(desk, tmp_path), "levels", "date") == []


def test_a_pack_of_levels_that_do_not_replay_is_written_and_says_so(desk, tmp_path):
    def edit(events):
        payloads(events, "levels.published")[0]["days"][1]["levels"]["PR"] = "106.00"

    with forged(eventful(desk), edit) as forgery:
        assert "published as 106.00" in faults(forgery.pack("x", output=tmp_path / "pack.zip"))
    assert "published as 106.00" in faults(desk.verify_pack(tmp_path / "pack.zip"))


@pytest.mark.parametrize(
    "options",
    [
        {"first": "2024-02-01", "last": "2024-01-01"},
        {"actor": " "},
        {"actor": "\udcff"},
        {"reason": "\0"},
        {"key": "absent"},
    ],
)
def test_a_refused_pack_leaves_no_file_and_no_event(desk, tmp_path, options):
    desk.index()
    (folder := tmp_path / "out").mkdir()
    with pytest.raises(Refused):
        desk.pack("x", output=folder / "pack.zip", **options)
    assert (list(folder.iterdir()), desk.log(topic="pack").rows) == ([], [])


def test_ticks_are_counted(desk, tmp_path):
    desk.index()
    desk.closes(A=[10], B=[20])
    desk.published()
    desk.feed("ticks", "time,instrument,price\n2024-01-02T09:00:00Z,A,11\n2024-01-02T09:00:05Z,B,21")
    assert table(packed(desk, tmp_path), "intraday", "date", "ticks") == [["2024-01-02", "2"]]
