"""What verify finds: rows changed in the database, and histories rewritten with fresh hashes."""

import json
import shutil

import pytest

from indexledger.adapters.files import Upload
from indexledger.adapters.store import open_store
from indexledger.adapters.store.sql import schema
from indexledger.adapters.store.sql.schema import TABLES, documents, events
from indexledger.domain.errors import Refused
from support.desk import Desk, rulebook, weekdays
from support.evidence import composite, eventful, faults, forged, keys, payloads
from support.problems import raises_problem
from support.stores import tamper


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Two indices and two cached months, so that every table but the ledger's own has rows to reorder."""
    folder = tmp_path_factory.mktemp("original")
    with Desk(folder / "ledger.db") as desk:
        eventful(desk)
        desk.create(rulebook('[universe]\nmembers = ["C"]', name="y"))
        desk.feed(
            "prices",
            "\n".join(["date,C", *map("{},{}".format, weekdays("2024-01-01", 50), range(100, 150))]),
            index="y",
        )
        desk.published("y")
        desk.checkpoint(output=folder / "kept.json", key=keys(desk, folder)[0])
        desk.verified()
    return folder


@pytest.fixture
def ledger(original, tmp_path):
    shutil.copy(original / "ledger.db", tmp_path / "ledger.db")
    with Desk(tmp_path / "ledger.db") as desk:
        yield desk


def edits(table):
    """The first row deleted, the last row deleted, and each cell of the last row changed."""
    first, row = (f"rowid = (SELECT {end}(rowid) FROM {table.name})" for end in ("min", "max"))
    yield from ([f"DELETE FROM {table.name} WHERE {end}"] for end in (first, row))
    # A higher format is what a later release would have written, and is refused as such.
    for column in (column for column in table.columns if column.name != "format"):
        cell = f'"{column.name}"'
        changed = (
            f"CASE typeof({cell}) WHEN 'integer' THEN {cell} + 1000 WHEN 'null' THEN '2024-01-01' "
            f"WHEN 'blob' THEN CAST({cell} || ' ' AS BLOB) "
            f"ELSE substr({cell}, 1, length({cell}) - 1) || CASE substr({cell}, -1) WHEN '2' THEN '3' ELSE '2' END END"
        )
        yield [f"UPDATE {table.name} SET {cell} = {changed} WHERE {row}"]


def exchange(table):
    others = [
        f'"{column.name}"'
        for column in table.columns
        if not column.primary_key and column.name not in ("originator_id", "originator_version", "version")
    ]
    ends = f"(SELECT min(rowid) + max(rowid) FROM {table.name})"
    return [
        f"CREATE TEMP TABLE was AS SELECT rowid AS place, * FROM {table.name}",
        f"UPDATE {table.name} SET ({', '.join(others)}) = (SELECT {', '.join(others)} FROM was WHERE place = {ends} - "
        f"{table.name}.rowid) "
        f"WHERE rowid IN (SELECT min(place) FROM was UNION SELECT max(place) FROM was)",
    ]


@pytest.mark.slow
@pytest.mark.parametrize("table", TABLES, ids=lambda table: table.name)
def test_any_edit_deletion_or_reordering_in_any_table_ends_with_status_1(table, original, tmp_path, cli):
    changes = [*edits(table), *([] if table is schema.ledger else [exchange(table)])]
    for number, statements in enumerate(changes):
        shutil.copy(original / "ledger.db", copy := tmp_path / f"{number}.db")
        with open_store(copy) as store:
            tamper(store, *statements)
        assert cli("verify", "--ledger", copy).status == 1, statements


def test_an_edited_close_is_named_by_its_event(ledger):
    version = ledger.log(index="x", topic="closes").rows[1][2]
    with open_store(ledger.location) as store:
        edited = "CAST(replace(CAST(state AS TEXT), '[11,20]', '[12,20]') AS BLOB)"
        tamper(store, f"UPDATE {events.name} SET state = {edited} WHERE id = {version}")
    assert faults(ledger.verify()).startswith(f"x, event {version + 1} (position {version + 1}): it is not chained")


def test_an_event_given_an_unknown_topic_is_a_finding_not_a_refusal(ledger):
    with open_store(ledger.location) as store:
        tamper(
            store,
            f"UPDATE {events.name} SET state = CAST(replace(CAST(state AS TEXT), 'complaint.', 'other.') AS BLOB)",
        )
    assert "does not know 'other.recorded'" in faults(ledger.verify())


def test_a_lost_attachment_is_named(ledger):
    sha256 = ledger.records().records()[0]["documents"][:64]
    with open_store(ledger.location) as store:
        tamper(store, documents.delete().where(documents.c.sha256 == sha256))
    assert f"the kept file letter.PDF ({sha256}) is gone" in faults(ledger.verify())


