import re
from hashlib import sha256
from pathlib import Path

import pytest

from indexledger.domain.errors import NotFound, Refused
from indexledger.domain.events import TOPICS
from support.desk import Desk, text_file
from support.evidence import LETTER
from support.problems import raises_problem


@pytest.fixture
def complained(desk):
    desk.index()
    desk.closes(A=[10, 11])
    desk.complaint("received", party="A fund", text="Too low", date="2024-01-03")
    return desk


def test_a_complaint_is_followed_from_receipt_to_outcome(complained, cli, tmp_path):
    (tmp_path / "answer.txt").write_text("Not upheld")
    assert cli("complaint handling --id complaint-1 --text Checked --date 2024-01-04 --actor compliance").err == ""
    assert cli("complaint outcome --id complaint-1 --text Dismissed --attach answer.txt --actor compliance").status == 0
    assert cli("communication --party Vendor --channel email --text Confirmed --date 2024-01-05").status == 0
    rows = cli("records --kind complaint --format csv").rows
    assert [(row["stage"], row["party"], row["text"]) for row in rows] == [
        ("received", "A fund", "Too low"), ("handling", "A fund", "Checked"), ("outcome", "A fund", "Dismissed"),
    ]  # fmt: skip
    assert rows[2]["documents"] == f"{sha256(b'Not upheld').hexdigest()} answer.txt"
    assert [row["id"] for row in cli("records x --from 2024-01-04 --to 2024-01-05 --format csv").rows] == [
        "complaint-1",
        "communication-1",
    ]
    complained.verified()


def test_handling_by_someone_who_took_part_is_warned_of_and_recorded(complained):
    report = complained.complaint("handling", id="complaint-1", text="Looked at it", actor="OPS")
    assert "Article 9" in report.warnings[0]
    assert '"involved":true' in complained.log(topic="complaint", payloads=True).rows[-1][-1]


def test_sending_a_record_again_adds_nothing(complained):
    assert (
        "already, as complaint-1"
        in complained.complaint("received", party="A fund", text="Too low", date="2024-01-03").summary[0]
    )
    for _ in range(2):
        complained.complaint("outcome", id="complaint-1", text="Dismissed", date="2024-01-04")
    complained.complaint("received", party="A fund", text="Too high", date="2024-01-03")
    assert [row[0] for row in complained.records().rows] == ["complaint-1", "complaint-1", "complaint-2"]


def test_a_record_may_concern_several_indices(complained):
    complained.index(name="y")
    with raises_problem(Refused, "missing-option", saying="x, y"):
        complained.complaint("received", party="A bank", text="Both")
    complained.complaint("received", party="A bank", text="Both", index=["x", "y"], id="K7")
    complained.complaint("outcome", id="K7", text="Upheld")
    assert [row["stage"] for row in complained.records("y").records()] == ["received", "outcome"]


@pytest.mark.parametrize(
    ("stage", "terms", "code", "said"),
    [
        ("closed", {}, "invalid-option", "no stage 'closed'"),
        ("received", {}, "missing-option", "--party"),
        ("received", {"party": "A bank", "text": " "}, "invalid-option", "text: give some text"),
        ("received", {"party": "A bank", "text": "\udcff"}, "invalid-option", "text: "),
        ("received", {"party": "A bank", "id": "complaint-1"}, "id-taken", "Choose another --id"),
        ("received", {"party": "A bank", "id": "../x"}, "invalid-option", "id: use up to 100 letters"),
        ("received", {"party": "A bank", "date": "2150-01-01"}, "future-time", "in the future"),
        ("received", {"party": "A bank", "index": "z"}, "no-such-index", "no index 'z'"),
        ("received", {"party": "A bank", "attach": "absent.pdf"}, "file-unreadable", "no file absent.pdf"),
        ("outcome", {"id": "complaint-9"}, "not-found", "no complaint 'complaint-9'"),
        ("outcome", {"id": "complaint-1", "date": "2024-01-02"}, "invalid-option", "before complaint-1 was received"),
    ],
)
def test_a_faulty_complaint_is_refused(complained, stage, terms, code, said):
    with raises_problem(Refused, code, saying=said):
        complained.complaint(stage, **{"text": "Wrong"} | terms)
    assert len(complained.records().rows) == 1


def test_an_outcome_must_name_its_complaint(complained):
    with raises_problem(Refused, "missing-option", saying="Name the complaint"):
        complained.complaint("outcome", text="Wrong")
    assert len(complained.records().rows) == 1


def test_attachments_are_kept_even_where_input_files_are_not(location, tmp_path):
    kept, dropped = (text_file(f"date,instrument,close\n2024-01-0{day},A,10") for day in (1, 2))
    with Desk(location) as desk:
        desk.index()
        desk.import_("prices", kept)
        desk.settings(keep_files=False)
        desk.import_("prices", dropped)
        desk.communication(party="The vendor", text="See the letter", attach=[LETTER, LETTER])
        for file in (LETTER, kept):
            desk.document(sha256(file.data).hexdigest().upper(), output=tmp_path / file.name)
            assert (tmp_path / file.name).read_bytes() == file.data
        with raises_problem(NotFound, "not-found", remedies=["records", "log"]):
            desk.document(sha256(dropped.data).hexdigest(), output=tmp_path / "dropped.csv")
        desk.verified()


def test_the_formats_page_names_every_topic_and_each_of_its_fields():
    page = (Path(__file__).parents[3] / "docs/formats.md").read_text()
    described = dict(
        re.findall(r"^\| `([a-z-]+\.[a-z]+)` \| (.*) \|$", page.partition("## The Merkle")[0], re.MULTILINE)
    )
    ours = {topic: kind for topic, kind in TOPICS.items() if kind.__module__.startswith("indexledger.")}
    assert described.keys() == ours.keys()
    assert [
        (t, field) for t, kind in ours.items() for field in kind.model_fields if f"`{field}`" not in described[t]
    ] == []