def against_checkpoint(desk, original, index=None):
    return desk.verify(index, checkpoint=original / "kept.json", public_key=original / "key.pub")


def test_a_ledger_that_has_only_grown_holds_to_its_checkpoint(ledger, original):
    ledger.communication(party="The vendor", text="Later", index="x")
    ledger.index(name="z")
    report = against_checkpoint(ledger, original)
    assert (report.status, report.warnings) == ("ok", ["The checkpoint does not cover z."])
    assert "anyone could have made" in ledger.verify(checkpoint=original / "kept.json").warnings[0]


def cut_short(events):
    del events[-2:]


def reworded(events):
    payloads(events, "complaint.recorded")[0]["text"] = "All is well"
    events.pop()  # its own checkpoint would give it away


@pytest.mark.parametrize(
    ("edit", "finding"),
    [
        (cut_short, "was cut short"),
        (lambda e: (reworded(e), e.append(e[-1])), "was rewritten"),
        (list.clear, "all are gone"),
    ],
)
def test_only_a_kept_checkpoint_finds_a_history_made_anew(ledger, original, edit, finding):
    with forged(ledger, edit) as forgery:
        forgery.verified()
        assert finding in faults(against_checkpoint(forgery, original))
        assert finding in faults(against_checkpoint(forgery, original, "x"))
        assert against_checkpoint(forgery, original, "y").status == "ok"


def test_a_checkpoint_in_the_stream_finds_a_rewriting_before_it(ledger):
    with forged(ledger, lambda events: payloads(events, "complaint.recorded")[0].update(text="Praise")) as forgery:
        assert "was rewritten" in faults(forgery.verify())


def test_a_checkpoint_must_be_as_the_given_key_signed_it(ledger, original, tmp_path):
    assert "not the one given" in faults(
        ledger.verify(checkpoint=original / "kept.json", public_key=keys(ledger, tmp_path)[1])
    )
    kept = json.loads((original / "kept.json").read_text())
    kept["heads"][0]["time"] = "2020-01-01T00:00:00Z"
    assert "signature does not hold" in faults(ledger.verify(checkpoint=Upload("kept.json", json.dumps(kept).encode())))
    with raises_problem(Refused, "missing-option", saying="Give that too"):
        ledger.verify(public_key=original / "key.pub")
    with raises_problem(Refused, "not-evidence"):
        ledger.verify(checkpoint=original / "key.pub")


def restatement(events):
    return next(event for event in events if event[0]["subject"] == "restated")


def restated_again(events):
    header, payload = restatement(events)
    events.append((header | {"time": events[-1][0]["time"]}, payload | {"calculated_from": len(events)}))


def first_levels(events):
    return payloads(events, "levels.published")[0]


@pytest.mark.parametrize(
    ("edit", "finding"),
    [
        (
            lambda e: first_levels(e)["days"][1]["levels"].update(PR="105.01"),
            "PR of 2024-01-02 was published as 105.01, but calculates as 105.00 (difference -0.01)",
        ),
        (lambda e: first_levels(e)["days"][1].update(back_tested=True), "published with back_tested = True"),
        (lambda e: first_levels(e)["days"].pop(1), "2024-01-02 has a level that was not published"),
        (lambda e: first_levels(e).update(calculated_from=3), "says that it was calculated from event 3"),
        (lambda e: restatement(e)[1]["days"][0]["levels"].update(PR="111"), "in the restatement for C1, PR of"),
        (restated_again, "restates levels for C1, but follows no approval"),
        (lambda e: payloads(e, "correction.approved")[0].update(age=0), "C1's age is recorded as 0, but is 1"),
    ],
)
def test_a_forged_publication_or_ruling_is_found_by_calculating_again(ledger, edit, finding):
    with forged(ledger, lambda events: (events.pop(), edit(events))) as forgery:
        assert finding in faults(forgery.verify("x"))


def test_basket_levels_are_held_to_the_events_of_their_index(desk):
    composite(desk).verified()
    with forged(desk, lambda events: events[0][0].update(actor="other"), "a") as forgery:
        assert forgery.verify("a").status == "ok"
        assert "that index has no such event with that hash" in faults(forgery.verify("x"))


@pytest.mark.parametrize(
    ("topic", "row"), [("inputs.recorded", 1), ("correction.proposed", 0), ("correction.proposed", 1)]
)
def test_a_basket_level_that_its_index_never_published_is_found(desk, topic, row):
    def edit(events):
        next(payload for payload in payloads(events, topic) if payload["kind"] == "baskets")["rows"][row][2] = "99"

    with forged(composite(desk), edit) as forgery:
        assert "at 99 on 2024-01-0" in faults(forgery.verify("x"))
